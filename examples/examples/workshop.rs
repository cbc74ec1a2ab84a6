//! The least that a game needs for a Workshop. F1 opens it.
//!
//! The community is an `ic-server` on this machine; a game would name its own.

use bevy::prelude::*;
use bevy_ic::IcPlugins;
use bevy_ic_ui::IcUiPlugins;

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_community("http://127.0.0.1:7420"))
        .add_plugins((DefaultPlugins, IcUiPlugins))
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn(Camera2d))
        .run();
}
