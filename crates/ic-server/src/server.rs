use std::{net::SocketAddr, sync::Arc, time::Duration};

use anyhow::Context;
use axum::{Router, middleware, serve::ListenerExt};
use ic_protocol::{PublicKey, Url};
use ic_trust::SigningKey;
use tokio::{net::TcpListener, task::JoinSet};
use tower_http::cors::CorsLayer;

use crate::{
    RoomRules, ServerError,
    caller::{self, Reception},
    error::Refusal,
    rooms::Hub,
};

const SWEEP_EVERY: Duration = Duration::from_secs(30);

/// A running server. Dropping it stops it.
pub struct Server {
    url: Url,
    address: SocketAddr,
    rooms: Arc<Hub>,
    #[cfg(feature = "workshop")]
    workshop: Option<Arc<crate::workshop::State>>,
    tasks: JoinSet<()>,
}

impl Server {
    /// Sets up the data folder if it is new, and starts serving on the current tokio runtime,
    /// which must be a multi-thread one.
    #[cfg(feature = "workshop")]
    pub async fn start(config: crate::ServerConfig) -> Result<Self, ServerError> {
        use crate::workshop;

        let start = async {
            let listener = TcpListener::bind(config.listen)
                .await
                .with_context(|| format!("cannot listen on {}", config.listen))?;
            let state = Arc::new(workshop::State::open(config.clone()).await?);
            let key = workshop::signing_key(&config.data_dir, &config.passphrase)?;
            let reception =
                Reception::new(config.listen, config.behind_proxy, config.public_url.as_ref());
            let rooms = Hub::new(key, config.name, config.rooms, None);
            let mut server =
                Self::serve(listener, reception, rooms, workshop::router(state.clone()))?;
            server.workshop = Some(state.clone());
            server.every(SWEEP_EVERY, move || state.sweep());
            Ok(server)
        };
        start.await.map_err(ServerError)
    }

    /// Serves a single room, which only `host` may open, and stores nothing.
    pub fn for_one_room(
        listener: TcpListener,
        host: PublicKey,
        rules: RoomRules,
    ) -> Result<Self, ServerError> {
        let start = || {
            let reception = Reception::new(listener.local_addr()?, false, None);
            Self::serve(
                listener,
                reception,
                Hub::new(SigningKey::generate()?, None, rules, Some(host)),
                Router::new(),
            )
        };
        start().map_err(ServerError)
    }

    fn serve(
        listener: TcpListener,
        reception: Reception,
        rooms: Arc<Hub>,
        routes: Router,
    ) -> anyhow::Result<Self> {
        let (address, reception) =
            (listener.local_addr().context("cannot listen")?, Arc::new(reception));
        let service = routes
            .merge(rooms.router())
            .fallback(async || Refusal::not_found())
            .layer(middleware::from_fn_with_state(reception.clone(), caller::receive))
            // Nothing here relies on cookies, so any page may call it.
            .layer(CorsLayer::permissive())
            .into_make_service_with_connect_info::<SocketAddr>();
        let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
        // Dropping the sender closes idle connections too, which aborting the task would not.
        let (running, stopped) = tokio::sync::oneshot::channel::<()>();
        let serve =
            axum::serve(listener, service).with_graceful_shutdown(async { drop(stopped.await) });

        let mut server = Self {
            url: format!("http://{address}").parse()?,
            address,
            rooms: rooms.clone(),
            #[cfg(feature = "workshop")]
            workshop: None,
            tasks: JoinSet::new(),
        };
        server.tasks.spawn(async move {
            let _running = running;
            if let Err(error) = serve.await {
                tracing::error!("stopped serving: {error}");
            }
        });
        server.every(SWEEP_EVERY, move || reception.sweep());
        server.every(Hub::TICK, move || rooms.tick());
        Ok(server)
    }

    fn every(&mut self, period: Duration, chore: impl Fn() + Send + 'static) {
        self.tasks.spawn(async move {
            loop {
                tokio::time::sleep(period).await;
                chore();
            }
        });
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// That address as a URL, which clients add as a source or a community.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Closes its rooms and stops it. On return its port and data folder are free again.
    pub async fn shutdown(mut self) {
        self.tasks.shutdown().await;
        self.rooms.close_all();
        self.rooms.drained().await;
        #[cfg(feature = "workshop")]
        if let Some(workshop) = &self.workshop {
            workshop.close().await;
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.rooms.close_all();
    }
}
