//! Who won. The server runs no game, so it goes by what the players agree on or give up.

use std::collections::{BTreeMap, BTreeSet};

use ic_protocol::{
    PublicKey,
    lobby::{Conclusion, Member, Seat, wire::Refusal},
};
use ic_trust::record::MatchOutcome;

use super::invalid;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Team(u8),
    Alone(Seat),
}

impl Side {
    pub(super) fn of(member: &Member) -> Self {
        if member.team == 0 { Self::Alone(member.seat) } else { Self::Team(member.team) }
    }
}

/// A player's last word on the match.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Word {
    /// These sides won, or none for a draw.
    Report(BTreeSet<Side>),
    Surrender,
}

struct Player {
    key: PublicKey,
    side: Side,
    word: Option<Word>,
}

pub(super) struct Verdict {
    players: BTreeMap<Seat, Player>,
    /// Whether leaving loses the match. A casual one goes on without the leaver.
    ranked: bool,
}

impl Verdict {
    pub(super) fn new(players: &[Member], ranked: bool) -> Self {
        let entry = |member: &Member| {
            (member.seat, Player { key: member.key, side: Side::of(member), word: None })
        };
        Self { players: players.iter().map(entry).collect(), ranked }
    }

    pub(super) fn report(&mut self, seat: Seat, winners: &[Seat]) -> Result<(), Refusal> {
        let sides = winners.iter().map(|seat| Some(self.players.get(seat)?.side));
        let mut sides: BTreeSet<_> =
            sides.collect::<Option<_>>().ok_or_else(|| invalid("a winner is not in the match"))?;
        if sides.len() > 1 && sides == self.sides() {
            sides.clear();
        }
        self.say(seat, Word::Report(sides))
    }

    pub(super) fn surrender(&mut self, seat: Seat) -> Result<(), Refusal> {
        self.say(seat, Word::Surrender)
    }

    fn say(&mut self, seat: Seat, word: Word) -> Result<(), Refusal> {
        let player = self.players.get_mut(&seat);
        let said = &mut player.ok_or_else(|| invalid("only a player has a say"))?.word;
        if *said.get_or_insert(word.clone()) == word {
            Ok(())
        } else {
            Err(invalid("you have already given another result"))
        }
    }

    fn sides(&self) -> BTreeSet<Side> {
        self.players.values().map(|player| player.side).collect()
    }

    /// The result, once there is one. `presence` is `None` for a player who has left, and
    /// otherwise whether they are connected.
    pub(super) fn decide(&self, presence: impl Fn(Seat) -> Option<bool>) -> Option<Conclusion> {
        let (mut stayed, mut reports, mut has_leavers) = (Vec::new(), Vec::new(), false);
        for (&seat, player) in &self.players {
            match (&player.word, presence(seat)) {
                (Some(Word::Surrender), _) => continue,
                (Some(Word::Report(winners)), _) => reports.push(winners),
                (None, Some(_)) => {}
                (None, None) => {
                    has_leavers = true;
                    continue;
                }
            }
            stayed.push((player.side, presence(seat)));
        }
        if !self.ranked && self.players.values().all(|player| player.word.is_none()) {
            return None;
        } else if reports.windows(2).any(|pair| pair[0] != pair[1]) {
            return Some(Conclusion::Disputed);
        }
        let Some(&(last_side, _)) = stayed.first() else { return Some(Conclusion::Abandoned) };
        if self.sides().len() == 1 || stayed.iter().any(|(side, _)| *side != last_side) {
            return (reports.len() == stayed.len()).then(|| self.won_by(reports[0]));
        }
        // A side that claims the win and walks out must not get it because the others follow.
        let is_witnessed = !has_leavers || stayed.iter().any(|(_, here)| *here == Some(true));
        match reports.first() {
            Some(conceded) if !conceded.contains(&last_side) => Some(self.won_by(conceded)),
            _ if is_witnessed => Some(self.won_by(&[last_side].into())),
            _ => stayed.iter().all(|(_, here)| here.is_none()).then_some(Conclusion::Abandoned),
        }
    }

    pub(super) fn leavers(&self, presence: impl Fn(Seat) -> Option<bool>) -> Vec<PublicKey> {
        let left = self
            .players
            .iter()
            .filter(|(seat, player)| player.word.is_none() && presence(**seat).is_none());
        left.map(|(_, player)| player.key).collect()
    }

    fn won_by(&self, sides: &BTreeSet<Side>) -> Conclusion {
        let winners = self.players.iter().filter(|(_, player)| sides.contains(&player.side));
        match sides.len() {
            0 => Conclusion::Draw,
            _ => Conclusion::Won(winners.map(|(seat, _)| *seat).collect()),
        }
    }

    /// Each side's players and outcome, if the match is to be rated.
    pub(super) fn rated(&self, end: &Conclusion) -> Option<Vec<(Vec<PublicKey>, MatchOutcome)>> {
        let mut sides = BTreeMap::new();
        for (seat, player) in &self.players {
            let outcome = match end {
                Conclusion::Won(winners) if winners.contains(seat) => MatchOutcome::Win,
                Conclusion::Won(_) => MatchOutcome::Loss,
                Conclusion::Draw => MatchOutcome::Draw,
                _ => return None,
            };
            sides.entry(player.side).or_insert((Vec::new(), outcome)).0.push(player.key);
        }
        self.ranked.then(|| sides.into_values().collect())
    }
}
