//! The movements of sources as CSV, a position to a row.

use crate::{Error, table};
use dsp::Vec3;
use dsp::geometry::direction;
use std::io::{self, Write};
use std::path::Path;

pub(crate) const COLUMNS: [&str; 8] =
    ["t", "source", "x_m", "y_m", "z_m", "azimuth_deg", "elevation_deg", "distance_m"];
const MOST_SOURCES: f64 = 4096.0;

/// Times, in order, with their positions.
pub type Keyframes = Vec<(f64, Vec3)>;

/// Each source's keyframes, of which there is at least one. A missing column is 0 (`source` and `distance_m`: 1).
pub fn read(path: &Path) -> Result<Vec<Keyframes>, Error> {
    let mut sources = Vec::<Keyframes>::new();
    for table::Row { line, cells: [time, source, cells @ ..] } in table::read(path, COLUMNS)? {
        let fail = |cause: String| Err(Error::at_line(path, line, cause));
        let time = time.ok_or_else(|| Error::new(path, "a path needs the column t, its time in seconds"))?;
        let [x, y, z, azimuth, elevation, _] = cells.map(|cell| cell.unwrap_or(0.0));
        let position = match [&cells[..3], &cells[3..]].map(|group| group.iter().any(Option::is_some)) {
            [true, true] if cells[..2].contains(&None) => {
                return Err(Error::new(
                    path,
                    "it mixes two kinds of columns; give x_m, y_m and z_m, or the angles and distance_m",
                ));
            }
            [true, _] => Vec3::new(x, y, z),
            [false, true] if cells[5] < Some(0.0) && cells[5].is_some() => {
                return fail("a distance is negative".into());
            }
            [false, true] => cells[5].unwrap_or(1.0) * direction(azimuth, elevation),
            [false, false] => {
                return Err(Error::new(path, format!("it has none of the columns {}", COLUMNS[2..].join(", "))));
            }
        };
        let source = source.unwrap_or(1.0);
        if source.fract() != 0.0 || !(1.0..=MOST_SOURCES).contains(&source) {
            return fail(format!("sources are counted from 1 to {MOST_SOURCES}, and this is {source}"));
        }
        sources.resize(sources.len().max(source as usize), Vec::new());
        let keys = &mut sources[source as usize - 1];
        if let Some((last, _)) = keys.last().filter(|(last, _)| *last > time) {
            return fail(format!("time runs backward, from {last} to {time}; sort the rows by t"));
        }
        keys.push((time, position));
    }
    match sources.iter().position(Vec::is_empty) {
        Some(missing) => Err(Error::new(path, format!("source {} has no rows", missing + 1))),
        None if sources.is_empty() => Err(Error::new(path, "the table has a header but no rows")),
        None => Ok(sources),
    }
}

/// Writes one source's movement.
pub fn write(mut sink: impl Write, keys: &[(f64, Vec3)]) -> io::Result<()> {
    let rows = keys.iter().map(|(time, Vec3 { x, y, z })| format!("{time:.3},{x:.3},{y:.3},{z:.3}\n"));
    sink.write_all(["t,x_m,y_m,z_m\n".into()].into_iter().chain(rows).collect::<String>().as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paths(text: impl AsRef<[u8]>) -> Result<Vec<Keyframes>, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read(file.path())
    }

    #[test]
    fn what_is_written_is_read_back_and_sources_may_take_turns() {
        let (keys, mut text) = (vec![(0.0, Vec3::X), (0.25, Vec3::new(-1.5, 0.125, 2.0))], Vec::new());
        write(&mut text, &keys).unwrap();
        assert_eq!(paths(text).unwrap(), [keys]);
        let both = paths("source;t;azimuth_deg\n2;0;90\n1;0;0\n2;0,5;0\n").unwrap();
        assert!(both[0] == [(0.0, Vec3::X)] && both[1][0].1.abs_diff_eq(Vec3::Y, 1e-12) && both[1][1].0 == 0.5);
    }

    #[test]
    fn a_table_that_cannot_be_a_path_is_refused() {
        for (text, words) in [
            ("t,x_m\n1,0\n0.5,0\n", ":3: time runs backward"),
            ("t,source,x_m\n0,0,1\n", ":2: sources are counted from 1"),
            ("t,source,x_m\n0,2,1\n", "source 1 has no rows"),
            ("t,distance_m\n0,-1\n", "negative"),
            ("t,x\n0,1\n", "none of the columns x_m"),
            ("t,azimuth_deg,z_m\n0,90,1\n", "mixes two kinds"),
            ("x_m\n1\n", "the column t"),
        ] {
            assert!(paths(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
