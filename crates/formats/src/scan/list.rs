//! pyBinSim's filter lists. A line is some numbers, of which the first is the yaw, and then a path.

use crate::Error;
use std::path::{Path, PathBuf};

type Entries = Vec<(f64, PathBuf)>;

/// Each file with its angle, and warnings.
pub(super) fn entries(list: &Path) -> Result<(Entries, Vec<String>), Error> {
    let (text, mut rows, mut warnings) = (crate::text::read(list)?, Vec::new(), Vec::new());
    for (number, line) in
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    {
        if line.starts_with("HP") {
            warnings.push(format!("the headphone filter on line {number} is left out; give it to `HeadphoneEq`"));
            continue;
        }
        let (mut values, mut rest) = (Vec::new(), line.strip_prefix("FILTER").unwrap_or(line).trim_start());
        while let Some((word, after)) = rest.split_once(char::is_whitespace)
            && let Some(value) = crate::text::number(word)
        {
            values.push(value);
            rest = after.trim_start();
        }
        if values.is_empty() || rest.parse::<f64>().is_ok() {
            return Err(Error::at_line(
                list,
                number,
                "expected the yaw and any other numbers, and then the path of a WAV",
            ));
        }
        rows.push((number, values, rest.trim_matches(['"', '“', '”']).replace('\\', "/")));
    }
    let Some(chosen) = rows.iter().map(|row| &row.1[1..]).min_by(|a, b| size(a).total_cmp(&size(b))) else {
        return Err(Error::new(list, "this list names no filters"));
    };
    let kept: Vec<_> = rows.iter().filter(|row| row.1[1..] == *chosen).collect();
    if kept.len() < rows.len() {
        warnings.push(format!(
            "more than the yaw varies, and only the {} lines that go on with {chosen:?} are used",
            kept.len()
        ));
    }
    if let Some(twins) =
        kept.iter().enumerate().find_map(|(at, row)| Some([kept[..at].iter().find(|other| other.1 == row.1)?, row]))
    {
        return Err(Error::at_line(list, twins[1].0, format!("line {} has this angle already", twins[0].0)));
    }
    let beside = list.parent().unwrap_or(Path::new(""));
    let locate = |name: &str| {
        let above = beside.join("..").join(name);
        if !beside.join(name).exists() && above.exists() { above } else { beside.join(name) }
    };
    Ok((kept.iter().map(|(_, values, name)| (values[0], locate(name))).collect(), warnings))
}

fn size(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}
