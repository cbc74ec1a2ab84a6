//! Makes an identity if there is none, and prints the player's rating in each community.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{
    credentials::{Communities, CreateIdentity, IdentityStatus, PlayerIdentity, Secret},
    prelude::*,
};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_community("http://127.0.0.1:7420"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(OnEnter(IcState::Ready), create)
        .add_systems(Update, show.run_if(resource_changed::<Communities>))
        .run();
}

fn create(identity: Res<PlayerIdentity>, mut requests: MessageWriter<CreateIdentity>) {
    if **identity == IdentityStatus::Missing {
        // A real game passes `None` for the system's keyring, or asks for a passphrase.
        requests.write(CreateIdentity::new(Secret::default()));
    }
}

fn show(communities: Res<Communities>) {
    for community in communities.iter() {
        if let Some(rating) = community.rating() {
            println!("{} on {}: {:?}", rating.value.points(), community.name(), rating.standing);
        }
    }
}
