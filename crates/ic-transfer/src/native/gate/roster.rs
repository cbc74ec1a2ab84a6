//! Which sources a swarm connects to, and when it tries one again. Time is an argument.

use std::{
    collections::{HashMap, HashSet},
    net::{IpAddr, SocketAddr},
    time::Duration,
};

use librqbit_core::hash_id::Id20;

use super::{mirror::Mirror, policy::Time};
use crate::LobbyPeers;

const KNOWN_SOURCES: usize = 1000;
/// Attempts in a row without a verified piece before a peer is left until it is announced again.
const PEER_ATTEMPTS: u32 = 3;
const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Peer(SocketAddr),
    Mirror(Mirror),
}

enum Standing {
    Due(Time),
    InUse,
    Banned,
}

/// Who a peer is for the purpose of a ban.
#[derive(PartialEq, Eq, Hash)]
enum Culprit {
    Host(IpAddr),
    /// Peers on this machine share an address, so only their id tells them apart.
    Local(Id20),
}

impl Culprit {
    fn new(ip: IpAddr, peer_id: Id20) -> Self {
        if ip.is_loopback() { Self::Local(peer_id) } else { Self::Host(ip) }
    }
}

#[derive(Default)]
pub(super) struct Roster {
    /// Each with its failures since it last supplied a piece.
    sources: HashMap<Source, (Standing, u32)>,
    banned: HashSet<Culprit>,
}

impl Roster {
    pub(super) fn learn(&mut self, source: Source, now: Time) {
        if self.sources.len() < KNOWN_SOURCES {
            self.sources.entry(source).or_insert((Standing::Due(now), 0));
        }
    }

    /// Every mirror and lobby peer that is due, and at most `peers` others. They are then in use.
    pub(super) fn take_due(
        &mut self,
        mut peers: usize,
        lobby: &LobbyPeers,
        now: Time,
    ) -> Vec<Source> {
        let mut due = Vec::new();
        for (source, (standing, _)) in &mut self.sources {
            let is_peer = matches!(source, Source::Peer(address) if !lobby.all().any(|member| member == address));
            if matches!(standing, Standing::Due(time) if *time <= now) && (!is_peer || peers > 0) {
                peers -= usize::from(is_peer);
                *standing = Standing::InUse;
                due.push(source.clone());
            }
        }
        due
    }

    pub(super) fn supplied(&mut self, source: &Source) {
        if let Some((_, failures)) = self.sources.get_mut(source) {
            *failures = 0;
        }
    }

    /// Schedules another attempt. Without `persist`, a peer waits for its next announcement.
    pub(super) fn ended(&mut self, source: &Source, persist: bool, now: Time) {
        let Some((standing @ Standing::InUse, failures)) = self.sources.get_mut(source) else {
            return;
        };
        *standing =
            Standing::Due(now + (FIRST_RETRY * 2_u32.pow((*failures).min(8))).min(LONGEST_RETRY));
        *failures += 1;
        if matches!(source, Source::Peer(_)) && (!persist || *failures >= PEER_ATTEMPTS) {
            self.sources.remove(source);
        }
    }

    pub(super) fn ban(&mut self, source: &Source) {
        if let Some((standing, _)) = self.sources.get_mut(source) {
            *standing = Standing::Banned;
        }
    }

    pub(super) fn ban_peer(&mut self, ip: IpAddr, peer_id: Id20) {
        self.banned.insert(Culprit::new(ip, peer_id));
    }

    pub(super) fn is_banned(&self, ip: IpAddr, peer_id: Id20) -> bool {
        self.banned.contains(&Culprit::new(ip, peer_id))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds at which a source that always fails is tried, within two minutes.
    fn attempts(source: &Source) -> Vec<u64> {
        let mut roster = Roster::default();
        roster.learn(source.clone(), Time::ZERO);
        let mut tried = |second: &u64| {
            let now = Time::from_secs(*second);
            roster
                .take_due(1, &LobbyPeers::default(), now)
                .iter()
                .inspect(|source| roster.ended(source, true, now))
                .count()
                > 0
        };
        (0..120).filter(&mut tried).collect()
    }

    #[test]
    fn a_dead_peer_is_dropped_and_a_dead_mirror_is_tried_ever_less_often() {
        assert_eq!(attempts(&Source::Peer("127.0.0.1:1".parse().unwrap())), [0, 1, 2]);
        let mirror = Source::Mirror(Mirror::Ranges("http://127.0.0.1:1".parse().unwrap()));
        assert_eq!(attempts(&mirror), [0, 1, 2, 4, 8, 16, 32, 62, 92]);
    }

    #[test]
    fn a_ban_outlasts_new_announcements() {
        let (mut roster, peer) = (Roster::default(), Source::Peer("127.0.0.1:1".parse().unwrap()));
        roster.learn(peer.clone(), Time::ZERO);
        roster.ban(&peer);
        roster.ended(&peer, true, Time::ZERO);
        roster.learn(peer, Time::ZERO);
        assert_eq!(roster.take_due(1, &LobbyPeers::default(), Time::MAX), []);
    }
}
