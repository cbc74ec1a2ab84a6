//! A download's way into its swarm.

use std::{io, sync::Arc, time::Duration};

use ic_protocol::{Metainfo, TorrentSource};

use super::{Gate, Role, Swarm};
use crate::{
    DownloadError, Priority,
    native::{download::Download, status::Status},
};

impl Download<'_> {
    /// Runs until the file is there from `offset` on. `None` when the torrent is of another size.
    pub(in crate::native) async fn fetch_pieces(
        &self,
        gate: &Arc<Gate>,
        source: &TorrentSource,
        offset: u64,
    ) -> Result<Option<(Arc<Swarm>, Metainfo)>, DownloadError> {
        let mut discovery = gate.discover(source.info_hash, &source.trackers, self.entry.size);
        discovery.priority = self.priority;
        // Only the file lists web seeds, so peers are asked when it is missing or slow.
        let from_file = async {
            match self.transfer.fetch_torrent(self.entry).await {
                Some(torrent) => torrent,
                None => std::future::pending().await,
            }
        };
        let from_peers = async {
            if source.metainfo.is_some() {
                tokio::time::sleep(Duration::from_millis(
                    if self.priority == Priority::LobbyUrgent { 200 } else { 1000 },
                ))
                .await;
            }
            gate.fetch_metadata(source.info_hash, &mut discovery).await
        };
        let torrent =
            tokio::select! { torrent = from_file => torrent, torrent = from_peers => torrent };
        if torrent.size() != self.entry.size {
            return Ok(None);
        }
        discovery.add_trackers(&torrent.trackers);

        let mirrors =
            self.entry.mirrors.iter().filter(|url| url.scheme() != "file").cloned().collect();
        let role =
            Role::Download { mirrors, first_piece: (offset / torrent.piece_range(0).end) as u32 };
        let swarm = Swarm::start(gate, torrent.clone(), self.swarm_file.clone(), role, discovery);
        let mut statuses = swarm.status.clone();
        loop {
            let status = statuses.borrow_and_update().clone();
            self.swarm.send_replace(status.clone());
            match status {
                Status { failure: Some((kind, cause)), .. } => {
                    return Err(io::Error::new(kind, cause).into());
                }
                Status { complete: true, .. } => return Ok(Some((swarm, torrent))),
                _ => statuses
                    .changed()
                    .await
                    .map_err(|_| io::Error::other("the transfer was shut down"))?,
            }
        }
    }
}
