//! The columns and the axes of other programs' logs.

use crate::Error;
use crate::table::{Column, Quantity, Table};
use dsp::geometry::orientation;
use dsp::{Pose, Quat, Vec3};

/// The time, up to four numbers for the turn, three for the place, the confidence, and which face it is.
pub(super) const CELLS: usize = 11;
pub(super) const TIME: usize = 0;
pub(super) const TURN: std::ops::Range<usize> = 1..5;
pub(super) const PLACE: std::ops::Range<usize> = 5..8;
pub(super) const FACE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Ours: yaw to the left, pitch up, and roll to the right.
    Plain,
    /// Yaw to the right and roll to the left, centimetres, and the time since the last row.
    OpenTrack,
    /// Radians and millimetres, on the axes of a camera that faces the head.
    OpenFace,
    /// Pupil Core's head pose: yaw to the right. Its places are in lengths of a marker, and are passed over.
    PupilCore,
    /// A quaternion of Pupil Labs' Neon, with x right, y ahead and z up. Its angles are read as ours are.
    PupilNeon,
}

const NONE: Quantity = Quantity::plain(&[]);
const PLAIN: [Quantity; CELLS] = [
    Quantity::TIME,
    Quantity::angle(&["yaw", "head_yaw"]),
    Quantity::angle(&["pitch", "head_pitch"]),
    Quantity::angle(&["roll", "head_roll"]),
    NONE,
    Quantity::length(&["x", "head_x", "pos_x", "position_x"]),
    Quantity::length(&["y", "head_y", "pos_y", "position_y"]),
    Quantity::length(&["z", "head_z", "pos_z", "position_z"]),
    Quantity::plain(&["confidence"]),
    NONE,
    NONE,
];
/// The corrected pose is centred, and not yet smoothed or put through a game's curves.
const OPENTRACK: [Quantity; CELLS] = [
    Quantity::plain(&["dt"]),
    Quantity::plain(&["correctedyaw", "filteredyaw", "rawyaw", "mappedyaw"]),
    Quantity::plain(&["correctedpitch", "filteredpitch", "rawpitch", "mappedpitch"]),
    Quantity::plain(&["correctedroll", "filteredroll", "rawroll", "mappedroll"]),
    NONE,
    Quantity::plain(&["correctedtx", "filteredtx", "rawtx", "mappedtx"]),
    Quantity::plain(&["correctedty", "filteredty", "rawty", "mappedty"]),
    Quantity::plain(&["correctedtz", "filteredtz", "rawtz", "mappedtz"]),
    NONE,
    NONE,
    NONE,
];
const OPENFACE: [Quantity; CELLS] = [
    Quantity::TIME,
    Quantity::plain(&["pose_rx"]),
    Quantity::plain(&["pose_ry"]),
    Quantity::plain(&["pose_rz"]),
    NONE,
    Quantity::plain(&["pose_tx"]),
    Quantity::plain(&["pose_ty"]),
    Quantity::plain(&["pose_tz"]),
    Quantity::plain(&["confidence"]),
    Quantity::plain(&["success"]),
    Quantity::plain(&["face_id"]),
];
const NEON: [Quantity; 4] = [
    Quantity::plain(&["quaternion_w"]),
    Quantity::plain(&["quaternion_x"]),
    Quantity::plain(&["quaternion_y"]),
    Quantity::plain(&["quaternion_z"]),
];

pub(super) fn quantities() -> Vec<Quantity> {
    [&PLAIN[..], &OPENTRACK, &OPENFACE, &NEON].concat()
}

impl Layout {
    pub(super) fn of(table: &Table) -> Result<(Self, [Option<Column>; CELLS]), Error> {
        let has = |name| table.names().any(|found| found == name);
        let turns = |columns: &[Option<Column>; CELLS]| columns[TURN].iter().any(Option::is_some);
        let mut columns = table.columns(PLAIN)?;
        if turns(&columns) {
            let is_pupil_core = has("rotation_x") && has("translation_x") && has("yaw") && has("timestamp");
            return Ok((if is_pupil_core { Self::PupilCore } else { Self::Plain }, columns));
        }
        for (layout, quantities) in [(Self::OpenTrack, OPENTRACK), (Self::OpenFace, OPENFACE)] {
            if let Some(columns) = Some(table.columns(quantities)?).filter(turns) {
                return Ok((layout, columns));
            }
        }
        let quaternion = table.columns(NEON)?;
        if has("timestamp_ns") && quaternion.iter().all(Option::is_some) {
            columns[TURN].copy_from_slice(&quaternion);
            return Ok((Self::PupilNeon, columns));
        }
        Ok((Self::Plain, columns))
    }

    /// `None` if the tracker had lost the head.
    pub(super) fn pose(self, cells: [Option<f64>; CELLS]) -> Option<Pose> {
        let [_, a, b, c, d, x, y, z, ..] = cells.map(|cell| cell.unwrap_or(0.0));
        let [.., confidence, success, _] = cells.map(|cell| cell.unwrap_or(1.0));
        let (position, orientation) = match self {
            Self::Plain => (Vec3::new(x, y, z), orientation(a, b, c)),
            Self::PupilCore => (Vec3::ZERO, orientation(-a, b, c)),
            Self::OpenTrack => (Vec3::new(-z, x, y) / 100.0, orientation(-a, b, -c)),
            Self::OpenFace => {
                // The camera's x is to the head's left, its y down, and its z behind the head.
                let axes = [(Vec3::Y, a), (-Vec3::Z, b), (-Vec3::X, c)];
                let turns = axes.into_iter().map(|(axis, angle)| Quat::from_axis_angle(axis, angle));
                (Vec3::new(-z, x, -y) / 1000.0, turns.product())
            }
            Self::PupilNeon => (Vec3::new(x, y, z), Quat::from_xyzw(c, -b, d, a).normalize()),
        };
        (success != 0.0 && orientation.is_normalized()).then_some(Pose { position, orientation, confidence, time: 0.0 })
    }
}
