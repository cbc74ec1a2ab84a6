//! `ic identity`: backing the player's key up, and bringing it back.

use anyhow::{Result, bail};
use ic_client::{Client, Error, ErrorKind, Identity};
use serde_json::json;

use crate::{
    arguments::IdentityCommand,
    output::{Output, report},
    passphrase, secret_files,
};

pub(crate) async fn run(client: &Client, out: &Output, command: IdentityCommand) -> Result<()> {
    match command {
        IdentityCommand::Show => show(out, &passphrase::identity(client).await?),
        IdentityCommand::Phrase => {
            let phrase = passphrase::identity(client).await?.phrase();
            let lines: Vec<_> = (1..)
                .zip(phrase.split(' '))
                .map(|(number, word)| format!("{number:2}. {word}"))
                .collect();
            Ok(out.event(json!({ "phrase": &*phrase }), lines.join("\n"))?)
        }
        IdentityCommand::Recover { bip39_passphrase, replace } => {
            if passphrase::is_interactive() {
                eprintln!(
                    "Type or paste the 24 words, then press Ctrl+D on an empty line (Ctrl+Z and Enter on Windows)."
                );
            }
            let pasted = secret_files::read_standard_input().await?;
            adopt(client, out, Identity::from_phrase(&pasted, &bip39_passphrase)?, replace).await
        }
        IdentityCommand::Export { file } => {
            let identity = passphrase::identity(client).await?;
            secret_files::write_new(&file, &identity.seal(&passphrase::for_export().await?)?)?;
            Ok(out.event(
                json!({ "event": "exported", "file": file.to_string_lossy() }),
                format_args!("Wrote {}", file.display()),
            )?)
        }
        IdentityCommand::Import { file, replace } => {
            let sealed = secret_files::read(&file)?;
            adopt(
                client,
                out,
                Identity::unseal(&sealed, &passphrase::for_import().await?)?,
                replace,
            )
            .await
        }
    }
}

fn show(out: &Output, identity: &Identity) -> Result<()> {
    let key = identity.signing_key().public_key();
    let fingerprint = key.fingerprint();
    Ok(out.event(
        json!({ "public_key": key, "fingerprint": fingerprint }),
        format_args!("Public key   {key}\nFingerprint  {fingerprint}"),
    )?)
}

async fn adopt(client: &Client, out: &Output, identity: Identity, replace: bool) -> Result<()> {
    let adopt = |passphrase| client.adopt_identity(identity.clone(), passphrase, replace);
    match passphrase::lock_with(adopt).await {
        Err(error) if error.downcast_ref().map(Error::kind) == Some(ErrorKind::Conflict) => {
            bail!("{error}; pass --replace to set it aside")
        }
        outcome => outcome?.inspect(|kept| {
            report("note", format_args!("the identity before is kept as {}", kept.display()))
        }),
    };
    show(out, &identity)
}
