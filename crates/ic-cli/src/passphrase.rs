//! Unlocks the identity, and only prompts at a terminal.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail, ensure};
use ic_client::{Client, ErrorKind, Identity, SigningKey};

use crate::output::report;

pub(crate) const VARIABLE: &str = "IC_PASSPHRASE";

pub(crate) async fn unlock(client: &Client) -> Result<SigningKey> {
    Ok(identity(client).await?.signing_key())
}

pub(crate) async fn identity(client: &Client) -> Result<Identity> {
    if !client.has_identity().await? {
        let identity = client.identity(for_new_identity().await?).await?;
        report("note", "made your identity; write down the words of `ic identity phrase`");
        return Ok(identity);
    }
    let given = from(VARIABLE);
    match client.identity(given.clone().unwrap_or_default()).await {
        Err(error) if error.kind() != ErrorKind::Locked => Err(error.into()),
        Err(_) if given.is_some() => {
            bail!("the passphrase in {VARIABLE} does not unlock your identity")
        }
        Err(_) => {
            ensure!(is_interactive(), "your identity is locked; set {VARIABLE} to its passphrase");
            Ok(client.identity(ask("Passphrase: ").await?).await?)
        }
        Ok(identity) => Ok(identity),
    }
}

pub(crate) async fn for_new_identity() -> Result<String> {
    let passphrase = match from(VARIABLE) {
        Some(given) => given,
        None => choose("New passphrase for your identity: ").await?,
    };
    if passphrase.is_empty() {
        report(
            "warning",
            "your identity gets no passphrase; only its file's permissions protect it",
        );
    }
    Ok(passphrase)
}

pub(crate) fn from(variable: &str) -> Option<String> {
    std::env::var_os(variable).map(|value| value.to_string_lossy().into_owned())
}

pub(crate) fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Empty without a terminal.
pub(crate) async fn choose(prompt: &'static str) -> Result<String> {
    if !is_interactive() {
        return Ok(String::new());
    }
    let passphrase = ask(prompt).await?;
    ensure!(passphrase == ask("Once more: ").await?, "the two passphrases differ");
    Ok(passphrase)
}

pub(crate) async fn ask(prompt: &'static str) -> Result<String> {
    Ok(tokio::task::spawn_blocking(move || rpassword::prompt_password(prompt)).await??)
}
