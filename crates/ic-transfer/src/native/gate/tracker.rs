//! HTTP announces (BEP 3, 7 and 23). librqbit's own never say `completed` or `stopped`, and read
//! answers of any size.

use std::{
    net::{IpAddr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use ic_protocol::{InfoHash, Url};
use librqbit_bencode::{BencodeValue, ByteBuf};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use serde::Deserialize;
use tokio::{
    sync::{mpsc, watch},
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use super::{
    Gate,
    discovery::{Found, Totals},
};

const ANSWER_BYTES: usize = 256 << 10;
const TIMEOUT: Duration = Duration::from_secs(20);
const FIRST_RETRY: Duration = Duration::from_secs(2);
const LONGEST_RETRY: Duration = Duration::from_secs(120);

pub(super) struct Announcer {
    pub(super) gate: Arc<Gate>,
    pub(super) url: Url,
    pub(super) info_hash: InfoHash,
    pub(super) totals: watch::Receiver<Totals>,
    pub(super) found: mpsc::Sender<Found>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a, 'a: 'de"))]
struct Answer<'a> {
    #[serde(rename = "failure reason")]
    failure: Option<ByteBuf<'a>>,
    interval: Option<u64>,
    peers: Option<BencodeValue<ByteBuf<'a>>>,
    peers6: Option<ByteBuf<'a>>,
}

impl Announcer {
    pub(super) async fn run(self, stop: CancellationToken) {
        let mut totals = self.totals.clone();
        let mut downloading = totals.borrow().left > 0;
        let mut known = false;
        let mut retry = FIRST_RETRY;
        while !stop.is_cancelled() {
            let finished = downloading && totals.borrow().left == 0;
            let event = match (known, finished) {
                (_, true) => "completed",
                (false, _) => "started",
                (true, _) => "",
            };
            // Never cancelled midway: the tracker may act on it, and then needs the farewell.
            let pause = match self.announce(event).await {
                Ok(interval) => {
                    (known, retry) = (true, FIRST_RETRY);
                    downloading &= !finished;
                    interval
                }
                Err(error) => {
                    tracing::debug!(url = %self.url, error, "announce failed");
                    let doubled = (retry * 2).min(LONGEST_RETRY);
                    std::mem::replace(&mut retry, doubled)
                }
            };
            tokio::select! {
                () = sleep(pause) => {}
                () = stop.cancelled() => {}
                true = async { totals.wait_for(|totals| totals.left == 0).await.is_ok() }, if downloading && !finished => {}
            }
        }
        if known {
            if downloading && totals.borrow().left == 0 {
                let _ = self.announce("completed").await;
            }
            let _ = self.announce("stopped").await;
        }
    }

    /// Returns how long to wait before the next announce.
    async fn announce(&self, event: &str) -> Result<Duration, String> {
        let Totals { uploaded, downloaded, left } = *self.totals.borrow();
        let query = format!(
            "info_hash={}&peer_id={}&port={}&uploaded={uploaded}&downloaded={downloaded}&left={left}&compact=1{}{event}",
            percent_encode(&self.info_hash.0, NON_ALPHANUMERIC),
            percent_encode(&self.gate.peer_id.0, NON_ALPHANUMERIC),
            self.gate.port,
            if event.is_empty() { "" } else { "&event=" },
        );
        let url = with_query(&self.url, &query);
        let bytes = timeout(TIMEOUT, self.gate.finders.http.get(&url, ANSWER_BYTES)).await;
        let bytes = bytes.map_err(|error| error.to_string())?.map_err(|error| error.to_string())?;
        let (interval, peers) = read_answer(&bytes)?;
        // A distant tracker has no business pointing at this machine's own services.
        for peer in peers.into_iter().filter(|peer| is_local(&self.url) || !peer.ip().is_loopback())
        {
            let _ = self.found.try_send(Found::Address(peer));
        }
        Ok(interval)
    }
}

fn read_answer(bytes: &[u8]) -> Result<(Duration, Vec<SocketAddr>), String> {
    let (answer, _) = librqbit_bencode::from_bytes_with_rest::<Answer<'_>>(bytes)
        .map_err(|error| error.kind().to_string())?;
    if let Some(reason) = answer.failure {
        return Err(ic_protocol::text::quoted(&String::from_utf8_lossy(reason.0)));
    }
    let mut peers: Vec<_> = match &answer.peers {
        Some(BencodeValue::Bytes(packed)) => compact::<4>(packed.0).collect(),
        Some(BencodeValue::List(listed)) => listed.iter().filter_map(listed_peer).collect(),
        _ => Vec::new(),
    };
    peers.extend(answer.peers6.iter().flat_map(|packed| compact::<16>(packed.0)));
    peers.iter_mut().for_each(|peer| peer.set_ip(peer.ip().to_canonical()));
    Ok((Duration::from_secs(answer.interval.unwrap_or(30).clamp(5, 1800)), peers))
}

fn compact<const N: usize>(packed: &[u8]) -> impl Iterator<Item = SocketAddr>
where
    IpAddr: From<[u8; N]>,
{
    packed.chunks_exact(N + 2).filter_map(|peer| {
        let (ip, port) = peer.split_first_chunk::<N>()?;
        Some(SocketAddr::new((*ip).into(), u16::from_be_bytes(port.try_into().ok()?)))
    })
}

fn listed_peer(peer: &BencodeValue<ByteBuf<'_>>) -> Option<SocketAddr> {
    let BencodeValue::Dict(fields) = peer else { return None };
    match (fields.get(&ByteBuf(b"ip"))?, fields.get(&ByteBuf(b"port"))?) {
        (BencodeValue::Bytes(ip), BencodeValue::Integer(port)) => Some(SocketAddr::new(
            str::from_utf8(ip.0).ok()?.parse().ok()?,
            (*port).try_into().ok()?,
        )),
        _ => None,
    }
}

/// Adds to a URL's query without touching what is there, such as a passkey.
pub(super) fn with_query(url: &Url, query: &str) -> Url {
    let mut url = url.clone();
    let query = url.query().map_or_else(|| query.to_owned(), |own| format!("{own}&{query}"));
    url.set_query(Some(&query));
    url
}

pub(super) fn is_local(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_peer_list_forms_are_read_and_the_interval_is_bounded() {
        let expected = (Duration::from_secs(5), vec!["127.0.0.1:258".parse().unwrap()]);
        assert_eq!(
            read_answer(b"d8:intervali0e5:peers7:\x7f\0\0\x01\x01\x02\x09e"),
            Ok(expected.clone())
        );
        assert_eq!(
            read_answer(b"d8:intervali1e5:peersld2:ip9:127.0.0.14:porti258eeee"),
            Ok(expected)
        );
        assert_eq!(read_answer(b"d14:failure reason2:noe"), Err("`no`".into()));
        assert!(read_answer(b"<html>").is_err());
    }
}
