//! AmbDec presets, version 3.

use super::{MOST_GAIN, Rig, StoredDecoder};
use crate::Error;
use dsp::ambisonics::{Convention, Taper, channel_count, order_of};
use dsp::geometry::grid_direction;
use dsp::level::db_to_gain;
use dsp::speakers::{Layout, Speaker};
use std::path::Path;

#[derive(Default)]
struct Preset {
    /// The ACN channel of each column.
    harmonics: Vec<usize>,
    convention: Option<Convention>,
    crossover_hz: Option<f64>,
    high_over_low_db: f64,
    align: bool,
    has_ended: bool,
    speakers: Vec<Speaker>,
    /// The only or the low matrix, and the high one.
    bands: [Vec<Vec<f64>>; 2],
    band: usize,
    order_gains: Vec<f64>,
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Rig, Error> {
    let mut preset = Preset::default();
    // Whatever stands above the first command is a title.
    for (line, number) in text.to_lowercase().lines().zip(1..).skip_while(|(line, _)| !line.trim().starts_with('/')) {
        let words: Vec<_> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        preset.read(&words).map_err(|cause| Error::at_line(path, number, cause))?;
    }
    preset.rig().map_err(|cause| Error::new(path, cause))
}

impl Preset {
    fn read(&mut self, words: &[&str]) -> Result<(), String> {
        match *words {
            ["/version", version] if version != "3" => return Err(format!("version 3 is read, not {version}")),
            ["/dec/chan_mask", mask] => {
                let mask = u32::from_str_radix(mask, 16).ok().filter(|mask| (1..1 << 25).contains(mask));
                let mask = mask.ok_or("expected a mask of channels in hexadecimal, up to fourth order")?;
                self.harmonics = (0..25).filter(|bit| mask >> bit & 1 == 1).collect();
            }
            ["/dec/coeff_scale", "n3d"] => self.convention = Some(Convention::N3d),
            ["/dec/coeff_scale", "sn3d"] => self.convention = Some(Convention::AmbiX),
            ["/dec/coeff_scale", "fuma" | "fmset"] => self.convention = Some(Convention::FuMa),
            ["/dec/coeff_scale", ..] => return Err("the scale is `n3d`, `sn3d` or `fuma`".into()),
            ["/opt/delay_comp" | "/opt/level_comp", state] => self.align |= state == "on",
            ["/opt/xover_freq", hz] => self.crossover_hz = Some(number(hz, 20.0, 20_000.0)?),
            ["/opt/xover_ratio", db] => self.high_over_low_db = number(db, -30.0, 30.0)?,
            ["add_spkr", _, distance, azimuth, elevation, ..] => {
                let toward = grid_direction(number(azimuth, -360.0, 360.0)?, number(elevation, -90.0, 90.0)?);
                self.speakers.push(Speaker::at(number(distance, 0.001, 1000.0)? * toward));
            }
            ["/matrix/{" | "/lfmatrix/{" | "/hfmatrix/{"] => {
                (self.band, self.order_gains) = (usize::from(words[0] == "/hfmatrix/{"), Vec::new());
            }
            ["/end"] => self.has_ended = true,
            ["order_gain", ..] => self.order_gains = gains(&words[1..])?,
            ["add_row", ..] => self.add_row(&gains(&words[1..])?)?,
            [first, ..] if !first.starts_with('/') => return Err("this is not a line of an AmbDec preset".into()),
            _ => {}
        }
        Ok(())
    }

    fn add_row(&mut self, gains: &[f64]) -> Result<(), String> {
        let (Some(convention), Some(&last)) = (self.convention, self.harmonics.last()) else {
            return Err("`/dec/chan_mask` and `/dec/coeff_scale` must come before the rows".into());
        };
        if gains.len() != self.harmonics.len() {
            return Err(format!("the mask has {} channels, and this row {}", self.harmonics.len(), gains.len()));
        }
        let mut row = vec![0.0; channel_count(order_of(last))];
        for (&channel, gain) in self.harmonics.iter().zip(gains) {
            row[channel] = gain * convention.gain(channel) * self.order_gains.get(order_of(channel)).unwrap_or(&1.0);
        }
        self.bands[self.band].push(row);
        Ok(())
    }

    fn rig(self) -> Result<Rig, String> {
        if !self.has_ended {
            return Err("this is cut short before `/end`, or is not an AmbDec preset or IEM JSON".into());
        }
        let (count, [mut low, mut high]) = (self.speakers.len(), self.bands);
        if !(1..=Layout::MOST_CHANNELS).contains(&count) || low.len() != count || ![0, count].contains(&high.len()) {
            return Err(format!("it has {count} loudspeakers, and matrices of {} and {} rows", low.len(), high.len()));
        }
        if low.iter().chain(&high).any(|row| row.len() != low[0].len()) {
            return Err("`/dec/chan_mask` changes between rows".into());
        }
        let tilt = db_to_gain(self.high_over_low_db / 2.0);
        let bands = if high.is_empty() {
            vec![low]
        } else {
            low.iter_mut().flatten().for_each(|gain| *gain /= tilt);
            high.iter_mut().flatten().for_each(|gain| *gain *= tilt);
            vec![low, high]
        };
        let decoder =
            Some(StoredDecoder { bands, crossover_hz: self.crossover_hz.unwrap_or(400.0), taper: Taper::None });
        Ok(Rig { layout: Layout { name: String::new(), speakers: self.speakers }, decoder, align: self.align })
    }
}

fn gains(words: &[&str]) -> Result<Vec<f64>, String> {
    words.iter().map(|word| number(word, -MOST_GAIN, MOST_GAIN)).collect()
}

fn number(word: &str, least: f64, most: f64) -> Result<f64, String> {
    let number = crate::text::number(word).filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| format!("expected a number from {least} to {most}, not `{}`", word.escape_debug()))
}
