//! Moves Workshop packages between this machine, its peers and HTTP mirrors.
//!
//! [`Http`] works everywhere. On desktop, [`Transfer`] adds BitTorrent.

mod http;
#[cfg(not(target_arch = "wasm32"))]
mod native;
mod progress;

pub use http::{Fetched, Http, HttpError, Validators};
#[cfg(not(target_arch = "wasm32"))]
pub use native::{Audience, DownloadError, Downloaded, LobbyPeers, OnDisk, Seed, Transfer, listen};
pub use progress::{ByteCounts, Priority, Progress, UploadStats};

/// Locks a mutex whose data stays consistent even if a holder panicked.
#[cfg(not(target_arch = "wasm32"))]
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
