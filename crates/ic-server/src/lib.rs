//! The Iron Curtain community server: a Workshop, rooms and a BitTorrent tracker on one port.
//!
//! Without the default `workshop` feature only [`Server::for_one_room`] remains, which is what a
//! game embeds for direct connections.
//!
//! ```
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! use ic_server::{Server, ServerConfig};
//!
//! let server = Server::start(ServerConfig::new(folder.path(), "127.0.0.1:0".parse()?)).await?;
//! println!("add {} as a source", server.url());
//! server.shutdown().await;
//! # Ok(()) }
//! ```

mod caller;
#[cfg(feature = "workshop")]
mod config;
mod error;
mod rooms;
mod server;
#[cfg(feature = "workshop")]
mod workshop;

#[cfg(feature = "workshop")]
pub use config::ServerConfig;
pub use error::ServerError;
pub use rooms::RoomRules;
pub use server::Server;

fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
