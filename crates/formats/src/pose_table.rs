//! Head movements as CSV, a pose to a row.

use crate::{Error, table};
use dsp::geometry::{orientation, yaw_pitch_roll};
use dsp::{Pose, Vec3};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(crate) const COLUMNS: [&str; 8] = ["t", "yaw_deg", "pitch_deg", "roll_deg", "x_m", "y_m", "z_m", "confidence"];

/// At least one pose, in time order. A missing column is 0 (confidence: 1), and other columns are ignored.
pub fn read(path: &Path) -> Result<Vec<Pose>, Error> {
    let mut poses = Vec::<Pose>::new();
    for table::Row { line, cells } in table::read(path, COLUMNS)? {
        if cells[1..].iter().all(Option::is_none) {
            return Err(Error::new(path, format!("it has times but none of the columns {}", COLUMNS[1..].join(", "))));
        }
        let [time, yaw, pitch, roll, x, y, z, _] = cells.map(|cell| cell.unwrap_or(0.0));
        let confidence = cells[7].unwrap_or(1.0);
        if !(0.0..=1.0).contains(&confidence) {
            return Err(Error::at_line(path, line, format!("confidence runs from 0 to 1, and this is {confidence}")));
        }
        if let Some(last) = poses.last().filter(|last| last.time > time) {
            let cause = format!("time runs backward, from {} to {time}; sort the rows by t", last.time);
            return Err(Error::at_line(path, line, cause));
        }
        poses.push(Pose { position: Vec3::new(x, y, z), orientation: orientation(yaw, pitch, roll), confidence, time });
    }
    if poses.is_empty() {
        return Err(Error::new(path, "the table has a header but no rows"));
    }
    Ok(poses)
}

/// Writes poses as they come.
pub struct Writer<W: Write>(BufWriter<W>);

impl<W: Write> Writer<W> {
    /// Starts the table with its header.
    pub fn new(sink: W) -> io::Result<Self> {
        let mut sink = BufWriter::new(sink);
        writeln!(sink, "{}", COLUMNS.join(","))?;
        Ok(Self(sink))
    }

    pub fn write(&mut self, pose: &Pose) -> io::Result<()> {
        let Pose { position: Vec3 { x, y, z }, confidence, time, .. } = pose;
        // Adding zero turns -0 into 0.
        let [yaw, pitch, roll] = yaw_pitch_roll(pose.orientation).map(|angle| angle + 0.0);
        // One write to a row, so that the file never ends in half of one.
        let row = format!("{time:.6},{yaw:.4},{pitch:.4},{roll:.4},{x:.5},{y:.5},{z:.5},{confidence:.3}\n");
        self.0.write_all(row.as_bytes())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn poses(text: impl AsRef<[u8]>) -> Result<Vec<Pose>, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read(file.path())
    }

    #[test]
    fn a_pose_is_written_as_documented_and_read_back() {
        let position = Vec3::new(0.1, -0.2, 0.3);
        let pose = Pose { position, orientation: orientation(30.0, -20.0, 10.0), confidence: 0.5, time: 1.25 };
        let mut text = Vec::new();
        Writer::new(&mut text).unwrap().write(&pose).unwrap();
        let expected = "t,yaw_deg,pitch_deg,roll_deg,x_m,y_m,z_m,confidence\n\
                        1.250000,30.0000,-20.0000,10.0000,0.10000,-0.20000,0.30000,0.500\n";
        assert_eq!(str::from_utf8(&text).unwrap(), expected);
        assert_eq!(poses(text).unwrap(), [pose]);
    }

    #[test]
    fn missing_columns_take_their_defaults() {
        assert_eq!(poses("frame,y_m\n7,2\n").unwrap(), [Pose { position: 2.0 * Vec3::Y, ..Pose::AT_REST }]);
    }

    #[test]
    fn a_table_that_cannot_be_a_movement_is_refused() {
        for (text, words) in [
            ("t,yaw_deg\n1,0\n0.5,0\n", ":3: time runs backward"),
            ("t,confidence\n0,80\n", ":2: confidence"),
            ("t,heading\n0,80\n", "yaw_deg"),
            ("t,yaw_deg\n", "no rows"),
        ] {
            assert!(poses(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
