use std::{net::SocketAddr, path::PathBuf};

use ic_protocol::{ByteSize, Rate, Url};
use ic_trust::Secret;

use crate::{RankingRules, RoomRules, TrackerRules};

/// How a [`Server`](crate::Server) runs.
#[derive(Clone)]
#[non_exhaustive]
pub struct ServerConfig {
    /// The folder for the database and the packages. It is created when missing.
    pub data_dir: PathBuf,
    /// The address for HTTP. On a loopback address no per-IP limits apply.
    pub listen: SocketAddr,
    /// The name that players see for this source.
    pub name: Option<String>,
    /// The address that players use, when it cannot be told from their requests.
    pub public_url: Option<Url>,
    /// Whether a reverse proxy in front states each caller's address in `X-Forwarded-For`.
    pub behind_proxy: bool,
    /// The TCP port for seeding. By default the one after the HTTP port, or any free one with
    /// HTTP on port 0.
    pub peer_port: Option<u16>,
    /// The cap on seeding. Zero turns seeding off; HTTP downloads are never capped.
    pub max_upload_speed: Rate,
    /// The largest package that may be published.
    pub max_package_size: ByteSize,
    /// Locks the server's signing key in the data folder. Empty by default.
    pub passphrase: Secret,
    /// A certificate chain and its private key, as PEM files. With them it speaks HTTPS only, and
    /// reads them again every hour.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// How rooms are run.
    pub rooms: RoomRules,
    /// How members are admitted and rated.
    pub ranking: RankingRules,
    /// How the tracker runs.
    pub tracker: TrackerRules,
}

impl ServerConfig {
    /// The defaults: unlimited seeding, and packages of up to 2 GiB.
    pub fn new(data_dir: impl Into<PathBuf>, listen: SocketAddr) -> Self {
        Self {
            data_dir: data_dir.into(),
            listen,
            name: None,
            public_url: None,
            behind_proxy: false,
            peer_port: None,
            max_upload_speed: Rate::Unlimited,
            max_package_size: ByteSize(2 << 30),
            passphrase: Secret::default(),
            tls: None,
            rooms: RoomRules::default(),
            ranking: RankingRules::default(),
            tracker: TrackerRules::default(),
        }
    }
}
