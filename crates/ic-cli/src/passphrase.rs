//! Unlocks the identity, and only prompts at a terminal.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail, ensure};
use ic_client::{Client, ErrorKind, SigningKey};

use crate::output::report;

pub(crate) const VARIABLE: &str = "IC_PASSPHRASE";

pub(crate) async fn unlock(client: &Client) -> Result<SigningKey> {
    if let Some(passphrase) = std::env::var_os(VARIABLE) {
        return match client.signing_key(passphrase.to_string_lossy().into_owned()).await {
            Err(error) if error.kind() == ErrorKind::Locked => {
                bail!("the passphrase in {VARIABLE} does not unlock your identity")
            }
            outcome => Ok(outcome?),
        };
    }
    let interactive = io::stdin().is_terminal() && io::stderr().is_terminal();
    if !client.has_identity().await? {
        let passphrase = if interactive { choose().await? } else { String::new() };
        if passphrase.is_empty() {
            report(
                "warning",
                "your new identity has no passphrase; only its file's permissions protect it",
            );
        }
        return Ok(client.signing_key(passphrase).await?);
    }
    match client.signing_key(String::new()).await {
        Err(error) if error.kind() == ErrorKind::Locked => {
            ensure!(interactive, "your identity is locked; set {VARIABLE} to its passphrase");
            Ok(client.signing_key(ask("Passphrase: ").await?).await?)
        }
        outcome => Ok(outcome?),
    }
}

async fn choose() -> Result<String> {
    eprintln!(
        "Making your identity. Back up identity.key in the data folder: its key owns your publisher name."
    );
    let passphrase = ask("New passphrase: ").await?;
    ensure!(passphrase == ask("Once more: ").await?, "the two passphrases differ");
    Ok(passphrase)
}

async fn ask(prompt: &'static str) -> Result<String> {
    Ok(tokio::task::spawn_blocking(move || rpassword::prompt_password(prompt)).await??)
}
