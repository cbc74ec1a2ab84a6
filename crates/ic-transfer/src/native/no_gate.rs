//! Stands in for the gate in a build without the `p2p` feature. No value of these types exists.

use std::{io, path::PathBuf, sync::Arc};

use ic_protocol::{InfoHash, Metainfo, NetworkSettings, TorrentSource};
use tokio::sync::watch;

use super::{DownloadError, download::Download, limits::Limits, status::Status};
use crate::{Http, LobbyPeers};

pub(super) enum Gate {}

pub(super) struct Swarm {
    pub(super) status: watch::Receiver<Status>,
}

impl Gate {
    pub(super) async fn start(
        _: Http,
        _: &NetworkSettings,
        _: Arc<Limits>,
    ) -> io::Result<Arc<Self>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn port(&self) -> u16 {
        match *self {}
    }

    pub(super) fn seed(&self, _: Metainfo, _: PathBuf) -> Arc<Swarm> {
        match *self {}
    }

    pub(super) fn set_lobby(&self, _: LobbyPeers) {}

    pub(super) async fn answer_offer(
        &self,
        _: InfoHash,
        _: [u8; 20],
        _: &str,
    ) -> Option<([u8; 20], String)> {
        match *self {}
    }

    pub(super) fn close(&self) {}

    pub(super) async fn shutdown(&self) {}
}

impl Download<'_> {
    pub(super) async fn fetch_pieces(
        &self,
        gate: &Gate,
        _: &TorrentSource,
        _: u64,
    ) -> Result<Option<(Arc<Swarm>, Metainfo)>, DownloadError> {
        match *gate {}
    }
}
