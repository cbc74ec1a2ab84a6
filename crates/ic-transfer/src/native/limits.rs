//! The player's limits, which outlive the gate and change while it runs.

use std::{
    net::IpAddr,
    sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed},
};

use ic_protocol::{P2pSettings, webrtc::IceServer};
use if_addrs::IfAddr;
use tokio::sync::watch;

use crate::{Audience, Priority, UploadStats, native::limiter::Limiter};

pub(super) struct Limits {
    pub(super) rules: watch::Sender<Rules>,
    download: Limiter,
    background: Limiter,
    pub(super) upload: Limiter,
    pub(super) lan_upload: Limiter,
    pub(super) uploaded: AtomicU64,
    pub(super) leechers: AtomicU32,
}

pub(super) struct Rules {
    pub(super) settings: P2pSettings,
    audience: Audience,
    /// Those of communities, which come after the player's own.
    pub(super) ice_servers: Vec<IceServer>,
}

impl Rules {
    pub(super) fn allow_upload(&self, to_member: bool, on_lan: bool) -> bool {
        self.settings.allow_seeding()
            && !(on_lan && self.settings.max_lan_upload_speed.is_zero())
            && (self.audience == Audience::Everyone
                || (self.audience == Audience::Lobby && to_member))
    }
}

impl Limits {
    pub(super) fn new() -> Self {
        Self {
            rules: watch::Sender::new(Rules {
                settings: P2pSettings::default(),
                audience: Audience::Everyone,
                ice_servers: Vec::new(),
            }),
            download: Limiter::new(),
            background: Limiter::new(),
            upload: Limiter::new(),
            lan_upload: Limiter::new(),
            uploaded: AtomicU64::new(0),
            leechers: AtomicU32::new(0),
        }
    }

    pub(super) fn apply(&self, settings: &P2pSettings) {
        self.download.set(settings.max_download_speed);
        self.background.set(settings.max_background_speed);
        self.upload.set(settings.max_upload_speed);
        self.lan_upload.set(settings.max_lan_upload_speed);
        self.rules.send_modify(|rules| rules.settings = settings.clone());
    }

    pub(super) fn set_audience(&self, audience: Audience) {
        self.rules
            .send_if_modified(|rules| std::mem::replace(&mut rules.audience, audience) != audience);
    }

    /// Waits until `bytes` more may arrive.
    pub(super) async fn receive(&self, bytes: usize, priority: Priority) {
        if priority == Priority::Background {
            self.background.admit(bytes).await;
        }
        self.download.admit(bytes).await;
    }

    pub(super) fn upload_stats(&self) -> UploadStats {
        UploadStats { uploaded: self.uploaded.load(Relaxed), peers: self.leechers.load(Relaxed) }
    }
}

/// Whether an address is one that the internet cannot reach, other than this machine's own.
pub(super) fn is_private(ip: IpAddr) -> bool {
    match ip {
        IpAddr::V4(ip) => ip.is_private() || ip.is_link_local(),
        IpAddr::V6(ip) => ip.is_unique_local() || ip.is_unicast_link_local(),
    }
}

/// Whether a peer is on a private network that this machine is directly attached to.
pub(super) fn is_on_lan(peer: IpAddr) -> bool {
    let holds_peer = |interface: &if_addrs::Interface| match (&interface.addr, peer) {
        // A tunnel is private too, but runs over the uplink.
        _ if interface.is_p2p() => false,
        (IfAddr::V4(own), IpAddr::V4(peer)) => own.ip & own.netmask == peer & own.netmask,
        (IfAddr::V6(own), IpAddr::V6(peer)) => own.ip & own.netmask == peer & own.netmask,
        _ => false,
    };
    is_private(peer)
        && if_addrs::get_if_addrs().is_ok_and(|interfaces| interfaces.iter().any(holds_peer))
}
