//! Transfers on desktop.

mod direct;
mod download;
mod gate;
mod limiter;
mod upload;

pub use download::{DownloadError, Downloaded};
pub use gate::listen;

use std::{collections::HashSet, io, net::SocketAddr, path::PathBuf, sync::Arc};

use ic_protocol::{InfoHash, Metainfo, NetworkSettings, P2pSettings};

use self::{
    gate::{Gate, Role, Swarm},
    limiter::Limiter,
};
use crate::{Http, UploadStats};

/// Downloads and seeds packages. It needs a multi-thread tokio runtime.
///
/// Dropping it closes the peer port and ends every seed.
pub struct Transfer {
    http: Http,
    download_limit: Arc<Limiter>,
    http_first_below: u64,
    /// `None` when the settings rule out peers.
    gate: Option<Arc<Gate>>,
}

/// Offers one package to peers until it is dropped.
#[must_use = "seeding stops when this is dropped"]
pub struct Seed {
    _swarm: Arc<Swarm>,
}

/// The others in the player's room. They are always admitted, and dialled until they answer.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LobbyPeers {
    /// Those who have everything.
    pub complete: Vec<SocketAddr>,
    /// Those who are still fetching. Seeds dial them too, in case only one side can be reached.
    pub fetching: Vec<SocketAddr>,
    /// The room's torrents. Downloads at [`Priority::LobbyUrgent`](crate::Priority) count too.
    pub torrents: HashSet<InfoHash>,
}

impl LobbyPeers {
    fn all(&self) -> impl Iterator<Item = &SocketAddr> {
        self.complete.iter().chain(&self.fetching)
    }
}

impl Transfer {
    /// Opens the peer port, unless `p2p` rules out peers.
    pub async fn start(
        http: Http,
        p2p: &P2pSettings,
        network: &NetworkSettings,
    ) -> io::Result<Self> {
        let download_limit = Arc::new(Limiter::new(p2p.max_download_speed));
        let gate = match p2p.prefer_p2p {
            true => Some(Gate::start(http.clone(), p2p, network, download_limit.clone()).await?),
            false => None,
        };
        Ok(Self { http, download_limit, http_first_below: p2p.http_first_below.0, gate })
    }

    /// The TCP port on which peers reach this machine.
    pub fn port(&self) -> Option<u16> {
        self.gate.as_ref().map(|gate| gate.port)
    }

    /// Seeds the file at `path` to the torrent's swarm. The file is not read until a peer asks.
    ///
    /// Returns `None` when the settings rule out peers.
    pub fn seed(&self, torrent: Metainfo, path: PathBuf) -> Option<Seed> {
        let gate = self.gate.as_ref()?;
        let finished =
            gate.swarm(torrent.info_hash()).filter(|swarm| swarm.status.borrow().complete);
        let swarm = finished.unwrap_or_else(|| {
            let discovery = gate.discover(torrent.info_hash(), &torrent.trackers, 0);
            Swarm::start(gate, torrent, path, Role::Seed, discovery)
        });
        Some(Seed { _swarm: swarm })
    }

    /// Replaces the room's peers. The default value means no room.
    pub fn set_lobby(&self, lobby: LobbyPeers) {
        if let Some(gate) = &self.gate {
            gate.lobby.send_if_modified(|known| std::mem::replace(known, lobby) != *known);
        }
    }

    /// Allows or stops every upload, within what the settings allow.
    pub fn set_uploading(&self, on: bool) {
        if let Some(gate) = &self.gate {
            gate.set_uploading(on);
        }
    }

    /// What has been uploaded, and to how many peers.
    pub fn upload_stats(&self) -> UploadStats {
        self.gate.as_ref().map(|gate| gate.upload_stats()).unwrap_or_default()
    }

    /// Leaves every swarm, and waits up to a second for trackers to hear of it.
    pub async fn shutdown(&self) {
        if let Some(gate) = &self.gate {
            gate.shutdown().await;
        }
    }
}

impl Drop for Transfer {
    fn drop(&mut self) {
        if let Some(gate) = &self.gate {
            gate.stop.cancel();
        }
    }
}
