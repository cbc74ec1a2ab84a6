use ic_protocol::{Index, MirrorList, Source, SourceLocation, Url, limits};
use ic_store::SourceRecord;
use ic_transfer::Validators;

use crate::{Client, Error, ErrorKind, lock, platform::Folder};

impl Client {
    /// Fetches a source into the catalog, and says whether its index changed.
    pub(super) async fn fetch_source(
        &self,
        source: &Source,
        key: String,
    ) -> Result<(SourceRecord, bool), Error> {
        let saved_key = key.clone();
        let mut record = self
            .blocking(move |inner| Ok(lock(&inner.catalog).source(&saved_key)?))
            .await?
            .unwrap_or_default();
        let index = match (source.location.clone(), source.location.index_url()) {
            (SourceLocation::Folder(path), _) => {
                let (known, signed) = (record.etag.clone(), source.key.is_some());
                match self
                    .blocking(move |inner| inner.scan_folder(&path, known.as_deref(), signed))
                    .await?
                {
                    Folder::Indexed(url) => self.fetch_index(&url, source, &mut record).await?,
                    Folder::Loose { fingerprint, index } => {
                        (record.etag, record.mirrors) = (Some(fingerprint), MirrorList::default());
                        index
                    }
                }
            }
            (_, Some(url)) => self.fetch_index(&url, source, &mut record).await?,
            (location, None) => {
                return Err(Error::new(ErrorKind::Invalid, format!("{location} has no index")));
            }
        };
        self.blocking(move |inner| {
            if let Some(index) = &index {
                record.name.clone_from(&index.name);
                record.warnings.clone_from(&index.warnings);
            }
            let entries = index.as_ref().map(|index| index.entries.as_slice());
            lock(&inner.catalog).store_source(&key, &mut record, entries)?;
            Ok((record, index.is_some()))
        })
        .await
    }

    /// `None` when the index is the one that `record` describes.
    async fn fetch_index(
        &self,
        url: &Url,
        source: &Source,
        record: &mut SourceRecord,
    ) -> Result<Option<Index>, Error> {
        let known =
            Validators { etag: record.etag.clone(), last_modified: record.last_modified.clone() };
        let fetched = self
            .read_if_changed(url, &known, limits::INDEX_BYTES)
            .await
            .map_err(|error| error.about(url))?;
        let mirrors = self.fetch_mirror_list(url).await;
        let mut index = None;
        if let Some(fetched) = fetched {
            let signer = self.check_signature(url, source, &fetched.bytes).await?;
            Validators { etag: record.etag, last_modified: record.last_modified } =
                fetched.validators;
            let parse = move |_: &_| {
                Index::from_yaml(&fetched.bytes, &fetched.url)
                    .map_err(|error| Error::from(error).about(&fetched.url))
            };
            let parsed = self.blocking(parse).await?;
            if signer.is_some() {
                self.check_serial(source, parsed.serial).await?;
            }
            index = Some(parsed);
        }
        const MIRROR_WARNING: &str = "ignored sources.yaml";
        let warnings = index.as_mut().map_or(&mut record.warnings, |index| &mut index.warnings);
        warnings.retain(|warning| !warning.starts_with(MIRROR_WARNING));
        match mirrors {
            Ok(mirrors) => record.mirrors = mirrors,
            Err(error) if error.kind() == ErrorKind::NotFound => {
                record.mirrors = MirrorList::default()
            }
            Err(error) if error.kind() == ErrorKind::Invalid => {
                warnings.push(format!("{MIRROR_WARNING}: {error}"))
            }
            // The saved list stays in use.
            Err(error) => tracing::debug!("{MIRROR_WARNING}: {error}"),
        }
        Ok(index)
    }

    async fn fetch_mirror_list(&self, index: &Url) -> Result<MirrorList, Error> {
        let url =
            index.join("sources.yaml").map_err(|error| Error::new(ErrorKind::Invalid, error))?;
        Ok(MirrorList::from_yaml(&self.read(&url, limits::CONFIG_BYTES).await?, &url)?)
    }

    pub(crate) async fn read(&self, url: &Url, limit: usize) -> Result<Vec<u8>, Error> {
        let fetched = self.read_if_changed(url, &Validators::default(), limit).await?;
        Ok(fetched.map(|fetched| fetched.bytes).unwrap_or_default())
    }
}
