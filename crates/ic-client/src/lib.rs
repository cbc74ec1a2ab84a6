//! The headless Iron Curtain client. Every client rule lives here; the Bevy plugins and the `ic`
//! command line are shells around it.
//!
//! Requests are async methods of [`Client`], each with one outcome. What changes meanwhile is in
//! [`State`], where the latest value wins.
//!
//! ```no_run
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! use ic_client::{Client, Config};
//!
//! let mut config = Config::new("my-game");
//! config.sources.push("https://mods.example".parse()?);
//! let client = Client::start(config).await?;
//! client.install("alice/hd-sprites".parse()?).await?;
//! let tank = client.open_package(&"alice/hd-sprites".parse()?)?.read("tank.png")?;
//! # Ok(()) }
//! ```

mod client;
mod config;
mod details;
mod downloads;
mod error;
mod install;
mod library;
#[cfg_attr(not(target_arch = "wasm32"), path = "platform/native.rs")]
#[cfg_attr(target_arch = "wasm32", path = "platform/web.rs")]
mod platform;
mod preview;
mod resolve;
mod sources;
mod state;

pub use client::Client;
pub use config::Config;
pub use details::{DependencyNode, PackageDetails};
pub use downloads::{Download, DownloadControl, DownloadPhase};
pub use error::{Error, ErrorKind};
pub use ic_store::{
    Facet, Facets, InstalledPackage, Listing, Package, PendingInstall, Query, SearchPage, Sort,
};
pub use ic_transfer::ByteCounts;
pub use install::{FetchedPackage, InstallReport};
pub use library::PackageCheck;
#[cfg(not(target_arch = "wasm32"))]
pub use platform::{SigningKey, publish};
pub use preview::Preview;
pub use sources::{SourceHealth, SourceStatus};
pub use state::{SeedingStatus, State, StateWatch};

fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
