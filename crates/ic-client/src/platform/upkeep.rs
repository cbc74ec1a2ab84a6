//! The data folder's files: the settings, leftovers, and a library that has lost track.

use std::{path::Path, time::Duration};

use ic_protocol::IndexEntry;
use ic_store::{InstalledPackage, Package};

use crate::{Client, Error, client::Inner, lock};

/// An editor may empty the file before it writes it, and that must not count as the defaults.
const SETTLE: Duration = Duration::from_millis(250);

impl Inner {
    pub(crate) fn delete_leftovers(&self) -> Result<u64, Error> {
        let mut library = lock(&self.library);
        // A paused install holds no claim, and its files cannot be told from abandoned ones.
        let partial = if library.pending()?.is_empty() {
            self.folder.delete_partial_downloads()?
        } else {
            0
        };
        Ok(partial + library.delete_strays()?)
    }

    /// Lists a stray file again if it is sound. Its name holds the start of its hash.
    fn relist(&self, path: &Path) -> Result<Option<IndexEntry>, Error> {
        let file = Package::open(path)?;
        let found = file.describe()?;
        if self.folder.package_path(&found) != path {
            return Ok(None);
        }
        let listed = lock(&self.catalog).offer(&found.info.id)?.and_then(|offer| {
            Some((
                offer.versions.into_iter().find(|entry| entry.sha256 == found.sha256)?,
                offer.source,
            ))
        });
        let (entry, source) = listed.unwrap_or((found, String::new()));
        file.verify_contents(&entry)?;
        lock(&self.library).relist(InstalledPackage::new(entry.clone(), source), &file)?;
        Ok(Some(entry))
    }

    fn relist_strays(&self) -> Result<u32, Error> {
        let strays = lock(&self.library).strays()?;
        let relist = |path: &Path| {
            self.relist(path)
                .inspect_err(|error| tracing::warn!("skipped {}: {error}", path.display()))
                .ok()?
        };
        let mut found: Vec<_> = strays.iter().filter_map(|path| relist(path)).collect();
        let (count, mut library) = (found.len() as u32, lock(&self.library));
        let installed = library.installed()?;
        found.retain(|entry| installed.iter().all(|own| own.entry.info.id != entry.info.id));
        found.sort_by(|a, b| b.info.version.cmp(&a.info.version));
        // Each round installs those whose dependencies the rounds before have.
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, found.len()) > found.len() {
            let mut done = Vec::new();
            found.retain(|entry| {
                let id = &entry.info.id;
                if !done.contains(id)
                    && library.install(Vec::new(), std::slice::from_ref(entry), Some(id)).is_ok()
                {
                    done.push(id.clone());
                }
                !done.contains(id)
            });
        }
        Ok(count)
    }
}

impl Client {
    /// Lists again the sound package files that the library has lost, marks those whose file is
    /// gone as damaged, and fetches the sources' indexes afresh. Returns how many it found.
    pub async fn rebuild_index(&self) -> Result<u32, Error> {
        self.refresh().await?;
        let state = self.state();
        // Offline, the saved indexes are all there is.
        if state.sources.iter().all(|status| status.health == crate::SourceHealth::Online) {
            self.blocking(|inner| Ok(lock(&inner.catalog).clear()?)).await?;
            self.refresh().await?;
        }
        let found = self
            .blocking(move |inner| {
                for lost in
                    state.stored().filter(|own| !inner.folder.package_path(&own.entry).exists())
                {
                    lock(&inner.library).set_damaged(lost.entry.sha256, true)?;
                }
                inner.relist_strays()
            })
            .await?;
        self.sync_library().await.map(|()| found)
    }

    /// Picks up what a person or another process changed in `settings.toml`.
    pub(crate) async fn follow_settings_file(&self) {
        let read = || self.blocking(|inner| Ok(inner.folder.settings()?));
        let (state, first) = (self.state(), read().await);
        if first.as_ref() == state.settings_error.as_ref().map_or(Ok(&*state.settings), Err) {
            return;
        }
        tokio::time::sleep(SETTLE).await;
        let _turn = self.0.syncing.lock().await;
        let outcome = match read().await {
            second if second != first => return,
            Ok(settings) => self.adopt_settings(settings).await,
            Err(error) => Err(error),
        };
        if let Err(error) = outcome
            && state.settings_error.as_ref() != Some(&error)
        {
            tracing::warn!("{error}");
            self.0.state.send_modify(|state| state.settings_error = Some(error));
        }
    }
}
