//! The desktop side of the client: files, threads and BitTorrent.

mod acquire;
mod folders;
mod lan;
pub mod links;
mod publish;
mod rooms;
mod seeding;
mod socket;

pub(crate) use acquire::Acquired;
pub(crate) use folders::Folder;
pub use publish::publish;
pub(crate) use rooms::OwnServer;
pub(crate) use socket::Socket;

use std::{path::PathBuf, sync::Mutex};

use etcetera::BaseStrategy;
use ic_protocol::{LobbySettings, NetworkSettings, P2pSettings};
use ic_store::DataFolder;
use ic_transfer::Transfer;
use tokio::sync::OnceCell;

use crate::{Client, Config, Error, ErrorKind};

pub(crate) struct Platform {
    pub(crate) lobby: LobbySettings,
    lan: lan::Lan,
    p2p: P2pSettings,
    network: NetworkSettings,
    /// Started on first need, so that only browsing opens no port.
    transfer: OnceCell<Transfer>,
    seeding: Mutex<seeding::Seeding>,
}

impl Config {
    /// Where the data folder is.
    pub fn data_folder(&self) -> Result<PathBuf, Error> {
        if let Some(path) = &self.data_dir {
            return Ok(path.clone());
        }
        let system = etcetera::base_strategy::choose_native_strategy();
        let system = system.map_err(|error| {
            Error::new(ErrorKind::Storage, format!("no place for the data folder: {error}"))
        })?;
        Ok(system.data_dir().join(&self.app_name))
    }
}

impl Platform {
    pub(crate) fn open(config: &Config) -> Result<(DataFolder, Self), Error> {
        let folder = DataFolder::open(&config.data_folder()?)?;
        let settings = folder.settings()?;
        let network = config.network.clone().unwrap_or(settings.network);
        Ok((
            folder,
            Self {
                lobby: settings.lobby,
                lan: lan::Lan::default(),
                p2p: settings.p2p,
                network,
                transfer: OnceCell::new(),
                seeding: Mutex::default(),
            },
        ))
    }
}

pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| Error::new(ErrorKind::Internal, error))?
}

impl Client {
    async fn transfer(&self) -> Result<&Transfer, Error> {
        let Platform { p2p, network, transfer, seeding, .. } = &self.0.platform;
        let started =
            transfer.get_or_try_init(|| Transfer::start(self.0.http.clone(), p2p, network)).await;
        let transfer = started.map_err(|error| {
            Error::new(
                ErrorKind::Invalid,
                format!("cannot open a port for peers ({error}); check [network] in settings.toml"),
            )
        })?;
        transfer.set_uploading(crate::lock(seeding).wanted != Some(false));
        Ok(transfer)
    }

    /// Leaves the room and every swarm, and waits up to a second for trackers to hear of it. Without this call
    /// they drop this machine when it stops announcing.
    pub async fn shutdown(&self) {
        self.leave_room().await;
        if let Some(transfer) = self.0.platform.transfer.get() {
            transfer.shutdown().await;
        }
    }
}
