//! Prints a code from which another player can get the same mods in the same order.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{prelude::*, profiles::ExportProfile};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(Startup, export)
        .add_systems(Update, print)
        .run();
}

fn export(mut requests: MessageWriter<ExportProfile>) {
    requests.write(ExportProfile::new(None));
}

fn print(mut outcomes: MessageReader<Outcome<ExportProfile>>) -> Result {
    for outcome in outcomes.read() {
        println!("{}", outcome.result.clone()?);
    }
    Ok(())
}
