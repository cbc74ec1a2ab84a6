mod browser;
mod community;
mod game;
mod host;
mod lan;
mod member;
mod mods;
mod player;
mod room;
mod screen;

pub(crate) use browser::{Browser, Tab};
pub(crate) use community::Community;
pub(crate) use game::Game;
pub(crate) use host::{Conduct, Host};
pub(crate) use lan::{LAN, on_a_lan};
pub(crate) use mods::{Mod, noise, png};
pub(crate) use player::Player;
pub(crate) use room::{Wire, options};
pub(crate) use screen::Screen;

use std::time::{Duration, Instant};

use ic_protocol::PackageId;

/// Only a hang takes this long. No test asserts on how quick something is.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);
pub(crate) const MB: usize = 1_000_000;

pub(crate) fn id(text: &str) -> PackageId {
    text.parse().unwrap()
}

pub(crate) async fn eventually(what: &str, mut done: impl AsyncFnMut() -> bool) {
    let began = Instant::now();
    while !done().await {
        assert!(began.elapsed() < PATIENCE, "timed out waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
