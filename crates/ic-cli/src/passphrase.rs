//! Unlocks the identity, and only prompts at a terminal.

use std::io::{self, IsTerminal};

use anyhow::{Result, bail, ensure};
use ic_client::{Client, Error, ErrorKind, Identity, IdentityStatus, Secret};

use crate::output::report;

pub(crate) const VARIABLE: &str = "IC_PASSPHRASE";
pub(crate) const FILE_VARIABLE: &str = "IC_EXPORT_PASSPHRASE";

/// Makes the identity if there is none.
pub(crate) async fn identity(client: &Client) -> Result<Identity> {
    let given = from(VARIABLE);
    match client.state().identity {
        IdentityStatus::Missing => {
            lock_with(|passphrase| client.create_identity(passphrase)).await?;
            report("note", "made your identity; write down the words of `ic identity phrase`");
        }
        IdentityStatus::Locked => match client.unlock_identity(given.clone()).await {
            Err(error) if error.kind() != ErrorKind::Locked => return Err(error.into()),
            Err(_) if given.is_some() => {
                bail!("the passphrase in {VARIABLE} does not unlock your identity")
            }
            Err(_) => {
                ensure!(
                    is_interactive(),
                    "your identity is locked; set {VARIABLE} to its passphrase"
                );
                client.unlock_identity(Some(ask("Passphrase: ").await?)).await?;
            }
            Ok(_) => {}
        },
        _ => {}
    }
    Ok(client.identity()?)
}

/// Uses the identity if that takes no question. Otherwise the player stays a guest.
pub(crate) async fn identity_if_at_hand(client: &Client) -> Result<()> {
    if from(VARIABLE).is_some() {
        identity(client).await?;
    } else if client.state().identity == IdentityStatus::Locked {
        let _ = client.unlock_identity(None).await;
    }
    Ok(())
}

/// Stores an identity under the given passphrase, else the keyring's, else one that is asked for.
pub(crate) async fn lock_with<T, F: Future<Output = Result<T, Error>>>(
    store: impl Fn(Option<Secret>) -> F,
) -> Result<T> {
    if let Some(given) = from(VARIABLE) {
        return Ok(store(Some(given)).await?);
    }
    // A keyring may open a dialog, which a script could not answer.
    if is_interactive() {
        match store(None).await {
            Err(error) if error.kind() == ErrorKind::Locked => {}
            other => return Ok(other?),
        }
    }
    Ok(store(Some(for_new("your identity").await?)).await?)
}

/// A passphrase to lock `what` with.
pub(crate) async fn for_new(what: &str) -> Result<Secret> {
    let passphrase = match from(VARIABLE) {
        Some(given) => given,
        None => choose(format!("New passphrase for {what}: ")).await?,
    };
    if passphrase.is_empty() {
        report(
            "warning",
            format_args!("{what} gets no passphrase; only its file's permissions protect it"),
        );
    }
    Ok(passphrase)
}

pub(crate) async fn for_export() -> Result<Secret> {
    let passphrase = match from(FILE_VARIABLE).or_else(|| from(VARIABLE)) {
        Some(given) => given,
        None => choose("Passphrase for the file: ".into()).await?,
    };
    ensure!(!passphrase.is_empty(), "an export needs a passphrase; set {FILE_VARIABLE}");
    Ok(passphrase)
}

pub(crate) async fn for_import() -> Result<Secret> {
    match from(FILE_VARIABLE).or_else(|| from(VARIABLE)) {
        Some(given) => Ok(given),
        None if is_interactive() => ask("The file's passphrase: ").await,
        None => bail!("set {FILE_VARIABLE} to the file's passphrase"),
    }
}

pub(crate) fn from(variable: &str) -> Option<Secret> {
    std::env::var_os(variable).map(|value| value.to_string_lossy().into_owned().into())
}

pub(crate) fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Empty without a terminal.
pub(crate) async fn choose(prompt: String) -> Result<Secret> {
    if !is_interactive() {
        return Ok(Secret::default());
    }
    let passphrase = ask(prompt).await?;
    ensure!(passphrase == ask("Once more: ").await?, "the two passphrases differ");
    Ok(passphrase)
}

pub(crate) async fn ask(prompt: impl ToString + Send + 'static) -> Result<Secret> {
    Ok(tokio::task::spawn_blocking(move || rpassword::prompt_password(prompt)).await??.into())
}
