//! Head movements as CSV, a pose to a row.

mod layouts;

use crate::Error;
use crate::table::{Clock, Column, Loaded, Table};
use dsp::geometry::yaw_pitch_roll;
use dsp::{Pose, Vec3};
use layouts::{FACE, Layout, PLACE, TIME, TURN};
use platform::FilePath;
use std::io::{self, BufWriter, Write};

pub const COLUMNS: [&str; 8] = ["t", "yaw_deg", "pitch_deg", "roll_deg", "x_m", "y_m", "z_m", "confidence"];
/// Parts of the names of columns that may hold a turn.
const TURN_WORDS: [&str; 9] = ["yaw", "pitch", "roll", "quat", "rot", "euler", "orient", "heading", "angle"];

/// At least one pose, in time order. A missing column is 0 (confidence: 1). Only a single pose needs no time.
pub fn read(path: &FilePath) -> Result<Loaded<Pose>, Error> {
    let table = Table::open(path, &layouts::quantities(), &COLUMNS)?;
    let (layout, columns) = Layout::of(&table)?;
    if columns[TURN.start..PLACE.end].iter().all(Option::is_none) {
        return Err(table.lacks(&format!("no movement in columns such as {}", COLUMNS[1..7].join(", ")), &columns));
    }
    let (mut poses, mut clock) =
        (Vec::<Pose>::with_capacity(table.lines), columns[TIME].map(|time| Clock::new(&table, time)));
    let (mut face, mut has_other_faces, mut origin, mut widest) = (None, false, None, 0f64);
    let cut = table.read(columns, |cells| {
        if *face.get_or_insert(cells[FACE]) != cells[FACE] {
            has_other_faces = true;
            return Ok(());
        }
        let time = match (layout, poses.last(), cells[TIME].zip(clock.as_mut())) {
            (Layout::OpenTrack, Some(last), Some((step, _))) => last.time + step,
            (Layout::OpenTrack, ..) | (.., None) => 0.0,
            (.., Some((time, clock))) => clock.seconds(time),
        };
        let held = Pose { confidence: 0.0, ..poses.last().copied().unwrap_or_default() };
        let mut pose = layout.pose(cells);
        if let (Layout::OpenFace, Some(pose)) = (layout, &mut pose) {
            // Its places are measured from the camera.
            pose.position -= *origin.get_or_insert(pose.position);
        }
        widest = cells[TURN].iter().flatten().fold(widest, |widest, angle| widest.max(angle.abs()));
        let pose = Pose { time, ..pose.unwrap_or(held) };
        check(&pose, poses.last()).map(|()| poses.push(pose))
    })?;
    if clock.is_none() && poses.len() > 1 {
        return Err(table.lacks("no time, such as `t`, `Time (ms)` or `timestamp [ns]`", &columns));
    }
    let mut warnings = Vec::from_iter(cut);
    warnings.extend(has_other_faces.then(|| "it has several faces, and the first is followed".into()));
    if layout == Layout::Plain {
        warnings.extend(doubts(&table, &columns, &poses, widest));
    }
    poses.shrink_to_fit();
    Ok(Loaded { rows: poses, warnings })
}

fn check(pose: &Pose, last: Option<&Pose>) -> Result<(), String> {
    let Pose { confidence, time, .. } = pose;
    match last {
        _ if !(0.0..=1.0).contains(confidence) => Err(format!("confidence runs from 0 to 1, and this is {confidence}")),
        _ if !pose.is_finite() => Err("its numbers are too large".into()),
        Some(last) if last.time > *time => {
            Err(format!("time runs backward, from {} to {time}; sort the rows by t", last.time))
        }
        _ => Ok(()),
    }
}

/// What may have been misread in a table with names of its own. `widest` is its largest angle.
fn doubts(table: &Table, columns: &[Option<Column>], poses: &[Pose], widest: f64) -> impl Iterator<Item = String> {
    let lacks_unit = |columns: &[Option<Column>]| columns.iter().flatten().any(|column| !column.has_unit);
    let may_be_radians = lacks_unit(&columns[TURN]) && widest > 0.0 && widest <= 6.3;
    let radians =
        may_be_radians.then(|| "its small angles are taken as degrees; if they are not, head them `yaw (rad)`".into());

    let step = (poses[poses.len() - 1].time - poses[0].time) / poses.len() as f64;
    let is_own = table.names().any(|name| name == "t");
    let is_slow = lacks_unit(&columns[..=TIME]) && !is_own && step >= 2.0;
    let slow =
        is_slow.then(|| format!("its rows are taken as {step:.0} s apart; if they are not, head the time `time (ms)`"));

    let may_be_turn =
        |name: &str| TURN_WORDS.iter().any(|word| name.contains(word)) || ["qw", "q_w", "q0"].contains(&name);
    let others = table.passed_over(columns, may_be_turn).filter(|_| columns[TURN].iter().flatten().count() < 3);
    [radians, slow, others.map(|others| format!("these columns are not understood, and are passed over: {others}"))]
        .into_iter()
        .flatten()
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
    use devices::local;
    use dsp::geometry::orientation;

    fn poses(text: impl AsRef<[u8]>) -> Result<Vec<Pose>, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read(&local(file.path())).map(|loaded| loaded.rows)
    }

    fn warnings(text: &str) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read(&local(file.path())).unwrap().warnings.concat()
    }

    #[test]
    fn other_programs_logs_give_the_same_movement() {
        let opentrack = ["raw", "corrected"]
            .map(|stage| ["TX", "TY", "TZ", "Yaw", "Pitch", "Roll"].map(|axis| format!("{stage}{axis}")).join(","));
        let openface =
            "frame, face_id, timestamp, confidence, success, pose_Tx, pose_Ty, pose_Tz, pose_Rx, pose_Ry, pose_Rz";
        let neon = "recording id,timestamp [ns],quaternion w,quaternion x,quaternion y,quaternion z";
        let (turned, moved) = ([30.0, 20.0, 10.0], Vec3::new(0.1, 0.2, 0.3));
        for (text, angles, position) in [
            ("Time (s),Roll (°),Pitch (°),Yaw (°)\n0,0,0,0\n0.5,10,20,30".into(), turned, Vec3::ZERO),
            ("time_ms;yaw [rad];x (cm);y (mm);z (m)\n0;0;0;0;0\n500;0,5236;10;200;0,3".into(), [30.0, 0.0, 0.0], moved),
            ("timestamp,yaw,pitch,roll\n1700000000000,0,0,0\n1700000000500,30,20,10".into(), turned, Vec3::ZERO),
            (
                format!("dt,{}\n9,0,0,0,0,0,0,0,0,0,0,0,0\n0.5,1,1,1,1,1,1,20,30,-10,-30,20,-10", opentrack.join(",")),
                turned,
                moved,
            ),
            (
                format!("{openface}\n1,0,0,1,1,0,0,600,0,0,0\n2,0,0.5,1,1,200,-300,500,0,-0.5236,0"),
                [30.0, 0.0, 0.0],
                moved,
            ),
            (
                format!("{openface}\n1,0,0,1,1,0,0,600,0,0,0\n2,0,0.5,1,1,0,0,600,-0.3491,0,0"),
                [0.0, 20.0, 0.0],
                Vec3::ZERO,
            ),
            (
                format!("{neon}\na,1700000000000000000,1,0,0,0\na,1700000000500000000,0.9848,0.1736,0,0"),
                [0.0, 20.0, 0.0],
                Vec3::ZERO,
            ),
            (
                "timestamp,rotation_x,translation_x,pitch,yaw,roll\n812.25,0,0,0,0,0\n812.75,0,4,20,-30,10".into(),
                turned,
                Vec3::ZERO,
            ),
        ] {
            let text: String = text;
            let [first, last] = poses(&text).unwrap()[..] else { panic!("{text}") };
            assert!(first == Pose::AT_REST && (last.time - 0.5).abs() < 1e-5, "{text}");
            assert!(last.position.abs_diff_eq(position, 1e-9), "{text}");
            assert!(Vec3::from(yaw_pitch_roll(last.orientation)).abs_diff_eq(angles.into(), 0.01), "{text}");
            assert_eq!(warnings(&text), "");
        }
    }

    #[test]
    fn what_may_have_been_misread_is_a_warning() {
        for (text, words) in [
            ("t,yaw\n0,0\n1,1.57\n", "taken as degrees"),
            ("time,yaw_deg\n0,0\n20,1\n40,2\n", "time (ms)"),
            ("t,x_m,Rot Z,qw\n0,0,0,1\n", "`Rot Z`, `qw`"),
            ("t,yaw_deg,pitch_deg\n0,0,0\n1,12.", "line 3, is cut short"),
        ] {
            assert!(warnings(text).contains(words), "{text}");
        }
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
            ("t,yaw_deg,confidence\n0,0,80\n", ":2: confidence"),
            ("t,Heading,confidence\n0,80,1\n", "passed over: `Heading`"),
            (
                "frame,yaw_deg\n0,80\n1,81\n",
                "no time, such as `t`, `Time (ms)` or `timestamp [ns]`; these were passed over: `frame`",
            ),
            ("t,yaw_deg\n", "no rows"),
        ] {
            assert!(poses(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
