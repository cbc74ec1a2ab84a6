//! The player's identity, at rest in the data folder.

use std::path::PathBuf;

use ic_trust::{Identity, TrustError};

use crate::{Client, Error, ErrorKind};

impl Client {
    /// Whether the player has an identity yet.
    pub async fn has_identity(&self) -> Result<bool, Error> {
        self.blocking(|inner| Ok(inner.folder.identity()?.is_some())).await
    }

    /// Unlocks the player's identity. On first use it makes one, and locks it with `passphrase`.
    pub async fn identity(&self, passphrase: String) -> Result<Identity, Error> {
        self.blocking(move |inner| {
            loop {
                if let Some(sealed) = inner.folder.identity()? {
                    return Ok(Identity::unseal(&sealed, &passphrase)?);
                }
                let identity = Identity::generate()?;
                if inner.folder.create_identity(&identity.seal(&passphrase)?)? {
                    return Ok(identity);
                }
            }
        })
        .await
    }

    /// Makes a recovered or imported identity the player's, locked with `passphrase`.
    ///
    /// When they have one that may be another, this fails with [`ErrorKind::Conflict`] unless
    /// `replace` is set. The old one is then kept in a file, whose path is returned.
    pub async fn adopt_identity(
        &self,
        identity: Identity,
        passphrase: String,
        replace: bool,
    ) -> Result<Option<PathBuf>, Error> {
        self.blocking(move |inner| {
            let sealed = identity.seal(&passphrase)?;
            if inner.folder.create_identity(&sealed)? {
                return Ok(None);
            }
            let present =
                Identity::unseal(&inner.folder.identity()?.unwrap_or_default(), &passphrase);
            let obstacle = match present.map(|own| own.signing_key().public_key()) {
                Ok(key) if key == identity.signing_key().public_key() => return Ok(None),
                Err(newer @ TrustError::NewerFormat(_)) => return Err(newer.into()),
                _ if replace => return Ok(inner.folder.replace_identity(&sealed)?),
                Ok(key) => format!("another identity, with the fingerprint {}", key.fingerprint()),
                Err(_) => "an identity that this passphrase does not unlock".to_owned(),
            };
            Err(Error::new(ErrorKind::Conflict, format!("the data folder already has {obstacle}")))
        })
        .await
    }
}
