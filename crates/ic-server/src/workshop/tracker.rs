//! Who is in which swarm. Time is an argument.

use std::{collections::HashMap, net::SocketAddr, time::Duration};

use ic_protocol::InfoHash;
use serde::Serialize;

const PEERS_AN_ANSWER: usize = 30;
const PEERS_IN_ALL: usize = 1_000_000;
const DOWNLOADING: Duration = Duration::from_secs(10);
const SEEDING_TO_SOMEONE: Duration = Duration::from_secs(30);
const SEEDING_IDLY: Duration = Duration::from_secs(60);
/// General BitTorrent clients announce every five minutes at most, whatever they are told.
const FOREIGN_LIFETIME: Duration = Duration::from_secs(660);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    Regular,
    Completed,
    Stopped,
}

#[derive(Debug, Clone)]
pub(crate) struct Announce {
    pub(crate) info_hash: InfoHash,
    pub(crate) peer_id: [u8; 20],
    pub(crate) address: SocketAddr,
    pub(crate) complete: bool,
    pub(crate) event: Event,
    pub(crate) wanted: Option<usize>,
}

pub(crate) struct Reply {
    pub(crate) peers: Vec<SocketAddr>,
    pub(crate) interval: Duration,
    pub(crate) counts: Counts,
    /// Whether this announce is the first to say that the peer finished.
    pub(crate) finished_now: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Counts {
    pub(crate) complete: usize,
    pub(crate) downloaded: usize,
    pub(crate) incomplete: usize,
}

struct Peer {
    id: [u8; 20],
    complete: bool,
    expires: Duration,
}

#[derive(Default)]
struct Swarm {
    peers: HashMap<SocketAddr, Peer>,
    downloaded: usize,
}

impl Swarm {
    fn live(&self, now: Duration) -> impl Iterator<Item = (&SocketAddr, &Peer)> {
        self.peers.iter().filter(move |(_, peer)| peer.expires > now)
    }

    fn counts(&self, now: Duration) -> Counts {
        let complete = self.live(now).filter(|(_, peer)| peer.complete).count();
        Counts {
            complete,
            downloaded: self.downloaded,
            incomplete: self.live(now).count() - complete,
        }
    }
}

#[derive(Default)]
pub(crate) struct Tracker {
    swarms: HashMap<InfoHash, Swarm>,
    peers: usize,
}

impl Tracker {
    /// `None` when there is no room for another peer. `own_seed` is handed out like any seed.
    pub(crate) fn announce(
        &mut self,
        request: &Announce,
        own_seed: Option<SocketAddr>,
        now: Duration,
    ) -> Option<Reply> {
        let known =
            self.swarms.get(&request.info_hash).and_then(|swarm| swarm.peers.get(&request.address));
        if known.is_none() && self.peers >= PEERS_IN_ALL {
            return None;
        }
        let same = known.filter(|peer| peer.id == request.peer_id);
        let (was_here, was_complete) = (same.is_some(), same.is_some_and(|peer| peer.complete));
        let swarm = self.swarms.entry(request.info_hash).or_default();
        let finished_now = request.event == Event::Completed && !was_complete;
        swarm.downloaded += usize::from(finished_now);

        let interval = match request.complete {
            false => DOWNLOADING,
            true if swarm
                .live(now)
                .any(|(address, peer)| !peer.complete && *address != request.address) =>
            {
                SEEDING_TO_SOMEONE
            }
            true => SEEDING_IDLY,
        };
        let mut peers = Vec::new();
        if request.event != Event::Stopped {
            let lifetime =
                if request.peer_id.starts_with(b"-IC") { interval * 2 } else { FOREIGN_LIFETIME };
            let peer =
                Peer { id: request.peer_id, complete: request.complete, expires: now + lifetime };
            self.peers += usize::from(swarm.peers.insert(request.address, peer).is_none());

            let useful = swarm.live(now).filter(|(address, peer)| {
                **address != request.address
                    && address.port() != 0
                    && !(request.complete && peer.complete)
            });
            let wanted = request.wanted.unwrap_or(PEERS_AN_ANSWER).min(PEERS_AN_ANSWER);
            let own_seed = own_seed.filter(|_| !request.complete && wanted > 0);
            peers = fastrand::choose_multiple(
                useful.map(|(address, _)| *address),
                wanted - usize::from(own_seed.is_some()),
            );
            peers.extend(own_seed);
        } else if was_here {
            swarm.peers.remove(&request.address);
            self.peers -= 1;
        }
        Some(Reply { peers, interval, counts: swarm.counts(now), finished_now })
    }

    pub(crate) fn counts(&self, info_hash: InfoHash, now: Duration) -> Counts {
        self.swarms.get(&info_hash).map(|swarm| swarm.counts(now)).unwrap_or_default()
    }

    /// Frees the memory of peers that went silent.
    pub(crate) fn expire(&mut self, now: Duration) {
        self.swarms.retain(|_, swarm| {
            swarm.peers.retain(|_, peer| peer.expires > now);
            !swarm.peers.is_empty()
        });
        self.peers = self.swarms.values().map(|swarm| swarm.peers.len()).sum();
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn request(port: u16, complete: bool, event: Event) -> Announce {
        let address = SocketAddr::from(([127, 0, 0, 1], port));
        Announce {
            info_hash: InfoHash([1; 20]),
            peer_id: *b"-IC0100-000000000000",
            address,
            complete,
            event,
            wanted: None,
        }
    }

    #[test]
    fn a_peer_goes_after_two_intervals_and_only_it_can_say_that_it_left() {
        let (mut tracker, at) = (Tracker::default(), Duration::from_secs);
        tracker.announce(&request(1, false, Event::Regular), None, at(0));
        tracker.announce(
            &Announce { peer_id: [0; 20], ..request(1, false, Event::Stopped) },
            None,
            at(1),
        );
        assert_eq!(tracker.counts(InfoHash([1; 20]), at(19)).incomplete, 1);
        assert_eq!(tracker.counts(InfoHash([1; 20]), at(20)).incomplete, 0);
        tracker.expire(at(20));
        assert_eq!((tracker.peers, tracker.swarms.len()), (0, 0));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 64,
            ..ProptestConfig::default()
        })]

        #[test]
        fn answers_hold_only_other_useful_peers(steps in prop::collection::vec((1..60_u16, any::<bool>(), 0..9), 0..200)) {
            let (mut tracker, mut model) = (Tracker::default(), HashMap::new());
            for (port, complete, dice) in steps {
                let event = if dice == 0 { Event::Stopped } else { Event::Regular };
                let reply = tracker.announce(&request(port, complete, event), None, Duration::ZERO).unwrap();
                model.remove(&port);
                let useful = |other: &bool| event != Event::Stopped && !(complete && *other);
                prop_assert_eq!(reply.peers.len(), model.values().filter(|other| useful(other)).count().min(30));
                prop_assert!(reply.peers.iter().all(|peer| model.get(&peer.port()).is_some_and(useful)));
                if event != Event::Stopped {
                    model.insert(port, complete);
                }
                prop_assert_eq!(tracker.peers, model.len());
            }
        }
    }
}
