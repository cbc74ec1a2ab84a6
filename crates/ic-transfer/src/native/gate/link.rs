//! What a link to a peer or mirror shares with its swarm.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use tokio::sync::{Mutex, mpsc};
use tokio_util::sync::CancellationToken;

use super::{intake::Intake, policy::LinkId, swarm::Shared, wire::BLOCK_BYTES};

pub(super) struct Link {
    pub(super) id: LinkId,
    pub(super) swarm: Arc<Shared>,
    pub(super) stop: CancellationToken,
    /// Set when content arrives or leaves; the swarm clears them at each tick.
    pub(super) received: AtomicBool,
    pub(super) sent: AtomicBool,
    pub(super) receiving: Mutex<()>,
}

/// From the swarm to a link.
pub(super) enum Order {
    /// The piece's first `kept` bytes are on disk already.
    Fetch {
        piece: u32,
        kept: u32,
    },
    /// Give up every piece, then report [`Report::Released`].
    Recall,
    Have(u32),
    Interested(bool),
}

pub(super) type Orders = mpsc::UnboundedReceiver<Order>;

/// From a link to the swarm.
pub(super) enum Report {
    Has(Vec<u32>),
    Choked(bool),
    /// librqbit has all of this piece's blocks.
    Delivered(u32),
    /// It gives up a piece whose first `bytes` are on disk.
    Unfinished {
        piece: u32,
        bytes: u32,
    },
    Released,
    Closed(io::Error),
}

impl Link {
    pub(super) async fn report(&self, report: Report) {
        // The swarm only stops listening when it has ended, which ends this link too.
        let _ = self.swarm.reports.send((self.id, report)).await;
    }

    /// Counts content that arrived, and waits for the download limit. Links queue for it a block
    /// at a time, or a mirror's long reads would crowd out the peers.
    pub(super) async fn receive(&self, mut bytes: usize) {
        let _turn = self.receiving.lock().await;
        while bytes > 0 {
            let block = bytes.min(BLOCK_BYTES as usize);
            self.swarm.gate.limits.receive(block, self.swarm.priority).await;
            self.received.store(true, Relaxed);
            self.swarm.received.fetch_add(block as u64, Relaxed);
            bytes -= block;
        }
    }

    /// Settles the link's pieces and reports its end. `outcome` is `None` when it was stopped.
    pub(super) async fn close(&self, mut intake: Intake, outcome: Option<io::Result<()>>) {
        intake.release().await;
        let cause =
            outcome.and_then(Result::err).unwrap_or_else(|| io::Error::other("closed from here"));
        self.report(Report::Closed(cause)).await;
    }
}
