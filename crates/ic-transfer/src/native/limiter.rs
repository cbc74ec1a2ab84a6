use std::{sync::Mutex, time::Duration};

use ic_protocol::Rate;
use tokio::time::{Instant, sleep_until};

use crate::lock;

/// How much idle time can be made up for, which absorbs timer jitter.
const BURST: Duration = Duration::from_millis(100);

/// Paces bytes to a rate that all callers share, first come first served.
pub(super) struct Limiter {
    rate: Rate,
    /// When the bytes admitted so far will have passed.
    busy_until: Mutex<Instant>,
}

impl Limiter {
    pub(super) fn new(rate: Rate) -> Self {
        Self { rate, busy_until: Mutex::new(Instant::now()) }
    }

    pub(super) async fn admit(&self, bytes: usize) {
        let Rate::BytesPerSecond(rate) = self.rate else { return };
        let now = Instant::now();
        let turn = {
            let mut busy_until = lock(&self.busy_until);
            let start = (*busy_until).max(now.checked_sub(BURST).unwrap_or(now));
            *busy_until = start + Duration::from_secs_f64(bytes as f64 / rate.max(1) as f64);
            *busy_until
        };
        if turn > now {
            sleep_until(turn).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn callers_share_the_rate_even_below_one_block_a_second() {
        let (limiter, start) = (Limiter::new(Rate::BytesPerSecond(4096)), Instant::now());
        let caller = || async {
            for _ in 0..5 {
                limiter.admit(16 << 10).await;
            }
        };
        tokio::join!(caller(), caller());
        assert_eq!(start.elapsed().as_secs(), 40);
    }
}
