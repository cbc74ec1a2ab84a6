//! Joining communities, and holding them to the keys that were pinned.

mod audit;
#[cfg(feature = "credentials")]
mod collect;
#[cfg(feature = "credentials")]
mod errands;
mod leaderboard;

pub use audit::Audit;
pub use leaderboard::{Leader, Leaderboard};

use std::{collections::hash_map::Entry, sync::Arc};

use ic_protocol::{
    PublicKey,
    conduct::Conduct,
    lobby::{
        CommunityInfo, FoundingKeys, ServerAddress,
        wire::{PROTOCOL, Refusal},
    },
};
use ic_store::{Career, Credential, Credentials, PinnedCommunity, StoreError};
use ic_trust::{KeyChain, Secret, record::Rating};

use crate::{Client, Error, ErrorKind, client::Inner, lobby::meet, lock, state::replace};

/// A community whose keys are pinned.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Community {
    /// Its address.
    pub server: ServerAddress,
    /// The keys that it began with.
    pub founding: FoundingKeys,
    /// Its present keys, and the player's records.
    pub career: Arc<Career>,
    /// The game whose records are shown: the configured module, else the nameless one.
    pub game_module: String,
    /// How the player stands there, once it has said so since the client started.
    pub conduct: Option<Arc<Conduct>>,
    /// Why the last attempt to reach it or to collect records failed.
    pub problem: Option<Error>,
}

impl Community {
    /// What it calls itself, else its address.
    pub fn name(&self) -> &str {
        if self.career.name.is_empty() { self.server.bare() } else { &self.career.name }
    }

    /// The player's latest rating in this game.
    pub fn rating(&self) -> Option<&Credential<Rating>> {
        self.career.rating_in(&self.game_module)
    }

    /// Whether the source with this key is its Workshop, whose packages it takes ratings of.
    pub fn is_source(&self, key: &str) -> bool {
        key.split('#').next().and_then(|address| address.parse().ok()).as_ref()
            == Some(&self.server)
    }

    /// Whether its server shows a key that does not follow from the pinned ones. Nothing
    /// connects to it meanwhile.
    pub fn has_other_key(&self) -> bool {
        self.problem.as_ref().is_some_and(|error| error.kind() == ErrorKind::Untrusted)
    }
}

/// How to join a community.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct JoinOptions {
    /// The key that the player has confirmed. Any other is refused. This one is accepted even in
    /// place of a pinned one, and ends the warning about a fork.
    pub confirmed_key: Option<PublicKey>,
    /// A code from the operator, for a community that takes members by invitation.
    pub invite: Option<Secret>,
}

impl Client {
    /// What a server says of itself, under a key that it has proved to hold. Nothing is pinned.
    pub async fn inspect_community(&self, server: &ServerAddress) -> Result<CommunityInfo, Error> {
        let community = meet(server, "lobby").await?.community;
        let none = || {
            Error::new(ErrorKind::Invalid, format!("{server} is a player's game, not a community"))
        };
        if KeyChain::of(community.history.as_ref().ok_or_else(none)?)?.signing_key()
            != community.key
        {
            return Err(Error::new(
                ErrorKind::Untrusted,
                format!("{server} shows a key that is not its own"),
            ));
        }
        Ok(community)
    }

    /// Joins a community, so that its rooms are listed and its codes found, and pins its keys.
    /// With an unlocked identity the player also becomes a member. No Workshop source is added.
    pub async fn join_community(
        &self,
        server: ServerAddress,
        options: JoinOptions,
    ) -> Result<CommunityInfo, Error> {
        if options.invite.is_some() {
            self.need_identity()?;
        }
        let community = self.inspect_community(&server).await?;
        match options.confirmed_key {
            None => drop(self.check_community(&server, &community).await?),
            Some(key) if key == community.key => {}
            Some(key) => {
                let (shown, confirmed) = (community.key.fingerprint(), key.fingerprint());
                let cause = format!("{server} has the key {shown}, not {confirmed}");
                return Err(Error::new(ErrorKind::Untrusted, cause));
            }
        }
        let keys = self.pin_community(&server, &community, true).await?;
        if let Some(keys) = keys.filter(|_| options.confirmed_key.is_some()) {
            self.with_credentials(keys, |store| store.forgive_forks()).await?;
        }
        self.list_servers();
        // Rooms need no membership, so only a player who brought an invitation fails without one.
        match self.collect_records(&server, options.invite.clone()).await {
            Err(error) if options.invite.is_some() => Err(error),
            _ => Ok(community),
        }
    }

    /// Forgets a community. Its records stay in their file, for a later return.
    pub async fn leave_community(&self, server: ServerAddress) -> Result<(), Error> {
        if self.0.config.communities.contains(&server) {
            return Err(Error::new(ErrorKind::Invalid, format!("{server} comes with the game")));
        } else if !self.communities().contains(&server) {
            return Err(Error::new(ErrorKind::NotFound, format!("you have not joined {server}")));
        }
        self.edit_player(move |player| player.communities.retain(|own| own.server != server))
            .await?;
        self.list_servers();
        self.load_communities().await
    }

    /// The game's communities, then the player's.
    pub fn communities(&self) -> Vec<ServerAddress> {
        let (built_in, player) = (&self.0.config.communities, self.state().player);
        let joined = player.communities.iter().filter(|own| own.joined).map(|own| &own.server);
        built_in.iter().chain(joined.filter(|server| !built_in.contains(server))).cloned().collect()
    }

    /// Pins the keys that a server has just proved, in place of any others.
    pub(crate) async fn pin_community(
        &self,
        server: &ServerAddress,
        community: &CommunityInfo,
        joined: bool,
    ) -> Result<Option<FoundingKeys>, Error> {
        let Some(keys) = community.history.as_ref().map(|history| history.founding) else {
            return Ok(None);
        };
        self.follow_keys(server, keys, community).await?;
        let pinned = PinnedCommunity { server: server.clone(), keys, joined };
        self.edit_player(move |player| {
            match player.communities.iter_mut().find(|own| own.server == pinned.server) {
                Some(own) if joined => *own = pinned,
                Some(_) => {}
                None => player.communities.push(pinned),
            }
        })
        .await?;
        self.load_communities().await.map(|()| Some(keys))
    }

    /// Checks what a server says of itself against this release's protocol and the pinned keys,
    /// which it returns if there are any.
    pub(crate) async fn check_community(
        &self,
        server: &ServerAddress,
        community: &CommunityInfo,
    ) -> Result<Option<FoundingKeys>, Error> {
        if let Some(refusal) = Refusal::for_protocol(PROTOCOL, community.protocols) {
            return Err(refusal.into());
        }
        let Some(pinned) = self.pinned().into_iter().find(|own| own.server == *server) else {
            return Ok(None);
        };
        match self.follow_keys(server, pinned.keys, community).await {
            Ok(is_news) => {
                if self.community(server).is_some_and(|own| own.has_other_key()) {
                    self.set_problem(server, None);
                }
                if is_news {
                    self.load_communities().await?;
                }
                Ok(Some(pinned.keys))
            }
            Err(error) => {
                self.set_problem(server, Some(error.clone()));
                Err(error)
            }
        }
    }

    async fn follow_keys(
        &self,
        server: &ServerAddress,
        keys: FoundingKeys,
        said: &CommunityInfo,
    ) -> Result<bool, Error> {
        let (server, said) = (server.clone(), said.clone());
        self.blocking(move |inner| {
            inner.with_credentials(keys, |store| store.follow(&server, &said)).map_err(|error| {
                match error {
                    StoreError::Trust(cause) => Error::new(
                        ErrorKind::Untrusted,
                        format!(
                            "{server} has another key than the one that you trust, {}: {cause}",
                            said.key.fingerprint()
                        ),
                    ),
                    other => other.into(),
                }
            })
        })
        .await
    }

    fn pinned(&self) -> Vec<PinnedCommunity> {
        let player = self.state().player;
        let pin = |server: &ServerAddress| {
            player.communities.iter().find(|own| own.server == *server).cloned()
        };
        self.communities().iter().filter_map(pin).collect()
    }

    pub(crate) fn community(&self, server: &ServerAddress) -> Option<Community> {
        self.0.state.borrow().communities.iter().find(|own| own.server == *server).cloned()
    }

    fn set_problem(&self, server: &ServerAddress, problem: Option<Error>) {
        self.edit_community(server, |own| own.problem.clone_from(&problem));
    }

    fn edit_community(&self, server: &ServerAddress, edit: impl Fn(&mut Community)) {
        self.0.state.send_if_modified(|state| {
            let mut all = Vec::clone(&state.communities);
            all.iter_mut().filter(|own| own.server == *server).for_each(edit);
            replace(&mut state.communities, all)
        });
    }

    /// Reads every community's file into the state, verifying each record again.
    pub(crate) async fn load_communities(&self) -> Result<(), Error> {
        let _turn = self.0.syncing.lock().await;
        let pinned = self.pinned();
        let read = self.blocking(move |inner| {
            Ok(pinned.into_iter().map(|own| inner.read_community(own)).collect())
        });
        let mut all: Vec<Community> = read.await?;
        self.0.state.send_if_modified(|state| {
            for own in &mut all {
                let is_same =
                    |old: &&Community| (&old.server, old.founding) == (&own.server, own.founding);
                if let Some(old) = state.communities.iter().find(is_same) {
                    own.problem = own.problem.take().or(old.problem.clone());
                    own.conduct = old.conduct.clone().filter(|_| {
                        old.career.member.is_none_or(|key| own.career.member == Some(key))
                    });
                }
            }
            replace(&mut state.communities, all)
        });
        Ok(())
    }

    async fn with_credentials<T: Send + 'static>(
        &self,
        keys: FoundingKeys,
        work: impl FnOnce(&mut Credentials) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, Error> {
        self.blocking(move |inner| Ok(inner.with_credentials(keys, work)?)).await
    }
}

impl Inner {
    fn with_credentials<T>(
        &self,
        keys: FoundingKeys,
        work: impl FnOnce(&mut Credentials) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        match lock(&self.credentials).entry(keys) {
            Entry::Occupied(open) => work(open.into_mut()),
            Entry::Vacant(place) => work(place.insert(Credentials::open(&self.folder, keys)?)),
        }
    }

    fn read_community(&self, PinnedCommunity { server, keys, .. }: PinnedCommunity) -> Community {
        let own = self.own_keys(keys);
        // While the identity is locked, the records are presumably its own.
        let is_own = |key| own.is_none_or(|own| own.contains(&key));
        let read =
            self.with_credentials(keys, |store| store.career(is_own, ic_store::now() as i64));
        let (mut career, problem) = match read {
            Ok(career) => (career, None),
            Err(error) => (
                Career::new(String::new(), KeyChain::new(keys.signing, keys.recovery)),
                Some(error.into()),
            ),
        };
        if let Some(game) = &self.config.game_module {
            career.matches.retain(|own| own.value.game_module == *game);
            career.achievements.retain(|own| own.value.game_module == *game);
        }
        let game_module = self.config.game_module.clone().unwrap_or_default();
        Community {
            server,
            founding: keys,
            career: Arc::new(career),
            game_module,
            conduct: None,
            problem,
        }
    }
}

fn not_joined(server: &ServerAddress) -> Error {
    Error::new(ErrorKind::NotFound, format!("you have not joined {server}"))
}
