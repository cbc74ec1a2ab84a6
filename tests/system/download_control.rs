//! Pausing, cancelling, and resuming after a restart, by either transport.

use ic_client::{DownloadControl, DownloadPhase, ErrorKind};

use crate::support::*;

const SIZE: usize = 4 * MB;
const TRANSPORTS: [&str; 2] = ["prefer_p2p = false", "http_first_below = '0 B'"];

async fn slow_download(settings: &str) -> (Host, Player) {
    let host = Host::with(&[Mod::big(SIZE)], &[]).await;
    host.set(Conduct::Capped(1_000_000));
    let player = Player::new(&[&host.url], settings).await;
    (host, player)
}

async fn control_midway(player: &Player, control: DownloadControl) {
    player.wait_for_download(|download| download.bytes.total() > 700_000).await;
    player.client.control_download(&id("a/big"), control);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_pause_lasts_across_a_restart_and_keeps_what_arrived() {
    for settings in TRANSPORTS {
        let (host, mut player) = slow_download(settings).await;
        tokio::select! {
            outcome = player.install("a/big") => panic!("it did not pause: {outcome:?}"),
            () = async {
                control_midway(&player, DownloadControl::Pause).await;
                player.wait_for_download(|download| download.phase == DownloadPhase::Paused).await;
            } => {}
        }
        player.restart().await;
        host.set(Conduct::Honest);
        let pending = player.client.unfinished_installs().await.unwrap().remove(0);
        let (report, ()) = tokio::join!(player.client.continue_install(pending), async {
            player
                .wait_for_download(|download| {
                    download.phase == DownloadPhase::Paused && download.size > 0
                })
                .await;
            player.client.control_download(&id("a/big"), DownloadControl::Resume);
        });
        let bytes = report.unwrap().fetched[0].bytes;
        assert!(bytes.reused > 400_000 && bytes.http > 0, "{bytes:?} with {settings}");
        assert!(player.read("a/big", "data") == noise(SIZE));
        assert_eq!(player.client.unfinished_installs().await.unwrap(), []);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn bytes_from_before_a_pause_keep_their_source() {
    for settings in TRANSPORTS {
        let (host, player) = slow_download(settings).await;
        let (bytes, ()) = tokio::join!(player.install_big(SIZE), async {
            control_midway(&player, DownloadControl::Pause).await;
            player.wait_for_download(|download| download.phase == DownloadPhase::Paused).await;
            // A game that starts up would take it up a second time, and end the pause.
            assert_eq!(player.client.unfinished_installs().await.unwrap(), []);
            host.set(Conduct::Honest);
            player.client.control_download(&id("a/big"), DownloadControl::Resume);
        });
        assert_eq!(bytes.http, bytes.total(), "{settings}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_cancel_ends_every_request_for_it_and_leaves_nothing() {
    for settings in TRANSPORTS {
        let (_host, player) = slow_download(settings).await;
        let (first, second, ()) = tokio::join!(
            player.install("a/big"),
            player.install("a/big"),
            control_midway(&player, DownloadControl::Cancel)
        );
        assert_eq!(
            [first, second].map(|outcome| outcome.unwrap_err().kind()),
            [ErrorKind::Cancelled; 2]
        );
        assert_eq!((player.files("downloads"), player.installed()), (vec![], vec![]));
        assert!(player.client.state().downloads.is_empty());
        assert_eq!(player.client.unfinished_installs().await.unwrap(), []);
    }
}
