use std::{
    collections::{HashMap, HashSet},
    fs::{self, File},
    net::IpAddr,
    path::PathBuf,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use anyhow::Context;
use ic_protocol::{InfoHash, Metainfo, NetworkSettings, P2pSettings, Sha256};
use ic_transfer::{Http, Seed, Transfer};
use tokio::sync::Semaphore;

use crate::{
    ServerConfig, error::Refusal, lock, workshop::listing::Listing, workshop::registry::Registry,
    workshop::tracker::Tracker,
};

/// A caller's downloads of one file count once in this time.
const RECOUNT_AFTER: Duration = Duration::from_secs(60 * 60);
const PARALLEL_UPLOADS: usize = 8;
const REMEMBERED_DOWNLOADS: usize = 500_000;

/// What every request can reach.
pub(crate) struct State {
    pub(crate) config: ServerConfig,
    pub(crate) registry: Mutex<Registry>,
    pub(crate) listing: Listing,
    pub(crate) tracker: Mutex<Tracker>,
    pub(crate) uploads: Semaphore,
    pub(crate) started: Instant,
    /// Where `public_url` points.
    pub(crate) public_ips: Vec<IpAddr>,
    pub(super) transfer: Transfer,
    hosted: Mutex<HashMap<InfoHash, (Sha256, Option<Seed>)>>,
    counted: Mutex<(Instant, HashSet<(IpAddr, Sha256)>)>,
    folder_lock: File,
}

impl State {
    pub(crate) async fn open(config: ServerConfig) -> anyhow::Result<Self> {
        let root = &config.data_dir;
        let in_folder = || format!("cannot use the data folder {}", root.display());
        fs::create_dir_all(root).with_context(in_folder)?;
        let folder_lock = File::create(root.join("server.lock")).with_context(in_folder)?;
        folder_lock
            .try_lock()
            .ok()
            .with_context(|| format!("another server is using {}", root.display()))?;
        let registry = Registry::open(&root.join("server.sqlite")).with_context(in_folder)?;
        // Whatever is in there was cut off by a crash.
        let _ = fs::remove_dir_all(root.join("uploads"));
        for child in ["uploads", "files"] {
            fs::create_dir_all(root.join(child)).with_context(in_folder)?;
        }

        let mut p2p = P2pSettings::default();
        p2p.max_upload_speed = config.max_upload_speed;
        // Behind NAT or in a container, every peer may look like a neighbour.
        p2p.max_lan_upload_speed = config.max_upload_speed;
        p2p.prefer_p2p = !config.max_upload_speed.is_zero();
        let mut network = NetworkSettings::default();
        network.bind =
            Some(config.listen.ip()).filter(|ip| !ip.is_unspecified() && !config.behind_proxy);
        network.ice_servers.clone_from(&config.rooms.ice_servers);
        network.port = config.peer_port.unwrap_or(match config.listen.port() {
            0 => 0,
            http => http.wrapping_add(1),
        });
        let public = config.public_url.as_ref().map(|url| url.socket_addrs(|| None));
        let public = public.transpose().context("cannot look up the host of the public URL")?;

        let torrents = registry.torrents()?;
        let state = Self {
            transfer: Transfer::start(Http::new()?, &p2p, &network)
                .await
                .context("cannot open the peer port")?,
            public_ips: public.unwrap_or_default().iter().map(|address| address.ip()).collect(),
            registry: Mutex::new(registry),
            listing: Listing::default(),
            tracker: Mutex::new(Tracker::new(config.tracker.clone())),
            uploads: Semaphore::new(PARALLEL_UPLOADS),
            started: Instant::now(),
            hosted: Mutex::default(),
            counted: Mutex::new((Instant::now(), HashSet::new())),
            folder_lock,
            config,
        };
        for (sha256, torrent) in torrents {
            state.host(sha256, torrent);
        }
        Ok(state)
    }

    /// The folder with a release's package file and extras.
    pub(crate) fn folder_of(&self, sha256: Sha256) -> PathBuf {
        self.config.data_dir.join("files").join(sha256.to_string())
    }

    /// Seeds a release. It is announced nowhere: this server's tracker adds it to each answer.
    pub(crate) fn host(&self, sha256: Sha256, torrent: Metainfo) {
        let info_hash = torrent.info_hash();
        let seed = self
            .transfer
            .seed(torrent, self.folder_of(sha256).join(crate::workshop::registry::PACKAGE_FILE));
        lock(&self.hosted).insert(info_hash, (sha256, seed));
    }

    pub(crate) fn hosted(&self, info_hash: InfoHash) -> Option<Sha256> {
        lock(&self.hosted).get(&info_hash).map(|(sha256, _)| *sha256)
    }

    /// The port on which this server seeds the torrent, if it does.
    pub(crate) fn seed_port(&self, info_hash: InfoHash) -> Option<u16> {
        self.hosted(info_hash).and(self.transfer.port())
    }

    /// Runs database or disk work off the async threads.
    pub(crate) async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let state = self.clone();
        tokio::task::spawn_blocking(move || work(&state)).await?
    }

    pub(crate) async fn count_download(self: &Arc<Self>, caller: Option<IpAddr>, sha256: Sha256) {
        if let Some(caller) = caller {
            let (_, seen) = &mut *lock(&self.counted);
            if seen.len() >= REMEMBERED_DOWNLOADS || !seen.insert((caller, sha256)) {
                return;
            }
        }
        // A failure is logged, and must not fail the download.
        let _ = self.blocking(move |state| Ok(lock(&state.registry).count_download(sha256)?)).await;
        self.listing.counts_changed();
    }

    pub(crate) fn sweep(&self) {
        lock(&self.tracker).expire(self.started.elapsed());
        let mut counted = lock(&self.counted);
        if counted.0.elapsed() > RECOUNT_AFTER {
            *counted = (Instant::now(), HashSet::new());
        }
    }

    pub(crate) async fn close(&self) {
        self.transfer.shutdown().await;
        let _ = self.folder_lock.unlock();
    }
}
