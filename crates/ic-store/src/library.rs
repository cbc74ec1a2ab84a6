use std::sync::Arc;

use ic_protocol::{AssetPath, IndexEntry, Metainfo, PackageId, PackageSpec};
use rusqlite::{Connection, TransactionBehavior};

use crate::{
    DataFolder, Staged, StoreError,
    database::{ChangeWatch, json_column, to_json},
    now,
};

const FILE: &str = "library.sqlite";
const MIGRATIONS: &[&str] = &["
    CREATE TABLE installed (
        id TEXT PRIMARY KEY,
        entry TEXT NOT NULL,
        assets TEXT NOT NULL,
        torrent_info BLOB NOT NULL,
        source TEXT NOT NULL,
        requested INTEGER NOT NULL,
        damaged INTEGER NOT NULL,
        installed_at INTEGER NOT NULL
    ) STRICT;
    CREATE TABLE pending (id TEXT PRIMARY KEY, spec TEXT NOT NULL, paused INTEGER NOT NULL) STRICT;
"];

/// The packages that are installed, and the installs that were asked for but did not finish.
pub struct Library {
    connection: Connection,
    folder: DataFolder,
    watch: ChangeWatch,
}

/// A verified package in the [`Library`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstalledPackage {
    /// The index entry it was verified against.
    pub entry: IndexEntry,
    /// Its files, by their path below `assets/`, sorted.
    pub assets: Arc<[AssetPath]>,
    /// The key of the source it came from.
    pub source: String,
    /// Whether the player asked for it, rather than another package needing it.
    pub requested: bool,
    /// Whether a check found its file missing or changed.
    pub damaged: bool,
    /// When it was installed, in seconds since 1970.
    pub installed_at: u64,
}

impl InstalledPackage {
    /// A sound package with no assets, installed just now as a dependency.
    pub fn new(entry: IndexEntry, source: String) -> Self {
        Self {
            entry,
            assets: Arc::default(),
            source,
            requested: false,
            damaged: false,
            installed_at: now(),
        }
    }
}

/// A download that has passed verification.
#[derive(Debug)]
pub struct NewPackage {
    /// The torrent to seed it under.
    pub torrent: Metainfo,
    package: InstalledPackage,
    file: Staged,
}

impl NewPackage {
    /// Checks the content of `file`, whose whole-file hash the caller has matched to `entry`.
    /// Without `torrent`, one is built from the file.
    pub fn verify(
        file: Staged,
        entry: IndexEntry,
        source: String,
        torrent: Option<Metainfo>,
    ) -> Result<Self, StoreError> {
        let opened = file.open()?;
        opened.verify_contents(&entry)?;
        let torrent = torrent.map_or_else(|| opened.torrent(), Ok)?;
        let assets = opened.manifest().files.keys().cloned().collect();
        Ok(Self {
            package: InstalledPackage { assets, ..InstalledPackage::new(entry, source) },
            torrent,
            file,
        })
    }
}

/// An install that was asked for and has not finished.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PendingInstall {
    /// What was asked for.
    pub spec: PackageSpec,
    /// Whether the player paused it.
    pub paused: bool,
}

impl Library {
    /// Opens the library in `folder`.
    pub fn open(folder: &DataFolder) -> Result<Self, StoreError> {
        let connection = folder.database(FILE, MIGRATIONS).map_err(|error| match error {
            StoreError::DatabaseDamaged(cause) => {
                StoreError::DatabaseDamaged(format!("{FILE}: {cause}"))
            }
            other => other,
        })?;
        Ok(Self { connection, folder: folder.clone(), watch: ChangeWatch::default() })
    }

    /// Whether another process changed the library since the last call.
    pub fn changed_elsewhere(&mut self) -> Result<bool, StoreError> {
        self.watch.changed(&self.connection)
    }

    /// Everything installed, by id.
    pub fn installed(&self) -> Result<Vec<InstalledPackage>, StoreError> {
        installed(&self.connection)
    }

    /// The torrent of an installed package, without trackers.
    pub fn torrent(&self, id: &PackageId) -> Result<Metainfo, StoreError> {
        let sql = "SELECT torrent_info FROM installed WHERE id = ?1";
        let info: Vec<u8> = self.connection.query_row(sql, [id.as_str()], |row| row.get(0))?;
        Metainfo::from_info(&info).map_err(|error| StoreError::DatabaseDamaged(error.to_string()))
    }

    /// Installs all of `packages` or none, replacing their other versions.
    ///
    /// `requested` is marked as the player's own choice. The call fails with
    /// [`StoreError::Needed`] when the result would break a dependency, which happens when
    /// something else changed the library after the packages were resolved.
    pub fn install(
        &mut self,
        packages: Vec<NewPackage>,
        requested: Option<&PackageId>,
    ) -> Result<(), StoreError> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let before = installed(&transaction)?;
        for NewPackage { package, torrent, .. } in &packages {
            transaction.execute(
                "INSERT INTO installed VALUES (?1, ?2, ?3, ?4, ?5, 0, 0, ?6) ON CONFLICT (id) DO UPDATE
                 SET entry = ?2, assets = ?3, torrent_info = ?4, source = ?5, damaged = 0, installed_at = ?6",
                (
                    package.entry.info.id.as_str(),
                    to_json(&package.entry)?,
                    to_json(&package.assets)?,
                    torrent.info(),
                    &package.source,
                    package.installed_at,
                ),
            )?;
        }
        let sql = "UPDATE installed SET requested = 1 WHERE id = ?1";
        transaction.execute(sql, [requested.map(PackageId::as_str)])?;
        let is_new = |id: &PackageId| packages.iter().any(|new| new.package.entry.info.id == *id);
        check_dependencies(&installed(&transaction)?, |from, to| is_new(from) || is_new(to))?;

        let replaced: Vec<_> =
            before.into_iter().filter(|old| is_new(&old.entry.info.id)).collect();
        // Files first: a crash here leaves a spare file, never a listed package without one.
        for new in packages {
            self.folder.adopt(new.file, &new.package.entry)?;
        }
        transaction.commit()?;
        self.delete_unlisted(&replaced)
    }

    /// Removes a package. Unless `force` is set, one that another package needs is refused.
    pub fn remove(&mut self, id: &PackageId, force: bool) -> Result<InstalledPackage, StoreError> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let mut rest = installed(&transaction)?;
        let index = rest.iter().position(|package| package.entry.info.id == *id);
        let removed = rest.remove(index.ok_or_else(|| StoreError::NotInstalled(id.clone()))?);
        check_dependencies(&rest, |_, to| !force && to == id)?;
        transaction.execute("DELETE FROM installed WHERE id = ?1", [id.as_str()])?;
        transaction.commit()?;
        self.delete_unlisted(std::slice::from_ref(&removed))?;
        Ok(removed)
    }

    /// Holds the write lock, so that a file that another process just installed again survives.
    fn delete_unlisted(&mut self, candidates: &[InstalledPackage]) -> Result<(), StoreError> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let listed = installed(&transaction)?;
        for old in candidates {
            if !listed.iter().any(|package| package.entry.sha256 == old.entry.sha256) {
                self.folder.delete_package(&old.entry);
            }
        }
        Ok(())
    }

    /// Records the outcome of checking the file of `entry`, if that is still the installed one.
    pub fn set_damaged(&mut self, entry: &IndexEntry, damaged: bool) -> Result<(), StoreError> {
        self.connection.execute(
            "UPDATE installed SET damaged = ?3 WHERE id = ?1 AND entry ->> 'sha256' = ?2 AND damaged != ?3",
            (entry.info.id.as_str(), entry.sha256.to_string(), damaged),
        )?;
        Ok(())
    }

    /// The installs to pick up after a restart.
    pub fn pending(&self) -> Result<Vec<PendingInstall>, StoreError> {
        let mut statement =
            self.connection.prepare("SELECT spec, paused FROM pending ORDER BY rowid")?;
        let rows = statement.query_map([], |row| {
            Ok(PendingInstall { spec: json_column(row, 0)?, paused: row.get(1)? })
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// Remembers an install across restarts.
    pub fn set_pending(&mut self, spec: &PackageSpec, paused: bool) -> Result<(), StoreError> {
        self.connection.execute(
            "INSERT INTO pending VALUES (?1, ?2, ?3) ON CONFLICT (id) DO UPDATE SET spec = ?2, paused = ?3",
            (spec.id.as_str(), to_json(spec)?, paused),
        )?;
        Ok(())
    }

    /// Forgets an install that finished, failed or was cancelled.
    pub fn clear_pending(&mut self, id: &PackageId) -> Result<(), StoreError> {
        self.connection.execute("DELETE FROM pending WHERE id = ?1", [id.as_str()])?;
        Ok(())
    }
}

fn installed(connection: &Connection) -> Result<Vec<InstalledPackage>, StoreError> {
    let mut statement = connection.prepare_cached(
        "SELECT entry, assets, source, requested, damaged, installed_at FROM installed ORDER BY id",
    )?;
    let rows = statement.query_map([], |row| {
        Ok(InstalledPackage {
            entry: json_column(row, 0)?,
            assets: json_column(row, 1)?,
            source: row.get(2)?,
            requested: row.get(3)?,
            damaged: row.get(4)?,
            installed_at: row.get(5)?,
        })
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}

/// Checks the dependencies for which `matters(dependent, dependency)` holds.
fn check_dependencies(
    packages: &[InstalledPackage],
    matters: impl Fn(&PackageId, &PackageId) -> bool,
) -> Result<(), StoreError> {
    let infos = || packages.iter().map(|package| &package.entry.info);
    for info in infos() {
        for (id, range) in &info.dependencies {
            let met = || {
                *id == info.id
                    || infos().any(|other| other.id == *id && range.matches(&other.version))
            };
            if matters(&info.id, id) && !met() {
                return Err(StoreError::Needed {
                    dependent: info.id.clone(),
                    version: info.version.clone(),
                    dependency: id.clone(),
                    range: range.clone(),
                });
            }
        }
    }
    Ok(())
}
