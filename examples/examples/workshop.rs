//! The least that a game needs for a Workshop. F1 opens it.
//!
//! The source is an `ic-server` on this machine; a game would name its community's.

use bevy::prelude::*;
use bevy_ic::IcPlugins;
use bevy_ic_ui::IcUiPlugins;

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_source("http://127.0.0.1:7420"))
        .add_plugins((DefaultPlugins, IcUiPlugins))
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn(Camera2d))
        .run();
}
