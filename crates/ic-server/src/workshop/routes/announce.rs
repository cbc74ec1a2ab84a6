//! The HTTP tracker protocol (BEP 3, 7, 23 and 48).

use std::{
    collections::BTreeMap,
    net::{IpAddr, SocketAddr},
    str::FromStr,
};

use axum::extract::RawQuery;
use ic_protocol::InfoHash;
use percent_encoding::percent_decode_str;
use serde::Serialize;
use serde_bytes::ByteBuf;

use super::Shared;
use crate::{
    caller::Caller,
    lock,
    workshop::state::State,
    workshop::tracker::{Announce, Counts, Event},
};

const SCRAPED_TORRENTS: usize = 100;

/// A query string whose values are bytes, not text.
struct Parameters(Vec<(String, Vec<u8>)>);

impl Parameters {
    fn new(query: Option<String>) -> Self {
        let query = query.unwrap_or_default();
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        Self(
            pairs
                .map(|(key, value)| (key.to_owned(), percent_decode_str(value).collect()))
                .collect(),
        )
    }

    fn all<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a [u8]> {
        self.0.iter().filter(move |(name, _)| name == key).map(|(_, value)| value.as_slice())
    }

    fn id(&self, key: &str) -> Result<[u8; 20], String> {
        self.all(key)
            .next()
            .and_then(|bytes| bytes.try_into().ok())
            .ok_or_else(|| format!("{key} must be 20 bytes"))
    }

    fn parsed<T: FromStr>(&self, key: &str) -> Option<T> {
        str::from_utf8(self.all(key).next()?).ok()?.parse().ok()
    }

    fn announce(&self, ip: IpAddr) -> Result<Announce, String> {
        let (info_hash, peer_id) = (InfoHash(self.id("info_hash")?), self.id("peer_id")?);
        Ok(Announce {
            info_hash,
            peer_id,
            // The `ip` parameter is ignored, or anyone could aim a swarm at a stranger.
            address: SocketAddr::new(ip, self.parsed("port").ok_or("port must be 0 to 65535")?),
            complete: self.parsed::<u64>("left") == Some(0),
            event: match self.all("event").next() {
                Some(b"completed") => Event::Completed,
                Some(b"stopped") => Event::Stopped,
                _ => Event::Regular,
            },
            wanted: self.parsed("numwant"),
        })
    }
}

#[derive(Serialize)]
struct Answer {
    complete: usize,
    incomplete: usize,
    interval: u64,
    peers: Peers,
    #[serde(skip_serializing_if = "<[u8]>::is_empty")]
    peers6: ByteBuf,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Peers {
    Compact(ByteBuf),
    Listed(Vec<ListedPeer>),
}

#[derive(Serialize)]
struct ListedPeer {
    ip: String,
    port: u16,
}

pub(super) async fn announce(state: Shared, caller: Caller, RawQuery(query): RawQuery) -> Vec<u8> {
    let parameters = Parameters::new(query);
    let request = match parameters.announce(caller.ip) {
        Ok(request) => request,
        Err(cause) => return failure(&cause),
    };
    let own_seed = own_seed(&state, &caller, request.info_hash).await;
    let Some(reply) = lock(&state.tracker).announce(&request, own_seed, state.started.elapsed())
    else {
        return failure("this tracker is full");
    };
    if let Some(sha256) = state.hosted(request.info_hash).filter(|_| reply.finished_now) {
        state.count_download(caller.network(), sha256).await;
    }
    let (mut v4, mut v6) = (ByteBuf::new(), ByteBuf::new());
    let peers = if parameters.parsed("compact") == Some(0) {
        Peers::Listed(
            reply
                .peers
                .iter()
                .map(|peer| ListedPeer { ip: peer.ip().to_string(), port: peer.port() })
                .collect(),
        )
    } else {
        for peer in &reply.peers {
            match peer.ip() {
                IpAddr::V4(ip) => {
                    v4.extend(ip.octets().into_iter().chain(peer.port().to_be_bytes()))
                }
                IpAddr::V6(ip) => {
                    v6.extend(ip.octets().into_iter().chain(peer.port().to_be_bytes()))
                }
            }
        }
        Peers::Compact(v4)
    };
    let Counts { complete, incomplete, .. } =
        with_own_seed(&state, request.info_hash, reply.counts);
    encode(&Answer { complete, incomplete, interval: reply.interval.as_secs(), peers, peers6: v6 })
}

pub(super) async fn scrape(state: Shared, RawQuery(query): RawQuery) -> Vec<u8> {
    let parameters = Parameters::new(query);
    let asked = parameters.all("info_hash").filter_map(|bytes| bytes.try_into().ok()).map(InfoHash);
    let files: BTreeMap<_, _> = (asked.take(SCRAPED_TORRENTS))
        .map(|info_hash| {
            let counts = lock(&state.tracker).counts(info_hash, state.started.elapsed());
            (ByteBuf::from(info_hash.0), with_own_seed(&state, info_hash, counts))
        })
        .collect();
    if files.is_empty() {
        failure("info_hash must be 20 bytes")
    } else {
        encode(&BTreeMap::from([("files", files)]))
    }
}

/// Where the caller reaches this server's seed: the host that it used for HTTP.
async fn own_seed(state: &State, caller: &Caller, info_hash: InfoHash) -> Option<SocketAddr> {
    let port = state.seed_port(info_hash)?;
    let by_family =
        state.public_ips.iter().copied().max_by_key(|ip| ip.is_ipv4() == caller.ip.is_ipv4());
    let literal = || caller.server_url.as_ref()?.host_str()?.trim_matches(['[', ']']).parse().ok();
    let ip = match by_family.or_else(literal) {
        Some(ip) => ip,
        None if !state.config.listen.ip().is_unspecified() => state.config.listen.ip(),
        None => address_facing(caller.ip).await?,
    };
    Some(SocketAddr::new(ip, port))
}

/// The address of the interface that leads to `ip`. Connecting a UDP socket sends nothing.
async fn address_facing(ip: IpAddr) -> Option<IpAddr> {
    let socket = tokio::net::UdpSocket::bind(if ip.is_ipv4() { "0.0.0.0:0" } else { "[::]:0" })
        .await
        .ok()?;
    socket.connect((ip, 9)).await.ok()?;
    Some(socket.local_addr().ok()?.ip())
}

fn with_own_seed(state: &State, info_hash: InfoHash, counts: Counts) -> Counts {
    Counts {
        complete: counts.complete + usize::from(state.seed_port(info_hash).is_some()),
        ..counts
    }
}

fn failure(cause: &str) -> Vec<u8> {
    encode(&BTreeMap::from([("failure reason", cause)]))
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    librqbit_bencode::bencode_serialize_to_writer(value, &mut bytes)
        .expect("these types all have an encoding");
    bytes
}
