//! Showing a recovery key, and reading one.

use anyhow::Result;
use ic_protocol::PublicKey;
use ic_trust::RecoveryKey;
use serde_json::json;

use crate::{arguments::RecoveryKeyArgument, output::Output, passphrase, secret_files};

pub(crate) async fn read(given: RecoveryKeyArgument) -> Result<RecoveryKey> {
    let text = match given.recovery_key {
        Some(text) => text.into(),
        None if passphrase::is_interactive() => passphrase::ask("Recovery key: ").await?,
        None => secret_files::read_standard_input().await?,
    };
    Ok(text.parse()?)
}

/// Shows a new recovery key before it comes into force, so that one nobody saw never does.
pub(crate) fn hand_out(out: &Output) -> Result<(RecoveryKey, PublicKey)> {
    let key = RecoveryKey::generate()?;
    let text = key.reveal();
    let shown = out.event(
        json!({ "event": "recovery_key", "recovery_key": &*text }),
        format_args!(
            "Save this recovery key now, away from this machine. It is not stored and never shown again,\n\
            and only it can replace a signing key that is lost or stolen.\n\n    {}\n",
            &*text
        ),
    );
    // Not as an I/O error, which a closed pipe would turn into success.
    shown.map_err(|error| anyhow::anyhow!("cannot show the recovery key: {error}"))?;
    let public = key.signing_key().public_key();
    Ok((key, public))
}
