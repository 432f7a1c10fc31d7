use super::shared::Takeover;
use crate::follower::Follower;
use node::*;

node! {
    /// Replays a recorded head movement, gliding between its rows and holding the last.
    PoseFile {
        settings {
            /// A CSV table with the header `t,yaw_deg,pitch_deg,roll_deg,x_m,y_m,z_m,confidence`, or with some of these
            /// in any unit; or a log of OpenFace, opentrack or Pupil Labs.
            file: FilePath,
            /// Starts again after the last row.
            looped: bool = false,
        }
        outlets {
            /// The pose at this moment of the table.
            pose: Pose => [main],
        }
    }
}

impl Node for PoseFile {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let table = setup.load(&self.file, (), || formats::pose_table::read(&self.file)).about("file")?;
        setup.count_loaded("file", &table, size_of_val(&table.rows[..]) as f64)?;
        crate::warn_about(setup, "file", &self.file, &table.warnings);
        let end = table.rows.last().map_or(0.0, |row| row.time);
        let period = if self.looped && end > 0.0 { end } else { f64::INFINITY };
        let (mut follower, mut frame, mut takeover) = (Follower::default(), 0, Takeover::new(setup));
        Ok(move |Inlets { block, .. }: Inlets, outlets: Outlets| {
            if follower.has_jumped(block) {
                frame = block.clock.frame;
            }
            let pose = Pose { time: block.time(), ..Pose::along(&table.rows, frame as f64 / block.rate % period) };
            *outlets.pose = takeover.next(pose, block);
            frame += if block.clock.is_moving { block.frames as u64 } else { 0 };
        })
    }
}
