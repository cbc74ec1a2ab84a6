//! HTTP announces (BEP 3, 7 and 23). librqbit's own never say `completed` or `stopped`, and read
//! answers of any size.

mod answer;

use std::{net::IpAddr, sync::Arc, time::Duration};

use ic_protocol::{InfoHash, Url};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use tokio::{
    sync::{mpsc, watch},
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use self::answer::read_answer;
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

impl Announcer {
    pub(super) async fn run(self, stop: CancellationToken) {
        let mut totals = self.totals.clone();
        let mut downloading = totals.borrow().left > 0;
        let (mut known, mut token) = (false, Vec::new());
        let mut retry = FIRST_RETRY;
        while !stop.is_cancelled() {
            let finished = downloading && totals.borrow().left == 0;
            let event = match (known, finished) {
                (_, true) => "completed",
                (false, _) => "started",
                (true, _) => "",
            };
            // Never cancelled midway: the tracker may act on it, and then needs the farewell.
            let pause = match self.announce(event, &mut token).await {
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
                let _ = self.announce("completed", &mut token).await;
            }
            let _ = self.announce("stopped", &mut token).await;
        }
    }

    /// What lets a tracker choose better peers. Other trackers ignore the `ic_` keys.
    fn hints(&self, token: &[u8]) -> String {
        let (lobby, escaped) =
            (self.gate.lobby.borrow(), |bytes| percent_encode(bytes, NON_ALPHANUMERIC).to_string());
        let hints = [
            ("trackerid", Some(token).filter(|token| !token.is_empty()).map(escaped)),
            (
                "ic_region",
                self.gate.network.region.as_ref().map(|region| escaped(region.as_bytes())),
            ),
            (
                "ic_lobby",
                lobby
                    .tag
                    .filter(|_| lobby.torrents.contains(&self.info_hash))
                    .map(|tag| tag.to_string()),
            ),
            // Anyone who downloads takes all that the cap allows.
            (
                "ic_load",
                Some((100 - 100 / (1 + self.gate.limits.upload_stats().peers)).to_string()),
            ),
        ];
        hints.into_iter().filter_map(|(key, value)| Some(format!("&{key}={}", value?))).collect()
    }

    /// Returns how long to wait before the next announce.
    async fn announce(&self, event: &str, token: &mut Vec<u8>) -> Result<Duration, String> {
        let Totals { uploaded, downloaded, left } = *self.totals.borrow();
        let query = format!(
            "info_hash={}&peer_id={}&port={}&uploaded={uploaded}&downloaded={downloaded}&left={left}&compact=1{}{event}",
            percent_encode(&self.info_hash.0, NON_ALPHANUMERIC),
            percent_encode(&self.gate.peer_id.0, NON_ALPHANUMERIC),
            self.gate.port,
            if event.is_empty() { "" } else { "&event=" },
        );
        let url = with_query(&self.url, &(query + &self.hints(token)));
        let bytes = timeout(TIMEOUT, self.gate.finders.http.get(&url, ANSWER_BYTES)).await;
        let bytes = bytes.map_err(|error| error.to_string())?.map_err(|error| error.to_string())?;
        let (interval, peers) = read_answer(&bytes, token)?;
        // A distant tracker has no business pointing at this machine's own services.
        for peer in peers.into_iter().filter(|peer| is_local(&self.url) || !peer.ip().is_loopback())
        {
            let _ = self.found.try_send(Found::Address(peer));
        }
        Ok(interval)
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
