use std::{
    fs,
    io::{self, Write},
    path::Path,
};

use anyhow::Context;
use ic_trust::{Identity, SigningKey};

/// Opens the server's key, or makes it on first start. The caller holds the data folder's lock.
pub(crate) fn signing_key(data_dir: &Path, passphrase: &str) -> anyhow::Result<SigningKey> {
    let path = data_dir.join("signing.key");
    match fs::read(&path) {
        Ok(sealed) => {
            let identity = Identity::unseal(&sealed, passphrase);
            Ok(identity
                .with_context(|| format!("cannot open {} with IC_PASSPHRASE", path.display()))?
                .signing_key())
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let identity = Identity::generate()?;
            let mut draft = tempfile::NamedTempFile::new_in(data_dir)?;
            draft.write_all(&identity.seal(passphrase)?)?;
            draft.as_file().sync_all()?;
            draft.persist(&path)?;
            Ok(identity.signing_key())
        }
        Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display())),
    }
}
