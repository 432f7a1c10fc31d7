//! Files that say where loudspeakers stand, and perhaps how to decode to them.

mod ambdec;
mod iem;

use crate::Error;
use dsp::ambisonics::{Decoding, Taper, channel_count, order_of};
use dsp::speakers::Layout;
use platform::FilePath;

pub struct Rig {
    pub layout: Layout,
    pub decoder: Option<StoredDecoder>,
    /// The file asks for nearer loudspeakers to be delayed and turned down.
    pub align: bool,
}

pub struct StoredDecoder {
    /// One matrix, or a low and a high one. Each has a row for each channel, and a column for each AmbiX channel.
    bands: Vec<Vec<Vec<f64>>>,
    pub crossover_hz: f64,
    /// Still to be applied.
    taper: Taper,
}

impl StoredDecoder {
    /// The matrices for a sound field of this order.
    fn bands(&self, order: usize) -> Vec<Vec<Vec<f64>>> {
        let used = order.min(order_of(self.bands[0][0].len() - 1));
        let weights = self.taper.weights(used);
        let row = |row: &Vec<f64>| {
            let gain = |channel: usize| weights.get(order_of(channel)).map_or(0.0, |weight| weight * row[channel]);
            (0..channel_count(order)).map(gain).collect()
        };
        self.bands.iter().map(|band| band.iter().map(row).collect()).collect()
    }
}

impl Rig {
    /// One matrix, or a low and a high one. With no `decoding`, they are the file's own or those that suit the layout.
    pub fn matrices(
        &self,
        decoding: Option<Decoding>,
        order: usize,
        max_re: bool,
    ) -> Result<Vec<Vec<Vec<f64>>>, String> {
        if let (None, Some(stored)) = (decoding, &self.decoder) {
            return Ok(stored.bands(order));
        }
        self.layout.check()?;
        Ok(vec![decoding.unwrap_or_else(|| Decoding::suited_to(&self.layout)).matrix(&self.layout, order, max_re)])
    }
}

impl From<Layout> for Rig {
    fn from(layout: Layout) -> Self {
        Self { layout, decoder: None, align: false }
    }
}

/// Reads the JSON of the IEM plug-ins, or an AmbDec preset.
pub fn read(path: &FilePath) -> Result<Rig, Error> {
    let text = crate::text::read(path)?;
    let is_json = text.trim_start().starts_with(['{', '[']) || crate::file::has_extension(path, "json");
    let mut rig = if is_json { iem::parse(path, &text) } else { ambdec::parse(path, &text) }?;
    rig.layout.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(rig)
}

/// A gain beyond this is a mistake, and would be heard as one.
const MOST_GAIN: f64 = 100.0;
