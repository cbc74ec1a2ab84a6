//! The server's routes, as outside tools use them.

use reqwest::header;
use serde_json::Value;

use crate::support::*;

const FILE: &str = "files/a/big/1.0.0/a-big-1.0.0.icpkg";

#[tokio::test(flavor = "multi_thread")]
async fn files_come_with_ranges_and_cors_and_nothing_else_is_served() {
    let community = Community::start().await;
    community.publish(&Mod::big(MB).file("preview.png", png(4, 4))).await;
    let whole = community.get(FILE).await.bytes().await.unwrap();
    let ranged = async |range: &str| {
        let request = reqwest::Client::new()
            .get(community.url(FILE))
            .header(header::ORIGIN, "http://game.example");
        request.header(header::RANGE, range).send().await.unwrap()
    };
    let part = ranged("bytes=10-19").await;
    assert_eq!(
        (part.status().as_u16(), &part.headers()[header::ACCESS_CONTROL_ALLOW_ORIGIN]),
        (206, &"*".parse().unwrap())
    );
    assert_eq!(part.bytes().await.unwrap(), whole[10..20]);
    assert_eq!(ranged("bytes=9999999-").await.status(), 416);
    assert_eq!(
        community.get("files/a/big/1.0.0/preview.png").await.headers()[header::CONTENT_TYPE],
        "image/png"
    );
    for path in [
        "files/a/big/1.0.0/..%2F..%2Fserver.sqlite",
        "files/a/big/1.0.0/README.md",
        "files/a/big/2.0.0/preview.png",
    ] {
        assert_eq!(community.get(path).await.status(), 404, "{path}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn search_filters_and_each_kind_of_download_counts_once() {
    let community = Community::start().await;
    let published = community.publish(&Mod::big(MB)).await;
    community.publish(&Mod::new("a/other", "1.0.0", "tags = ['snow']")).await;
    let search = async |query: &str| {
        community.get(&format!("api/v1/packages?{query}")).await.json::<Value>().await.unwrap()
    };
    assert_eq!(search("q=%22+OR+*").await["total"], 0);
    assert_eq!(search("tag=snow").await["packages"][0]["id"], "a/other");
    assert!(search("limit=many").await["error"].is_string());

    for settings in ["prefer_p2p = false", "http_first_below = '0 B'"] {
        let player = Player::new(&[community.server.url().as_str()], settings).await;
        player.install_big(MB).await;
        player.client.shutdown().await;
    }
    eventually("both are counted", async || search("q=big").await["packages"][0]["downloads"] == 2)
        .await;
    community.wait_for_seeds(published.info_hash, 0).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_tracker_introduces_peers_and_names_a_bad_parameter() {
    let community = Community::start().await;
    let announce = async |rest: &str| {
        let response = community
            .get(&format!(
                "announce?info_hash={}&peer_id={}&{rest}",
                "%ff".repeat(20),
                "p".repeat(20)
            ))
            .await;
        response.bytes().await.unwrap()
    };
    announce("port=258&left=0&ip=127.0.0.9").await;
    assert_eq!(
        announce("port=1&left=5").await,
        &b"d8:completei1e10:incompletei1e8:intervali10e5:peers6:\x7f\0\0\x01\x01\x02e"[..]
    );
    assert!(
        announce("port=1&left=5&compact=0")
            .await
            .ends_with(b"5:peersld2:ip9:127.0.0.14:porti258eeee")
    );
    assert_eq!(announce("port=99999").await, "d14:failure reason23:port must be 0 to 65535e");
}

#[tokio::test(flavor = "multi_thread")]
async fn behind_a_proxy_each_caller_has_a_rate_limit_of_its_own() {
    let community = Community::with(|config| {
        config.max_upload_speed = ic_protocol::Rate::BytesPerSecond(0);
        config.behind_proxy = true;
    })
    .await;
    let client = reqwest::Client::new();
    let status = async |caller: &str| {
        client
            .get(community.url("/"))
            .header("x-forwarded-for", caller)
            .send()
            .await
            .unwrap()
            .status()
    };
    let mut allowed = 0;
    while status("127.0.0.7").await != 429 {
        allowed += 1;
        assert!(allowed < 20_000, "the limit never applied");
    }
    assert!(allowed >= 1000);
    assert_eq!(status("127.0.0.8").await, 200);
}
