mod browser;
mod community;
mod game;
mod host;
pub(crate) mod lan;
mod member;
mod mods;
mod player;
mod process;
mod room;
mod screen;
mod socket;
mod staff;
mod stranger;

pub(crate) use browser::{Browser, Tab};
pub(crate) use community::Community;
pub(crate) use game::Game;
pub(crate) use host::{Conduct, Host};
pub(crate) use lan::{FAR, LAN, on_a_lan, slow_link};
pub(crate) use mods::{Mod, noise, png};
pub(crate) use player::{Player, config};
pub(crate) use process::Process;
pub(crate) use room::{Wire, options};
pub(crate) use screen::Screen;
pub(crate) use socket::LobbySocket;
pub(crate) use staff::PASSWORD;
pub(crate) use stranger::{PIECE, Stranger};

use std::time::{Duration, Instant};

use ic_protocol::PackageId;

/// Only a hang takes this long. No test asserts on how quick something is.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);
pub(crate) const MB: usize = 1_000_000;

pub(crate) fn id(text: &str) -> PackageId {
    text.parse().unwrap()
}

/// The arguments that make this program run the calling test alone.
pub(crate) fn this_test() -> [String; 4] {
    ["--exact", std::thread::current().name().unwrap(), "--include-ignored", "--nocapture"]
        .map(str::to_owned)
}

/// Runs the calling test again through `command`, and fails if that does.
pub(crate) fn pass_again(command: &mut std::process::Command) {
    let output = command.args(this_test()).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{text}");
    assert!(output.status.success() && text.contains("1 passed"));
}

pub(crate) async fn eventually(what: &str, mut done: impl AsyncFnMut() -> bool) {
    let began = Instant::now();
    while !done().await {
        assert!(began.elapsed() < PATIENCE, "timed out waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
