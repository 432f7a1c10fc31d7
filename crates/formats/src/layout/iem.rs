//! The layout and decoder files of the IEM plug-in suite.

use super::{MOST_GAIN, Rig, StoredDecoder};
use crate::Error;
use crate::text::straighten_quotes;
use dsp::Vec3;
use dsp::ambisonics::{Convention, Taper};
use dsp::geometry::{direction_of, grid_direction};
use dsp::speakers::{Layout, Speaker};
use serde::Deserialize;
use std::path::Path;

const KEYS: &str = "LoudspeakerLayout GenericLayout Loudspeakers Elements Azimuth Elevation Radius IsImaginary Channel \
                    Decoder ExpectedInputNormalization Weights WeightsAlreadyApplied SubwooferChannel Matrix Routing";

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct File {
    #[serde(alias = "GenericLayout")]
    loudspeaker_layout: Option<Places>,
    decoder: Option<Decoder>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Places {
    #[serde(alias = "Elements")]
    loudspeakers: Vec<Place>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Place {
    azimuth: f64,
    elevation: f64,
    radius: f64,
    is_imaginary: bool,
    channel: i64,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Decoder {
    expected_input_normalization: String,
    weights: Option<String>,
    #[serde(default)]
    weights_already_applied: bool,
    subwoofer_channel: Option<i64>,
    matrix: Vec<Vec<f64>>,
    routing: Option<Vec<i64>>,
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Rig, Error> {
    let located = |error: serde_json::Error| Error::at_line(path, error.line(), &error);
    // Curly quotes may be part of a description, so they are straightened only if need be.
    let straightened =
        |error| serde_json::from_str(&with_usual_keys(&straighten_quotes(text.into()))).map_err(|_| error);
    let file: File = serde_json::from_str(&with_usual_keys(text)).or_else(straightened).map_err(located)?;
    file.rig().map_err(|cause| Error::new(path, cause))
}

/// Respells the keys that were typed in another case.
fn with_usual_keys(text: &str) -> String {
    let usual = |part| KEYS.split(' ').find(|key| key.eq_ignore_ascii_case(part)).unwrap_or(part);
    text.split('"').map(usual).collect::<Vec<_>>().join("\"")
}

impl File {
    fn rig(self) -> Result<Rig, String> {
        let mut speakers = Vec::new();
        let places = self.loudspeaker_layout.iter().flat_map(|places| &places.loudspeakers);
        for place in places.filter(|place| !place.is_imaginary) {
            let speaker = slot(&mut speakers, place.channel)?;
            if *speaker != Speaker::ABSENT || !(0.001..=1000.0).contains(&place.radius) {
                return Err(format!("channel {} is used twice, or its `Radius` is not a distance", place.channel));
            }
            *speaker = Speaker::at(place.radius * grid_direction(place.azimuth, place.elevation));
        }
        let decoder = self.decoder.map(|decoder| decoder.stored(&mut speakers)).transpose()?;
        if speakers.is_empty() {
            return Err("it has no loudspeakers in a `LoudspeakerLayout`, and no `Decoder`".into());
        }
        Ok(Rig { layout: Layout { name: String::new(), speakers }, decoder, align: false })
    }
}

impl Decoder {
    /// A loudspeaker whose place the file does not give is put where its row is most sensitive.
    fn stored(self, speakers: &mut Vec<Speaker>) -> Result<StoredDecoder, String> {
        let convention = match self.expected_input_normalization.to_lowercase().as_str() {
            "n3d" => Convention::N3d,
            "sn3d" => Convention::AmbiX,
            _ => return Err("`ExpectedInputNormalization` is `n3d` or `sn3d`".into()),
        };
        let taper =
            match self.weights.filter(|_| !self.weights_already_applied).map(|name| name.to_lowercase()).as_deref() {
                None | Some("none") => Taper::None,
                Some("maxre") => Taper::MaxRe,
                Some("inphase") => Taper::InPhase,
                _ => return Err("`Weights` is `none`, `maxrE` or `inPhase`".into()),
            };
        let columns = self.matrix.first().map_or(0, Vec::len);
        if columns < 4 || columns.isqrt().pow(2) != columns || self.matrix.iter().any(|row| row.len() != columns) {
            return Err("the rows of `Matrix` must all have 4, 9, 16... numbers".into());
        }
        if self.matrix.iter().flatten().any(|gain| gain.abs() > MOST_GAIN) {
            return Err(format!("`Matrix` has a gain of more than {MOST_GAIN}"));
        }
        let routing = self.routing.unwrap_or_else(|| (1..=self.matrix.len() as i64).collect());
        if routing.len() != self.matrix.len() {
            return Err(format!("`Routing` has {} channels, and `Matrix` {} rows", routing.len(), self.matrix.len()));
        }
        for (row, &channel) in self.matrix.iter().zip(&routing) {
            if let absent @ &mut Speaker::ABSENT = slot(speakers, channel)? {
                *absent = Speaker::at(1.5 * direction_of(Vec3::new(row[3], row[1], row[2])));
            }
        }
        if let Some(channel) = self.subwoofer_channel.filter(|&channel| channel != -1) {
            *slot(speakers, channel)? = Speaker::SUBWOOFER;
        }
        let mut rows = vec![vec![0.0; columns]; speakers.len()];
        for (row, channel) in self.matrix.iter().zip(routing) {
            let sums = rows[channel as usize - 1].iter_mut().zip(row).enumerate();
            sums.for_each(|(harmonic, (sum, gain))| *sum += gain * convention.gain(harmonic));
        }
        Ok(StoredDecoder { bands: vec![rows], crossover_hz: 0.0, taper })
    }
}

fn slot(speakers: &mut Vec<Speaker>, channel: i64) -> Result<&mut Speaker, String> {
    if !(1..=Layout::MOST_CHANNELS as i64).contains(&channel) {
        return Err(format!("channels are counted from 1 to {}, and {channel} is named", Layout::MOST_CHANNELS));
    }
    speakers.resize(speakers.len().max(channel as usize), Speaker::ABSENT);
    Ok(&mut speakers[channel as usize - 1])
}
