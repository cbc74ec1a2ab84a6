mod files;
mod index_folder;
mod pack;
mod seeders;
mod staging;

pub use index_folder::{build_index, loose_packages};
pub use pack::pack;
pub use seeders::{GameLock, TrayLock};
pub use staging::{Staged, Staging};

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use ic_protocol::{FormatError, IndexEntry, Settings, limits};
use rusqlite::Connection;

use self::files::{at, read_up_to, sync_parent, write_atomically};
use crate::{Package, StoreError, database};

const SETTINGS: &str = "settings.toml";
const GUEST: &str = "guest.key";
const IDENTITY: &str = "identity.key";

/// The folder that holds a player's settings, databases and packages.
#[derive(Debug, Clone)]
pub struct DataFolder {
    root: PathBuf,
}

impl DataFolder {
    /// Opens the folder, creating it when it is missing.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        let root = std::path::absolute(path).map_err(at(path))?;
        for child in ["packages", "downloads", "communities"] {
            fs::create_dir_all(root.join(child)).map_err(at(&root))?;
        }
        Ok(Self { root })
    }

    /// The folder's absolute path.
    pub fn path(&self) -> &Path {
        &self.root
    }

    /// Reads `settings.toml`. Without one, the defaults apply.
    pub fn settings(&self) -> Result<Settings, StoreError> {
        let path = self.root.join(SETTINGS);
        Settings::from_toml(&self.read_small(SETTINGS)?.unwrap_or_default())
            .map_err(|cause| StoreError::Format { path, cause })
    }

    /// Replaces `settings.toml` with what `edit` makes of its bytes, atomically.
    pub fn edit_settings(
        &self,
        edit: impl FnOnce(&[u8]) -> Result<String, FormatError>,
    ) -> Result<(), StoreError> {
        let _lock = self.lock()?;
        let path = self.root.join(SETTINGS);
        match edit(&self.read_small(SETTINGS)?.unwrap_or_default()) {
            // The link itself stays when the file is one, as dotfile managers make it.
            Ok(text) => write_atomically(&fs::canonicalize(&path).unwrap_or(path), text.as_bytes()),
            Err(cause) => Err(StoreError::Format { path, cause }),
        }
    }

    /// The sealed identity, once there is one.
    pub fn identity(&self) -> Result<Option<Vec<u8>>, StoreError> {
        self.read_small(IDENTITY)
    }

    /// Stores the first identity, readable by the owner alone. Returns `false`, and changes
    /// nothing, when there already is one.
    pub fn create_identity(&self, sealed: &[u8]) -> Result<bool, StoreError> {
        let _lock = self.lock()?;
        if self.identity()?.is_some() {
            return Ok(false);
        }
        files::write_secret(&self.root.join(IDENTITY), sealed).map(|()| true)
    }

    /// Stores an identity in place of the present one, which is kept in a file beside it.
    /// Returns that file, if there was one.
    pub fn replace_identity(&self, sealed: &[u8]) -> Result<Option<PathBuf>, StoreError> {
        let _lock = self.lock()?;
        let keep = |old: Vec<u8>| {
            let path = self.root.join(format!("identity-{:.8}.key", ic_protocol::Sha256::of(&old)));
            files::write_secret(&path, &old).map(|()| path)
        };
        let kept = self.identity()?.map(keep).transpose()?;
        files::write_secret(&self.root.join(IDENTITY), sealed).map(|()| kept)
    }

    /// The seed of the key that the player joins rooms with as a guest. The first call stores
    /// `fresh`, readable by the owner alone.
    pub fn guest_seed(&self, fresh: [u8; 32]) -> Result<[u8; 32], StoreError> {
        const FORMAT: u8 = 1;
        let _lock = self.lock()?;
        match self.read_small(GUEST)?.unwrap_or_default().split_first() {
            Some((&FORMAT, seed)) if let Ok(seed) = seed.try_into() => Ok(seed),
            Some((&found, _)) if found > FORMAT => {
                Err(StoreError::NewerFormat { name: GUEST.to_owned(), found: found.into() })
            }
            _ => files::write_secret(&self.root.join(GUEST), &[&[FORMAT], &fresh[..]].concat())
                .map(|()| fresh),
        }
    }

    /// Where the file of an installed package is.
    pub fn package_path(&self, entry: &IndexEntry) -> PathBuf {
        // Ids with dashes can give two packages the same file name; the hash keeps them apart.
        let name = entry.info.file_name();
        let name = format!("{}-{:.16}.icpkg", name.trim_end_matches(".icpkg"), entry.sha256);
        self.root.join("packages").join(name)
    }

    /// Opens the file of an installed package.
    pub fn open_package(&self, entry: &IndexEntry) -> Result<Package, StoreError> {
        Package::open(&self.package_path(entry))
    }

    pub(crate) fn adopt(&self, file: Staged, entry: &IndexEntry) -> Result<(), StoreError> {
        let path = self.package_path(entry);
        fs::rename(file.path(), &path).map_err(at(&path))?;
        sync_parent(&path);
        file.finish();
        Ok(())
    }

    pub(crate) fn delete_package(&self, entry: &IndexEntry) {
        let path = self.package_path(entry);
        if let Err(error) = files::remove_if_present(&path) {
            tracing::warn!("cannot delete {error}");
        }
    }

    pub(crate) fn database(
        &self,
        name: &str,
        migrations: &[&str],
    ) -> Result<Connection, StoreError> {
        // SQLite's busy timeout does not cover two processes switching a new file to WAL at once.
        let _lock = self.lock()?;
        database::prepare(Connection::open(self.root.join(name))?, name, migrations)
    }

    pub(crate) fn delete_database(&self, name: &str) -> Result<(), StoreError> {
        ["-wal", "-shm", ""].iter().try_for_each(|suffix| {
            files::remove_if_present(&self.root.join(format!("{name}{suffix}")))
        })
    }

    /// Moves a damaged database out of the way, and keeps it.
    pub(crate) fn set_database_aside(&self, name: &str) -> Result<(), StoreError> {
        let (_lock, now) = (self.lock()?, crate::now());
        let is_free = |aside: &String| !self.root.join(aside).exists();
        let aside = (now..).map(|number| format!("{name}.damaged-{number}")).find(is_free);
        for suffix in ["-wal", "-shm", ""] {
            let path = self.root.join(format!("{name}{suffix}"));
            let new = format!("{}{suffix}", aside.as_deref().unwrap_or_default());
            match fs::rename(&path, self.root.join(new)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(at(&path)(error));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_small(&self, name: &str) -> Result<Option<Vec<u8>>, StoreError> {
        match read_up_to(&self.root.join(name), limits::CONFIG_BYTES) {
            Err(StoreError::Io { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => {
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Waits for other processes' short changes to the folder.
    fn lock(&self) -> Result<File, StoreError> {
        let path = self.root.join("lock");
        let file = files::lock_file(&path)?;
        file.lock().map_err(at(&path))?;
        Ok(file)
    }
}
