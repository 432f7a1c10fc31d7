//! Headphone corrections: an FIR file, a measurement in SOFA, or AutoEq's `ParametricEQ.txt`.

use crate::Error;
use crate::file::Container;
use crate::responses::Responses;
use crate::sofa::{Kind, Sofa};
use dsp::biquad::{Band, Cascade, Curve};
use dsp::hrir::{EarFilters, band_power, flattening_filter};
use std::f64::consts::FRAC_1_SQRT_2;
use std::path::Path;

const LONGEST_S: usize = 2;
const MOST_BANDS: usize = 128;
/// Equalizer APO's, which change the sound and so must not pass for a title.
const OTHER_COMMANDS: [&str; 6] = ["channel", "convolution", "copy", "delay", "graphiceq", "include"];

pub enum Correction {
    /// For the left ear and the right.
    Fir([Vec<f32>; 2]),
    /// For each ear.
    Parametric(Cascade),
}

impl Correction {
    /// A `.txt` file is parametric, a SOFA file is a measurement to be flattened, and anything else a mono or stereo response.
    pub fn read(path: &Path, rate: u32) -> Result<Self, Error> {
        if crate::file::has_extension(path, "txt") {
            let (db, bands) = read_bands(path)?;
            return Ok(Self::Parametric(Cascade::new(db, &bands, rate.into())));
        }
        let file = match Container::of(path)? {
            Container::Sofa => Sofa::read(path, flattened)?,
            _ => Responses::read(path)?,
        };
        let (count, is_long) = (file.channels.len(), file.frames() > LONGEST_S * file.rate as usize);
        if count > 2 || is_long {
            let cause = format!("a headphone filter is mono or stereo, and at most {LONGEST_S} s long");
            return Err(Error::new(path, format!("{cause}; this is {count} channels of {} frames", file.frames())));
        }
        let pairs = vec![[0, count - 1].map(|ear| file.channels[ear].clone())];
        Ok(Self::Fir(EarFilters { rate: file.rate, pairs }.resampled(rate).pairs.remove(0)))
    }

    pub fn responses(&self, rate: u32) -> [Vec<f32>; 2] {
        match self {
            Self::Fir(pair) => pair.clone(),
            Self::Parametric(cascade) => [(); 2].map(|()| cascade.clone().response(LONGEST_S * rate as usize)),
        }
    }
}

/// The filters that make the mean of a SOFA file's fittings flat, and its ears equally loud.
fn flattened(sofa: &Sofa) -> Result<Responses, String> {
    let Responses { rate, channels } = sofa.responses(Kind::Headphones)?;
    let level = band_power(channels.iter(), channels[0].len(), rate) / channels.len() as f64;
    if level < 1e-30 {
        return Err("the headphones are silent from 200 Hz to 8 kHz".into());
    }
    let fittings = |ear| Vec::from_iter(channels.iter().skip(ear).step_by(2).map(Vec::as_slice));
    Ok(Responses { rate, channels: (0..2).map(|ear| flattening_filter(&fittings(ear), level, rate)).collect() })
}

/// Whether a text file is meant as a `ParametricEQ.txt`, even if it has mistakes.
pub(crate) fn is_parametric(path: &Path) -> bool {
    crate::text::read(path).is_ok_and(|text| text.to_lowercase().lines().any(is_setting))
}

/// The preamplifier's gain in dB, and the bands.
pub(crate) fn read_bands(path: &Path) -> Result<(f64, Vec<Band>), Error> {
    parse(path, &crate::text::read(path)?)
}

/// Even if it is mistyped, so that it is not taken for a title. `Filter Settings file` is how REW's title begins.
fn is_setting(line: &str) -> bool {
    match Vec::from_iter(words(line))[..] {
        ["filter", ref rest @ ..] => {
            rest.iter().take(2).any(|&word| word == "on" || word == "off" || word.parse::<u32>().is_ok())
        }
        ["preamp" | "pre-amp", ..] | ["pre", "amp", ..] => true,
        ref words => words.contains(&"fc"),
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let settings = line.split('#').next().unwrap_or_default();
    settings.split(|letter: char| letter.is_whitespace() || ":;\"".contains(letter)).filter(|word| !word.is_empty())
}

fn parse(path: &Path, text: &str) -> Result<(f64, Vec<Band>), Error> {
    let (mut db, mut bands, mut is_empty) = (0.0, Vec::new(), true);
    for (line, number) in text.lines().zip(1..) {
        let line = line.to_lowercase();
        let words: Vec<_> = words(&line).collect();
        let fail = |cause| Error::at_line(path, number, cause);
        match words.first() {
            None => continue,
            Some(first) if is_empty && !is_setting(&line) && !OTHER_COMMANDS.contains(first) => continue,
            Some(&"preamp") => db += value(&words, "preamp", -100.0, 40.0).map_err(fail)?,
            Some(&"filter") if words.contains(&"off") || words.contains(&"none") => {}
            Some(&"filter") if bands.len() < MOST_BANDS => bands.push(band(&words).map_err(fail)?),
            Some(&"filter") => return Err(fail(format!("there are more than {MOST_BANDS} filters"))),
            Some(_) => return Err(fail("expected `Preamp:` or `Filter`, as in AutoEq's ParametricEQ.txt".into())),
        }
        is_empty = false;
    }
    if is_empty {
        Err(Error::new(path, "it has no `Preamp:` or `Filter` line, as AutoEq's ParametricEQ.txt has"))
    } else {
        Ok((db, bands))
    }
}

fn band(words: &[&str]) -> Result<Band, String> {
    let curve = match words.iter().skip_while(|&&word| word != "on").nth(1).copied() {
        Some("pk" | "peq") => Curve::Peak,
        Some("lsc" | "ls") => Curve::LowShelf,
        Some("hsc" | "hs") => Curve::HighShelf,
        _ => return Err("expected `ON` and then `PK`, `LSC` or `HSC`".into()),
    };
    match Vec::from_iter(words.iter().copied().skip_while(|&word| word != "on").skip(2))[..] {
        ["fc", _, "hz" | "gain" | "q", ..] => {}
        _ => return Err("expected `Fc` and one number in Hz, straight after the filter's type".into()),
    }
    let (hz, db) = (value(words, "fc", 1.0, 1e5)?, value(words, "gain", -100.0, 40.0)?);
    if hz < 25.0 && after(words, "fc").is_some_and(|word| word.rfind([',', '.']) == Some(word.len().wrapping_sub(4))) {
        return Err(format!("`Fc` could be {hz} Hz or {:.0} Hz; write it without a mark for the thousands", 1e3 * hz));
    }
    let is_plain_shelf = curve != Curve::Peak && words.last().is_some_and(|last| last.ends_with("db"));
    Ok(Band {
        curve,
        hz,
        db,
        q: if is_plain_shelf && !words.contains(&"q") { FRAC_1_SQRT_2 } else { value(words, "q", 0.01, 1000.0)? },
    })
}

fn after<'a>(words: &[&'a str], name: &str) -> Option<&'a str> {
    words.iter().skip_while(|&&word| word != name).nth(1).copied()
}

/// The number after a word. It may have a decimal comma.
fn value(words: &[&str], name: &str, least: f64, most: f64) -> Result<f64, String> {
    let number = after(words, name).and_then(|word| crate::text::number(word.trim_end_matches(['d', 'b', 'h', 'z'])));
    let in_range = number.filter(|number| (least..=most).contains(number));
    in_range.ok_or_else(|| format!("expected `{name}` and a number from {least} to {most}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_are_read_and_a_mistake_has_its_line() {
        let text = "# mine\nPreamp: -5,5 dB\n\nFilter 1: ON LSC Fc 100 Hz Gain 4.0 dB Q 0.70\nFilter 2: OFF PK\n";
        let read = |text: &str| parse(Path::new("eq.txt"), text);
        assert_eq!(read(text), Ok((-5.5, vec![Band { curve: Curve::LowShelf, hz: 100.0, db: 4.0, q: 0.7 }])));
        for (from, to) in [("LSC", "NO"), ("100", "nan"), ("0.70", "0"), ("Filter 1", "GraphicEQ")] {
            assert_eq!(read(&text.replace(from, to)).unwrap_err().line, Some(4));
        }
        for (from, to) in [("100 Hz", "2.5 kHz"), ("100", "2 500"), ("LSC", "LS 6dB")] {
            assert_eq!(read(&text.replace(from, to)).unwrap_err().line, Some(4));
        }
        for first in ["Pre-amp: -9 dB", "Filter1: ON PK Fc 90 Hz Gain 1 dB Q 1"] {
            assert_eq!(read(&text.replace("# mine", first)).unwrap_err().line, Some(1));
        }
        assert!(read(&text.replace("100", "1,250")).unwrap_err().cause.contains("1250 Hz"));
        let typed = "Filter Settings file\nNotes: mine\n\nPREAMP: \u{2212}5.5dB\nfilter 1: on ls fc 100Hz gain 4 dB q .7\nFilter 2: ON None";
        assert_eq!(read(typed), read(text));
    }
}
