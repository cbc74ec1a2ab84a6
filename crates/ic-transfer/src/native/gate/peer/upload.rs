//! Answers one peer's requests from librqbit, under the upload limit.

use std::{
    collections::VecDeque,
    io,
    sync::{Mutex, atomic::Ordering::Relaxed},
    time::Duration,
};

use bytes::Bytes;
use librqbit_peer_protocol::Message;
use tokio::{
    io::AsyncWriteExt,
    sync::{Notify, mpsc},
    time::timeout,
};

use super::Outbox;
use crate::{
    lock,
    native::gate::{
        Gate,
        link::Link,
        wire::{self, Block},
    },
};

/// The requests that a peer is told it may have waiting. Twice as many end the link.
pub(super) const QUEUE: usize = 1024;
/// Blocks read ahead, which bounds a link's memory.
const READ_AHEAD: usize = 16;
/// A peer that asks for nothing for this long no longer counts as downloading.
const IDLE: Duration = Duration::from_secs(3);

pub(super) struct Uploads<'a> {
    link: &'a Link,
    requests: Mutex<VecDeque<Block>>,
    arrived: Notify,
}

impl<'a> Uploads<'a> {
    pub(super) fn new(link: &'a Link) -> Self {
        Self { link, requests: Mutex::default(), arrived: Notify::new() }
    }

    pub(super) fn request(&self, block: Block) -> io::Result<()> {
        let mut requests = lock(&self.requests);
        if requests.len() >= 2 * QUEUE {
            return Err(io::Error::other("too many requests"));
        }
        requests.push_back(block);
        self.arrived.notify_one();
        Ok(())
    }

    pub(super) fn cancel(&self, block: Block) {
        lock(&self.requests).retain(|queued| *queued != block);
    }

    /// Unchokes and serves the peer whenever uploading is on.
    pub(super) async fn serve(
        &self,
        outbox: &Outbox,
        content: mpsc::Sender<Bytes>,
    ) -> io::Result<()> {
        let mut uploading = self.link.swarm.gate.uploading.subscribe();
        loop {
            uploading.wait_for(|on| *on).await.map_err(io::Error::other)?;
            lock(&self.requests).clear();
            outbox.send(&Message::Unchoke)?;
            tokio::select! {
                outcome = self.answer(&content) => return outcome,
                _ = uploading.wait_for(|on| !on) => outbox.send(&Message::Choke)?,
            }
        }
    }

    async fn answer(&self, content: &mpsc::Sender<Bytes>) -> io::Result<()> {
        let swarm = &self.link.swarm;
        self.wait_for_request().await;
        let (reader, mut writer) = swarm.loaded().await.connect().await?.into_split();
        let mut frames = wire::frames(reader);
        let mut reading = 0;
        let mut counted = None;
        loop {
            if reading == 0 && timeout(IDLE, self.wait_for_request()).await.is_err() {
                counted = None;
                continue;
            }
            counted.get_or_insert_with(|| Leecher::count(&swarm.gate));
            if reading <= READ_AHEAD / 2 {
                let mut batch = Vec::new();
                while reading < READ_AHEAD
                    && let Some(block) = self.next_request()
                {
                    batch.extend(wire::encode(&Message::Request(block.into())));
                    reading += 1;
                }
                writer.write_all(&batch).await?;
            }
            let frame = wire::next_frame(&mut frames).await?;
            let Message::Piece(block) = wire::decode(&frame)? else { continue };
            let length = block.len() as u64;
            reading -= 1;
            swarm.gate.upload_limit.admit(frame.len()).await;
            content.send(frame).await.map_err(io::Error::other)?;
            self.link.sent.store(true, Relaxed);
            swarm.uploaded.fetch_add(length, Relaxed);
            swarm.gate.uploaded.fetch_add(length, Relaxed);
        }
    }

    fn next_request(&self) -> Option<Block> {
        lock(&self.requests).pop_front()
    }

    async fn wait_for_request(&self) {
        while lock(&self.requests).is_empty() {
            self.arrived.notified().await;
        }
    }
}

/// Counts a peer as downloading from this machine while it lives.
struct Leecher<'a>(&'a Gate);

impl<'a> Leecher<'a> {
    fn count(gate: &'a Gate) -> Self {
        gate.leechers.fetch_add(1, Relaxed);
        Self(gate)
    }
}

impl Drop for Leecher<'_> {
    fn drop(&mut self) {
        self.0.leechers.fetch_sub(1, Relaxed);
    }
}
