//! The Iron Curtain community server: a Workshop, a BitTorrent tracker and a seed on one port.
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
mod config;
mod error;
mod listing;
mod registry;
mod routes;
mod server;
mod state;
mod tracker;

pub use config::ServerConfig;
pub use error::ServerError;
pub use server::Server;
