//! The identifiers, names, numbers and times in ADM's text.

use super::MOST_GAIN;
use super::xml::{Tag, Xml};
use crate::text::printable;
use std::ops::RangeInclusive;

const MOST_LETTERS: usize = 64;
/// Clocks have two digits for the hour.
const LATEST_S: f64 = 100.0 * 3600.0;

pub(super) fn name(text: &str) -> String {
    let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0');
    printable(&String::from_iter(text.chars().take(MOST_LETTERS)))
}

/// Hexadecimal digits come in either case.
pub(super) fn id(text: &str) -> String {
    name(text).to_ascii_uppercase()
}

pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", name(text))
}

pub(super) fn number(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("{} is not a number from {} to {}", quoted(text), range.start(), range.end()))
    }
}

pub(super) fn flag(text: &str) -> Result<bool, String> {
    match text.trim() {
        "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        _ => Err(format!("{} is neither 0 nor 1", quoted(text))),
    }
}

/// The factor of a `gain` element.
pub(super) fn gain(xml: &mut Xml, tag: &Tag) -> Result<f64, String> {
    match tag.get("gainUnit")?.as_deref() {
        None | Some("linear") => xml.read(tag, number(-MOST_GAIN..=MOST_GAIN)),
        Some("dB") => {
            let db = xml.read(tag, number(f64::NEG_INFINITY..=20.0 * MOST_GAIN.log10()))?;
            Ok(10f64.powf(db / 20.0))
        }
        Some(other) => Err(format!("gainUnit: {} is neither `linear` nor `dB`", quoted(other))),
    }
}

/// From `00:01:02.5`, or `00:01:02.24000S48000`, which ends in samples and their rate. The clock may be left out.
pub(super) fn seconds(text: &str) -> Result<f64, String> {
    let whole = |digits: &str| digits.parse::<u64>().ok().map(|number| number as f64);
    let last = |text: &str| match text.split_once('S') {
        Some((count, rate)) => {
            let (seconds, samples) = count.split_once('.').unwrap_or(("0", count));
            Some(whole(seconds)? + whole(samples)? / whole(rate)?)
        }
        None => text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0),
    };
    let clock = |text: &str| {
        let Some((hours, rest)) = text.split_once(':') else { return last(text) };
        let (minutes, rest) = rest.split_once(':')?;
        Some(3600.0 * whole(hours)? + 60.0 * whole(minutes)? + last(rest)?)
    };
    let time = clock(text.trim()).filter(|&seconds| seconds < LATEST_S);
    time.ok_or_else(|| format!("{} is not a time such as 00:01:02.5 or 00:01:02.24000S48000", quoted(text)))
}

#[cfg(test)]
mod tests {
    use super::seconds;

    #[test]
    fn times_are_decimal_or_in_samples() {
        for (text, time) in
            [("01:02:03.25", 3723.25), ("00:00:02.12000S48000", 2.25), ("441S44100", 0.01), ("0.5", 0.5)]
        {
            assert_eq!(seconds(text), Ok(time));
        }
        for text in ["", "00:01", "00:00:-1", "00:00:00.1S0", "00:00:00.0S0", "00:00:NaN", "100:00:00", "0:0:0:0"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
