//! Shares the installed packages, except during a match.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{
    prelude::*,
    seeding::{HoldBackgroundTraffic, Seeding},
};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(OnEnter(LobbyState::InMatch), hold::<true>)
        .add_systems(OnExit(LobbyState::InMatch), hold::<false>)
        .add_systems(Update, show.run_if(resource_changed::<Seeding>))
        .run();
}

fn hold<const HELD: bool>(mut holds: MessageWriter<HoldBackgroundTraffic>) {
    holds.write(HoldBackgroundTraffic::new(HELD));
}

fn show(seeding: Res<Seeding>) {
    println!("{} packages, {} B/s to {} peers", seeding.packages, seeding.speed, seeding.peers);
}
