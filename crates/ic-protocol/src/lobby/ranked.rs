//! Rated play: who may take a seat, finding a match, and how it ended.

use serde::{Deserialize, Serialize};

use super::{Content, Seat};
use crate::PublicKey;

/// The rating record that a room asks of its players. Spectators need none.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Requirement {
    /// The lowest rating that will do.
    pub min_rating: Option<i64>,
    /// The highest.
    pub max_rating: Option<i64>,
    /// The fewest rated matches.
    pub min_matches: u32,
    /// The signing keys of other communities whose ratings count too, unless the room is ranked.
    pub also_from: Vec<PublicKey>,
}

impl Requirement {
    /// Whether a player with this rating, in whole points, and this many matches meets it.
    pub fn is_met(&self, rating: i64, matches: u32) -> bool {
        self.min_rating.is_none_or(|least| rating >= least)
            && self.max_rating.is_none_or(|most| rating <= most)
            && matches >= self.min_matches
    }
}

/// What a player queues for. Only equal tickets of the same game and version are matched.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ticket {
    /// The players on each of the two sides: 1 to 8.
    pub team_size: u8,
    /// The map's name.
    pub map: String,
    /// What the match is played with.
    pub content: Content,
}

/// How a search for a match stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueueStatus {
    /// How far from the player's rating the others may be, or `None` for any.
    pub window: Option<u32>,
    /// The players who wait for the same kind of match, this one too.
    pub searching: u32,
}

impl QueueStatus {
    /// The status of a player who has waited for `seconds`.
    pub fn after(seconds: u64, searching: u32) -> Self {
        let window = match seconds {
            ..30 => Some(100),
            30..60 => Some(200),
            60..120 => Some(400),
            _ => None,
        };
        Self { window, searching }
    }
}

/// How a match ended.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Conclusion {
    /// These players won.
    Won(Vec<Seat>),
    /// Nobody won.
    Draw,
    /// The players reported different results, so none counts.
    Disputed,
    /// Everyone left before there was a result.
    Abandoned,
}
