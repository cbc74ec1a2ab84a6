//! Bevy plugins that give a game a Workshop with peer-to-peer downloads.
//!
//! Add [`IcPlugins`] before `DefaultPlugins`. The `bevy_ic_ui` crate has ready-made screens.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_ic::prelude::*;
//!
//! App::new()
//!     .add_plugins(IcPlugins::new("my-game").with_source("https://mods.example"))
//!     .add_plugins(DefaultPlugins)
//!     .add_systems(Startup, install)
//!     .add_systems(Update, load)
//!     .run();
//!
//! fn install(mut requests: MessageWriter<InstallPackage>) -> Result {
//!     requests.write(InstallPackage::new("alice/hd-sprites@^2".parse::<PackageSpec>()?));
//!     Ok(())
//! }
//!
//! fn load(mut outcomes: MessageReader<Outcome<InstallPackage>>, assets: Res<AssetServer>) {
//!     for outcome in outcomes.read() {
//!         match &outcome.result {
//!             Ok(_) => drop(assets.load::<Image>("workshop://alice/hd-sprites/tank.png")),
//!             Err(error) => warn!("{error}"),
//!         }
//!     }
//! }
//! ```
//!
//! # Requests and outcomes
//!
//! Each [`Request`] is a message, and gets exactly one [`Outcome`] message in a later frame. That
//! also holds for requests made before the client has started, or after it failed to.
//!
//! # State
//!
//! [`Library`], [`Downloads`], [`Sources`] and [`Seeding`] are read-only resources. They change in
//! [`IcSystems::Receive`], and already reflect an outcome by the time it is written.
//!
//! The client runs in the background. No system here touches the disk or the network.

mod assets;
mod bridge;
mod client;
mod group;
mod request;
mod seeding;
mod workshop;

pub use assets::{WorkshopAssetPlugin, workshop_path};
pub use client::{ClientPlugin, IcState, IcSystems, StartupError};
pub use group::IcPlugins;
pub use ic_client::{
    ByteCounts, Config, DependencyNode, Download, DownloadControl, DownloadPhase, Error, ErrorKind,
    Facet, Facets, FetchedPackage, InstallReport, InstalledPackage, Listing, PackageDetails,
    Preview, Query as SearchQuery, SearchPage, SeedingStatus, Sort, SourceHealth, SourceStatus,
};
pub use ic_protocol::{
    ByteSize, IndexEntry, NetworkSettings, PackageId, PackageInfo, PackageSpec, Sha256, Source,
    SourceLocation, Version,
};
pub use request::{Outcome, Request};
pub use seeding::{Seeding, SeedingPlugin};
pub use workshop::*;

/// What most games need.
pub mod prelude {
    pub use crate::{
        Downloads, IcPlugins, IcState, IcSystems, InstallPackage, Library, Outcome, PackageId,
        PackageSpec, RemovePackage, SearchQuery, SearchWorkshop, workshop_path,
    };
}
