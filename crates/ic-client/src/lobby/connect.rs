//! Opening a connection, on which both sides prove their keys.

use std::time::Duration;

use ic_protocol::{
    Sha256,
    lobby::{
        CommunityInfo, ServerAddress,
        wire::{self, Door, Entry, Refusal, ToPlayer, ToServer},
    },
};
use ic_trust::SigningKey;
use n0_future::time::timeout;

use crate::{Client, Error, ErrorKind, lock, platform::Socket};

pub(super) const TIMEOUT: Duration = Duration::from_secs(8);

pub(crate) enum Frame {
    Text(String),
    Binary(Vec<u8>),
}

impl From<&ToServer> for Frame {
    fn from(message: &ToServer) -> Self {
        Self::Text(serde_json::to_string(message).expect("lobby messages have only text keys"))
    }
}

pub(super) fn interrupted() -> Error {
    Error::new(ErrorKind::Unreachable, "the connection to the room was interrupted")
}

/// A connection to a server that has proved its key.
pub(crate) struct Greeted {
    pub(crate) community: CommunityInfo,
    pub(super) socket: Socket,
    nonce: Sha256,
}

pub(crate) async fn greet(client: &Client, server: &ServerAddress) -> Result<Greeted, Error> {
    let greeting = async {
        let mut url = server.join("api/v1/lobby");
        let _ = url.set_scheme(if url.scheme() == "https" { "wss" } else { "ws" });
        let mut socket = Socket::connect(&url)
            .await
            .map_err(|cause| Error::new(ErrorKind::Unreachable, cause).about(server))?;
        let own_nonce = Sha256(ic_trust::random()?);
        socket.send((&ToServer::Hello { protocol: wire::PROTOCOL, nonce: own_nonce }).into()).await;
        let answer = match socket.receive().await {
            Some(Frame::Text(text)) => serde_json::from_str(&text).ok(),
            _ => None,
        };
        match answer {
            Some(ToPlayer::Challenge { community, proof, nonce }) => {
                ic_trust::verify(community.key, wire::SERVER_PURPOSE, &own_nonce.0, proof)
                    .map_err(|error| Error::from(error).about(server))?;
                client.check_community(server, &community)?;
                Ok(Greeted { community, socket, nonce })
            }
            Some(ToPlayer::Closed { refusal }) => Err(Refusal::into(refusal)),
            _ => Err(Error::new(
                ErrorKind::Unreachable,
                format!("{server} is not a community server"),
            )),
        }
    };
    timeout(TIMEOUT, greeting).await.unwrap_or_else(|_| {
        Err(Error::new(ErrorKind::Unreachable, format!("{server}: no answer in time")))
    })
}

impl Greeted {
    /// Asks to enter. The answer is the next message on the socket.
    pub(super) async fn knock(&mut self, client: &Client, door: Door) -> Result<(), Error> {
        let (key, config) = (client.player_key().await?, &client.0.config);
        let entry = Entry {
            key: key.public_key(),
            signature: key
                .sign(wire::PLAYER_PURPOSE, &wire::challenge(self.community.key, self.nonce)),
            name: client.state().player.name.clone(),
            game_module: config.game_module.clone().unwrap_or_default(),
            game_version: config.game_version.clone().unwrap_or_default(),
            peer_port: client.peer_port().await?,
            door,
        };
        self.socket.send((&ToServer::Enter(Box::new(entry))).into()).await;
        Ok(())
    }
}

impl Client {
    pub(super) async fn player_key(&self) -> Result<SigningKey, Error> {
        if let Some(key) = lock(&self.0.membership.key).clone() {
            return Ok(key);
        }
        self.blocking(|inner| {
            Ok(SigningKey::from_seed(&inner.folder.guest_seed(ic_trust::random()?)?))
        })
        .await
    }
}
