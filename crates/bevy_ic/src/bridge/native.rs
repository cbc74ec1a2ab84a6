use std::{
    sync::{Mutex, mpsc as blocking_mpsc},
    thread,
    time::Duration,
};

use ic_client::{Config, Error, ErrorKind};
use tokio::{sync::mpsc, task::JoinSet};

use super::{ClientSlot, Task, dispatch};

/// The longest that exiting waits for trackers and files, whatever is stuck.
const EXIT_WAIT: Duration = Duration::from_millis(1500);

/// A tokio runtime on threads of its own.
pub(super) struct Runtime {
    /// Closes when the runtime has stopped.
    stopped: Mutex<blocking_mpsc::Receiver<()>>,
}

impl Runtime {
    pub(super) fn start(
        config: Config,
        slot: ClientSlot,
        queue: mpsc::UnboundedReceiver<Task>,
    ) -> Self {
        let (running, stopped) = blocking_mpsc::channel();
        let workers = thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 4));
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(workers)
            .thread_name("ic-client")
            .enable_all()
            .build();
        let filled = slot.clone();
        let started = runtime.and_then(|runtime| {
            thread::Builder::new().name("ic-bridge".into()).spawn(move || {
                runtime.block_on(run(config, filled, queue));
                runtime.shutdown_timeout(Duration::from_millis(300));
                drop(running);
            })
        });
        if let Err(error) = started {
            let _ = slot.set(Err(Error::new(
                ErrorKind::Internal,
                format!("cannot start the client's threads: {error}"),
            )));
        }
        Self { stopped: Mutex::new(stopped) }
    }
}

async fn run(config: Config, slot: ClientSlot, queue: mpsc::UnboundedReceiver<Task>) {
    let mut tasks = JoinSet::new();
    dispatch(config, &slot, queue, |task| {
        while tasks.try_join_next().is_some() {}
        tasks.spawn(task);
    })
    .await;
    // Installs go first: interrupted like this they resume next time, instead of failing.
    tasks.shutdown().await;
    if let Some(Ok(client)) = slot.get() {
        #[cfg(feature = "tray")]
        client.hand_over_to_tray().await;
        #[cfg(not(feature = "tray"))]
        client.shutdown().await;
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if let Ok(stopped) = self.stopped.get_mut() {
            let _ = stopped.recv_timeout(EXIT_WAIT);
        }
    }
}

/// Runs disk work off Bevy's task pools.
pub(crate) async fn unblock<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    blocking::unblock(work).await
}
