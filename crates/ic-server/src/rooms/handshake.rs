//! The start of every WebSocket, in which the server proves its key and sets a challenge.

use std::{sync::Arc, time::Duration};

use axum::extract::ws::{Message, WebSocket};
use ic_protocol::{
    Sha256,
    lobby::wire::{self, Refusal, ToPlayer, ToServer},
};
use serde::{Serialize, de::DeserializeOwned};
use tokio::time::timeout;

use super::registrar::Registrar;

const PATIENCE: Duration = Duration::from_secs(10);

pub(crate) fn unexpected() -> Refusal {
    Refusal::Invalid("this is not the lobby protocol".into())
}

/// Returns what the player is to sign.
pub(crate) async fn greet(
    registrar: Arc<dyn Registrar>,
    socket: &mut WebSocket,
) -> Result<Vec<u8>, Refusal> {
    let Some(ToServer::Hello { protocol, nonce: theirs }) = receive(socket).await else {
        return Err(unexpected());
    };
    let refreshed = tokio::task::spawn_blocking(move || {
        registrar.refresh();
        registrar.seal()
    });
    let seal = refreshed.await.map_err(|_| Refusal::RoomClosed)?;
    let community = seal.community.clone();
    if let Some(refusal) = Refusal::for_protocol(protocol, community.protocols) {
        return Err(refusal);
    }
    let nonce = Sha256(ic_trust::random().map_err(|error| Refusal::Invalid(error.to_string()))?);
    let proof = seal.key.sign(wire::SERVER_PURPOSE, &wire::greeting(&community, theirs));
    send(socket, &ToPlayer::Challenge { community: Box::new(community), proof, nonce }).await;
    Ok(wire::challenge(seal.community.key, nonce))
}

/// `None` when the connection ends, stays silent, or carries something else.
pub(crate) async fn receive<T: DeserializeOwned>(socket: &mut WebSocket) -> Option<T> {
    let message = timeout(PATIENCE, socket.recv()).await.ok()??.ok()?;
    serde_json::from_str(message.to_text().ok()?).ok()
}

/// A failure shows at the next read.
pub(crate) async fn send(socket: &mut WebSocket, message: &impl Serialize) {
    let text = serde_json::to_string(message).expect("messages have only text keys");
    let _ = timeout(PATIENCE, socket.send(Message::text(text))).await;
}
