//! Peers and mirrors feed one download.

use std::net::SocketAddr;

use futures_util::future::join_all;
use ic_protocol::{Metainfo, Rate};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
};

use crate::support::*;

/// Above the 5 MB at which the default settings use the swarm first.
const SIZE: usize = 6 * MB;

/// A mirror and a peer, each capped at 1 MB/s, and a player who has not started.
async fn capped_pair() -> (Community, Host, Player, Player) {
    let tracker = Community::start().await;
    let host = Host::with(&[Mod::big(SIZE)], &[tracker.url("announce")]).await;
    let seed = Player::seeding(&host.url, "1 MB/s").await;
    tracker.wait_for_seeds(host.info_hash(), 1).await;
    host.set(Conduct::Capped(1_000_000));
    let player = Player::new(&[&host.url], "").await;
    (tracker, host, seed, player)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_capped_peer_and_a_capped_mirror_both_contribute() {
    let (_tracker, _host, seed, player) = capped_pair().await;
    let bytes = player.install_big(SIZE).await;
    assert!(bytes.p2p.min(bytes.http) > bytes.total() / 5, "{bytes:?}");
    eventually("the seed has counted it", async || {
        seed.client.state().seeding.uploaded >= bytes.p2p
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_mirror_can_die_midway() {
    let (_tracker, host, _seed, player) = capped_pair().await;
    let (bytes, ()) = tokio::join!(player.install_big(SIZE), async {
        player
            .wait_for_download(|download| download.bytes.p2p > 0 && download.bytes.http > 0)
            .await;
        host.set(Conduct::Down);
    });
    assert!(bytes.http > 0 && bytes.p2p > bytes.http, "{bytes:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_peer_can_die_midway() {
    let (_tracker, _host, seed, player) = capped_pair().await;
    let (bytes, ()) = tokio::join!(player.install_big(SIZE), async {
        player
            .wait_for_download(|download| download.bytes.p2p > 0 && download.bytes.http > 0)
            .await;
        seed.client.shutdown().await;
    });
    assert!(bytes.p2p > 0 && bytes.http > bytes.p2p, "{bytes:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn fresh_downloaders_get_the_metainfo_from_peers_and_trade_pieces() {
    let (_tracker, host, seed, _) = capped_pair().await;
    host.edit_entry(|entry| {
        entry.mirrors.clear();
        entry.torrent.as_mut().unwrap().metainfo = None;
    });
    let sources = [host.url.as_str()];
    let players =
        join_all((0..4).map(|_| Player::new(&sources, "max_upload_speed = 'unlimited'"))).await;
    join_all(players.iter().map(|player| player.client.set_seeding(true))).await;
    join_all(players.iter().map(|player| player.install_big(SIZE))).await;
    let uploaded = seed.client.state().seeding.uploaded;
    assert!(
        uploaded < 3 * SIZE as u64,
        "the seed sent {uploaded} bytes, so the four hardly traded"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_server_seeds_what_it_hosts() {
    let community = Community::with(|config| config.max_upload_speed = Rate::Unlimited).await;
    community.publish(&Mod::big(SIZE)).await;
    let host = Host::with(&[Mod::big(SIZE)], &[community.url("announce")]).await;
    host.set(Conduct::Down);
    assert_eq!(Player::new(&[&host.url], "").await.install_big(SIZE).await.http, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn without_p2p_no_peer_or_tracker_is_touched() {
    let tracker = Host::start().await;
    let host =
        Host::with(&[Mod::big(SIZE)], &[format!("{}/announce", tracker.url).parse().unwrap()])
            .await;
    let player = Player::new(&[&host.url], "prefer_p2p = false").await;
    player.client.set_seeding(true).await.unwrap();
    player.install_big(SIZE).await;
    assert_eq!(player.client.state().seeding.port, None);
    player.client.shutdown().await;
    assert_eq!(
        (tracker.answers(""), host.answers(".torrent"), host.answers(".icpkg")),
        (vec![], vec![], vec![200])
    );
}

/// Claims to be a seed, answers every request with zeros, and returns how many it answered.
async fn send_zeros(mut stream: TcpStream, pieces: u32) -> usize {
    let mut handshake = [0; 68];
    stream.read_exact(&mut handshake).await.unwrap();
    handshake[48..].copy_from_slice(b"-XX0000-sends-zeros!");
    let haves = (0..pieces).flat_map(|piece| [&[0, 0, 0, 5, 4][..], &piece.to_be_bytes()].concat());
    stream
        .write_all(&[&handshake[..], &haves.collect::<Vec<_>>(), &[0, 0, 0, 1, 1]].concat())
        .await
        .unwrap();
    let mut answered = 0;
    while let Ok(length) = stream.read_u32().await {
        let mut message = vec![0; length as usize];
        if stream.read_exact(&mut message).await.is_ok()
            && let [6, place @ .., a, b, c, d] = message.as_slice()
        {
            let size = u32::from_be_bytes([*a, *b, *c, *d]);
            let piece =
                [&(size + 9).to_be_bytes()[..], &[7], place, &vec![0; size as usize]].concat();
            answered += usize::from(stream.write_all(&piece).await.is_ok());
        }
    }
    answered
}

#[tokio::test(flavor = "multi_thread")]
async fn a_peer_that_sends_corrupt_pieces_is_dropped_for_good() {
    let liar = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let SocketAddr::V4(address) = liar.local_addr().unwrap() else { unreachable!() };
    let tracker = Host::start().await;
    let peers = [
        &b"d8:intervali5e5:peers6:"[..],
        &address.ip().octets(),
        &address.port().to_be_bytes(),
        b"e",
    ]
    .concat();
    std::fs::write(tracker.folder().join("announce"), peers).unwrap();
    let host =
        Host::with(&[Mod::big(SIZE)], &[format!("{}/announce", tracker.url).parse().unwrap()])
            .await;
    let torrent =
        Metainfo::from_torrent(&std::fs::read(host.folder().join("a-big-1.0.0.torrent")).unwrap())
            .unwrap();
    host.set(Conduct::Capped(1_000_000));

    let player = Player::new(&[&host.url], "").await;
    let lying = async {
        assert!(send_zeros(liar.accept().await.unwrap().0, torrent.piece_count()).await > 0);
        liar.accept().await
    };
    tokio::select! {
        bytes = player.install_big(SIZE) => assert_eq!(bytes.p2p, 0),
        _ = lying => panic!("the liar was dialled again"),
    }
}
