//! Starting a server that has a data folder.

use std::{net::SocketAddr, path::PathBuf, sync::Arc, time::Duration};

use anyhow::{Context, Result, ensure};
use axum::Router;
use axum_server::{
    Handle,
    accept::NoDelayAcceptor,
    tls_rustls::{RustlsAcceptor, RustlsConfig},
};
use ic_trust::RecoveryKey;
use tokio::{
    net::{TcpListener, UdpSocket},
    task::block_in_place,
};

use super::{SWEEP_EVERY, Server};
use crate::{
    Ledger, ServerConfig, ServerError,
    caller::Reception,
    ranking::{self, Ranking},
    rooms::Hub,
    workshop,
};

const HOUR: Duration = Duration::from_secs(3600);

pub(super) struct Stored {
    workshop: Arc<workshop::State>,
    ranking: Arc<Ranking>,
    recovery_key: Option<RecoveryKey>,
}

impl Stored {
    pub(super) async fn close(&self) {
        block_in_place(|| self.ranking.settle());
        self.workshop.close().await;
    }
}

impl Server {
    /// Sets up the data folder if it is new, and starts serving on the current tokio runtime,
    /// which must be a multi-thread one.
    pub async fn start(config: ServerConfig) -> Result<Self, ServerError> {
        Self::open(config).await.map_err(ServerError)
    }

    async fn open(mut config: ServerConfig) -> Result<Self> {
        let listener = TcpListener::bind(config.listen).await;
        let listener = listener.with_context(|| format!("cannot listen on {}", config.listen))?;
        let tls = match &config.tls {
            Some(files) => Some(Tls::read(files.clone()).await?),
            None => None,
        };
        if let Some(folder) = &config.rooms.web_build {
            ensure!(
                folder.join("index.html").is_file(),
                "{} is not a folder that web/build made",
                folder.display()
            );
        }
        let exists = Ledger::exists(&config.data_dir)?;
        let ledger = exists
            .then(|| Ledger::open(&config.data_dir, config.passphrase.clone()))
            .transpose()?;
        // What was given at the founding stands unless this start says otherwise.
        if let Some(ledger) = &ledger {
            config.name = config.name.or(ledger.name.clone());
            config.public_url = config.public_url.or(ledger.url.clone());
        }
        let workshop = Arc::new(workshop::State::open(config.clone()).await?);
        // Last, as a recovery key that is made and not handed out is lost.
        let (ranking, recovery_key) = Ranking::open(&config, ledger)?;
        let ranking = Arc::new(ranking);

        let mut reception =
            Reception::new(config.listen, config.behind_proxy, config.public_url.as_ref());
        reception.scheme = if tls.is_some() { "https" } else { "http" };
        let reception = Arc::new(reception);
        let rooms = Hub::new(ranking.clone(), config.rooms, None);
        let routes = workshop::router(workshop.clone()).merge(ranking::router(ranking.clone()));
        let (mut server, routes) =
            Self::assemble(listener.local_addr()?, reception.clone(), rooms.clone(), routes)?;
        let _ = server.signalling.own_seed.set(workshop.clone());
        server.stored =
            Some(Stored { workshop: workshop.clone(), ranking: ranking.clone(), recovery_key });
        if config.tracker.udp {
            match UdpSocket::bind(server.address).await {
                Ok(socket) => drop(server.tasks.spawn(workshop::udp_tracker::serve(
                    socket,
                    workshop.clone(),
                    reception,
                ))),
                Err(error) => tracing::warn!("no UDP tracker on {}: {error}", server.address),
            }
        }
        match tls {
            Some(tls) => drop(server.tasks.spawn(tls.serve(listener.into_std()?, routes)?)),
            None => server.serve(listener, routes),
        }
        ranking.remind();
        let reminded = ranking.clone();
        server.every(24 * HOUR, move || block_in_place(|| reminded.remind()));
        server.every(Hub::TICK, move || rooms.show_ratings(block_in_place(|| ranking.settle())));
        server.every(SWEEP_EVERY, move || workshop.sweep());
        Ok(server)
    }

    /// The recovery key, if this start founded the community. It is stored nowhere, so show it
    /// to the operator.
    pub fn take_recovery_key(&mut self) -> Option<RecoveryKey> {
        self.stored.as_mut()?.recovery_key.take()
    }
}

struct Tls {
    config: RustlsConfig,
    files: (PathBuf, PathBuf),
}

/// Closes the connections when it is dropped.
struct Serving(Handle<SocketAddr>);

impl Drop for Serving {
    fn drop(&mut self) {
        self.0.graceful_shutdown(Some(Duration::from_secs(10)));
    }
}

impl Tls {
    async fn read((chain, key): (PathBuf, PathBuf)) -> Result<Self> {
        let config = RustlsConfig::from_pem_file(&chain, &key).await.with_context(|| {
            format!(
                "{} and {} are not a certificate chain and its key, in PEM",
                chain.display(),
                key.display()
            )
        })?;
        Ok(Self { config, files: (chain, key) })
    }

    fn serve(
        self,
        listener: std::net::TcpListener,
        routes: Router,
    ) -> Result<impl Future<Output = ()>> {
        let (serving, acceptor) =
            (Serving(Handle::new()), RustlsAcceptor::new(self.config.clone()));
        let server =
            axum_server::from_tcp(listener)?.acceptor(acceptor.acceptor(NoDelayAcceptor::new()));
        let serve = server
            .handle(serving.0.clone())
            .serve(routes.into_make_service_with_connect_info::<SocketAddr>());
        let renew = async move {
            loop {
                tokio::time::sleep(HOUR).await;
                if let Err(error) =
                    self.config.reload_from_pem_file(&self.files.0, &self.files.1).await
                {
                    tracing::warn!(
                        "the old certificate stays, as the files cannot be read: {error}"
                    );
                }
            }
        };
        Ok(async move {
            let _serving = serving;
            tokio::select! {
                Err(error) = serve => tracing::error!("stopped serving: {error}"),
                () = renew => {}
            }
        })
    }
}
