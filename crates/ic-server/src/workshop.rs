//! The Workshop: publishing, the index, package files, the tracker and seeding.

mod key;
mod listing;
mod registry;
mod routes;
mod state;
mod tracker;

pub(crate) use key::signing_key;
pub(crate) use routes::router;
pub(crate) use state::State;
