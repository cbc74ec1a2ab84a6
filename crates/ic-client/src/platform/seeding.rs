//! Keeps one seed for each sound package in the library.

use std::{collections::HashMap, time::Duration};

use ic_protocol::{Sha256, TorrentSource};
use ic_transfer::Seed;

use crate::{Client, Error, lock};

#[derive(Default)]
pub(super) struct Seeding {
    /// `None` until the application says: uploads then only happen during downloads.
    pub(super) wanted: Option<bool>,
    seeds: HashMap<Sha256, (Option<TorrentSource>, Seed)>,
}

impl Client {
    /// Starts or stops offering the library to other players, within what their settings allow.
    ///
    /// Until this is called, the client only uploads pieces of what it is downloading. Turning
    /// it off stops that too.
    pub async fn set_seeding(&self, on: bool) -> Result<(), Error> {
        lock(&self.0.platform.seeding).wanted = Some(on);
        let _turn = self.0.syncing.lock().await;
        self.sync_seeds().await
    }

    /// The caller holds `syncing`.
    pub(crate) async fn sync_seeds(&self) -> Result<(), Error> {
        let platform = &self.0.platform;
        let on = lock(&platform.seeding).wanted == Some(true) && platform.p2p.allow_seeding();
        if !on && !platform.transfer.initialized() {
            return Ok(());
        }
        let transfer = self.transfer().await?;
        let state = self.state();
        let due: HashMap<_, _> = state
            .stored()
            .filter(|own| on && !own.damaged)
            .map(|own| (own.entry.sha256, &own.entry))
            .collect();
        lock(&platform.seeding).seeds.retain(|sha256, (source, _)| {
            due.get(sha256).is_some_and(|entry| entry.torrent == *source)
        });
        for (sha256, entry) in due {
            if lock(&platform.seeding).seeds.contains_key(&sha256) {
                continue;
            }
            let mut torrent =
                match self.blocking(move |inner| Ok(lock(&inner.library).torrent(sha256)?)).await {
                    Ok(torrent) => torrent,
                    Err(error) => {
                        tracing::warn!("cannot seed {}: {error}", entry.info.id);
                        continue;
                    }
                };
            let listed =
                entry.torrent.as_ref().filter(|source| source.info_hash == torrent.info_hash());
            torrent.trackers = listed.map(|source| source.trackers.clone()).unwrap_or_default();
            let seed = transfer.seed(torrent, self.0.folder.package_path(entry));
            lock(&platform.seeding)
                .seeds
                .extend(seed.map(|seed| (sha256, (entry.torrent.clone(), seed))));
        }
        let now = (transfer.port().filter(|_| on), lock(&platform.seeding).seeds.len() as u32);
        self.0.state.send_if_modified(|state| {
            let before = (state.seeding.port, state.seeding.packages);
            (state.seeding.port, state.seeding.packages) = now;
            before != now
        });
        Ok(())
    }

    pub(crate) fn measure_uploads(&self, since_last: Duration) {
        let Some(stats) = self.0.platform.transfer.get().map(|transfer| transfer.upload_stats())
        else {
            return;
        };
        self.0.state.send_if_modified(|state| {
            let before = state.seeding;
            state.seeding.speed =
                ((stats.uploaded - before.uploaded) as f64 / since_last.as_secs_f64()) as u64;
            (state.seeding.uploaded, state.seeding.peers) = (stats.uploaded, stats.peers);
            state.seeding != before
        });
    }
}
