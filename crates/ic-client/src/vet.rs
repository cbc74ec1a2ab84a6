//! Whether a package may be fetched: its standing, its publisher's key and its source's tier.

use ic_protocol::{IndexEntry, PackageId, PublicKey, SourceTrust, api::PublishClaim};
use ic_trust::{KeyPin, KeyTrail};

use crate::{Client, Error, ErrorKind, lock, resolve::Candidate};

impl Client {
    /// From now on takes only versions of a package that this key has signed, or one that it was
    /// rotated to. `None` ends that.
    pub async fn pin_publisher(&self, id: PackageId, key: Option<PublicKey>) -> Result<(), Error> {
        self.edit_player(move |player| match key {
            Some(key) => drop(player.publisher_keys.insert(id, KeyPin::new(key))),
            None => drop(player.publisher_keys.remove(&id)),
        })
        .await
    }

    /// Lets packages come from a source of unknown trust, by its key, until the client stops.
    pub async fn allow_source(&self, key: String) -> Result<(), Error> {
        lock(&self.0.allowed_sources).insert(key);
        self.load_sources().await
    }

    pub(crate) async fn vet(&self, plan: &[Candidate]) -> Result<(), Error> {
        let state = self.state();
        for Candidate { entry, source } in plan {
            refuse_quarantined(entry)?;
            if state.stored().any(|own| own.entry.sha256 == entry.sha256) {
                continue;
            }
            let mut unknown = state.sources.iter().filter(|own| own.trust == SourceTrust::Unknown);
            if let Some(status) = unknown.find(|own| own.key == *source) {
                let cause = format!(
                    "{} is from {}, a source of unknown trust",
                    entry.info.id, status.source.location
                );
                return Err(Error::new(ErrorKind::UnknownSource, cause));
            } else if state.player.publisher_keys.contains_key(&entry.info.id) {
                let entry = entry.clone();
                self.edit_player(move |player| {
                    player
                        .publisher_keys
                        .get_mut(&entry.info.id)
                        .map_or(Ok(()), |pin| check_publisher(pin, &entry))
                })
                .await??;
            }
        }
        Ok(())
    }
}

pub(crate) fn refuse_quarantined(entry: &IndexEntry) -> Result<(), Error> {
    if !entry.status.quarantined {
        return Ok(());
    }
    let why = entry.status.advisory.as_ref().map(|why| format!(": {why}")).unwrap_or_default();
    Err(Error::new(
        ErrorKind::Quarantined,
        format!("{}@{} is in quarantine{why}", entry.info.id, entry.info.version),
    ))
}

fn check_publisher(pin: &mut KeyPin, entry: &IndexEntry) -> Result<(), Error> {
    let refuse = |why: String| {
        Error::new(
            ErrorKind::Verification,
            format!("{}@{} {why}", entry.info.id, entry.info.version),
        )
    };
    let signed =
        entry.status.signed.as_ref().ok_or_else(|| {
            refuse("is not signed, and you have pinned its publisher's key".into())
        })?;
    if let Some(trail) = signed.trail.as_ref().and_then(|raw| KeyTrail::from_raw(raw).ok()) {
        // One that does not follow changes nothing, and the check below then names the key.
        let _ = pin.follow(&trail);
    }
    if !pin.signers()?.contains(&signed.key) {
        return Err(refuse(format!(
            "is signed by {}, which is not the key that you pinned",
            signed.key.fingerprint()
        )));
    }
    ic_trust::verify(
        signed.key,
        PublishClaim::PURPOSE,
        &entry.claim().signed_bytes(),
        signed.signature,
    )
    .map_err(|_| refuse("has a forged signature".into()))
}
