//! The rules of a ranked match: whoever is first to place ten markers wins.

use std::collections::HashMap;

use bevy_ic::{
    credentials::MatchOptions,
    lobby::{ContentRequest, Seat},
};

pub(crate) const MARKERS_TO_WIN: u32 = 10;

pub(crate) fn match_options() -> MatchOptions {
    let mut options = MatchOptions::default();
    options.map = "Dune Sea".to_owned();
    options.content = ContentRequest::packages("sample-maps/dune-sea".parse());
    options
}

/// Everyone gets relayed messages in one order, so everyone counts the same winner.
#[derive(Default)]
pub(crate) struct Duel {
    markers: HashMap<Seat, u32>,
    is_won: bool,
}

impl Duel {
    /// Counts a marker. Returns whether it is the one that wins.
    pub(crate) fn place(&mut self, seat: Seat) -> bool {
        let markers = self.markers.entry(seat).or_default();
        *markers += 1;
        *markers == MARKERS_TO_WIN && !std::mem::replace(&mut self.is_won, true)
    }
}
