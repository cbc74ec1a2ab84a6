//! One player's WebSocket.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use axum::{
    extract::{
        State,
        ws::{Message, WebSocket, WebSocketUpgrade},
    },
    http::StatusCode,
    response::{IntoResponse, Response},
};
use futures_util::{SinkExt, StreamExt};
use governor::{Quota, RateLimiter};
use ic_protocol::{
    Sha256,
    lobby::{
        RoomCode,
        wire::{self, Entry, Refusal, ToPlayer, ToServer},
    },
};
use tokio::{sync::mpsc, time::timeout};

use super::{
    Backlog, Hub,
    directory::Origin,
    encode,
    room::{ConnectionId, Frame},
};
use crate::{
    caller::{Caller, count},
    lock,
};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// Three missed heartbeats.
const SILENCE: Duration = Duration::from_secs(15);
/// A relayed frame costs 1, a control message 10, and each 2 KiB of either 1 more. A sender who
/// is over it is read more slowly, and loses nothing.
const ALLOWANCE: Quota = Quota::per_second(count(500)).allow_burst(count(2000));

pub(super) async fn upgrade(
    State(hub): State<Arc<Hub>>,
    caller: Caller,
    socket: WebSocketUpgrade,
) -> Response {
    let Ok(slot) = hub.slots.clone().try_acquire_owned() else {
        return StatusCode::SERVICE_UNAVAILABLE.into_response();
    };
    let origin = Origin { ip: caller.ip, network: caller.network() };
    let socket = socket
        .max_message_size(wire::FRAME_BYTES)
        .max_frame_size(wire::FRAME_BYTES)
        .read_buffer_size(8 << 10);
    socket.on_upgrade(async move |socket| {
        attend(&hub, origin, socket).await;
        drop(slot);
    })
}

async fn attend(hub: &Hub, origin: Origin, mut socket: WebSocket) {
    let connection = hub.next_connection.fetch_add(1, Relaxed);
    let (messages, queue) = mpsc::unbounded_channel();
    let waiting = Arc::new(AtomicUsize::new(0));
    let entry = timeout(HANDSHAKE_TIMEOUT, authenticate(hub, &mut socket))
        .await
        .unwrap_or(Err(Refusal::TimedOut));
    let entered = entry.and_then(|entry| {
        lock(&hub.inner)
            .connections
            .insert(connection, Backlog { messages, bytes: waiting.clone() });
        hub.act(|directory, now, out| directory.enter(connection, origin, &entry, now, out))
    });
    match entered {
        Ok(code) => {
            converse(hub, code, connection, socket, queue, &waiting).await;
            hub.act(|directory, now, out| {
                directory
                    .within(code, now, out, |room, out| room.disconnected(connection, now, out))
            });
        }
        Err(refusal) => {
            drop(timeout(HANDSHAKE_TIMEOUT, send(&mut socket, ToPlayer::Closed { refusal })).await)
        }
    }
    lock(&hub.inner).connections.remove(&connection);
}

async fn authenticate(hub: &Hub, socket: &mut WebSocket) -> Result<Box<Entry>, Refusal> {
    let unexpected = || Refusal::Invalid("this is not the lobby protocol".into());
    let Some(ToServer::Hello { protocol, nonce: theirs }) = receive(socket).await else {
        return Err(unexpected());
    };
    if let Some(refusal) = Refusal::for_protocol(protocol, hub.community.protocols) {
        return Err(refusal);
    }
    let nonce = Sha256(ic_trust::random().map_err(|error| Refusal::Invalid(error.to_string()))?);
    let proof = hub.key.sign(wire::SERVER_PURPOSE, &theirs.0);
    send(socket, ToPlayer::Challenge { community: hub.community.clone(), proof, nonce }).await;
    let Some(ToServer::Enter(entry)) = receive(socket).await else { return Err(unexpected()) };
    ic_trust::verify(
        entry.key,
        wire::PLAYER_PURPOSE,
        &wire::challenge(hub.community.key, nonce),
        entry.signature,
    )
    .map_err(|_| Refusal::BadProof)?;
    Ok(entry)
}

async fn receive(socket: &mut WebSocket) -> Option<ToServer> {
    serde_json::from_str(socket.recv().await?.ok()?.to_text().ok()?).ok()
}

/// A failure shows at the next read.
async fn send(socket: &mut WebSocket, message: ToPlayer) {
    let _ = socket.send(encode(Frame::Json(message)).0).await;
}

async fn converse(
    hub: &Hub,
    code: RoomCode,
    connection: ConnectionId,
    socket: WebSocket,
    mut queue: mpsc::UnboundedReceiver<(Message, usize)>,
    waiting: &AtomicUsize,
) {
    let (mut sink, mut stream) = socket.split();
    let writing = async {
        while let Some((message, size)) = queue.recv().await {
            waiting.fetch_sub(size, Relaxed);
            let write = async {
                if queue.is_empty() { sink.send(message).await } else { sink.feed(message).await }
            };
            timeout(SILENCE, write).await.ok()?.ok()?;
        }
        timeout(SILENCE, sink.close()).await.ok()?.ok()
    };
    let reading = async {
        let allowance = RateLimiter::direct(ALLOWANCE);
        while let Ok(Some(Ok(message))) = timeout(SILENCE, stream.next()).await {
            let (base, size) = match message {
                Message::Binary(frame) => {
                    let size = frame.len();
                    hub.act(|directory, now, out| {
                        directory.within(code, now, out, |room, out| {
                            room.hear_binary(connection, frame, out)
                        })
                    });
                    (1, size)
                }
                Message::Text(text) => {
                    // A newer client may say more than this server knows.
                    if let Ok(message) = serde_json::from_str(&text) {
                        hub.act(|directory, now, out| {
                            directory.within(code, now, out, |room, out| {
                                room.hear(connection, message, now, out)
                            })
                        });
                    }
                    (10, text.len())
                }
                _ => (10, 0),
            };
            let _ = allowance.until_n_ready(count(base + (size >> 11) as u32)).await;
        }
    };
    tokio::select! { _ = writing => {}, () = reading => {} }
}
