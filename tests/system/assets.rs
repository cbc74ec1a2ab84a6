//! `workshop://` through Bevy's `AssetServer`.

use std::process::Command;

use bevy::{asset::LoadedFolder, prelude::*};
use bevy_ic::prelude::*;

use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn handles_follow_an_install_and_an_update_without_a_restart() {
    let version = |version, width| {
        Mod::new("a/x", version, "").file("assets/units/танк #1.png", png(width, 2))
    };
    let host = Host::with(&[version("1.0.0", 3), version("2.0.0", 5)], &[]).await;
    let folder = tempfile::tempdir().unwrap();
    let mut game = Game::with_assets(Game::plugins(folder.path(), &[&host.url], ""));

    let tank: Handle<Image> = game.assets().load(workshop_path(&id("a/x"), "units/танк #1.png"));
    game.until("it is found missing", |world| {
        world.resource::<AssetServer>().load_state(&tank).is_failed().then_some(())
    });
    for (spec, width) in [("a/x@1.0.0", 3), ("a/x", 5)] {
        game.ask(InstallPackage::new(spec.parse::<PackageSpec>().unwrap())).unwrap();
        game.wait_for_image(&tank, width);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn what_is_installed_loads_at_startup_also_by_folder_and_nothing_outside_it() {
    let package = Mod::new("a/x", "1.0.0", "").file("preview.png", png(1, 1));
    let host = Host::with(
        &[package.file("assets/units/a.png", png(3, 3)).file("assets/units/air/b.png", png(4, 4))],
        &[],
    )
    .await;
    let player = Player::new(&[&host.url], "").await;
    player.install("a/x").await.unwrap();

    let mut game = Game::with_assets(Game::plugins(player.folder.path(), &[], ""));
    let units = game.assets().load_folder("workshop://a/x/units");
    assert_eq!(
        game.until("the folder loads", |world| world
            .resource::<Assets<LoadedFolder>>()
            .get(&units)
            .map(|folder| folder.handles.len())),
        2
    );
    for path in ["workshop://a/x/../preview.png", "workshop://a/x/preview.png", "workshop://a.png"]
    {
        let outside: Handle<Image> = game.assets().load(path);
        game.until("it fails", |world| {
            world.resource::<AssetServer>().load_state(&outside).is_failed().then_some(())
        });
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs Debian's tango-icon-theme and zip"]
async fn real_icons_zipped_by_info_zip_go_from_a_peer_into_bevy() {
    let icons = Mod::new("tango/icons", "0.8.90", "");
    let run = |command: &mut Command| assert!(command.status().unwrap().success());
    run(Command::new("cp")
        .args(["-rL", "/usr/share/icons/Tango/32x32", "/usr/share/icons/Tango/scalable"])
        .arg(icons.path().join("assets")));
    // Ours lists the files; the archive itself is then made as a modder might make it.
    let scratch = tempfile::tempdir().unwrap();
    let packed = scratch.path().join(icons.pack_into(scratch.path()).info.file_name());
    let icons =
        icons.file("manifest.yaml", ic_store::Package::open(&packed).unwrap().manifest().to_yaml());
    let zipped = scratch.path().join("by-hand.icpkg");
    run(Command::new("zip").arg("-qr").arg(&zipped).arg(".").current_dir(icons.path()));

    let community = Community::start().await;
    let published = ic_client::Publisher::new(community.server.url(), &community.key)
        .publish(&zipped, |_, _| {})
        .await
        .unwrap();
    let source = community.server.url().as_str();
    let seed = Player::new(&[source], "max_upload_speed = 'unlimited'").await;
    seed.client.set_seeding(true).await.unwrap();
    seed.install("tango/icons").await.unwrap();
    community.wait_for_seeds(published.info_hash, 1).await;
    std::fs::remove_file(
        community.folder.path().join(format!("files/{}/package.icpkg", published.sha256)),
    )
    .unwrap();

    let folder = tempfile::tempdir().unwrap();
    let mut game = Game::with_assets(Game::plugins(folder.path(), &[source], ""));
    let report = game.ask(InstallPackage::new(id("tango/icons"))).unwrap();
    assert_eq!(report.fetched[0].bytes.p2p, report.package.entry.size);
    println!(
        "{} files, {} bytes from a peer",
        report.package.assets.len(),
        report.package.entry.size
    );
    let icon = game.assets().load("workshop://tango/icons/32x32/places/folder.png");
    game.wait_for_image(&icon, 32);
    let original = image::open("/usr/share/icons/Tango/32x32/places/folder.png")
        .unwrap()
        .into_rgba8()
        .into_raw();
    assert_eq!(game.world().resource::<Assets<Image>>().get(&icon).unwrap().data, Some(original));
}
