//! Indexes of a folder of package files.

use std::{
    collections::HashMap,
    fs, io,
    path::{Path, PathBuf},
};

use ic_protocol::{Index, IndexEntry, TorrentSource, Url};

use super::files::{at, write_atomically};
use crate::{Extra, Package, StoreError};

const FOLDER_DEPTH: usize = 4;

/// The `.icpkg` files in `folder` and up to four levels below it, sorted.
pub fn loose_packages(folder: &Path) -> Result<Vec<PathBuf>, StoreError> {
    let mut found = Vec::new();
    let mut folders = vec![(std::path::absolute(folder).map_err(at(folder))?, 0)];
    while let Some((folder, depth)) = folders.pop() {
        for child in fs::read_dir(&folder).map_err(at(&folder))?.flatten() {
            let path = child.path();
            if child.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            } else if depth < FOLDER_DEPTH && child.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push((path, depth + 1));
            } else if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("icpkg")) {
                found.push(path);
            }
        }
    }
    found.sort();
    Ok(found)
}

/// Verifies the packages in `folder` and writes `index.yaml` there, with a torrent, preview,
/// readme and changelog beside each package. Any web server can then host the folder.
pub fn build_index(folder: &Path, trackers: &[Url]) -> Result<Index, StoreError> {
    let mut index = Index::default();
    let mut seen = HashMap::new();
    for path in loose_packages(folder)? {
        let entry = publish_beside(&path, trackers).map_err(|error| match error {
            StoreError::Package(cause) => {
                at(&path)(io::Error::new(io::ErrorKind::InvalidData, cause))
            }
            other => other,
        })?;
        let release = format!("{}@{}", entry.info.id, entry.info.version);
        if let Some(other) = seen.insert(release.clone(), path.clone()) {
            return Err(at(&path)(io::Error::other(format!(
                "{} is also {release}",
                other.display()
            ))));
        }
        index.entries.push(entry);
    }
    index.entries.sort_by(|a, b| (&a.info.id, &a.info.version).cmp(&(&b.info.id, &b.info.version)));
    let path = folder.join("index.yaml");
    write_atomically(&path, index.to_yaml(&url_of(&path)?).as_bytes())?;
    Ok(index)
}

fn publish_beside(path: &Path, trackers: &[Url]) -> Result<IndexEntry, StoreError> {
    let package = Package::open(path)?;
    let mut entry = package.describe()?;
    package.verify_contents(&entry)?;
    entry.mirrors.push(url_of(path)?);
    let write = |ending: &str, bytes: &[u8]| {
        let path = path.with_extension(ending);
        write_atomically(&path, bytes).and_then(|()| url_of(&path))
    };

    let mut torrent = package.torrent()?;
    torrent.trackers = trackers.to_vec();
    let mut source = TorrentSource::new(torrent.info_hash(), trackers.to_vec());
    source.metainfo = Some(write("torrent", &torrent.to_torrent())?);
    entry.torrent = Some(source);
    for &extra in Extra::ALL {
        if let Some(bytes) = package.extra(extra)? {
            *extra.url_in(&mut entry) = Some(write(extra.file_name(), &bytes)?);
        }
    }
    Ok(entry)
}

fn url_of(path: &Path) -> Result<Url, StoreError> {
    Url::from_file_path(std::path::absolute(path).map_err(at(path))?)
        .map_err(|()| at(path)(io::ErrorKind::InvalidInput.into()))
}
