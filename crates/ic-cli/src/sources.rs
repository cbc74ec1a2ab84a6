use std::time::Duration;

use anyhow::{Result, bail, ensure};
use ic_client::{Client, ErrorKind, SourceHealth, SourceStatus};
use ic_protocol::Source;
use serde_json::json;

use crate::{
    arguments::SourceCommand,
    output::{Output, counted, report},
};

/// How long a slow source may hold up a command that has something else to go on.
const PATIENCE: Duration = Duration::from_secs(4);

pub(crate) async fn run(client: &Client, out: &Output, command: SourceCommand) -> Result<()> {
    match command {
        SourceCommand::Add { location, key, priority } => {
            let mut source = Source::from(location);
            (source.key, source.priority) = (key, priority);
            let status = client.add_source(source).await?;
            let location = status.source.location.to_string();
            if let SourceHealth::Offline(error) = &status.health
                && matches!(error.kind(), ErrorKind::Verification | ErrorKind::Invalid)
            {
                bail!("{location} is saved, but its index is refused: {error}");
            }
            warn_about(&status);
            let count = status
                .packages
                .map(|count| format!(" with {}", counted(count, "package")))
                .unwrap_or_default();
            let object =
                json!({ "event": "added", "source": location, "packages": status.packages });
            Ok(out.event(object, format_args!("Added {location}{count}"))?)
        }
        SourceCommand::Remove { location } => {
            client.remove_source(location.clone()).await?;
            Ok(out.event(
                json!({ "event": "removed", "source": location.to_string() }),
                format_args!("Removed {location}"),
            )?)
        }
        SourceCommand::List => list(client, out),
        SourceCommand::Refresh => {
            client.refresh().await?;
            let sources = client.state().sources;
            sources.iter().for_each(warn_about);
            list(client, out)?;
            ensure!(
                sources.iter().all(|status| status.health == SourceHealth::Online),
                "not every source could be refreshed"
            );
            Ok(())
        }
    }
}

fn list(client: &Client, out: &Output) -> Result<()> {
    let sources = client.state().sources;
    if sources.is_empty() {
        out.note("No sources yet. Add one with `ic source add <URL or folder>`.")?;
    }
    let row = |status: &SourceStatus| {
        let Source { location, priority, key, .. } = &status.source;
        let location = location.to_string();
        let object = json!({
            "source": location,
            "name": status.name,
            "priority": priority,
            "key": key,
            "packages": status.packages,
        });
        let or_dash =
            |number: Option<u64>| number.map_or("-".to_owned(), |number| number.to_string());
        let signed = if key.is_some() { "yes" } else { "no" };
        (
            object,
            [
                location,
                or_dash(priority.map(u64::from)),
                or_dash(status.packages),
                signed.to_owned(),
            ],
        )
    };
    Ok(out.table(["SOURCE", "PRIORITY", "PACKAGES", "SIGNED"], sources.iter().map(row).collect())?)
}

/// Refreshes the sources, without letting a slow one hold up the others.
pub(crate) async fn refresh(client: &Client) -> Result<()> {
    let mut refresh = std::pin::pin!(client.refresh());
    loop {
        let outcome = tokio::time::timeout(PATIENCE, &mut refresh).await;
        if let Ok(outcome) = outcome {
            break outcome?;
        } else if client.state().sources.iter().any(|status| status.packages.is_some()) {
            break;
        }
    }
    client.state().sources.iter().for_each(warn_about);
    Ok(())
}

fn warn_about(status: &SourceStatus) {
    let location = &status.source.location;
    let saved = if status.packages.is_some() { "; using its saved index" } else { "" };
    match &status.health {
        SourceHealth::Offline(error) => {
            report("warning", format_args!("cannot refresh a source: {error}{saved}"))
        }
        SourceHealth::Refreshing => {
            report("warning", format_args!("{location} has not answered yet{saved}"))
        }
        _ => {}
    }
    for warning in &status.warnings {
        report("warning", format_args!("{location}: {warning}"));
    }
}
