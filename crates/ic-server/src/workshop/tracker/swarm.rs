//! One torrent's peers, in buckets, so that an answer costs the same however many there are.

use std::{
    cmp::Reverse,
    collections::{BTreeSet, HashMap},
    net::SocketAddr,
    time::Duration,
};

use super::{Counts, PeerFacts, PeerPolicy, policy::shared_levels};

/// How many seeds, and how many others, the policy chooses from.
const SAMPLE: usize = 40;
/// Peers of any further country go with those that name none.
const BUCKETS: usize = 256;
const ROOM_SIZE: usize = 128;
/// So that a large swarm is not gone through at every announce.
const SWEEP_REST: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Peer {
    pub(super) address: SocketAddr,
    pub(super) id: [u8; 20],
    pub(super) facts: PeerFacts,
    pub(super) expires: Duration,
    /// Its session token, and the one before.
    pub(super) tokens: Option<[u64; 2]>,
}

struct Bucket {
    country: [u32; 2],
    has_seeds: bool,
    peers: Vec<Peer>,
}

#[derive(Default)]
pub(super) struct Swarm {
    buckets: Vec<Bucket>,
    /// Each peer's bucket, and its place in that.
    places: HashMap<SocketAddr, (usize, usize)>,
    in_lobbies: BTreeSet<(u64, SocketAddr)>,
    seeds: usize,
    pub(super) downloaded: usize,
    next_sweep: Duration,
}

impl Swarm {
    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn counts(&self) -> Counts {
        Counts {
            complete: self.seeds,
            downloaded: self.downloaded,
            incomplete: self.len() - self.seeds,
        }
    }

    pub(super) fn get(&self, address: SocketAddr) -> Option<&Peer> {
        self.places.get(&address).map(|&(bucket, place)| &self.buckets[bucket].peers[place])
    }

    /// Its address must not be here.
    pub(super) fn insert(&mut self, peer: Peer) {
        let PeerFacts { region: [continent, country, ..], is_seed, lobby, .. } = peer.facts;
        let find = |country| {
            self.buckets.iter().position(|own| (own.country, own.has_seeds) == (country, is_seed))
        };
        let has_room = self.buckets.len() < BUCKETS || find([continent, country]).is_some();
        let country = if has_room { [continent, country] } else { [0; 2] };
        let bucket = find(country).unwrap_or_else(|| {
            self.buckets.push(Bucket { country, has_seeds: is_seed, peers: Vec::new() });
            self.buckets.len() - 1
        });
        self.seeds += usize::from(is_seed);
        self.in_lobbies.extend(lobby.map(|lobby| (lobby, peer.address)));
        self.places.insert(peer.address, (bucket, self.buckets[bucket].peers.len()));
        self.buckets[bucket].peers.push(peer);
    }

    pub(super) fn remove(&mut self, address: SocketAddr) {
        let Some((bucket, place)) = self.places.remove(&address) else { return };
        let peers = &mut self.buckets[bucket].peers;
        let PeerFacts { is_seed, lobby, .. } = peers.swap_remove(place).facts;
        self.places.extend(peers.get(place).map(|moved| (moved.address, (bucket, place))));
        self.seeds -= usize::from(is_seed);
        if let Some(lobby) = lobby {
            self.in_lobbies.remove(&(lobby, address));
        }
    }

    /// Removes those that went silent, and returns how many.
    pub(super) fn expire(&mut self, now: Duration) -> usize {
        if now < self.next_sweep {
            return 0;
        }
        self.next_sweep = now + SWEEP_REST;
        let peers = self.buckets.iter().flat_map(|bucket| &bucket.peers);
        let silent: Vec<_> =
            peers.filter(|peer| peer.expires <= now).map(|peer| peer.address).collect();
        silent.iter().for_each(|address| self.remove(*address));
        silent.len()
    }

    /// Peers that `asker` has a use for, the best first.
    pub(super) fn best_for(
        &self,
        asker: &PeerFacts,
        policy: &dyn PeerPolicy,
        now: Duration,
    ) -> impl Iterator<Item = SocketAddr> {
        let in_room = asker.lobby.into_iter().flat_map(|lobby| {
            self.in_lobbies
                .range((lobby, ([0; 4], 0).into())..)
                .take_while(move |(own, _)| *own == lobby)
        });
        let mut peers: Vec<_> =
            in_room.take(ROOM_SIZE).filter_map(|(_, address)| self.get(*address)).collect();
        let mut buckets: Vec<_> =
            self.buckets.iter().filter(|bucket| !bucket.peers.is_empty()).collect();
        fastrand::shuffle(&mut buckets);
        buckets.sort_by_key(|bucket| Reverse(shared_levels(&bucket.country, &asker.region)));
        for seeds in [true, false] {
            let near =
                buckets.iter().filter(|bucket| bucket.has_seeds == seeds).flat_map(|bucket| {
                    let (before, after) =
                        bucket.peers.split_at(fastrand::usize(..bucket.peers.len()));
                    after.iter().chain(before)
                });
            peers.extend(near.take(SAMPLE).filter(|peer| !asker.shares_lobby(&peer.facts)));
        }
        peers.retain(|peer| {
            peer.expires > now && peer.address.port() != 0 && !(asker.is_seed && peer.facts.is_seed)
        });
        fastrand::shuffle(&mut peers);
        let mut scored: Vec<_> =
            peers.iter().map(|peer| (policy.score(asker, &peer.facts), &peer.address)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.into_iter().map(|(_, address)| *address)
    }
}
