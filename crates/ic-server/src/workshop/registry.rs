//! The database of publishers and their releases.

use std::path::Path;

use anyhow::Context;
use axum::http::StatusCode;
use ic_protocol::{IndexEntry, Metainfo, PackageId, PublicKey, Sha256, Version, api::PublishClaim};
use rusqlite::{Connection, OptionalExtension, Row, types::Type};

use crate::error::Refusal;

/// The package's name within its release's folder.
pub(crate) const PACKAGE_FILE: &str = "package.icpkg";

const FORMAT: u32 = 1;
const SCHEMA: &str = "
    BEGIN;
    CREATE TABLE publishers (name TEXT PRIMARY KEY, key TEXT NOT NULL) STRICT;
    CREATE TABLE releases (
        id TEXT NOT NULL,
        version TEXT NOT NULL,
        sha256 TEXT NOT NULL UNIQUE,
        entry TEXT NOT NULL,
        extras TEXT NOT NULL,
        downloads INTEGER NOT NULL,
        torrent_info BLOB NOT NULL,
        PRIMARY KEY (id, version)
    ) STRICT;
    PRAGMA user_version = 1;
    COMMIT;
";

pub(crate) struct Registry(Connection);

pub(crate) struct Release {
    /// It holds no URLs, as those depend on how the server is reached.
    pub(crate) entry: IndexEntry,
    /// The names of the preview, readme and changelog that it has.
    pub(crate) extras: Vec<String>,
}

impl Registry {
    pub(crate) fn open(path: &Path) -> anyhow::Result<Self> {
        let connection = Connection::open(path)?;
        let found: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
        anyhow::ensure!(
            found <= FORMAT,
            "server.sqlite has format {found}, which needs a newer release"
        );
        connection.execute_batch("PRAGMA journal_mode = WAL")?;
        if found == 0 {
            connection.execute_batch(SCHEMA)?;
        }
        Ok(Self(connection))
    }

    /// Whether `key` may publish this. Returns the release when this very file is already there.
    pub(crate) fn check(
        &self,
        claim: &PublishClaim,
        key: PublicKey,
    ) -> Result<Option<Release>, Refusal> {
        let publisher = claim.id.publisher();
        let sql = "SELECT key FROM publishers WHERE name = ?1";
        let owner: Option<String> =
            self.0.query_row(sql, [publisher], |row| row.get(0)).optional()?;
        if owner.is_some_and(|owner| owner != key.to_string()) {
            let cause =
                format!("the publisher name `{publisher}` belongs to another key on this server");
            return Err(Refusal::new(StatusCode::FORBIDDEN, cause));
        }
        match self.release(&claim.id, &claim.version)? {
            Some(release) if release.entry.sha256 != claim.sha256 => Err(Refusal::new(
                StatusCode::CONFLICT,
                format!(
                    "{}@{} already exists and cannot change; publish a new version",
                    claim.id, claim.version
                ),
            )),
            release => Ok(release),
        }
    }

    /// Adds a release, and gives the publisher's name to `key` if it is new.
    pub(crate) fn insert(
        &mut self,
        release: &Release,
        torrent: &Metainfo,
        key: PublicKey,
    ) -> Result<(), Refusal> {
        let info = &release.entry.info;
        let transaction = self.0.transaction()?;
        transaction.execute(
            "INSERT OR IGNORE INTO publishers VALUES (?1, ?2)",
            (info.id.publisher(), key.to_string()),
        )?;
        transaction.execute(
            "INSERT INTO releases VALUES (?1, ?2, ?3, ?4, ?5, 0, ?6)",
            (
                info.id.as_str(),
                without_build(&info.version),
                release.entry.sha256.to_string(),
                serde_json::to_string(&release.entry)?,
                serde_json::to_string(&release.extras)?,
                torrent.info(),
            ),
        )?;
        Ok(transaction.commit()?)
    }

    pub(crate) fn release(
        &self,
        id: &PackageId,
        version: &Version,
    ) -> rusqlite::Result<Option<Release>> {
        let sql = "SELECT entry, extras, downloads FROM releases WHERE id = ?1 AND version = ?2";
        self.0
            .prepare_cached(sql)?
            .query_row((id.as_str(), without_build(version)), release)
            .optional()
    }

    pub(crate) fn releases(&self) -> rusqlite::Result<Vec<Release>> {
        self.0
            .prepare("SELECT entry, extras, downloads FROM releases ORDER BY id, rowid")?
            .query_map([], release)?
            .collect()
    }

    pub(crate) fn torrent(&self, sha256: Sha256) -> Result<Metainfo, Refusal> {
        let sql = "SELECT torrent_info FROM releases WHERE sha256 = ?1";
        let info: Vec<u8> = self.0.query_row(sql, [sha256.to_string()], |row| row.get(0))?;
        Ok(Metainfo::from_info(&info)?)
    }

    pub(crate) fn torrents(&self) -> anyhow::Result<Vec<(Sha256, Metainfo)>> {
        let mut statement = self.0.prepare("SELECT sha256, torrent_info FROM releases")?;
        let rows = statement.query_and_then([], |row| {
            Ok((
                row.get_ref(0)?.as_str()?.parse()?,
                Metainfo::from_info(row.get_ref(1)?.as_blob()?)?,
            ))
        })?;
        rows.collect::<anyhow::Result<_>>().context("server.sqlite is damaged")
    }

    pub(crate) fn count_download(&self, sha256: Sha256) -> rusqlite::Result<()> {
        let sql = "UPDATE releases SET downloads = downloads + 1 WHERE sha256 = ?1";
        self.0.execute(sql, [sha256.to_string()]).map(drop)
    }
}

/// Ranges cannot tell `1.0.0+a` from `1.0.0+b`, so the second would be a way to change the first.
fn without_build(version: &Version) -> String {
    Version { build: Default::default(), ..version.clone() }.to_string()
}

fn release(row: &Row<'_>) -> rusqlite::Result<Release> {
    let damaged = |error: serde_json::Error| {
        rusqlite::Error::FromSqlConversionFailure(0, Type::Text, error.into())
    };
    let mut entry: IndexEntry = serde_json::from_str(row.get_ref(0)?.as_str()?).map_err(damaged)?;
    entry.downloads = Some(row.get(2)?);
    Ok(Release { entry, extras: serde_json::from_str(row.get_ref(1)?.as_str()?).map_err(damaged)? })
}
