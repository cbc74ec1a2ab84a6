//! Hosts a room, and starts it once a second player has the mods.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{
    lobby::{ActInRoom, HostOptions, RoomAction, RoomPhase},
    prelude::*,
};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_community("http://127.0.0.1:7420"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(Startup, host)
        .add_systems(Update, (invite, start.run_if(resource_changed::<CurrentRoom>), play))
        .run();
}

fn host(mut requests: MessageWriter<HostRoom>) {
    requests.write(HostRoom::new(HostOptions::new("My room")));
}

fn invite(mut outcomes: MessageReader<Outcome<HostRoom>>) -> Result {
    for outcome in outcomes.read() {
        println!("Join with the code {}", outcome.result.clone()?.code);
    }
    Ok(())
}

fn start(room: Res<CurrentRoom>, mut actions: MessageWriter<ActInRoom>) {
    let waiting = room.get().filter(|room| room.phase == RoomPhase::Waiting);
    if waiting.is_some_and(|room| room.members.len() > 1 && room.is_everyone_ready()) {
        actions.write(ActInRoom::new(RoomAction::Start));
    }
}

fn play(
    mut starts: MessageReader<MatchStarting>,
    mut relay: MessageWriter<SendRelay>,
    mut heard: MessageReader<Relayed>,
) {
    for MatchStarting { start, .. } in starts.read() {
        println!("{} players, seed {}", start.players.len(), start.seed);
        relay.write(SendRelay::new(b"hello"));
    }
    for Relayed { from, bytes, .. } in heard.read() {
        println!("{from:?} sent {} bytes", bytes.len());
    }
}
