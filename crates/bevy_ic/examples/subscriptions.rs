//! Follows a publisher, whose new versions then download by themselves.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{
    prelude::*,
    subscriptions::{SetSubscribed, Topic, UpdateStaged},
};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_source("http://127.0.0.1:7420"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(Startup, subscribe)
        .add_systems(Update, announce)
        .run();
}

fn subscribe(mut requests: MessageWriter<SetSubscribed>) {
    requests.write(SetSubscribed::new(Topic::Publisher("sample-maps".into()), true));
}

fn announce(mut updates: MessageReader<UpdateStaged>) {
    for update in updates.read() {
        println!("{} {} is ready for the next launch", update.id, update.version);
    }
}
