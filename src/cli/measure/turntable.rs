//! The ways to turn a head for a scan.

use super::studio::prompt;
use crate::terminal::say;
use dsp::Pose;
use dsp::geometry::{wrapped, yaw_pitch_roll};
use lab::Follower;
use lab::measure::Turntable;
use lab::table::{mean, rounded};
use platform::{Failure, Outcome};
use std::net::{SocketAddr, UdpSocket};
use std::process::{Command, Stdio};
use std::time::Duration;

/// How far a tracked head may stray during a take.
const STILL_DEGREES: f64 = 2.0;
const HOLD: Duration = Duration::from_millis(700);

pub enum Driver {
    Person,
    /// A shell command, with `{yaw}` in it.
    Command(String),
    Osc {
        to: SocketAddr,
        address: String,
    },
}

pub struct Motor {
    pub driver: Driver,
    pub settle: Duration,
}

impl Turntable for Motor {
    fn turn(&mut self, wanted: &[f64]) -> Outcome<usize> {
        let yaw = rounded(wanted[0], 3);
        match &self.driver {
            Driver::Person => {
                drop(prompt(&format!("Turn the head to {yaw}° (to the left is positive), then press Enter."))?)
            }
            Driver::Command(template) => {
                let line = template.replace("{yaw}", &yaw.to_string());
                let [shell, flag] = if cfg!(windows) { ["cmd", "/C"] } else { ["sh", "-c"] };
                let status =
                    Command::new(shell).args([flag, &line]).stdin(Stdio::null()).stdout(std::io::stderr()).status();
                let status = status.map_err(|cause| Failure::system(format!("cannot run `{line}`: {cause}")))?;
                if !status.success() {
                    return Err(Failure::system(format!("`{line}` failed ({status}); the same command resumes")));
                }
            }
            Driver::Osc { to, address } => {
                let message = rosc::OscMessage { addr: address.clone(), args: vec![rosc::OscType::Float(yaw as f32)] };
                let packet = rosc::encoder::encode(&rosc::OscPacket::Message(message)).map_err(Failure::system)?;
                let socket = UdpSocket::bind(if to.is_ipv4() { "0.0.0.0:0" } else { "[::]:0" });
                let sent = socket.and_then(|socket| socket.send_to(&packet, to));
                sent.map_err(|cause| Failure::system(format!("cannot send to {to}: {cause}")))?;
            }
        }
        std::thread::sleep(self.settle);
        Ok(0)
    }
}

/// The listener turns to any angle that is still missing, and holds still.
pub struct Neck {
    pub follower: Follower,
    /// How near an angle counts as being at it.
    pub tolerance: f64,
}

impl Turntable for Neck {
    fn turn(&mut self, wanted: &[f64]) -> Outcome<usize> {
        let mut advice = String::new();
        loop {
            self.follower.poses().map_err(Failure::input)?;
            std::thread::sleep(HOLD);
            let notice = match steady_yaw(&self.follower.poses().map_err(Failure::input)?) {
                Ok(yaw) => {
                    let offsets = wanted.iter().map(|target| wrapped(target - yaw)).enumerate();
                    let (index, off) = offsets.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).expect("one is wanted");
                    if off.abs() <= self.tolerance {
                        say!("hold still at {yaw:.0}°");
                        return Ok(index);
                    }
                    format!("at {yaw:.0}°: turn {:.0}° to the {}", off.abs(), if off > 0.0 { "left" } else { "right" })
                }
                Err(cause) => format!("waiting: {cause}"),
            };
            if notice != advice {
                say!("{notice}");
                advice = notice;
            }
        }
    }

    fn held(&mut self) -> std::result::Result<Option<f64>, String> {
        steady_yaw(&self.follower.poses()?).map(Some)
    }
}

fn steady_yaw(poses: &[Pose]) -> std::result::Result<f64, String> {
    let yaws: Vec<_> =
        poses.iter().filter(|pose| pose.is_tracked()).map(|pose| yaw_pitch_roll(pose.orientation)[0]).collect();
    if 10 * yaws.len() <= 9 * poses.len() {
        return Err("the head is not tracked".into());
    }
    let middle = yaws[0] + mean(yaws.iter().map(|yaw| wrapped(yaw - yaws[0])));
    let is_still = yaws.iter().all(|yaw| wrapped(yaw - middle).abs() <= STILL_DEGREES);
    is_still.then(|| wrapped(middle)).ok_or_else(|| "the head moved".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use dsp::geometry::orientation;

    #[test]
    fn a_head_is_still_across_the_back_and_not_when_it_strays() {
        let path = |yaws: [f64; 2]| yaws.map(|yaw| Pose::new(dsp::Vec3::ZERO, orientation(yaw, 0.0, 0.0)));
        assert!((steady_yaw(&path([179.0, -178.0])).unwrap() + 179.5).abs() < 1e-9);
        assert!(steady_yaw(&path([10.0, 15.0])).is_err() && steady_yaw(&[]).is_err());
    }
}
