//! A limit on a rate, which lets a burst through.

use std::time::Instant;

pub struct Allowance {
    burst: f64,
    per_second: f64,
    left: f64,
    since: Instant,
}

impl Allowance {
    pub fn new(burst: f64, per_second: f64) -> Self {
        Self { burst, per_second, left: burst, since: Instant::now() }
    }

    /// Says whether there was one to take.
    pub fn take(&mut self, now: Instant) -> bool {
        let gained = self.per_second * now.saturating_duration_since(self.since).as_secs_f64();
        let left = self.burst.min(self.left + gained);
        (self.left, self.since) = (if left < 1.0 { left } else { left - 1.0 }, now.max(self.since));
        left >= 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn it_gives_its_burst_and_then_its_rate_and_saves_up_no_more_than_a_burst() {
        let mut allowance = Allowance::new(10.0, 2.0);
        let start = allowance.since;
        let mut taken = |seconds| (0..100).filter(|_| allowance.take(start + Duration::from_secs(seconds))).count();
        assert_eq!([0, 0, 2, 1000].map(&mut taken), [10, 0, 4, 10]);
    }
}
