//! pyBinSim's filter lists. A line is perhaps the name of a part, some numbers of which the first is the yaw, and a path.

use crate::Error;
use platform::FilePath;
use std::collections::HashMap;

/// What each part of a response is called: the direct sound or the whole, the early reflections, the late ones.
const PARTS: [&[&str]; 3] =
    [&["DSFILTER", "FILTER", "DS"], &["EARLYFILTER", "ER"], &["LATEREVERB", "LATEFILTER", "LR"]];

/// One for each twentieth of a degree.
const MOST_YAWS: usize = 7200;

/// Each yaw with the files whose sum is its response.
pub(super) type Entries = Vec<(f64, Vec<FilePath>)>;

struct Line {
    number: usize,
    yaw: f64,
    /// The numbers after the yaw.
    rest: Vec<f64>,
    file: FilePath,
}

/// The part with the most yaws sets them, and the others join it with their nearest. The texts are warnings.
pub(super) fn entries(list: &FilePath) -> Result<(Entries, Vec<String>), Error> {
    let (text, mut parts, mut warnings) = (crate::text::read(list)?, <[Vec<Line>; 3]>::default(), Vec::new());
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let named = |(part, names): (usize, &&[&str])| Some((part, names.iter().find_map(|name| after(line, name))?));
        match PARTS.iter().enumerate().find_map(named).unwrap_or((0, line)) {
            _ if line.is_empty() || line.starts_with('#') => {}
            _ if after(line, "HP").is_some() => {
                warnings.push(format!("the headphone filter on line {number} is left out; give it to `HeadphoneEq`"));
            }
            _ if after(line, "SD").is_some() => warnings.push("the source's directivity, `SD`, is left out".into()),
            (part, rest) => parts[part].push(parse(list, number, rest)?),
        }
    }
    for lines in &mut parts {
        warnings.extend(keep_one_ring(list, lines)?);
    }
    warnings.dedup();
    let ring = parts.iter().rev().max_by_key(|lines| lines.len()).filter(|lines| !lines.is_empty());
    let ring = ring.ok_or_else(|| Error::new(list, "this list names no filters"))?;
    if ring.len() > MOST_YAWS {
        return Err(Error::new(list, format!("a list may have {MOST_YAWS} yaws, and this has {}", ring.len())));
    }
    let nearest = |lines: &Vec<Line>, yaw: f64| {
        let off = |line: &Line| (dsp::geometry::wrapped(line.yaw - yaw).abs(), line.yaw != yaw);
        let line = lines.iter().min_by(|a, b| off(a).partial_cmp(&off(b)).expect("the yaws are finite"))?;
        Some(line.file.clone())
    };
    let entry = |line: &Line| (line.yaw, parts.iter().filter_map(|lines| nearest(lines, line.yaw)).collect());
    Ok((ring.iter().map(entry).collect(), warnings))
}

fn after<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    line.split_at_checked(name.len()).filter(|(start, _)| start.eq_ignore_ascii_case(name)).map(|(_, rest)| rest)
}

fn parse(list: &FilePath, number: usize, line: &str) -> Result<Line, Error> {
    let (mut values, mut name) = (Vec::new(), line.trim_start());
    while let Some((word, after)) = name.split_once(char::is_whitespace)
        && let Some(value) = crate::text::number(word).filter(|value| value.abs() < 1e9)
    {
        values.push(value);
        name = after.trim_start();
    }
    if values.is_empty() || name.parse::<f64>().is_ok() {
        return Err(Error::at_line(list, number, "expected the yaw and any other numbers, and then the path of a WAV"));
    }
    let file = list.at(name.trim_matches(['"', '“', '”']).replace('\\', "/"));
    Ok(Line { number, yaw: values.remove(0), rest: values, file })
}

/// Keeps the lines whose other numbers are nearest to 0, and finds their files. It warns if there were others.
fn keep_one_ring(list: &FilePath, lines: &mut Vec<Line>) -> Result<Option<String>, Error> {
    let size = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
    let chosen = lines.iter().map(|line| &line.rest).min_by(|a, b| size(a).total_cmp(&size(b))).cloned();
    let (chosen, count, mut seen) = (chosen.unwrap_or_default(), lines.len(), HashMap::new());
    lines.retain(|line| line.rest == chosen);
    let beside = list.folder();
    for line in lines.iter_mut().take(MOST_YAWS) {
        if let Some(twin) = seen.insert((line.yaw + 0.0).to_bits(), line.number) {
            return Err(Error::at_line(list, line.number, format!("line {twin} has this angle already")));
        }
        let (near, above) = (beside.child(&line.file), beside.child("..").child(&line.file));
        line.file = if !near.exists() && above.exists() { above } else { near };
    }
    let kept = lines.len();
    Ok((kept < count)
        .then(|| format!("more than the yaw varies, and only the {kept} lines that go on with {chosen:?} are used")))
}
