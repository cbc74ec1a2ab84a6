//! The Workshop: publishing, the index, package files, the tracker and seeding.

mod announces;
mod listing;
mod own_seed;
mod registry;
mod routes;
mod state;
mod tracker;
pub(crate) mod udp_tracker;

pub(crate) use routes::router;
pub(crate) use state::State;
pub use tracker::{PeerFacts, PeerPolicy, Tiers, TrackerRules, Weighted};
