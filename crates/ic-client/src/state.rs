use std::{collections::BTreeMap, sync::Arc};

use ic_protocol::{PackageId, Version};
use ic_store::{Facets, InstalledPackage};
use tokio::sync::watch;

use crate::{Download, SourceStatus};

/// What the client knows at one moment. It is cheap to clone, and a part that did not change
/// keeps its `Arc`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct State {
    /// The installed packages.
    pub library: Arc<BTreeMap<PackageId, InstalledPackage>>,
    /// The newest version on offer, for each installed package that has a newer one.
    pub updates: Arc<BTreeMap<PackageId, Version>>,
    /// Installs under way or ended, oldest first.
    pub downloads: Arc<Vec<Download>>,
    /// The sources, highest priority first.
    pub sources: Arc<Vec<SourceStatus>>,
    /// The values that search filters can take.
    pub facets: Arc<Facets>,
    /// Grows whenever a search could give other results than before.
    pub catalog_revision: u64,
    /// What is shared with other players.
    pub seeding: SeedingStatus,
}

/// What this machine gives to other players.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeedingStatus {
    /// The TCP port for peers, while seeding is on.
    pub port: Option<u16>,
    /// The packages on offer.
    pub packages: u32,
    /// The peers that are downloading from here.
    pub peers: u32,
    /// Bytes uploaded in the last second.
    pub speed: u64,
    /// Bytes uploaded since the client started.
    pub uploaded: u64,
}

/// Follows the changes of a client's [`State`].
#[derive(Debug, Clone)]
pub struct StateWatch(pub(crate) watch::Receiver<State>);

impl StateWatch {
    /// The state, if it changed since this watch last returned it.
    pub fn latest(&mut self) -> Option<State> {
        self.0.has_changed().ok()?.then(|| self.0.borrow_and_update().clone())
    }

    /// Waits for a state that this watch has not returned yet. `None` once the client is gone.
    pub async fn next(&mut self) -> Option<State> {
        self.0.changed().await.ok()?;
        Some(self.0.borrow_and_update().clone())
    }
}

/// Swaps in `new` unless it is equal, and says whether it did.
pub(crate) fn replace<T: PartialEq>(part: &mut Arc<T>, new: T) -> bool {
    let differs = **part != new;
    if differs {
        *part = Arc::new(new);
    }
    differs
}
