//! Holding a source to its pinned key, and to the newest index seen.

use ic_protocol::{PublicKey, Source, Url, text};
use ic_trust::{KeyPin, KeyTrail};

use super::key_of;
use crate::{Client, Error, ErrorKind};

const BESIDE_BYTES: usize = 64 << 10;

impl Client {
    /// Returns the key that signed the index, for a source that has one pinned.
    pub(super) async fn check_signature(
        &self,
        url: &Url,
        source: &Source,
        index: &[u8],
    ) -> Result<Option<PublicKey>, Error> {
        let Some(pinned) = source.key else { return Ok(None) };
        let check = async {
            let trail = match self.read_beside(url, "keys").await {
                Ok(text) => Some(KeyTrail::from_raw(&text.trim().parse()?)?),
                // Object stores answer 403 for a file that is not there.
                Err(_) => None,
            };
            let name = key_of(source);
            let signer = self.edit_player(move |player| {
                let (pin, serial) =
                    player.source_keys.entry(name).or_insert_with(|| (KeyPin::new(pinned), 0));
                let before = pin.signers()?[0];
                trail.iter().try_for_each(|trail| pin.follow(trail))?;
                let signer = pin.signers()?[0];
                // A thief could have raised it beyond reach, and no older index has the new key's signature.
                if signer != before {
                    *serial = 0;
                }
                Ok::<_, Error>(signer)
            });
            let signer = signer.await??;
            ic_trust::verify_index(signer, index, self.read_beside(url, "sig").await?.parse()?)?;
            Ok::<_, Error>(Some(signer))
        };
        check.await.map_err(|error| {
            Error::new(
                ErrorKind::Verification,
                format!("the index has no valid signature: {url}: {error}"),
            )
        })
    }

    pub(super) async fn check_serial(&self, source: &Source, serial: u64) -> Result<(), Error> {
        let name = key_of(source);
        let newest = self.edit_player(move |player| {
            player.source_keys.get_mut(&name).map_or(serial, |(_, newest)| {
                *newest = serial.max(*newest);
                *newest
            })
        });
        match newest.await? {
            newest if newest > serial => {
                let cause = format!(
                    "{} has index {serial}, which is older than {newest} that it had before",
                    source.location
                );
                Err(Error::new(ErrorKind::Verification, cause))
            }
            _ => Ok(()),
        }
    }

    async fn read_beside(&self, index: &Url, ending: &str) -> Result<String, Error> {
        let mut url = index.clone();
        url.set_path(&format!("{}.{ending}", index.path()));
        let bytes = self
            .read(&url, BESIDE_BYTES)
            .await
            .map_err(|error| error.about(format_args!("its .{ending} file")))?;
        Ok(text::decode(&bytes, BESIDE_BYTES)?)
    }
}
