//! Gating in memory that does not grow with the programme.

use super::lufs;

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const BINS_PER_LU: f64 = 20.0;
/// Up to +30 LUFS. Whatever is louder shares the last.
const BINS: usize = 2000;

/// Each bin keeps the sum of its powers, so only the bin that the relative gate falls in can be misjudged.
pub struct Histogram(Box<[Bin]>);

#[derive(Clone, Copy, Default)]
struct Bin {
    count: f64,
    sum: f64,
}

impl Histogram {
    pub const BYTES: usize = BINS * size_of::<Bin>();

    pub fn new() -> Self {
        Self(vec![Bin::default(); BINS].into())
    }

    pub fn add(&mut self, power: f64) {
        let above = lufs(power) - ABSOLUTE_GATE_LUFS;
        if above > 0.0 {
            let bin = &mut self.0[((above * BINS_PER_LU) as usize).min(BINS - 1)];
            *bin = Bin { count: bin.count + 1.0, sum: bin.sum + power };
        }
    }

    pub fn clear(&mut self) {
        self.0.fill(Bin::default());
    }

    /// BS.1770's loudness: the mean of what is within 10 LU of the mean, or above it.
    pub fn integrated_lufs(&self) -> f64 {
        lufs(mean(self.gated(0.1)))
    }

    /// The range of EBU Tech 3342: from the 10th to the 95th percentile, with the gate 20 LU below the mean.
    pub fn range_lu(&self) -> f64 {
        let bins = self.gated(0.01);
        let count: f64 = bins.clone().map(|bin| bin.count).sum();
        let percentile = |share: f64| {
            let mut to_pass = (share * (count - 1.0)).round();
            let found = bins.clone().find(|bin| {
                to_pass -= bin.count;
                to_pass < 0.0
            });
            found.map_or(0.0, |bin| lufs(bin.sum / bin.count))
        };
        percentile(0.95) - percentile(0.1)
    }

    fn gated(&self, share_of_mean: f64) -> impl Iterator<Item = &Bin> + Clone {
        let gate = share_of_mean * mean(self.0.iter());
        self.0.iter().filter(move |bin| bin.sum > gate * bin.count)
    }
}

fn mean<'a>(bins: impl Iterator<Item = &'a Bin>) -> f64 {
    let (count, sum) = bins.fold((0.0, 0.0), |(count, sum), bin| (count + bin.count, sum + bin.sum));
    sum / f64::max(count, 1.0)
}
