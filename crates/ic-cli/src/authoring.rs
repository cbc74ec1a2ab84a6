//! The commands for modders.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ic_client::Client;
use ic_protocol::{ByteSize, SourceLocation, Url};
use serde_json::json;

use crate::{
    output::{Output, counted},
    passphrase,
};

pub(crate) fn pack(out: &Output, folder: &Path, file: Option<PathBuf>) -> Result<()> {
    // The default name is only known once mod.toml has been read.
    let draft = file.clone().unwrap_or_else(|| format!(".packing-{}", std::process::id()).into());
    let entry = ic_store::pack(folder, &draft)?;
    let file = file.unwrap_or_else(|| entry.info.file_name().into());
    std::fs::rename(&draft, &file).with_context(|| format!("cannot write {}", file.display()))?;

    let (id, version) = (&entry.info.id, &entry.info.version);
    let object = json!({
        "id": id,
        "version": version,
        "sha256": entry.sha256,
        "size": entry.size,
        "file": file.to_string_lossy(),
    });
    Ok(out.event(
        object,
        format_args!("Packed {id} {version} into {} ({})", file.display(), ByteSize(entry.size)),
    )?)
}

pub(crate) async fn publish(
    client: &Client,
    out: &Output,
    path: &Path,
    to: &SourceLocation,
) -> Result<()> {
    let SourceLocation::Url(server) = to else {
        bail!("--to needs a server's address, starting with http:// or https://")
    };
    ensure!(path.exists(), "there is no folder or file {}", path.display());
    let key = passphrase::identity(client).await?.signing_key();
    let bar = out.progress_bar("Uploading");
    let shown = bar.clone();
    let published = ic_client::publish(path, server, &key, move |sent, total| {
        shown.set_length(total);
        shown.set_position(sent);
    });
    let published = published.await;
    bar.finish_and_clear();
    let published = published?;
    let (id, version) = (&published.id, &published.version);
    let object = json!({
        "event": "published",
        "id": id,
        "version": version,
        "sha256": published.sha256,
        "info_hash": published.info_hash,
    });
    Ok(out.event(object, format_args!("Published {id} {version} to {to}"))?)
}

pub(crate) fn build_index(out: &Output, folder: &Path, trackers: &[Url]) -> Result<()> {
    let count = ic_store::build_index(folder, trackers)?.entries.len();
    let file = folder.join("index.yaml");
    let object = json!({ "event": "indexed", "packages": count, "file": file.to_string_lossy() });
    Ok(out.event(
        object,
        format_args!("Listed {} in {}", counted(count as u64, "package version"), file.display()),
    )?)
}
