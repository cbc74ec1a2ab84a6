//! The connection on which one link hands pieces to librqbit.
//!
//! Left alone, librqbit picks pieces in sequence, and sleeps for 5 s whenever it finds none. So it
//! is shown one piece at a time, with a request window that this piece exactly fills, and is then
//! choked. It never looks for a piece without finding one, and wakes at once on the next unchoke.

use std::{collections::HashMap, io, sync::Arc, time::Duration};

use librqbit_peer_protocol::Message;
use tokio::{
    io::{AsyncWriteExt, BufWriter},
    net::tcp::{OwnedReadHalf, OwnedWriteHalf},
    time::timeout,
};

use super::{
    backend::next_due,
    link::{Link, Report},
    wire::{self, Block, Frames},
};

/// Only a stuck disk makes librqbit take this long.
const PATIENCE: Duration = Duration::from_secs(60);
/// Blocks are passed on in batches, as a piece is of no use before its last.
const BATCH_BYTES: usize = 128 << 10;

pub(super) struct Intake {
    link: Arc<Link>,
    connection: Option<(Frames<OwnedReadHalf>, BufWriter<OwnedWriteHalf>)>,
    /// Blocks that librqbit has asked for and not been given, by piece.
    owed: HashMap<u32, usize>,
}

impl Intake {
    pub(super) fn new(link: Arc<Link>) -> Self {
        Self { link, connection: None, owed: HashMap::new() }
    }

    /// Makes librqbit ask for every block of `piece`.
    pub(super) async fn open_piece(&mut self, piece: u32) -> io::Result<()> {
        let (reader, writer) = match &mut self.connection {
            Some(connection) => connection,
            closed => {
                let (reader, writer) = self.link.swarm.loaded().await.connect().await?.into_split();
                closed.insert((wire::frames(reader), BufWriter::with_capacity(BATCH_BYTES, writer)))
            }
        };
        let mut unasked = Block::all_of(&self.link.swarm.torrent, piece).len();
        self.owed.insert(piece, unasked);
        let window = self.owed.values().sum::<usize>() as u32;
        let opening = [
            wire::encode(&Message::Have(piece)),
            wire::extended_handshake(window, None),
            wire::encode(&Message::Unchoke),
        ];
        writer.write_all(&opening.concat()).await?;
        writer.flush().await?;
        while unasked > 0 {
            let frame = timeout(PATIENCE, next_due(reader, writer)).await??;
            if matches!(wire::decode(&frame)?, Message::Request(request) if request.index == piece)
            {
                unasked -= 1;
            }
        }
        writer.write_all(&wire::encode(&Message::Choke)).await?;
        writer.flush().await
    }

    /// Hands over one block of an open piece.
    pub(super) async fn deliver(&mut self, piece: u32, frame: &[u8]) -> io::Result<()> {
        let (Some((_, writer)), Some(owed)) = (&mut self.connection, self.owed.get_mut(&piece))
        else {
            return Ok(());
        };
        writer.write_all(frame).await?;
        *owed -= 1;
        if *owed == 0 {
            writer.flush().await?;
            self.owed.remove(&piece);
            self.link.report(Report::Delivered(piece)).await;
        }
        Ok(())
    }

    /// Waits until librqbit hangs up, which it does on a piece that fails its hash.
    pub(super) async fn hung_up(&mut self) -> io::Error {
        let Some((reader, _)) = &mut self.connection else { return std::future::pending().await };
        loop {
            if let Err(error) = wire::next_frame(reader).await {
                return error;
            }
        }
    }

    /// Gives up the open pieces. On return librqbit has judged every piece that was delivered.
    pub(super) async fn release(&mut self) {
        if let Some((_, writer)) = &mut self.connection {
            let _ = writer.shutdown().await;
            let _ = timeout(PATIENCE, self.hung_up()).await;
        }
        self.connection = None;
        self.owed.clear();
    }
}
