//! The browser side of the client: packages come from mirrors and are held in memory.

mod web_rooms;

pub(crate) use web_rooms::{OwnServer, Socket};

use std::{path::Path, sync::Mutex, time::Duration};

use ic_protocol::{Index, IndexEntry, Setting, Settings, Sha256, Source, SourceLocation, Url};
use ic_store::{DataFolder, NewPackage};
use ic_transfer::{Fetched, Priority, Progress, Validators};

use crate::{
    Client, Config, Error, ErrorKind, client::Inner, lock, resolve::Candidate,
    sources::not_a_source,
};

/// A page has none.
pub(crate) mod keyring {
    use ic_trust::Secret;

    pub(crate) fn read(_: &str, _: &[u8]) -> Option<Secret> {
        None
    }

    pub(crate) fn write(_: &str, _: &[u8], _: &Secret) -> bool {
        false
    }
}

#[derive(Default)]
pub(crate) struct Platform {
    settings_file: Mutex<String>,
    sources: Mutex<Vec<Source>>,
}

pub(crate) struct Acquired {
    pub(crate) package: NewPackage,
    pub(crate) connection: Progress,
}

#[expect(dead_code, reason = "a page has no folders")]
pub(crate) enum Folder {
    Indexed(Url),
    Loose { fingerprint: String, index: Option<Index> },
}

impl Platform {
    pub(crate) fn open(_: &Config) -> Result<(DataFolder, Self, Settings), Error> {
        Ok((DataFolder::default(), Self::default(), Settings::default()))
    }
}

pub(crate) async fn blocking<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    work()
}

impl Inner {
    pub(crate) fn save_setting(&self, setting: Setting) -> Result<Settings, Error> {
        let mut file = lock(&self.platform.settings_file);
        *file = Settings::change(file.as_bytes(), setting)?;
        Ok(Settings::from_toml(file.as_bytes())?)
    }

    /// A page has no files to leave behind.
    pub(crate) fn delete_leftovers(&self) -> Result<u64, Error> {
        Ok(0)
    }

    pub(crate) fn player_sources(&self) -> Result<Vec<Source>, Error> {
        Ok(lock(&self.platform.sources).clone())
    }

    pub(crate) fn save_source(&self, source: Source) -> Result<SourceLocation, Error> {
        let mut sources = lock(&self.platform.sources);
        sources.retain(|saved| saved.location != source.location);
        sources.push(source.clone());
        Ok(source.location)
    }

    pub(crate) fn delete_source(&self, location: SourceLocation) -> Result<(), Error> {
        let mut sources = lock(&self.platform.sources);
        let index = sources.iter().position(|saved| saved.location == location);
        sources.remove(index.ok_or_else(|| not_a_source(&location))?);
        Ok(())
    }

    pub(crate) fn scan_folder(
        &self,
        path: &Path,
        _: Option<&str>,
        _: bool,
    ) -> Result<Folder, Error> {
        Err(Error::new(
            ErrorKind::Invalid,
            format!("a browser cannot read the folder {}", path.display()),
        ))
    }
}

impl Client {
    /// A browser has no peers, so there is never anything to seed.
    pub async fn set_seeding(&self, _on: bool) -> Result<(), Error> {
        Ok(())
    }

    pub(crate) async fn sync_seeds(&self) -> Result<(), Error> {
        Ok(())
    }

    /// A page has no files to lose track of, so this only refreshes the sources.
    pub async fn rebuild_index(&self) -> Result<u32, Error> {
        self.refresh().await.map(|()| 0)
    }

    pub(crate) fn watch_seeds(&self, _: Duration) {}

    pub(crate) fn hold_uploads(&self, _: bool) {}

    pub(crate) fn files_with_peers(&self) -> std::collections::HashSet<Sha256> {
        Default::default()
    }

    pub(crate) async fn follow_settings_file(&self) {}

    pub(crate) async fn read_if_changed(
        &self,
        url: &Url,
        _: &Validators,
        limit: usize,
    ) -> Result<Option<Fetched>, Error> {
        // The browser's own cache revalidates, without the preflight that our headers would cost.
        Ok(self.0.http.get_if_changed(url, &Validators::default(), limit).await?)
    }

    /// Nothing else shares this page's memory, so there is nothing to wait for.
    pub(crate) async fn claim(&self, plan: Vec<Candidate>) -> Result<Vec<(Candidate, ())>, Error> {
        Ok(plan
            .into_iter()
            .filter(|step| self.state().sound(step.entry.sha256).is_none())
            .map(|step| (step, ()))
            .collect())
    }

    pub(crate) async fn acquire(
        &self,
        step: Candidate,
        (): (),
        _: Priority,
        report: impl Fn(Progress),
    ) -> Result<Acquired, Error> {
        let mut failure = Error::new(ErrorKind::Unreachable, "it has no HTTP mirror");
        for url in &step.entry.mirrors {
            match self.0.http.get(url, step.entry.size.try_into().unwrap_or(usize::MAX)).await {
                Ok(bytes) if Sha256::of(&bytes) == step.entry.sha256 => {
                    let mut progress = Progress::default();
                    (progress.bytes.http, progress.received) = (step.entry.size, step.entry.size);
                    report(progress);
                    let package = NewPackage::verify(bytes.into(), step.entry, step.source, None)?;
                    return Ok(Acquired { package, connection: progress });
                }
                Ok(_) => {
                    failure = Error::new(
                        ErrorKind::Unreachable,
                        "its file does not match the SHA-256 in the index",
                    )
                    .about(url)
                }
                Err(error) => failure = Error::from(error).about(url),
            }
        }
        Err(failure)
    }

    /// A partial download goes with its future.
    pub(crate) async fn discard(&self, _: &[IndexEntry]) {}
}
