//! libtorrent, through `peers/libtorrent_swarm.py`.

use std::{net::IpAddr, path::Path};

use serde_json::{Value, json};
use tokio::process::Command;

use crate::child::Running;

/// Returns once all `peers` are complete. It has then printed the seconds, and the first one's port.
pub(crate) async fn swarm(torrent: &Path, ip: IpAddr, ports: &[u16], peers: Vec<Value>) -> Running {
    let plan = json!({ "torrent": torrent, "ip": ip, "ports": ports, "peers": peers });
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/peers/libtorrent_swarm.py");
    Running::start(Command::new("/usr/bin/python3").arg(script).arg(plan.to_string())).await
}
