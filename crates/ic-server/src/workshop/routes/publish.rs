use std::{
    fs::{self, File},
    io::{self, Write},
    str::FromStr,
    time::{Duration, SystemTime},
};

use axum::{
    Json,
    body::Body,
    extract::{Path, Query},
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use futures_util::StreamExt;
use ic_protocol::{
    ByteSize, FormatError, PublicKey, TorrentSource,
    api::{KEY_HEADER, PublishClaim, Published, SIGNATURE_HEADER},
};
use ic_store::{Extra, Package, StoreError};
use serde::Deserialize;
use tempfile::TempDir;
use tokio::io::{AsyncWriteExt, BufWriter};

use super::{ReleasePath, Shared};
use crate::{
    caller::Caller,
    error::Refusal,
    lock,
    workshop::registry::{PACKAGE_FILE, Release},
    workshop::state::State,
};

/// An upload must average 16 KB/s after this head start, and never pause for longer.
const PATIENCE: Duration = Duration::from_secs(60);
const SLOWEST_UPLOAD: u64 = 16_000;

#[derive(Deserialize)]
pub(super) struct Parameters {
    sha256: String,
    /// Asks, without a body, whether a file of this size would be accepted.
    check_size: Option<u64>,
}

pub(super) async fn publish(
    state: Shared,
    caller: Caller,
    Path(path): Path<ReleasePath>,
    Query(parameters): Query<Parameters>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Refusal> {
    let (id, version) = path.parse()?;
    let claim = PublishClaim {
        id,
        version,
        sha256: parameters.sha256.parse().map_err(Refusal::bad_request)?,
    };
    let key = header(&headers, KEY_HEADER)?;
    ic_trust::verify(
        key,
        PublishClaim::PURPOSE,
        &claim.signed_bytes(),
        header(&headers, SIGNATURE_HEADER)?,
    )
    .map_err(|error| Refusal::new(StatusCode::UNAUTHORIZED, error))?;
    let checked = claim.clone();
    if let Some(release) =
        state.blocking(move |state| lock(&state.registry).check(&checked, key)).await?
    {
        return Ok(answer(StatusCode::OK, claim, &release));
    }
    if let Some(size) = parameters.check_size {
        check_size(&state, size)?;
        return Ok(StatusCode::NO_CONTENT.into_response());
    }

    caller.charge_publish()?;
    let busy = |_| {
        Refusal::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "the server is busy with other uploads; try again",
        )
    };
    let _slot = tokio::time::timeout(PATIENCE, state.uploads.acquire()).await.map_err(busy)??;
    let upload = receive(&state, body).await?;
    state.blocking(move |state| accept(state, &upload, claim, key)).await
}

fn header<T: FromStr<Err = FormatError>>(headers: &HeaderMap, name: &str) -> Result<T, Refusal> {
    let text = headers.get(name).and_then(|value| value.to_str().ok());
    let text = text.ok_or_else(|| {
        Refusal::new(StatusCode::UNAUTHORIZED, format!("the {name} header is missing"))
    })?;
    text.parse().map_err(Refusal::bad_request)
}

fn check_size(state: &State, size: u64) -> Result<(), Refusal> {
    let limit = state.config.max_package_size.min(ByteSize(ic_protocol::limits::PACKAGE_BYTES));
    if size > limit.0 {
        return Err(Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("this server takes packages of up to {limit}"),
        ));
    }
    Ok(())
}

async fn receive(state: &State, body: Body) -> Result<TempDir, Refusal> {
    let upload = TempDir::new_in(state.config.data_dir.join("uploads"))?;
    let file = tokio::fs::File::create(upload.path().join(PACKAGE_FILE)).await?;
    let mut file = BufWriter::with_capacity(256 << 10, file);
    let (mut chunks, mut size, began) = (body.into_data_stream(), 0, tokio::time::Instant::now());
    loop {
        let earned = began + Duration::from_secs(size / SLOWEST_UPLOAD);
        let deadline = earned.min(tokio::time::Instant::now()) + PATIENCE;
        let chunk = match tokio::time::timeout_at(deadline, chunks.next()).await {
            Ok(Some(Ok(chunk))) => chunk,
            Ok(None) => break,
            Ok(Some(Err(_))) => return Err(Refusal::bad_request("the upload broke off")),
            Err(_) => {
                return Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, "the upload is too slow"));
            }
        };
        size += chunk.len() as u64;
        check_size(state, size)?;
        file.write_all(&chunk).await?;
    }
    file.flush().await?;
    file.get_ref().sync_all().await?;
    Ok(upload)
}

/// Recomputes every hash from the upload, then makes it a release.
fn accept(
    state: &State,
    upload: &TempDir,
    claim: PublishClaim,
    key: PublicKey,
) -> Result<Response, Refusal> {
    let package =
        Package::open(&upload.path().join(PACKAGE_FILE)).map_err(|error| match error {
            StoreError::Package(cause) => Refusal::bad_request(cause),
            other => other.into(),
        })?;
    let mut entry = package.describe()?;
    let found = PublishClaim {
        id: entry.info.id.clone(),
        version: entry.info.version.clone(),
        sha256: entry.sha256,
    };
    if found != claim {
        return Err(Refusal::bad_request(format!(
            "the upload is {}@{} with the SHA-256 {}, which is not what was signed",
            found.id, found.version, found.sha256
        )));
    }
    package.verify_contents(&entry).map_err(Refusal::bad_request)?;
    let torrent = package.torrent()?;
    entry.torrent = Some(TorrentSource::new(torrent.info_hash(), Vec::new()));
    entry.published_at = Some(SystemTime::UNIX_EPOCH.elapsed()?.as_secs());
    let mut release = Release { entry, extras: Vec::new() };
    for &extra in Extra::ALL {
        if let Some(bytes) = package.extra(extra).map_err(Refusal::bad_request)? {
            let mut file = File::create(upload.path().join(extra.file_name()))?;
            file.write_all(&bytes).and_then(|()| file.sync_all())?;
            release.extras.push(extra.file_name().to_owned());
        }
    }
    drop(package);

    // Checked again under the lock: someone may have published while this was uploading.
    let mut registry = lock(&state.registry);
    if let Some(existing) = registry.check(&claim, key)? {
        return Ok(answer(StatusCode::OK, claim, &existing));
    }
    let folder = state.folder_of(claim.sha256);
    match fs::remove_dir_all(&folder) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
        _ => fs::rename(upload.path(), &folder)?,
    }
    for synced in folder.ancestors().take(2) {
        let _ = File::open(synced).and_then(|folder| folder.sync_all());
    }
    registry.insert(&release, &torrent, key)?;
    state.host(claim.sha256, torrent);
    state.listing.releases_changed();
    tracing::info!("published {}@{}", claim.id, claim.version);
    Ok(answer(StatusCode::CREATED, claim, &release))
}

fn answer(status: StatusCode, claim: PublishClaim, release: &Release) -> Response {
    let published =
        release.entry.torrent.as_ref().map(|torrent| Published::new(claim, torrent.info_hash));
    (status, Json(published)).into_response()
}
