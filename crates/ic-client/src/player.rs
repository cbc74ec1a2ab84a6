//! The player's name, marks and communities.

use ic_protocol::lobby::{CommunityInfo, ServerAddress, player_name, wire::Refusal};
use ic_store::{JoinedCommunity, Mark, PlayerRecord, Subject};

use crate::{Client, Error, ErrorKind, lobby::greet, lock};

impl Client {
    /// Sets the name that others see, from the next room on.
    pub async fn set_name(&self, name: &str) -> Result<(), Error> {
        // An empty name stays empty, for the player to fill in; rooms then call them a guest.
        let name = if name.trim().is_empty() { String::new() } else { player_name(name) };
        self.edit_player(move |player| player.name = name).await
    }

    /// Sets or clears a lasting mark. `label` is what to call the subject in a list of marks.
    pub async fn set_mark(
        &self,
        mark: Mark,
        subject: Subject,
        label: Option<String>,
    ) -> Result<(), Error> {
        self.edit_player(move |player| {
            player.marks.retain(|(own, on, _)| (*own, on) != (mark, &subject));
            player.marks.extend(label.map(|label| (mark, subject, label)));
        })
        .await
    }

    /// Joins a community, so that its rooms are listed and its codes found. Its key is pinned: a
    /// server that later shows another one is refused. No Workshop source is added.
    pub async fn join_community(&self, server: ServerAddress) -> Result<CommunityInfo, Error> {
        let community = greet(self, &server).await?.community;
        let joined = JoinedCommunity { server, key: community.key };
        self.edit_player(move |player| {
            if !player.communities.contains(&joined) {
                player.communities.push(joined);
            }
        })
        .await?;
        self.list_servers();
        Ok(community)
    }

    /// Forgets a community and its key.
    pub async fn leave_community(&self, server: ServerAddress) -> Result<(), Error> {
        if !self.state().player.communities.iter().any(|joined| joined.server == server) {
            return Err(Error::new(ErrorKind::NotFound, format!("you have not joined {server}")));
        }
        self.edit_player(move |player| player.communities.retain(|joined| joined.server != server))
            .await?;
        self.list_servers();
        Ok(())
    }

    /// The game's communities, then the player's.
    pub fn communities(&self) -> Vec<ServerAddress> {
        let mut servers = self.0.config.communities.clone();
        let player = self.state().player;
        let joined: Vec<_> = player
            .communities
            .iter()
            .map(|joined| joined.server.clone())
            .filter(|server| !servers.contains(server))
            .collect();
        servers.extend(joined);
        servers
    }

    /// Checks what a server says of itself against the pinned key and this release's protocol.
    pub(crate) fn check_community(
        &self,
        server: &ServerAddress,
        community: &CommunityInfo,
    ) -> Result<(), Error> {
        if self
            .state()
            .player
            .communities
            .iter()
            .any(|joined| joined.server == *server && joined.key != community.key)
        {
            let cause = format!(
                "{server} has another key than when you joined it; if its operator confirms that, leave it and join again"
            );
            return Err(Error::new(ErrorKind::Verification, cause));
        }
        Refusal::for_protocol(ic_protocol::lobby::wire::PROTOCOL, community.protocols)
            .map_or(Ok(()), |refusal| Err(refusal.into()))
    }

    pub(crate) async fn edit_player<T: Send + 'static>(
        &self,
        edit: impl FnOnce(&mut PlayerRecord) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let result =
            self.blocking(move |inner| Ok(lock(&inner.library).edit_player(edit)?)).await?;
        self.sync_library().await.map(|()| result)
    }
}
