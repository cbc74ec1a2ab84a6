use std::{net::SocketAddr, sync::Arc, time::Duration};

use anyhow::Context;
use axum::serve::ListenerExt;
use ic_protocol::Url;
use tokio::{net::TcpListener, task::JoinSet};

use crate::{ServerConfig, ServerError, routes, state::State};

const SWEEP_EVERY: Duration = Duration::from_secs(30);

/// A running server. Dropping it stops it.
pub struct Server {
    url: Url,
    address: SocketAddr,
    state: Arc<State>,
    tasks: JoinSet<()>,
}

impl Server {
    /// Sets up the data folder if it is new, and starts serving on the current tokio runtime,
    /// which must be a multi-thread one.
    pub async fn start(config: ServerConfig) -> Result<Self, ServerError> {
        Self::try_start(config).await.map_err(ServerError)
    }

    async fn try_start(config: ServerConfig) -> anyhow::Result<Self> {
        let listen = config.listen;
        let listener = TcpListener::bind(listen)
            .await
            .with_context(|| format!("cannot listen on {listen}"))?;
        let address = listener.local_addr()?;
        let state = Arc::new(State::open(config).await?);

        let mut tasks = JoinSet::new();
        let service =
            routes::router(state.clone()).into_make_service_with_connect_info::<SocketAddr>();
        let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
        // Dropping the sender closes idle connections too, which aborting the task would not.
        let (running, stopped) = tokio::sync::oneshot::channel::<()>();
        let serve =
            axum::serve(listener, service).with_graceful_shutdown(async { drop(stopped.await) });
        tasks.spawn(async move {
            let _running = running;
            if let Err(error) = serve.await {
                tracing::error!("stopped serving: {error}");
            }
        });
        let swept = state.clone();
        tasks.spawn(async move {
            loop {
                tokio::time::sleep(SWEEP_EVERY).await;
                swept.sweep();
            }
        });
        Ok(Self { url: format!("http://{address}").parse()?, address, state, tasks })
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// That address as a URL, which clients add as a source and publish to.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Stops it, and returns once its port and data folder are free again.
    pub async fn shutdown(mut self) {
        self.tasks.shutdown().await;
        self.state.close().await;
    }
}
