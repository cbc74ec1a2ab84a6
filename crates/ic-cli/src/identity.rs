//! `ic identity`: backing the player's key up, and bringing it back.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use ic_client::{Client, ErrorKind, Identity};
use ic_protocol::text;
use serde_json::json;

use crate::{
    arguments::IdentityCommand,
    output::{Output, report},
    passphrase,
};

const FILE_VARIABLE: &str = "IC_EXPORT_PASSPHRASE";
/// Far more than a phrase or a key file has.
const MOST_BYTES: usize = 16 << 10;

pub(crate) async fn run(client: &Client, out: &Output, command: IdentityCommand) -> Result<()> {
    match command {
        IdentityCommand::Show => show(out, &passphrase::identity(client).await?),
        IdentityCommand::Phrase => {
            let phrase = passphrase::identity(client).await?.phrase();
            let lines: Vec<_> = (1..)
                .zip(phrase.split(' '))
                .map(|(number, word)| format!("{number:2}. {word}"))
                .collect();
            Ok(out.event(json!({ "phrase": phrase.as_str() }), lines.join("\n"))?)
        }
        IdentityCommand::Recover { bip39_passphrase, replace } => {
            if passphrase::is_interactive() {
                eprintln!(
                    "Type or paste the 24 words, then press Ctrl+D on an empty line (Ctrl+Z and Enter on Windows)."
                );
            }
            let pasted = tokio::task::spawn_blocking(|| read(io::stdin())).await??;
            let identity =
                Identity::from_phrase(&text::decode(&pasted, MOST_BYTES)?, &bip39_passphrase)?;
            adopt(client, out, identity, replace).await
        }
        IdentityCommand::Export { file } => export(client, out, &file).await,
        IdentityCommand::Import { file, replace } => {
            let sealed = File::open(&file)
                .and_then(read)
                .with_context(|| format!("cannot read {}", file.display()))?;
            let passphrase = match given_for_file() {
                Some(given) => given,
                None if passphrase::is_interactive() => {
                    passphrase::ask("The file's passphrase: ").await?
                }
                None => bail!("set {FILE_VARIABLE} to the file's passphrase"),
            };
            adopt(client, out, Identity::unseal(&sealed, &passphrase)?, replace).await
        }
    }
}

fn read(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

fn given_for_file() -> Option<String> {
    passphrase::from(FILE_VARIABLE).or_else(|| passphrase::from(passphrase::VARIABLE))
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
    match client
        .adopt_identity(identity.clone(), passphrase::for_new_identity().await?, replace)
        .await
    {
        Err(error) if error.kind() == ErrorKind::Conflict => {
            bail!("{error}; pass --replace to set it aside")
        }
        outcome => outcome?.inspect(|kept| {
            report("note", format_args!("the identity before is kept as {}", kept.display()))
        }),
    };
    show(out, &identity)
}

async fn export(client: &Client, out: &Output, path: &Path) -> Result<()> {
    let identity = passphrase::identity(client).await?;
    let passphrase = match given_for_file() {
        Some(given) => given,
        None => passphrase::choose("Passphrase for the file: ").await?,
    };
    ensure!(!passphrase.is_empty(), "an export needs a passphrase; set {FILE_VARIABLE}");
    let (sealed, mut options) = (identity.seal(&passphrase)?, File::options());
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let written = options
        .write(true)
        .create_new(true)
        .open(path)
        .and_then(|mut file| file.write_all(&sealed).and_then(|()| file.sync_all()));
    written.with_context(|| format!("cannot write {}", path.display()))?;
    Ok(out.event(
        json!({ "event": "exported", "file": path.to_string_lossy() }),
        format_args!("Wrote {}", path.display()),
    )?)
}
