//! The Workshop: publishing, the index, package files, the tracker and seeding.

mod listing;
mod own_seed;
mod registry;
mod routes;
mod state;
mod tracker;

pub(crate) use routes::router;
pub(crate) use state::State;
