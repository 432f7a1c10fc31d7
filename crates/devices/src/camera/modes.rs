//! The sizes and rates that a camera offers, and which to try first.

use tracking::pictures::pixels::Packing;

/// Drivers list modes that they then refuse, so several are tried.
const MOST_TO_TRY: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mode {
    pub width: u32,
    pub height: u32,
    /// Frames a second.
    pub rate: f64,
    /// Of the frames that we are given. JPEG has none.
    pub packing: Option<Packing>,
    /// Which of the driver's formats this is, and which of that format's rates. AVFoundation aborts if they are mixed up.
    pub place: [usize; 2],
}

impl Mode {
    /// From the size and the rates of each of AVFoundation's formats. It converts them all, whatever their pixels.
    #[cfg(any(target_os = "macos", test))]
    pub fn of_av_formats(formats: impl IntoIterator<Item = ([u32; 2], Vec<f64>)>) -> Vec<Self> {
        let modes = formats.into_iter().enumerate().flat_map(|(format, ([width, height], rates))| {
            let packing = Some(Packing::Bgra);
            (0..).zip(rates).map(move |(range, rate)| Self { width, height, rate, packing, place: [format, range] })
        });
        modes.collect()
    }

    /// From one of Media Foundation's types, whose size and rate are each two numbers in one.
    #[cfg(any(windows, test))]
    pub fn of_media_type(place: usize, subtype: u32, size: u64, rate: u64) -> Option<Self> {
        let packing = match &subtype.to_le_bytes() {
            b"MJPG" => None,
            b"YUY2" => Some(Packing::Yuyv),
            b"NV12" => Some(Packing::Nv12),
            b"Y800" => Some(Packing::Grey),
            [20, 0, 0, 0] => Some(Packing::Bgr),
            [21 | 22, 0, 0, 0] => Some(Packing::Bgra),
            _ => return None,
        };
        let [[width, height], [frames, seconds]] = [size, rate].map(|pair| [(pair >> 32) as u32, pair as u32]);
        Some(Self { width, height, rate: f64::from(frames) / f64::from(seconds.max(1)), packing, place: [place, 0] })
    }
}

/// Frame rate counts most, up to 60 a second, as long as the picture is not tiny. Then the nearer to VGA the better.
pub(super) fn best_first(mut modes: Vec<Mode>) -> Vec<Mode> {
    // On Linux nokhwa lists 29.97 a second as 30000, and cannot open a camera that has been left at such a rate.
    modes.retain(|mode| mode.rate <= 240.0);
    modes.sort_by_key(|&Mode { width, height, rate, packing, .. }| {
        let (rate, is_grey, is_jpeg) = (rate.round() as u32, packing == Some(Packing::Grey), packing.is_none());
        (height < 240, 60 - rate.min(60), height < 480, height.abs_diff(480), width, is_grey, is_jpeg, rate)
    });
    modes.truncate(MOST_TO_TRY);
    modes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frame_rate_comes_before_resolution() {
        let offers = [
            (2560, 1440, 2.0),
            (160, 120, 60.0),
            (1280, 720, 30.0),
            (320, 240, 30.0),
            (640, 480, 29.97),
            (640, 480, 15.0),
            (640, 480, 30_000.0),
        ];
        let modes = Mode::of_av_formats(offers.map(|(width, height, rate)| ([width, height], vec![rate])));
        assert_eq!(Vec::from_iter(best_first(modes).iter().map(|mode| mode.place[0])), [4, 2, 3, 5, 0, 1]);
    }
}
