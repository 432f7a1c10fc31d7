//! Other ways of storing a sound field.

use super::{Harmonics, channel_count, order_of};
use crate::Remix;
use crate::speakers::Layout;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convention {
    AmbiX,
    N3d,
    FuMa,
    /// Facebook's Two Big Ears: the second order less one channel.
    Tbe,
}

/// The ACN channel of each of WXYZ RSTUV KLMNOPQ.
const FUMA: [usize; 16] = [0, 3, 1, 2, 6, 7, 5, 8, 4, 12, 13, 11, 14, 10, 15, 9];
/// As Angelo Farina measured it.
const TBE: [(usize, f64); 8] = [
    (0, 0.488603),
    (1, -0.488603),
    (3, 0.488603),
    (2, 0.488603),
    (8, -0.630783),
    (4, -0.630783),
    (5, -0.630783),
    (7, 0.630783),
];

/// For each stored channel, the AmbiX channel that it holds and the gain that it has.
pub struct Coding(Vec<(usize, f64)>);

impl Convention {
    /// How this many channels are stored. Any that are left over are a head-locked pair.
    pub fn coding(self, channels: usize) -> Result<Coding, String> {
        let full = channels.isqrt().pow(2);
        let harmonics: Vec<usize> = match (self, channels) {
            (Self::Tbe, 8 | 10) => return Ok(Coding(TBE.into())),
            (Self::Tbe, _) => return Err(format!("TBE has 8 channels, or 10 with a head-locked pair, not {channels}")),
            (Self::FuMa, 1 | 3 | 4 | 9 | 16) => FUMA[..channels].into(),
            // Mixed orders: the higher ones are horizontal only.
            (Self::FuMa, 5 | 7) => [0, 3, 1, 8, 4, 15, 9][..channels].into(),
            (Self::FuMa, 6 | 8) => [0, 3, 1, 2, 8, 4, 15, 9][..channels].into(),
            (Self::FuMa, 11) => [&FUMA[..9], &FUMA[14..]].concat(),
            (Self::FuMa, _) => return Err(format!("FuMa has 1, 3 to 9, 11 or 16 channels, not {channels}")),
            _ if channels == full || channels == full + 2 && full > 1 => (0..full).collect(),
            _ => return Err(format!("{self:?} has 1, 4, 9, 16... channels, and this sound has {channels}")),
        };
        Ok(Coding(harmonics.into_iter().map(|channel| (channel, self.gain(channel))).collect()))
    }

    /// How many channels hold as much of a field of this order as the convention can.
    pub fn channels_for(self, order: usize) -> usize {
        match self {
            Self::Tbe => TBE.len(),
            Self::FuMa => channel_count(order.min(3)),
            Self::AmbiX | Self::N3d => channel_count(order),
        }
    }

    /// How much larger a harmonic is than in AmbiX, given its ACN channel.
    pub fn gain(self, channel: usize) -> f64 {
        let square: f64 = match (self, channel) {
            (Self::Tbe, _) => return TBE.iter().find(|stored| stored.0 == channel).map_or(0.0, |stored| stored.1),
            (Self::N3d, _) => (2 * order_of(channel) + 1) as f64,
            (Self::FuMa, 0) => 0.5,
            (Self::FuMa, 4 | 5 | 7 | 8) => 4.0 / 3.0,
            (Self::FuMa, 9 | 15) => 8.0 / 5.0,
            (Self::FuMa, 10 | 14) => 9.0 / 5.0,
            (Self::FuMa, 11 | 13) => 45.0 / 32.0,
            _ => 1.0,
        };
        square.sqrt()
    }
}

impl Coding {
    pub fn order(&self) -> usize {
        self.0.iter().map(|stored| order_of(stored.0)).max().unwrap_or(0)
    }

    /// A stored channel, an AmbiX channel, and the gain from the one to the other.
    pub fn paths_to_ambix(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.0.iter().enumerate().map(|(stored, &(channel, gain))| (stored, channel, 1.0 / gain))
    }

    pub fn out_of_ambix(&self) -> Remix {
        Remix::new(self.0.iter().enumerate().map(|(stored, &(channel, gain))| (channel, stored, gain)))
    }
}

/// Encodes each loudspeaker's channel in its direction. A subwoofer has no direction.
pub fn place(layout: &Layout, order: usize) -> Remix {
    let (mut harmonics, mut paths) = (Harmonics::new(order), Vec::new());
    for (from, direction) in layout.mains() {
        paths.extend(harmonics.at(direction).iter().enumerate().map(|(to, &gain)| (from, to, gain)));
    }
    paths.extend(layout.speakers.iter().enumerate().map(|(from, speaker)| (from, 0, f64::from(speaker.subwoofer))));
    Remix::new(paths)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::direction;

    #[test]
    fn every_fuma_channel_but_w_peaks_at_one() {
        let (mut harmonics, mut peaks) = (Harmonics::new(3), [0.0f64; 16]);
        for step in 0..24 * 901 {
            let values = harmonics.at(direction(f64::from(step % 24) * 15.0, f64::from(step / 24) / 10.0));
            peaks.iter_mut().zip(values).for_each(|(peak, value)| *peak = peak.max(value.abs()));
        }
        assert!((1..16).all(|channel| (peaks[channel] * Convention::FuMa.gain(channel) - 1.0).abs() < 1e-5));
    }
}
