//! Updates that arrive by themselves.

use bevy::prelude::*;
use bevy_ic::{
    subscriptions::{SetSubscribed, Topic, UpdateStaged},
    workshop::{InstallPackage, Library, RollBack},
};

use crate::support::{Conduct, Game, Host, MB, Mod, Player, eventually, id};

fn version_in(game: &Game) -> String {
    game.world().resource::<Library>().get(&id("a/map")).unwrap().entry.info.version.to_string()
}

#[tokio::test(flavor = "multi_thread")]
async fn an_update_is_staged_used_at_the_next_launch_and_stays_rolled_back() {
    let site = Host::with(&[Mod::new("a/map", "1.0.0", "")], &[]).await;
    let folder = tempfile::tempdir().unwrap();
    let launch = || {
        Game::with(
            Game::plugins(
                folder.path(),
                &[&site.url],
                "[workshop]\nsubscription_check_interval = '1s'",
            ),
            |_| {},
        )
    };
    let mut game = launch();
    game.ask(InstallPackage::new(id("a/map"))).unwrap();
    game.ask(SetSubscribed::new(Topic::Package(id("a/map")), true)).unwrap();
    site.add(&Mod::new("b/lib", "1.0.0", ""));
    site.add(&Mod::new("a/map", "2.0.0", "[dependencies]\n'b/lib' = '^1'"));
    let staged = game.until("the update is staged", |world| {
        world
            .resource::<Messages<UpdateStaged>>()
            .iter_current_update_messages()
            .next()
            .map(|update| update.packages.len())
    });
    assert_eq!((staged, version_in(&game)), (2, "1.0.0".into()));
    drop(game);

    site.set(Conduct::Down);
    let mut game = launch();
    game.until("the library is read", |world| {
        world.resource::<Library>().get(&id("b/lib")).map(drop)
    });
    assert_eq!(version_in(&game), "2.0.0");
    game.ask(RollBack::new(id("a/map"))).unwrap();
    game.ask(bevy_ic::subscriptions::CheckSubscriptions).unwrap();
    assert_eq!(
        (version_in(&game), game.world().resource::<bevy_ic::profiles::LocalPlayer>().staged.len()),
        ("1.0.0".into(), 0)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_publishers_new_packages_arrive_inactive_at_a_profile_switch() {
    let site =
        Host::with(&["a/one", "a/two", "ab/other"].map(|name| Mod::new(name, "1.0.0", "")), &[])
            .await;
    let player = Player::new(&[&site.url], "").await;
    player.client.set_subscribed("A".parse().unwrap(), true).await.unwrap();
    player.client.check_subscriptions().await.unwrap();
    player.client.fetch_updates().await.unwrap();
    assert_eq!((player.client.reclaim_space().await, player.installed().len()), (Ok(0), 0));

    player.client.activate_profile(None).await.unwrap();
    assert_eq!(player.installed(), ["a/one@1.0.0", "a/two@1.0.0"]);
    assert!(player.client.state().profile.packages().is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn asking_for_a_background_download_takes_it_over_where_it_is() {
    let site = Host::with(&[Mod::big(20 * MB)], &[]).await;
    // At this speed the background alone would outlast the test's patience.
    let player = Player::new(&[&site.url], "max_background_speed = '150 KB/s'").await;
    player.client.set_subscribed("a/big".parse().unwrap(), true).await.unwrap();
    player.client.check_subscriptions().await.unwrap();
    let ask = async {
        eventually("a piece has arrived and the next is asked for", async || {
            site.answers(".icpkg").len() > 3
        })
        .await;
        player.install_big(20 * MB).await
    };
    let (fetched, bytes) = tokio::join!(player.client.fetch_updates(), ask);
    assert!(fetched.is_ok() && bytes.reused > 0, "{bytes:?}");
}
