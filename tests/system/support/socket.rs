//! The lobby protocol without a client.

use std::net::SocketAddr;

use futures_util::{SinkExt, StreamExt};
use ic_client::SigningKey;
use ic_protocol::{
    Sha256,
    lobby::{
        RoomCode,
        wire::{self, Door, Entry, Refusal, ToPlayer, ToServer},
    },
};
use tokio::net::TcpStream;
use tokio_tungstenite::{
    MaybeTlsStream, WebSocketStream, connect_async_with_config,
    tungstenite::{Message, protocol::WebSocketConfig},
};

pub(crate) struct LobbySocket(pub(crate) WebSocketStream<MaybeTlsStream<TcpStream>>);

impl LobbySocket {
    /// Takes a seat, with an entry that `change` may spoil.
    pub(crate) async fn enter(
        server: SocketAddr,
        protocol: u32,
        key: &SigningKey,
        door: Door,
        change: impl Fn(&mut Entry),
    ) -> Result<(Self, Option<RoomCode>), Refusal> {
        let (url, config) = (
            format!("ws://{server}/api/v1/lobby"),
            WebSocketConfig::default().read_buffer_size(4096),
        );
        let mut socket = Self(connect_async_with_config(url, Some(config), true).await.unwrap().0);
        socket.send(&ToServer::Hello { protocol, nonce: Sha256([0; 32]) }).await;
        loop {
            let challenge = match socket.hear().await {
                ToPlayer::Closed { refusal } => return Err(refusal),
                ToPlayer::Challenge { community, nonce, .. } => {
                    wire::challenge(community.key, nonce)
                }
                ToPlayer::Welcome { code, .. } => return Ok((socket, Some(code))),
                _ => return Ok((socket, None)),
            };
            let (name, game_module, game_version, ratings, peer_port) = Default::default();
            let mut entry = Entry {
                key: key.public_key(),
                signature: key.sign(wire::MEMBER_PURPOSE, &challenge),
                as_member: true,
                ratings,
                name,
                game_module,
                game_version,
                peer_port,
                door: door.clone(),
            };
            change(&mut entry);
            if !entry.as_member {
                entry.signature = key.sign(wire::PLAYER_PURPOSE, &challenge);
            }
            socket.send(&ToServer::Enter(Box::new(entry))).await;
        }
    }

    pub(crate) async fn send(&mut self, message: &ToServer) {
        self.0.send(Message::text(serde_json::to_string(message).unwrap())).await.unwrap();
    }

    pub(crate) async fn hear(&mut self) -> ToPlayer {
        serde_json::from_slice(&self.0.next().await.unwrap().unwrap().into_data()).unwrap()
    }
}
