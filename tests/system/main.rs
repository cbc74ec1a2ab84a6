//! Whole-system tests: real servers, sockets and databases on loopback, one file a behaviour.
//! They are one binary, as each would link Bevy again.
#![allow(clippy::unwrap_used, reason = "test helpers")]

mod assets;
mod download_control;
mod finding_rooms;
mod install;
mod interop;
mod lobby_screens;
mod lobby_sync;
mod mirrors;
mod plugins;
mod profiles;
mod publish;
mod rooms;
mod screens;
mod server_http;
mod sources;
mod support;
mod swarm;
