//! Who this machine trades with.

use std::{collections::HashSet, net::SocketAddr};

use ic_protocol::{InfoHash, Url};

/// Who may download from this machine, as far as the settings allow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Audience {
    /// No one.
    Nobody,
    /// The members of the player's room. A browser cannot tell them from others who want its content.
    Lobby,
    /// Any peer.
    Everyone,
}

/// The others in the player's room. They are always admitted, and dialled until they answer.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LobbyPeers {
    /// Those who have everything. A browser's port is 0.
    pub complete: Vec<SocketAddr>,
    /// Those who are still fetching. Seeds dial them too, in case only one side can be reached.
    pub fetching: Vec<SocketAddr>,
    /// The room's torrents. Downloads at [`Priority::LobbyUrgent`](crate::Priority) count too.
    pub torrents: HashSet<InfoHash>,
    /// A number that only the room's members can work out, by which a tracker tells that they belong together.
    pub tag: Option<u64>,
    /// The WebTorrent trackers on which the members meet for those.
    pub signalling: Vec<Url>,
}
