//! Makes `my-game://` links open this program. That changes your desktop's settings.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{links::LinkOpened, prelude::*};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_links("my-game"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(Update, print)
        .run();
}

fn print(mut links: MessageReader<LinkOpened>) {
    for LinkOpened(link) in links.read() {
        println!("{link:?}");
    }
}
