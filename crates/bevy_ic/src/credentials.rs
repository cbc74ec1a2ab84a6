//! The player's identity, ratings, ranked matches and conduct.
//!
//! ```no_run
#![doc = include_str!("../examples/credentials.rs")]
//! ```

#[cfg(feature = "credentials")]
mod plugin;
mod requests;

pub use ic_client::{
    Career, Community, Credential, IdentityStatus, Leader, Leaderboard, MatchOptions, MatchSearch,
    RecoveryShare, Secret, Standing,
};
pub use ic_protocol::conduct::{Case, Conduct, Errand, Finding, Offence, Penalty, Sanction};
pub use ic_protocol::lobby::QueueStatus;
pub use ic_trust::record::{
    Achievement, MatchOutcome, MatchResult, Rating, Rotation, RotationReason,
};
#[cfg(feature = "credentials")]
pub use plugin::CredentialPlugin;
pub use requests::*;

use std::sync::Arc;

use bevy::prelude::*;

use crate::ServerAddress;

/// Whether the player can sign as themselves.
#[derive(Resource, Debug, Default, Deref)]
pub struct PlayerIdentity(IdentityStatus);

/// The communities whose keys are pinned, each with the player's records.
#[derive(Resource, Debug, Default)]
pub struct Communities(Arc<Vec<Community>>);

impl std::ops::Deref for Communities {
    type Target = [Community];

    fn deref(&self) -> &[Community] {
        &self.0
    }
}

impl Communities {
    /// The one at this address.
    pub fn get(&self, server: &ServerAddress) -> Option<&Community> {
        self.iter().find(|community| community.server == *server)
    }
}

/// The player's place in a matchmaking queue.
#[derive(Resource, Debug, Default)]
pub struct CurrentSearch(Option<MatchSearch>);

impl CurrentSearch {
    /// The search, if one is on.
    pub fn get(&self) -> Option<&MatchSearch> {
        self.0.as_ref()
    }
}
