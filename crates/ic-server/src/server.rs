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
    rooms::{Hub, registrar::Seal},
};

const SWEEP_EVERY: Duration = Duration::from_secs(30);

/// A running server. Dropping it stops it.
pub struct Server {
    url: Url,
    address: SocketAddr,
    rooms: Arc<Hub>,
    #[cfg(feature = "standalone")]
    stored: Option<Stored>,
    tasks: JoinSet<()>,
}

/// The parts of a server that has a data folder.
#[cfg(feature = "standalone")]
struct Stored {
    workshop: Arc<crate::workshop::State>,
    ranking: Arc<crate::ranking::Ranking>,
    recovery_key: Option<ic_trust::RecoveryKey>,
}

impl Server {
    /// Sets up the data folder if it is new, and starts serving on the current tokio runtime,
    /// which must be a multi-thread one.
    #[cfg(feature = "standalone")]
    pub async fn start(mut config: crate::ServerConfig) -> Result<Self, ServerError> {
        use tokio::task::block_in_place;

        use crate::{ranking, workshop};

        const DAY: Duration = Duration::from_secs(24 * 3600);

        let start = async {
            let listener = TcpListener::bind(config.listen)
                .await
                .with_context(|| format!("cannot listen on {}", config.listen))?;
            // What was given at the founding stands unless this start says otherwise.
            let ledger = crate::Ledger::exists(&config.data_dir)?
                .then(|| crate::Ledger::open(&config.data_dir, config.passphrase.clone()))
                .transpose()?;
            if let Some(ledger) = &ledger {
                config.name = config.name.or(ledger.name.clone());
                config.public_url = config.public_url.or(ledger.url.clone());
            }
            let state = Arc::new(workshop::State::open(config.clone()).await?);
            // Last, as a recovery key that is made and not handed out is lost.
            let (ranking, recovery_key) = ranking::Ranking::open(&config, ledger)?;
            let ranking = Arc::new(ranking);
            let reception =
                Reception::new(config.listen, config.behind_proxy, config.public_url.as_ref());
            let rooms = Hub::new(ranking.clone(), config.rooms, None);
            let routes = workshop::router(state.clone()).merge(ranking::router(ranking.clone()));
            let mut server = Self::serve(listener, reception, rooms.clone(), routes)?;
            server.stored =
                Some(Stored { workshop: state.clone(), ranking: ranking.clone(), recovery_key });
            server.every(SWEEP_EVERY, move || state.sweep());
            ranking.remind();
            let reminded = ranking.clone();
            server.every(DAY, move || block_in_place(|| reminded.remind()));
            server
                .every(Hub::TICK, move || rooms.show_ratings(block_in_place(|| ranking.settle())));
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
            let key = SigningKey::generate()?;
            let seal = Arc::new(Seal { community: rules.describe(key.public_key()), key });
            Self::serve(
                listener,
                reception,
                Hub::new(Arc::new(seal), rules, Some(host)),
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
            #[cfg(feature = "standalone")]
            stored: None,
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

    /// The recovery key, if this start founded the community. It is stored nowhere, so show it
    /// to the operator.
    #[cfg(feature = "standalone")]
    pub fn take_recovery_key(&mut self) -> Option<ic_trust::RecoveryKey> {
        self.stored.as_mut()?.recovery_key.take()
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
        #[cfg(feature = "standalone")]
        if let Some(stored) = &self.stored {
            tokio::task::block_in_place(|| stored.ranking.settle());
            stored.workshop.close().await;
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.rooms.close_all();
    }
}
