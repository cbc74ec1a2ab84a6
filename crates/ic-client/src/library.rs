//! The installed packages.

use std::{collections::BTreeMap, sync::Arc};

use ic_protocol::{PackageId, Version};
use ic_store::{InstalledPackage, Package, StoreError};

use crate::{Client, Error, ErrorKind, lock, state::replace};

/// Each open package holds a file descriptor.
const OPEN_PACKAGES: usize = 64;

/// The outcome of checking one installed package.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PackageCheck {
    /// The package.
    pub id: PackageId,
    /// Its installed version.
    pub version: Version,
    /// What is wrong with it, if anything.
    pub damage: Option<Error>,
}

impl Client {
    /// Opens an installed package to read its assets. This and its reads block on the disk.
    pub fn open_package(&self, id: &PackageId) -> Result<Arc<Package>, Error> {
        let library = self.0.state.borrow().library.clone();
        let entry = &library.get(id).ok_or_else(|| StoreError::NotInstalled(id.clone()))?.entry;
        if let Some(package) = lock(&self.0.open_packages).get(&entry.sha256) {
            return Ok(package.clone());
        }
        let package = Arc::new(self.0.folder.open_package(entry)?);
        let mut open = lock(&self.0.open_packages);
        if open.len() >= OPEN_PACKAGES {
            open.clear();
        }
        open.insert(entry.sha256, package.clone());
        Ok(package)
    }

    /// Removes a package, and leaves its dependencies. Unless `force` is set, one that another
    /// package needs fails with [`ErrorKind::Needed`].
    pub async fn remove(&self, id: PackageId, force: bool) -> Result<InstalledPackage, Error> {
        let removed =
            self.blocking(move |inner| Ok(lock(&inner.library).remove(&id, force)?)).await?;
        self.sync_library().await?;
        Ok(removed)
    }

    /// Hashes an installed package again. A damaged one is marked, and is not seeded until
    /// [`Self::repair`] has replaced it.
    pub async fn verify(&self, id: PackageId) -> Result<PackageCheck, Error> {
        let entry = self.installed(&id)?.entry;
        let check = self.blocking(move |inner| {
            let outcome =
                inner.folder.open_package(&entry).and_then(|package| Ok(package.verify(&entry)?));
            lock(&inner.library).set_damaged(&entry, outcome.is_err())?;
            let damage = outcome.err().map(|error| Error::new(ErrorKind::Verification, error));
            Ok(PackageCheck { id, version: entry.info.version, damage })
        });
        let check = check.await?;
        self.sync_library().await?;
        Ok(check)
    }

    pub(crate) fn installed(&self, id: &PackageId) -> Result<InstalledPackage, Error> {
        let package = self.0.state.borrow().library.get(id).cloned();
        Ok(package.ok_or_else(|| StoreError::NotInstalled(id.clone()))?)
    }

    /// Brings the state and the seeds in line with the library and the catalog.
    pub(crate) async fn sync_library(&self) -> Result<(), Error> {
        let _turn = self.0.syncing.lock().await;
        let read = self.blocking(|inner| {
            let installed = lock(&inner.library).installed()?;
            let (mut library, mut updates) = (BTreeMap::new(), BTreeMap::new());
            for mut package in installed {
                let info = &package.entry.info;
                if let Some(offer) = lock(&inner.catalog).offer(&info.id)? {
                    let newer = offer.latest().filter(|latest| latest.info.version > info.version);
                    updates
                        .extend(newer.map(|latest| (info.id.clone(), latest.info.version.clone())));
                    let listed = offer
                        .versions
                        .into_iter()
                        .find(|entry| entry.sha256 == package.entry.sha256);
                    add_trackers(&mut package, listed.and_then(|entry| entry.torrent));
                }
                library.insert(package.entry.info.id.clone(), package);
            }
            Ok((library, updates))
        });
        let (library, updates) = read.await?;
        self.0.state.send_if_modified(|state| {
            let changed = replace(&mut state.library, library);
            if changed {
                // A repair puts a new file behind the same hash.
                lock(&self.0.open_packages).clear();
            }
            replace(&mut state.updates, updates) || changed
        });
        self.sync_seeds().await
    }
}

/// A source may have gained trackers since the package was installed.
fn add_trackers(package: &mut InstalledPackage, listed: Option<ic_protocol::TorrentSource>) {
    match (&mut package.entry.torrent, listed) {
        (Some(own), Some(listed)) if own.info_hash == listed.info_hash => {
            own.add_trackers(&listed.trackers)
        }
        (own @ None, listed) => *own = listed,
        _ => {}
    }
}
