//! The movements of sources as CSV, a position to a row.

use crate::Error;
use crate::table::{Clock, Loaded, Quantity, Table};
use dsp::Vec3;
use dsp::geometry::direction;
use platform::FilePath;
use std::io::{self, Write};

const COLUMNS: [&str; 8] = ["t", "source", "x_m", "y_m", "z_m", "azimuth_deg", "elevation_deg", "distance_m"];
const QUANTITIES: [Quantity; 8] = [
    Quantity::TIME,
    Quantity::plain(&["source"]),
    Quantity::length(&["x"]),
    Quantity::length(&["y"]),
    Quantity::length(&["z"]),
    Quantity::angle(&["azimuth"]),
    Quantity::angle(&["elevation"]),
    Quantity::length(&["distance"]),
];
const MOST_SOURCES: f64 = 4096.0;

/// Times, in order, with their positions.
pub type Keyframes = Vec<(f64, Vec3)>;

/// Each source's keyframes, of which there is at least one. A missing column is 0 (`source` and `distance_m`: 1).
pub fn read(path: &FilePath) -> Result<Loaded<Keyframes>, Error> {
    let table = Table::open(path, &QUANTITIES, &COLUMNS)?;
    let columns = table.columns(QUANTITIES)?;
    let time = columns[0].ok_or_else(|| table.lacks("no time: a path needs the column t, in seconds", &columns))?;
    let is_cartesian = match [&columns[2..5], &columns[5..]].map(|group| group.iter().any(Option::is_some)) {
        [true, true] if columns[2..4].contains(&None) => {
            let cause = "it mixes two kinds of columns; give x_m, y_m and z_m, or the angles and distance_m";
            return Err(Error::new(path, cause));
        }
        [false, false] => {
            return Err(table.lacks(&format!("none of the columns {}", COLUMNS[2..].join(", ")), &columns));
        }
        [is_cartesian, _] => is_cartesian,
    };
    let (mut sources, mut clock) = (Vec::<Keyframes>::new(), Clock::new(&table, time));
    let cut = table.read(columns, |cells| {
        let [time, _, x, y, z, azimuth, elevation, _] = cells.map(|cell| cell.unwrap_or(0.0));
        let [_, source, .., distance] = cells.map(|cell| cell.unwrap_or(1.0));
        if !is_cartesian && distance < 0.0 {
            return Err("a distance is negative".into());
        }
        if source.fract() != 0.0 || !(1.0..=MOST_SOURCES).contains(&source) {
            return Err(format!("sources are counted from 1 to {MOST_SOURCES}, and this is {source}"));
        }
        sources.resize(sources.len().max(source as usize), Vec::new());
        let (keys, time) = (&mut sources[source as usize - 1], clock.seconds(time));
        if let Some((last, _)) = keys.last().filter(|(last, _)| *last > time) {
            return Err(format!("time runs backward, from {last} to {time}; sort the rows by t"));
        }
        keys.push((time, if is_cartesian { Vec3::new(x, y, z) } else { distance * direction(azimuth, elevation) }));
        Ok(())
    })?;
    match sources.iter().position(Vec::is_empty) {
        Some(missing) => Err(Error::new(path, format!("source {} has no rows", missing + 1))),
        None => Ok(Loaded { rows: sources, warnings: Vec::from_iter(cut) }),
    }
}

/// Whether a table has times, and nothing of a head. Times and places alone are far more often a source's.
pub(crate) fn is_path(path: &FilePath) -> bool {
    let of_heads = [Quantity::angle(&["yaw", "pitch", "roll"]), Quantity::plain(&["confidence"])];
    Table::open(path, &QUANTITIES, &COLUMNS).is_ok_and(|table| {
        let has_places =
            table.columns(QUANTITIES).is_ok_and(|all| all[0].is_some() && all[1..].iter().any(Option::is_some));
        has_places && table.columns(of_heads) == Ok([None; 2])
    })
}

/// The column `source` is there only if there are several.
pub fn write(mut sink: impl Write, sources: &[Keyframes]) -> io::Result<()> {
    let column = |cell: &dyn std::fmt::Display| if sources.len() > 1 { format!(",{cell}") } else { String::new() };
    let rows = sources.iter().zip(1..).flat_map(|(keys, number)| {
        keys.iter().map(move |(time, Vec3 { x, y, z })| format!("{time:.3},{x:.3},{y:.3},{z:.3}{}\n", column(&number)))
    });
    sink.write_all(
        [format!("t,x_m,y_m,z_m{}\n", column(&"source"))].into_iter().chain(rows).collect::<String>().as_bytes(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use devices::local;

    fn paths(text: impl AsRef<[u8]>) -> Result<Vec<Keyframes>, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read(&local(file.path())).map(|loaded| loaded.rows)
    }

    #[test]
    fn what_is_written_is_read_back_and_sources_may_take_turns() {
        let (keys, mut text) = (vec![(0.0, Vec3::X), (0.25, Vec3::new(-1.5, 0.125, 2.0))], Vec::new());
        write(&mut text, std::slice::from_ref(&keys)).unwrap();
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
