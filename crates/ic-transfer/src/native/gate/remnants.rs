//! The beginnings of pieces that peers gave up, which the next link carries on from.
//!
//! When such a piece fails its hash, either source may have lied. Neither is blamed, and from then
//! on every piece comes from one source, so that the next lie names its liar.

use std::collections::HashMap;

use super::policy::LinkId;

#[derive(Default)]
pub(super) struct Remnants {
    by_piece: HashMap<u32, Remnant>,
    distrusted: bool,
}

struct Remnant {
    /// On disk, from the start of the piece.
    bytes: u32,
    left_by: LinkId,
    resumed_by: Option<LinkId>,
}

impl Remnants {
    pub(super) fn keep(&mut self, piece: u32, bytes: u32, left_by: LinkId) {
        if !self.distrusted {
            self.by_piece.insert(piece, Remnant { bytes, left_by, resumed_by: None });
        }
    }

    /// Returns how many bytes of the piece the link can skip.
    pub(super) fn resume(&mut self, piece: u32, link: LinkId) -> u32 {
        self.by_piece.get_mut(&piece).map_or(0, |remnant| {
            remnant.resumed_by = Some(link);
            remnant.bytes
        })
    }

    /// Returns how many bytes were kept.
    pub(super) fn forget(&mut self, piece: u32) -> u32 {
        self.by_piece.remove(&piece).map_or(0, |remnant| remnant.bytes)
    }

    /// Notes that a link has let go of its pieces, of which one may be `corrupt`. Returns whether
    /// the link is known to have lied.
    pub(super) fn released(&mut self, link: LinkId, corrupt: bool) -> bool {
        let mut had_resumed = false;
        for remnant in self.by_piece.values_mut() {
            had_resumed |= remnant.resumed_by.take_if(|own| *own == link).is_some();
        }
        self.distrusted |= corrupt && had_resumed;
        self.by_piece.retain(|_, remnant| {
            let is_suspect = self.distrusted || (corrupt && remnant.left_by == link);
            !is_suspect || remnant.resumed_by.is_some()
        });
        corrupt && !had_resumed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remnant_outlasts_a_link_that_adds_nothing_to_it() {
        let mut remnants = Remnants::default();
        remnants.keep(7, 100, 1);
        assert!(!remnants.released(1, false));
        assert_eq!(remnants.resume(7, 2), 100);
        assert!(!remnants.released(2, false));
        assert_eq!((remnants.resume(7, 3), remnants.resume(8, 3)), (100, 0));
        assert_eq!((remnants.forget(7), remnants.forget(7)), (100, 0));
    }

    #[test]
    fn what_a_liar_leaves_is_dropped() {
        let mut remnants = Remnants::default();
        remnants.keep(7, 100, 1);
        remnants.keep(8, 100, 2);
        assert!(remnants.released(1, true));
        assert_eq!((remnants.resume(7, 3), remnants.resume(8, 3)), (0, 100));
    }

    #[test]
    fn a_bad_piece_from_two_sources_blames_neither_and_ends_resuming() {
        let mut remnants = Remnants::default();
        (7..10).for_each(|piece| remnants.keep(piece, 100, 1));
        remnants.resume(7, 2);
        remnants.resume(8, 3);
        assert!(!remnants.released(2, true) && !remnants.released(3, true));
        remnants.keep(10, 100, 1);
        assert!((7..11).all(|piece| remnants.resume(piece, 2) == 0));
        assert!(remnants.released(2, true));
    }
}
