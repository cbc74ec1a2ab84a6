//! Under an upload cap, peers get whole pieces in turns. A piece that trickles to everyone at once
//! can be passed on by nobody.

use std::{sync::Arc, time::Duration};

use tokio::{
    sync::{Notify, Semaphore},
    time::{Instant, timeout},
};
use tokio_util::task::AbortOnDropHandle;

const LONGEST: Duration = Duration::from_secs(2);
/// A peer that is too slow to use its turn loses it.
const UNUSED_FOR: Duration = Duration::from_millis(150);
/// A peer that has waited this long gets a block anyway, so that it keeps the link.
const PATIENCE: Duration = Duration::from_secs(5);

/// One link's place in the queue, or its turn.
pub(super) struct Turn {
    piece: u32,
    begun: tokio::sync::watch::Receiver<bool>,
    used: Arc<Notify>,
    task: AbortOnDropHandle<()>,
}

impl Turn {
    /// Waits until a block of `piece` may be sent.
    pub(super) async fn take(own: &mut Option<Self>, turns: &Arc<Semaphore>, piece: u32) {
        own.take_if(|turn| {
            turn.task.is_finished() || (turn.piece != piece && *turn.begun.borrow())
        });
        let turn = own.get_or_insert_with(|| Self::queue(turns.clone(), piece));
        turn.piece = piece;
        let _ = timeout(PATIENCE, turn.begun.wait_for(|begun| *begun)).await;
        turn.used.notify_one();
    }

    fn queue(turns: Arc<Semaphore>, piece: u32) -> Self {
        let (used, (begin, begun)) = (Arc::new(Notify::new()), tokio::sync::watch::channel(false));
        let uses = used.clone();
        let task = tokio::spawn(async move {
            let (_permit, began) = (turns.acquire().await, Instant::now());
            begin.send_replace(true);
            while began.elapsed() < LONGEST && timeout(UNUSED_FOR, uses.notified()).await.is_ok() {}
        });
        Self { piece, begun, used, task: AbortOnDropHandle::new(task) }
    }
}
