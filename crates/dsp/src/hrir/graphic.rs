//! A graphic equaliser as one filter.

use crate::fourier::Fourier;
use crate::level::{db_to_gain, ease};

/// Long enough to follow a graph to a few hertz.
const LENGTH_S: f64 = 0.34;

/// The minimum-phase filter of some graphs in series. Each is frequencies in order with their gains in dB, joined by
/// straight lines over the logarithm of frequency, and level beyond its ends.
pub fn graphic_filter(graphs: &[Vec<[f64; 2]>], rate: u32) -> Vec<f32> {
    let taps = (LENGTH_S * f64::from(rate)) as usize;
    let fourier = Fourier::new(4 * taps);
    let power = |hz| db_to_gain(2.0 * graphs.iter().map(|graph| db_at(graph, hz)).sum::<f64>().clamp(-200.0, 100.0));
    let powers = Vec::from_iter(fourier.frequencies(rate).map(power));
    let filter = fourier.signal(fourier.minimum_phase(&powers)).into_iter().take(taps).enumerate();
    filter.map(|(at, tap)| tap * ease(4.0 * (1.0 - at as f64 / taps as f64)) as f32).collect()
}

fn db_at(graph: &[[f64; 2]], hz: f64) -> f64 {
    let (below, above) = graph.split_at(graph.partition_point(|point| point[0] <= hz));
    match (below.last().filter(|point| point[0] > 0.0), above.first()) {
        (Some([low, from]), Some([high, to])) => from + (to - from) * (hz / low).ln() / (high / low).ln(),
        (_, next) => next.or(below.last()).map_or(0.0, |point| point[1]),
    }
}

#[cfg(test)]
mod tests {
    use crate::level::gain_to_db;
    use crate::testing::response_at;

    #[test]
    fn the_filter_follows_the_sum_of_its_graphs() {
        let filter = super::graphic_filter(&[vec![[100.0, 6.0], [10_000.0, -6.0]], vec![[50.0, -1.0]]], 48_000);
        for (hz, db) in [(30.0, 5.0), (1000.0, -1.0), (3162.3, -4.0), (20_000.0, -7.0)] {
            assert!((gain_to_db(response_at(&filter, hz, 48_000).norm()) - db).abs() < 0.02, "{hz} Hz");
        }
    }
}
