//! Lists the asset paths of the mods in use, whenever those change.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{prelude::*, profiles::Mounted};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game"))
        .add_plugins((
            MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))),
            AssetPlugin::default(),
        ))
        .add_systems(Update, list.run_if(resource_changed::<Mounted>))
        .run();
}

fn list(mounted: Res<Mounted>) {
    for package in mounted.now().packages() {
        for path in package.assets.iter() {
            // Give either to `AssetServer::load`. The first is whichever mod wins that file.
            println!(
                "{} or {}",
                mods_path(path.as_str()),
                workshop_path(&package.entry.info.id, path.as_str())
            );
        }
    }
}
