use bevy::prelude::*;

use crate::{SeedingStatus, bridge::AddMirror, client::require_client};

/// Shares installed packages with other players while the game runs, as far as the player's
/// settings allow. Without this plugin the game uploads nothing.
#[derive(Debug, Default)]
pub struct SeedingPlugin;

/// What this machine gives to other players. Updated once a second.
#[derive(Resource, Debug, Default, Deref)]
pub struct Seeding(SeedingStatus);

impl Plugin for SeedingPlugin {
    fn build(&self, app: &mut App) {
        require_client(app, "SeedingPlugin");
        app.add_mirror(|seeding: &Seeding, state| {
            (seeding.0 != state.seeding).then_some(Seeding(state.seeding))
        });
    }
}
