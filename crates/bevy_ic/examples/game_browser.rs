//! Lists the rooms of a community and of the local network, every few seconds.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*, time::common_conditions::on_timer};
use bevy_ic::{
    game_browser::{RefreshRooms, RoomFilter, RoomServers},
    prelude::*,
    profiles::LocalPlayer,
};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_community("http://127.0.0.1:7420"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(Update, refresh.run_if(on_timer(Duration::from_secs(3))))
        .add_systems(Update, list.run_if(on_message::<Outcome<RefreshRooms>>))
        .run();
}

fn refresh(mut requests: MessageWriter<RefreshRooms>) {
    requests.write_default();
}

fn list(servers: Res<RoomServers>, player: Res<LocalPlayer>) {
    for room in RoomFilter::default().apply(&servers, &player) {
        println!("{} {}: {:?}", room.listing.code, room.listing.settings.name, room.mods);
    }
}
