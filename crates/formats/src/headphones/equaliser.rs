//! Equalisers as text, in Equalizer APO's words, which AutoEq and REW write too.

use crate::Error;
use crate::text::number;
use dsp::biquad::{Band, Curve};
use platform::FilePath;
use std::f64::consts::FRAC_1_SQRT_2;

const MOST_BANDS: usize = 128;
const MOST_POINTS: usize = 100_000;
/// What a Q is at most if it was printed as 0.00.
const LEAST_Q: f64 = 0.005;
/// Equalizer APO's slope for a shelf that states none.
const USUAL_SLOPE: f64 = 0.9;
/// They change the sound, and so must not pass for a title.
const OTHER_COMMANDS: [&str; 4] = ["convolution", "copy", "delay", "include"];
const OTHER_CHANNELS: [&str; 8] = ["c", "lfe", "sub", "rl", "rr", "rc", "sl", "sr"];

/// All that is done to one ear.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Equaliser {
    pub db: f64,
    pub bands: Vec<Band>,
    /// Each is frequencies in order, with their gains in dB.
    pub graphs: Vec<Vec<[f64; 2]>>,
}

/// Whether a text file is meant as an equaliser, even if it has mistakes.
pub(crate) fn is_equaliser(path: &FilePath) -> bool {
    crate::text::read(path).is_ok_and(|text| text.to_lowercase().lines().any(is_setting))
}

/// For the left ear and the right.
pub(crate) fn read(path: &FilePath, rate: u32) -> Result<[Equaliser; 2], Error> {
    parse(path, &crate::text::read(path)?, rate.into())
}

/// Even if it is mistyped, so that it is not taken for a title. `Filter Settings file` is how REW's title begins.
fn is_setting(line: &str) -> bool {
    match Vec::from_iter(words(line).take(32))[..] {
        ["filter", ref rest @ ..] => {
            rest.iter().take(2).any(|&word| word == "on" || word == "off" || word.parse::<u32>().is_ok())
        }
        ["preamp" | "pre-amp" | "graphiceq", ..] | ["pre", "amp", ..] => true,
        ref words => words.contains(&"fc"),
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let settings = line.split('#').next().unwrap_or_default();
    settings.split(|letter: char| letter.is_whitespace() || ":;\"".contains(letter)).filter(|word| !word.is_empty())
}

fn parse(path: &FilePath, text: &str, rate: f64) -> Result<[Equaliser; 2], Error> {
    let (mut ears, mut chosen, mut is_empty) = (<[Equaliser; 2]>::default(), [true; 2], true);
    for (line, number) in text.lines().zip(1..) {
        let line = line.to_lowercase();
        let words = Vec::from_iter(words(&line).take(2 * MOST_POINTS + 2));
        let fail = |cause| Error::at_line(path, number, cause);
        let mut change = Equaliser::default();
        match words[..] {
            [] => continue,
            ["channel", ref channels @ ..] => {
                chosen = ears_among(channels).map_err(fail)?;
                continue;
            }
            [first, ..] if is_empty && !is_setting(&line) && !OTHER_COMMANDS.contains(&first) => continue,
            ["preamp", ..] => change.db = value(&words, "preamp", -100.0, 40.0).map_err(fail)?,
            ["filter", ..] if words.contains(&"off") || words.contains(&"none") => {}
            ["filter", ..] => change.bands.push(band(&words, rate).map_err(fail)?),
            ["graphiceq", ref points @ ..] => change.graphs.push(graph(points).map_err(fail)?),
            _ => return Err(fail("expected `Preamp:`, `Filter`, `GraphicEQ:` or `Channel:`".into())),
        }
        for (ear, _) in ears.iter_mut().zip(chosen).filter(|(_, is_chosen)| *is_chosen) {
            ear.db += change.db;
            ear.bands.extend_from_slice(&change.bands);
            ear.graphs.extend_from_slice(&change.graphs);
            if ear.bands.len() + ear.graphs.len() > MOST_BANDS {
                return Err(fail(format!("there are more than {MOST_BANDS} filters")));
            }
        }
        is_empty = false;
    }
    if is_empty { Err(Error::new(path, "it has no `Preamp:`, `Filter` or `GraphicEQ:` line")) } else { Ok(ears) }
}

/// Loudspeakers other than the first two may be named, and are no ears.
fn ears_among(channels: &[&str]) -> Result<[bool; 2], String> {
    let channels = Vec::from_iter(channels.iter().flat_map(|word| word.split(',')).filter(|name| !name.is_empty()));
    let is_known =
        |name: &&str| ["l", "r", "all"].contains(name) || OTHER_CHANNELS.contains(name) || name.parse::<u8>().is_ok();
    if channels.is_empty() || !channels.iter().all(is_known) {
        return Err("expected channels such as `L`, `R`, `1`, `2` or `all`".into());
    }
    Ok([["l", "1", "all"], ["r", "2", "all"]].map(|names| names.iter().any(|name| channels.contains(name))))
}

fn graph(words: &[&str]) -> Result<Vec<[f64; 2]>, String> {
    let point = |[hz, db]: &[&str; 2]| number(hz).zip(number(db)).map(<[f64; 2]>::from);
    let fits = |&[hz, db]: &[f64; 2]| (0.0..=1e6).contains(&hz) && (-100.0..=40.0).contains(&db);
    let points = words.as_chunks().0.iter().map(|words| point(words).filter(fits)).collect::<Option<Vec<_>>>();
    let points = points.filter(|points| (1..=MOST_POINTS).contains(&points.len()) && words.len() == 2 * points.len());
    let mut points = points.ok_or(format!("expected up to {MOST_POINTS} pairs of Hz and a gain from -100 to 40 dB"))?;
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(points)
}

fn band(words: &[&str], rate: f64) -> Result<Band, String> {
    let after_on = words.iter().position(|&word| word == "on").map_or(&[][..], |on| &words[on + 1..]);
    let (kind, rest) = after_on.split_first().unwrap_or((&"", &[]));
    let curve = match *kind {
        "pk" | "peq" => Curve::Peak,
        "lsc" | "ls" => Curve::LowShelf,
        "hsc" | "hs" => Curve::HighShelf,
        "lp" | "lpq" => Curve::LowPass,
        "hp" | "hpq" => Curve::HighPass,
        _ => return Err("expected `ON` and then `PK`, `LSC`, `HSC`, `LS`, `HS`, `LP` or `HP`".into()),
    };
    let is_shelf = matches!(curve, Curve::LowShelf | Curve::HighShelf);
    // A shelf may have its slope before its frequency, as in `LS 6dB`.
    let (slope, rest) = match rest {
        [_, "db", rest @ ..] | [_, rest @ ..] if is_shelf && rest.first() == Some(&"fc") => {
            (Some(value(words, kind, 0.1, 48.0)? / 12.0), rest)
        }
        _ => (None, rest),
    };
    if !matches!(rest, ["fc", _] | ["fc", _, "hz" | "gain" | "q" | "bw", ..]) {
        return Err("expected `Fc` and one number in Hz, straight after the filter's type".into());
    }
    let hz = value(words, "fc", 1.0, 1e5)?;
    if hz < 25.0 && rest[1].rfind([',', '.']) == Some(rest[1].len().wrapping_sub(4)) {
        return Err(format!("`Fc` could be {hz} Hz or {:.0} Hz; write it without a mark for the thousands", 1e3 * hz));
    }
    let db = if is_shelf || curve == Curve::Peak { value(words, "gain", -100.0, 40.0)? } else { 0.0 };
    let band = Band { curve, hz, db, q: FRAC_1_SQRT_2 };
    let ends_there = words.last().is_some_and(|last| last.ends_with("db") || last.ends_with("hz"));
    let q = match () {
        () if words.contains(&"bw") && !is_shelf => {
            return Ok(band.with_octaves(value(words, "oct", 0.001, 20.0)?, rate));
        }
        () if ends_there && curve != Curve::Peak && !words.contains(&"q") => 0.0,
        () => value(words, "q", 0.0, 1000.0)?,
    };
    let too_steep = "this shelf is too steep for its gain";
    let band = match (slope, q > 0.0) {
        (_, true) => Band { q: q.max(LEAST_Q), ..band },
        (Some(slope), _) => band.with_slope(slope).ok_or(too_steep)?,
        _ if is_shelf => return Ok(band.with_slope(USUAL_SLOPE).ok_or(too_steep)?),
        _ if curve == Curve::Peak => Band { q: LEAST_Q, ..band },
        _ => band,
    };
    Ok(if matches!(*kind, "ls" | "hs") { band.with_corner_at_its_frequency() } else { band })
}

/// The number after a word. It may have a decimal comma.
fn value(words: &[&str], name: &str, least: f64, most: f64) -> Result<f64, String> {
    let word = words.iter().skip_while(|&&word| word != name).nth(1);
    let found = word.and_then(|word| number(word.trim_end_matches(['d', 'b', 'h', 'z'])));
    let in_range = found.filter(|found| (least..=most).contains(found));
    in_range.ok_or_else(|| format!("expected `{name}` and a number from {least} to {most}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use devices::local;

    fn ears(text: &str) -> Result<[Equaliser; 2], Error> {
        parse(&local("eq.txt"), text, 48_000.0)
    }

    fn only_band(words: &str) -> Band {
        ears(&format!("Filter 1: ON {words}")).unwrap()[0].bands[0]
    }

    #[test]
    fn bands_are_read_and_a_mistake_has_its_line() {
        let text = "# mine\nPreamp: -5,5 dB\n\nFilter 1: ON LSC Fc 100 Hz Gain 4.0 dB Q 0.70\nFilter 2: OFF PK\n";
        let bands = vec![Band { curve: Curve::LowShelf, hz: 100.0, db: 4.0, q: 0.7 }];
        assert_eq!(ears(text), Ok([(); 2].map(|()| Equaliser { db: -5.5, bands: bands.clone(), graphs: Vec::new() })));
        for (from, to) in [("LSC", "NO"), ("100", "nan"), ("0.70", "-1"), ("Filter 1", "GraphicEQ")] {
            assert_eq!(ears(&text.replace(from, to)).unwrap_err().line, Some(4));
        }
        for (from, to) in [("100 Hz", "2.5 kHz"), ("100", "2 500"), ("LSC", "LS steep"), ("Filter 1", "Channel")] {
            assert_eq!(ears(&text.replace(from, to)).unwrap_err().line, Some(4));
        }
        for first in ["Pre-amp: -9 dB", "Filter1: ON PK Fc 90 Hz Gain 1 dB Q 1"] {
            assert_eq!(ears(&text.replace("# mine", first)).unwrap_err().line, Some(1));
        }
        assert!(ears(&text.replace("100", "1,250")).unwrap_err().cause.contains("1250 Hz"));
        let typed = "Filter Settings file\nNotes: mine\n\nPREAMP: \u{2212}5.5dB\nfilter 1: on lsc fc 100Hz gain 4 dB q .7\nFilter 2: ON None";
        assert_eq!(ears(typed), ears(text));
    }

    #[test]
    fn a_channel_line_chooses_the_ears_of_what_follows() {
        let text = "Preamp: -1 dB\nChannel: R\nPreamp: -2 dB\nChannel: 1 C\nPreamp: -4 dB\nChannel: LFE\nPreamp: 9 dB\n\
                    Channel: all\nPreamp: -8 dB";
        assert_eq!(ears(text).unwrap().map(|ear| ear.db), [-13.0, -11.0]);
    }

    #[test]
    fn only_a_shelf_with_no_c_and_a_stated_steepness_names_its_corner() {
        for (words, middle) in [
            ("LS Fc 105 Hz Gain 6 dB Q 0.71", 124.6),
            ("LS Fc 105 Hz Gain 12 dB Q 0.71", 148.0),
            ("HS Fc 8000 Hz Gain -10 dB Q 0.6", 5452.0),
            ("LS 6dB Fc 100 Hz Gain 40 dB", 1000.0),
            ("LSC 6 dB Fc 100 Hz Gain 40 dB", 100.0),
            ("LS Fc 105 Hz Gain 12 dB", 105.0),
        ] {
            assert!((only_band(words).hz / middle - 1.0).abs() < 5e-4, "{words}");
        }
    }

    #[test]
    fn a_width_may_be_in_octaves_or_rounded_to_nothing() {
        assert!((only_band("PK Fc 100 Hz Gain 6 dB BW Oct 1").q - 2f64.sqrt()).abs() < 1e-3);
        assert_eq!(only_band("PK Fc 100 Hz Gain 6 dB Q 0.00").q, LEAST_Q);
        assert_eq!(only_band("HP Fc 30 Hz").q, FRAC_1_SQRT_2);
    }
}
