//! The installed packages.

use std::{collections::BTreeMap, sync::Arc};

use ic_protocol::{IndexEntry, PackageId};
use ic_store::{InstalledPackage, Package, StoreError};
use ic_transfer::{ByteCounts, Priority, Progress};

use crate::{
    Client, Error, ErrorKind, Mounts, lock, platform::Acquired, resolve::Candidate, state::replace,
};

/// The outcome of [`Client::check_all`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkup {
    /// How many files were hashed.
    pub checked: u32,
    /// How many were damaged, and are sound again.
    pub repaired: u32,
    /// Those that are still damaged, each with the cause.
    pub damaged: Vec<(PackageId, Error)>,
}

/// Each open package holds a file descriptor.
const OPEN_PACKAGES: usize = 64;

impl Client {
    /// Opens an installed package to read its assets. This and its reads block on the disk.
    ///
    /// While a room's content is mounted, its version of the package is the one opened.
    pub fn open_package(&self, id: &PackageId) -> Result<Arc<Package>, Error> {
        let state = self.state();
        if let Some(package) = state.room_mounts.as_ref().and_then(|mounts| mounts.held_open(id)) {
            return Ok(package);
        }
        let entry =
            &state.library.get(id).ok_or_else(|| StoreError::NotInstalled(id.clone()))?.entry;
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

    /// Hashes a stored package again, and returns what is wrong with it. A damaged one is marked,
    /// and is not seeded until [`Self::repair`] has replaced it.
    pub async fn verify(&self, package: &InstalledPackage) -> Result<Option<Error>, Error> {
        let (entry, folder, file) =
            (package.entry.clone(), self.0.folder.clone(), package.entry.sha256);
        let check = async move || {
            let outcome =
                async { Ok::<_, StoreError>(folder.open_package(&entry)?.verify(&entry).await?) };
            Ok(outcome.await.err().map(|error| Error::new(ErrorKind::Verification, error)))
        };
        let damage = crate::platform::compute(check).await?;
        let is_damaged = damage.is_some();
        self.blocking(move |inner| Ok(lock(&inner.library).set_damaged(file, is_damaged)?)).await?;
        self.sync_library().await.map(|()| damage)
    }

    /// Verifies every stored file, and with `repair` mends the damaged ones.
    pub async fn check_all(&self, repair: bool) -> Result<Checkup, Error> {
        let mut checkup = Checkup::default();
        for package in self.state().stored() {
            checkup.checked += 1;
            let Some(damage) = self.verify(package).await? else { continue };
            match if repair { self.repair(package, |_| {}).await } else { Err(damage) } {
                Ok(_) => checkup.repaired += 1,
                Err(cause) => checkup.damaged.push((package.entry.info.id.clone(), cause)),
            }
        }
        Ok(checkup)
    }

    /// Puts the version back in use that the last update replaced. No subscription brings the
    /// update again. Fails with [`ErrorKind::Needed`] when that would break a dependency.
    pub async fn roll_back(&self, id: PackageId) -> Result<InstalledPackage, Error> {
        let (state, present) = (self.state(), self.installed(&id)?.entry.info.version);
        let earlier = state.spares.iter().find(|old| {
            old.entry.info.id == id
                && old.superseded
                && !old.damaged
                && old.entry.info.version < present
        });
        let missing =
            || Error::new(ErrorKind::NotFound, format!("no earlier version of {id} is on disk"));
        let (entry, key) = (earlier.ok_or_else(missing)?.entry.clone(), id.clone());
        self.blocking(move |inner| Ok(lock(&inner.library).install(Vec::new(), &[entry], None)?))
            .await?;
        self.edit_player(move |player| {
            let handled = player.handled.entry(key).or_insert(present.clone());
            *handled = present.max(handled.clone());
        })
        .await?;
        self.installed(&id)
    }

    /// Fetches the bad pieces of a file that [`Self::verify`] found damaged.
    pub async fn repair(
        &self,
        package: &InstalledPackage,
        report: impl Fn(ByteCounts),
    ) -> Result<ByteCounts, Error> {
        let (id, sha256) = (package.entry.info.id.clone(), package.entry.sha256);
        let offer = self.blocking(move |inner| Ok(lock(&inner.catalog).offer(&id)?)).await?;
        // The source may have moved its mirrors since.
        let listed =
            offer.and_then(|offer| offer.versions.into_iter().find(|entry| entry.sha256 == sha256));
        let step = Candidate {
            entry: listed.unwrap_or_else(|| package.entry.clone()),
            source: package.source.clone(),
        };
        self.fetch_beside(step, Priority::UserRequested, |progress| report(progress.bytes)).await
    }

    /// Stores one exact file, and changes nothing about which versions are in use.
    pub(crate) async fn fetch_beside(
        &self,
        step: Candidate,
        priority: Priority,
        report: impl Fn(Progress),
    ) -> Result<ByteCounts, Error> {
        let subject = format!("cannot get {}@{}", step.entry.info.id, step.entry.info.version);
        let fetch = || async {
            let Some((step, claim)) = self.claim(vec![step.clone()]).await?.pop() else {
                return Ok(None);
            };
            self.acquire(step, claim, priority, &report).await.map(Some)
        };
        let acquired =
            self.0.traffic.run(priority, fetch).await.map_err(|error| error.about(subject))?;
        // The connection lives on until seeding has taken it over.
        let Some(Acquired { package, connection }) = acquired else {
            return Ok(ByteCounts::default());
        };
        let is_for_room = priority == Priority::LobbyUrgent;
        self.blocking(move |inner| Ok(lock(&inner.library).keep(package, is_for_room)?)).await?;
        self.sync_library().await.map(|()| connection.bytes)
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
                    let newer = offer.latest().filter(|latest| {
                        package.is_own()
                            && latest.info.version > info.version
                            && (!latest.status.beta || package.entry.status.beta)
                    });
                    updates
                        .extend(newer.map(|latest| (info.id.clone(), latest.info.version.clone())));
                    let listed = offer
                        .versions
                        .into_iter()
                        .find(|entry| entry.sha256 == package.entry.sha256);
                    follow_listing(&mut package, listed);
                }
                library.insert(package.entry.info.id.clone(), package);
            }
            let (mut spares, player) = {
                let stored = lock(&inner.library);
                (stored.spares()?, stored.player()?)
            };
            for spare in &mut spares {
                let versions =
                    lock(&inner.catalog).offer(&spare.entry.info.id)?.map(|offer| offer.versions);
                let listed =
                    versions.into_iter().flatten().find(|entry| entry.sha256 == spare.entry.sha256);
                follow_listing(spare, listed);
            }
            let mounted = inner.state.borrow().profile.clone();
            let active = player
                .profiles
                .iter()
                .find(|profile| Some(&profile.name) == player.active_profile.as_ref());
            let profile = Mounts::of_profile(active, &library, &mounted);
            Ok((library, updates, spares, player, profile))
        });
        let (library, updates, spares, player, profile) = read.await?;
        self.0.state.send_if_modified(|state| {
            let changed = replace(&mut state.library, library);
            if changed {
                // A repair puts a new file behind the same hash.
                lock(&self.0.open_packages).clear();
            }
            let remounted =
                !Arc::ptr_eq(&std::mem::replace(&mut state.profile, profile), &state.profile);
            replace(&mut state.updates, updates)
                | replace(&mut state.spares, spares)
                | replace(&mut state.player, player)
                | remounted
                | changed
        });
        self.sync_seeds().await
    }
}

/// A source may have gained trackers or changed its mind since the package was installed.
fn follow_listing(package: &mut InstalledPackage, listed: Option<IndexEntry>) {
    let Some(listed) = listed else { return };
    // Stars change all the time, and are no news about the library.
    let stars = package.entry.status.stars;
    package.entry.status = listed.status;
    package.entry.status.stars = stars;
    if let Some((own, listed)) = package.entry.torrent.as_mut().zip(listed.torrent)
        && own.info_hash == listed.info_hash
    {
        own.add_trackers(&listed.trackers);
    }
}
