use std::path::Path;

use ic_protocol::{
    Url,
    api::{KEY_HEADER, PublishClaim, Published, SIGNATURE_HEADER},
};
use ic_store::Package;
use ic_transfer::{Http, HttpError};
use ic_trust::SigningKey;

use super::blocking;
use crate::{Error, ErrorKind, error::io_kind};

/// Publishes a mod's folder or a packed `.icpkg` to the community server at `server`.
///
/// The first key to publish under a publisher name owns it on that server. Publishing the same
/// file again succeeds and changes nothing. `progress` gets the bytes sent and the total.
pub async fn publish(
    path: &Path,
    server: &Url,
    key: &SigningKey,
    progress: impl Fn(u64, u64) + Send + 'static,
) -> Result<Published, Error> {
    let storage = |error: std::io::Error| Error::new(io_kind(&error), error);
    let path = path.to_owned();
    let (entry, file, _scratch) = blocking(move || {
        let scratch = tempfile::tempdir().map_err(storage)?;
        let packed = scratch.path().join("package.icpkg");
        if path.is_dir() {
            return Ok((ic_store::pack(&path, &packed)?, packed, scratch));
        }
        let package = Package::open(&path)?;
        let entry = package.describe()?;
        package.verify_contents(&entry)?;
        Ok((entry, path, scratch))
    })
    .await?;

    let claim =
        PublishClaim { id: entry.info.id, version: entry.info.version, sha256: entry.sha256 };
    let signature = key.sign(PublishClaim::PURPOSE, &claim.signed_bytes());
    let headers =
        [(KEY_HEADER, key.public_key().to_string()), (SIGNATURE_HEADER, signature.to_string())];
    let route = |query: &str| {
        let (server, PublishClaim { id, version, sha256 }) =
            (server.as_str().trim_end_matches('/'), &claim);
        let url = format!("{server}/api/v1/packages/{id}/{version}?sha256={sha256}{query}");
        url.parse::<Url>().map_err(|error| Error::new(ErrorKind::Invalid, error))
    };
    let not_a_server =
        || Error::new(ErrorKind::Refused, format!("{server} is not a community server"));
    let failed = |error| match error {
        HttpError::Status(404 | 405 | 501) => not_a_server(),
        HttpError::Refused(_) => error.into(),
        other => Error::from(other).about(server),
    };
    let (http, size) = (Http::new()?, entry.size);
    // Asking first gets a refusal's reason through, which an interrupted upload would not.
    let mut answer = http
        .put(&route(&format!("&check_size={size}"))?, &headers, None, drop)
        .await
        .map_err(failed)?;
    if answer.is_empty() {
        let file = tokio::fs::File::open(file).await.map_err(storage)?;
        answer = http
            .put(&route("")?, &headers, Some((file, size)), move |sent| progress(sent, size))
            .await
            .map_err(failed)?;
    }
    let published = serde_json::from_slice::<Published>(&answer).ok();
    published.filter(|published| published.sha256 == claim.sha256).ok_or_else(not_a_server)
}
