use anyhow::Result;
use ic_client::Client;
use serde_json::json;

use crate::{arguments::CommunityCommand, output::Output};

pub(crate) const NONE_YET: &str =
    "You have joined no community. Join one with `ic community join <URL>`.";

pub(crate) async fn run(client: &Client, out: &Output, command: CommunityCommand) -> Result<()> {
    match command {
        CommunityCommand::Join { server } => {
            let community = client.join_community(server.clone()).await?;
            let (name, key) = (community.name.as_deref().unwrap_or(server.bare()), community.key);
            let object = json!({
                "event": "joined",
                "community_key": key,
                "url": server,
                "name": community.name,
            });
            out.event(
                object,
                format_args!("Joined {name}, whose key has the fingerprint {}", key.fingerprint()),
            )?;
            out.note(format_args!("To get its mods too: ic source add {server}"))?;
        }
        CommunityCommand::Leave { server } => {
            client.leave_community(server.clone()).await?;
            out.event(json!({ "event": "left", "url": server }), format_args!("Left {server}"))?;
        }
        CommunityCommand::List => {
            let player = client.state().player;
            let rows = player.communities.iter().map(|joined| {
                (
                    json!({ "url": joined.server, "community_key": joined.key }),
                    [joined.server.to_string(), joined.key.to_string()],
                )
            });
            out.table(["COMMUNITY", "KEY"], rows.collect())?;
            if player.communities.is_empty() {
                out.note(NONE_YET)?;
            }
        }
    }
    Ok(())
}
