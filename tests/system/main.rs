//! Whole-system tests: real servers, sockets and databases on loopback, one file a behaviour.
//! They are one binary, as each would link Bevy again.
#![allow(clippy::unwrap_used, reason = "test helpers")]

mod assets;
mod download_control;
mod install;
mod interop;
mod mirrors;
mod plugins;
mod publish;
mod screens;
mod server_http;
mod sources;
mod support;
mod swarm;
