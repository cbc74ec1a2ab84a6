//! Finds a torrent's peers through trackers and the DHT, and makes this machine findable.

use std::{
    collections::{HashMap, HashSet},
    io,
    net::{IpAddr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use futures_util::{Stream, StreamExt};
use ic_protocol::{InfoHash, NetworkSettings, Url, webrtc::signalling_url};
use librqbit_core::hash_id::Id20;
use librqbit_dht::{Dht, DhtBuilder, DhtConfig};
use librqbit_tracker_comms::{
    TorrentStatsProvider, TrackerComms, TrackerCommsStats, TrackerCommsStatsState, UdpTrackerClient,
};
use librqbit_upnp::UpnpPortForwarder;
use tokio::{
    sync::{OnceCell, mpsc, watch},
    time::{Instant, sleep_until},
};
use tokio_util::sync::{CancellationToken, DropGuard};

use super::{Gate, peer::Connection, rtc, tracker};
use crate::{Http, LobbyPeers, Priority, http};

/// librqbit would follow any interval that a UDP tracker names, even zero.
const UDP_INTERVAL: Duration = Duration::from_secs(30);

/// A member may not have started on a package yet, so the room's peers are offered again and again.
const LOBBY_INTERVAL: Duration = Duration::from_secs(1);

/// What all torrents share.
pub(super) struct Finders {
    /// Sends from the bound address, as trackers hand out the address they see.
    pub(super) http: Http,
    udp: OnceCell<UdpTrackerClient>,
    dht: Option<Dht>,
}

impl Finders {
    pub(super) async fn start(
        http: &Http,
        network: &NetworkSettings,
        port: u16,
        stop: &CancellationToken,
    ) -> io::Result<Self> {
        let http = match network.bind {
            Some(ip) if !ip.is_unspecified() && ip != IpAddr::from([127, 0, 0, 1]) => Http {
                client: http::builder().local_address(ip).build().map_err(io::Error::other)?,
            },
            _ => http.clone(),
        };
        let mut dht = None;
        if network.dht && !network.is_loopback() {
            let config = DhtConfig {
                listen_addr: network.bind.map(|ip| SocketAddr::new(ip, 0)),
                cancellation_token: Some(stop.child_token()),
                ..DhtConfig::default()
            };
            dht = DhtBuilder::with_config(config)
                .await
                .inspect_err(|error| tracing::warn!("no DHT: {error}"))
                .ok();
        }
        if network.upnp && !network.is_loopback() {
            match UpnpPortForwarder::new(vec![port], None, None) {
                Ok(forwarder) => drop(tokio::spawn(
                    stop.clone().run_until_cancelled_owned(forwarder.run_forever()),
                )),
                Err(error) => tracing::warn!("no UPnP: {error}"),
            }
        }
        Ok(Self { http, udp: OnceCell::new(), dht })
    }
}

/// What trackers are told.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) uploaded: u64,
    pub(super) downloaded: u64,
    pub(super) left: u64,
}

pub(super) enum Found {
    /// A peer to dial.
    Address(SocketAddr),
    /// One that was met through WebRTC, and has no address to dial.
    Connection(Connection),
}

/// The search for one torrent's peers. Dropping it tells the trackers that this machine left.
pub(in crate::native) struct Discovery {
    pub(super) totals: watch::Sender<Totals>,
    /// Addresses that were taken while there was no swarm yet.
    pub(super) earlier: Vec<SocketAddr>,
    /// For an urgent download the room's peers apply even if the room does not name this torrent.
    pub(in crate::native) priority: Priority,
    gate: Arc<Gate>,
    lobby: watch::Receiver<LobbyPeers>,
    /// The room's trackers that are not the torrent's own. Dropping one leaves it.
    lobby_trackers: HashMap<Url, DropGuard>,
    lobby_queue: Vec<SocketAddr>,
    lobby_due: Instant,
    info_hash: InfoHash,
    trackers: HashSet<Url>,
    found: mpsc::Sender<Found>,
    peers: mpsc::Receiver<Found>,
    stop: CancellationToken,
    _stop_on_drop: DropGuard,
}

impl Gate {
    pub(in crate::native) fn discover(
        self: &Arc<Self>,
        info_hash: InfoHash,
        trackers: &[Url],
        left: u64,
    ) -> Discovery {
        let (found, peers) = mpsc::channel(256);
        let stop = self.stop.child_token();
        let mut discovery = Discovery {
            totals: watch::Sender::new(Totals { left, ..Totals::default() }),
            earlier: Vec::new(),
            priority: Priority::UserRequested,
            gate: self.clone(),
            lobby: self.lobby.subscribe(),
            lobby_trackers: HashMap::new(),
            lobby_queue: Vec::new(),
            lobby_due: Instant::now(),
            info_hash,
            trackers: HashSet::new(),
            found,
            peers,
            _stop_on_drop: stop.clone().drop_guard(),
            stop,
        };
        discovery.add_trackers(trackers);
        discovery.add_trackers(&self.network.signalling);
        if let Some(dht) = &self.finders.dht {
            let peers = dht.get_peers(Id20::new(info_hash.0), Some(self.port));
            discovery.spawn(forward(peers, discovery.found.clone()));
        }
        discovery
    }
}

impl Discovery {
    pub(super) async fn next(&mut self) -> Found {
        loop {
            if let Some(address) = self.lobby_queue.pop() {
                return Found::Address(address);
            }
            let in_lobby = self.in_lobby();
            self.follow_lobby_trackers(in_lobby);
            tokio::select! {
                Some(found) = self.peers.recv() => return found,
                Ok(()) = self.lobby.changed() => self.lobby_due = Instant::now(),
                () = sleep_until(self.lobby_due), if in_lobby => {
                    self.lobby_due = Instant::now() + LOBBY_INTERVAL;
                    let lobby = self.lobby.borrow();
                    self.lobby_queue.clone_from(&lobby.fetching);
                    self.lobby_queue.extend(lobby.complete.iter().filter(|_| self.totals.borrow().left > 0));
                    self.lobby_queue.retain(|address| address.port() != 0);
                }
            }
        }
    }

    fn in_lobby(&self) -> bool {
        (self.priority == Priority::LobbyUrgent && self.totals.borrow().left > 0)
            || self.lobby.borrow().torrents.contains(&self.info_hash)
    }

    fn follow_lobby_trackers(&mut self, in_lobby: bool) {
        let wanted = if in_lobby { self.lobby.borrow().signalling.clone() } else { Vec::new() };
        self.lobby_trackers.retain(|url, _| wanted.contains(url));
        for url in wanted {
            if self.is_new(&url) && !self.lobby_trackers.contains_key(&url) {
                let stop = self.stop.child_token();
                tokio::spawn(
                    stop.clone().run_until_cancelled_owned(rtc::announce(self.announcer(&url))),
                );
                self.lobby_trackers.insert(url, stop.drop_guard());
            }
        }
    }

    pub(in crate::native) fn add_trackers(&mut self, trackers: &[Url]) {
        for url in
            trackers.iter().flat_map(|url| [Some(url.clone()), signalling_url(url)]).flatten()
        {
            if self.is_new(&url) {
                let announcer = self.announcer(&url);
                match url.scheme() {
                    "http" | "https" => {
                        drop(self.gate.farewells.spawn(announcer.run(self.stop.clone())))
                    }
                    "udp" => self.spawn(announce_by_udp(announcer)),
                    "ws" | "wss" => self.spawn(rtc::announce(announcer)),
                    _ => {}
                }
                self.lobby_trackers.remove(&url);
                self.trackers.insert(url);
            }
        }
    }

    /// Whether a tracker is allowed by the settings, and not in use yet.
    fn is_new(&self, url: &Url) -> bool {
        let network = &self.gate.network;
        (!network.is_loopback() || tracker::is_local(url))
            && (network.webrtc || !url.scheme().starts_with("ws"))
            && !self.trackers.contains(url)
    }

    fn announcer(&self, url: &Url) -> tracker::Announcer {
        tracker::Announcer {
            gate: self.gate.clone(),
            url: url.clone(),
            info_hash: self.info_hash,
            totals: self.totals.subscribe(),
            found: self.found.clone(),
        }
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        tokio::spawn(self.stop.clone().run_until_cancelled_owned(task));
    }
}

async fn announce_by_udp(
    tracker::Announcer { gate, url, info_hash, totals, found }: tracker::Announcer,
) {
    let client = gate
        .finders
        .udp
        .get_or_try_init(|| UdpTrackerClient::new(gate.stop.child_token(), None))
        .await;
    let Ok(client) = client.inspect_err(|error| tracing::warn!("no UDP trackers: {error}")) else {
        return;
    };
    let peers = TrackerComms::start(
        Id20::new(info_hash.0),
        gate.peer_id,
        HashSet::from([url]),
        Box::new(UdpTotals(totals)),
        Some(UDP_INTERVAL),
        gate.port,
        gate.http.client.clone(),
        client.clone(),
    );
    if let Some(peers) = peers {
        forward(peers, found).await;
    }
}

async fn forward(mut peers: impl Stream<Item = SocketAddr> + Unpin, found: mpsc::Sender<Found>) {
    while let Some(address) = peers.next().await {
        // With a full queue there are peers enough.
        let _ = found.try_send(Found::Address(address));
    }
}

struct UdpTotals(watch::Receiver<Totals>);

impl TorrentStatsProvider for UdpTotals {
    fn get(&self) -> TrackerCommsStats {
        let totals = *self.0.borrow();
        TrackerCommsStats {
            uploaded_bytes: totals.uploaded,
            downloaded_bytes: totals.downloaded,
            total_bytes: totals.downloaded + totals.left,
            // Any other state would repeat `started` or `completed` in every announce.
            torrent_state: TrackerCommsStatsState::None,
        }
    }
}
