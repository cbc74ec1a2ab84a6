use std::{
    collections::HashMap,
    io,
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

use ic_protocol::{IndexEntry, Sha256};
use rusqlite::Connection;

use crate::{Package, PackageError, StoreError, database};

type Packages = HashMap<Sha256, Arc<[u8]>>;

/// A player's data, held in memory for the life of the page.
#[derive(Debug, Clone, Default)]
pub struct DataFolder {
    packages: Arc<Mutex<Packages>>,
    guest: Arc<OnceLock<[u8; 32]>>,
    identity: Arc<Mutex<Option<Vec<u8>>>>,
}

/// A downloaded file that is not in the library yet.
#[derive(Debug)]
pub struct Staged(Arc<[u8]>);

impl From<Vec<u8>> for Staged {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes.into())
    }
}

impl Staged {
    pub(crate) fn open(&self) -> Result<Package, StoreError> {
        Ok(Package::from_bytes(self.0.clone())?)
    }
}

impl DataFolder {
    /// The seed of the key that the player joins rooms with as a guest: the first `fresh` given.
    pub fn guest_seed(&self, fresh: [u8; 32]) -> Result<[u8; 32], StoreError> {
        Ok(*self.guest.get_or_init(|| fresh))
    }

    /// The sealed identity, once there is one.
    pub fn identity(&self) -> Result<Option<Vec<u8>>, StoreError> {
        Ok(self.identity.lock().unwrap_or_else(PoisonError::into_inner).clone())
    }

    /// Stores the first identity. Returns `false`, and changes nothing, when there already is one.
    pub fn create_identity(&self, sealed: &[u8]) -> Result<bool, StoreError> {
        if self.identity()?.is_some() {
            Ok(false)
        } else {
            self.replace_identity(sealed).map(|_| true)
        }
    }

    /// Stores an identity in place of the present one.
    pub fn replace_identity(&self, sealed: &[u8]) -> Result<Option<PathBuf>, StoreError> {
        *self.identity.lock().unwrap_or_else(PoisonError::into_inner) = Some(sealed.to_vec());
        Ok(None)
    }

    /// Opens the file of an installed package.
    pub fn open_package(&self, entry: &IndexEntry) -> Result<Package, StoreError> {
        let bytes = self.packages().get(&entry.sha256).cloned();
        Ok(Package::from_bytes(bytes.ok_or(PackageError::Io(io::ErrorKind::NotFound.into()))?)?)
    }

    pub(crate) fn adopt(&self, file: Staged, entry: &IndexEntry) -> Result<(), StoreError> {
        self.packages().insert(entry.sha256, file.0);
        Ok(())
    }

    pub(crate) fn delete_package(&self, entry: &IndexEntry) {
        self.packages().remove(&entry.sha256);
    }

    pub(crate) fn database(
        &self,
        name: &str,
        migrations: &[&str],
    ) -> Result<Connection, StoreError> {
        database::prepare(Connection::open_in_memory()?, name, migrations)
    }

    /// A database in memory goes with its connection.
    pub(crate) fn delete_database(&self, _name: &str) -> Result<(), StoreError> {
        Ok(())
    }

    pub(crate) fn set_database_aside(&self, _name: &str) -> Result<(), StoreError> {
        Ok(())
    }

    fn packages(&self) -> MutexGuard<'_, Packages> {
        self.packages.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
