//! How long one link's pieces take, and whether it is getting worse.

use std::{collections::VecDeque, time::Duration};

/// What a link that has delivered nothing yet is assumed to need for a piece.
const UNTRIED: Duration = Duration::from_secs(1);
const SAMPLES: usize = 100;
const ENOUGH_FOR_PERCENTILES: usize = 50;
/// Pieces that arrive together take no time each, beside which any wait would look like a fault.
const NEVER_SLOW: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Pace {
    smoothed: Option<Duration>,
    samples: VecDeque<Duration>,
    /// Whether its last piece was far slower than its earlier ones.
    pub(super) degraded: bool,
}

impl Pace {
    pub(super) fn expected(&self) -> Duration {
        self.smoothed.unwrap_or(UNTRIED)
    }

    pub(super) fn record(&mut self, took: Duration) {
        self.degraded = took > NEVER_SLOW && self.outlier_above().is_some_and(|limit| took > limit);
        self.smoothed = Some(self.smoothed.map_or(took, |before| (before * 3 + took) / 4));
        self.samples.truncate(SAMPLES - 1);
        self.samples.push_front(took);
    }

    /// Notes a wait that ended without a piece.
    pub(super) fn expect_at_least(&mut self, waited: Duration) {
        self.smoothed = Some(waited.max(self.expected()));
    }

    fn outlier_above(&self) -> Option<Duration> {
        let mut times = Vec::from(self.samples.clone());
        let mean = times.iter().sum::<Duration>().checked_div(times.len() as u32)?;
        if times.len() < ENOUGH_FOR_PERCENTILES {
            return Some(mean * 20);
        }
        times.sort();
        Some((mean * 3).max(times[times.len() * 95 / 100] * 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_demotes_until_the_next_ordinary_piece() {
        for (samples, seconds, degraded) in
            [(10, 19, false), (10, 21, true), (60, 2, false), (60, 4, true)]
        {
            let mut pace = Pace::default();
            (0..samples).for_each(|_| pace.record(Duration::from_secs(1)));
            pace.record(Duration::from_secs(seconds));
            assert_eq!(pace.degraded, degraded, "{seconds} s after {samples} samples");
            pace.record(Duration::from_secs(1));
            assert!(!pace.degraded);
        }
    }
}
