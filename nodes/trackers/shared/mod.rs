//! What all live trackers have in common. A [`Station`] takes readings off the audio thread, and a [`Tracker`] hands
//! its poses to the patch.

mod port;
mod station;
mod takeover;
mod tally;

use node::*;
use rtrb::{Consumer, Producer, RingBuffer};
use station::{Command, Update};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use tracking::pose::{Calibration, Glide};

pub use port::{NewDecoder, Sensor};
pub use station::Station;
pub use takeover::Takeover;

/// After this long with no pose, a tracker counts as lost.
const LONGEST_SILENCE_S: f64 = 0.5;
const GLIDE_S: f64 = 0.3;

choice! {
    /// One of a pose's six numbers.
    Axis {
        /// Turning left.
        Yaw,
        /// Looking up.
        Pitch,
        /// Tilting to the right.
        Roll,
        /// Moving ahead.
        X,
        /// Moving left.
        Y,
        /// Moving up.
        Z,
    }
}

/// Declares a tracker that is worn on the head: a `node!` with these settings, and with the ports, the calibration and
/// the `start` method that all of them share.
macro_rules! sensor {
    ($(#[doc = $help:literal])+ $node:ident { $($settings:tt)* }) => {
        node! {
            $(#[doc = $help])+
            $node {
                settings {
                    $($settings)*
                    /// The axes whose sign is turned round, such as `[Yaw, Roll]`.
                    invert: Vec<shared::Axis> = [],
                    /// How the sensor sits on the head, as its yaw, pitch and roll. `learn_left` and `learn_up` find it.
                    mounting: [f64; 3] = (0, 0, 0) => [unit("°")],
                }
                inlets {
                    /// Bang while you look ahead, to make that pose zero.
                    zero: Bang => [main],
                    /// After `zero`, bang while you look to the left.
                    learn_left: Bang,
                    /// Then bang while you look up. The sensor may now be mounted any way round.
                    learn_up: Bang,
                }
                outlets {
                    /// The head. While nothing arrives, it is the last pose with a confidence of 0.
                    pose: Pose => [main],
                }
            }
        }

        impl $node {
            fn start(
                &self,
                setup: &mut Setup,
                zero: shared::Zero,
                endpoint: Endpoint,
                decoder: Box<shared::NewDecoder>,
            ) -> impl Process<Self> + use<> {
                let (mut tracker, station) = shared::Tracker::new(setup, zero, self.mounting, &self.invert);
                setup.keep_open(shared::Sensor { endpoint, decoder, station });
                move |inlets: Inlets, outlets: Outlets| {
                    *outlets.pose = tracker.next([inlets.zero, inlets.learn_left, inlets.learn_up], inlets.block);
                }
            }
        }
    };
}
pub(super) use sensor;

/// Which pose counts as ahead, until `zero` is banged.
#[derive(Clone, Copy, PartialEq)]
pub enum Zero {
    FirstSteadyPose,
    AsGiven,
    /// The first steady pose, with the mounting found from gravity.
    Level,
}

pub struct Tracker {
    commands: Producer<Command>,
    updates: Consumer<Update>,
    newest: Pose,
    silent_s: f64,
    glide: Glide,
    takeover: Takeover,
    /// Of the picture that the newest pose is from.
    pub brightness: f64,
    /// Whatever runs the station.
    pub worker: Wake,
}

impl Tracker {
    pub fn new(setup: &mut Setup, zero: Zero, [yaw, pitch, roll]: [f64; 3], invert: &[Axis]) -> (Self, Station) {
        let ((commands, commanded), (updating, updates)) = (RingBuffer::new(16), RingBuffer::new(1024));
        let calibration = match zero {
            Zero::Level => Calibration::by_gravity(),
            _ => Calibration::new(dsp::geometry::orientation(yaw, pitch, roll), zero == Zero::FirstSteadyPose),
        };
        let inverted = std::array::from_fn(|axis| invert.iter().any(|&inverted| inverted as usize == axis));
        let station = Station::new(setup, calibration, inverted, commanded, updating);
        let newest = Pose { confidence: 0.0, ..Pose::AT_REST };
        let (takeover, (silent_s, glide, brightness, worker)) = (Takeover::new(setup), Default::default());
        (Self { commands, updates, newest, silent_s, glide, takeover, brightness, worker }, station)
    }

    /// The bangs are `zero`, `learn_left` and `learn_up`.
    pub fn next(&mut self, bangs: [bool; 3], block: Block) -> Pose {
        for (command, _) in [Command::Zero, Command::LearnLeft, Command::LearnUp].into_iter().zip(bangs).filter(|b| b.1)
        {
            _ = self.commands.push(command);
            self.worker.wake();
        }
        self.silent_s += block.duration();
        while let Ok(Update { pose, brightness, jumped }) = self.updates.pop() {
            if jumped || pose.is_tracked() && !self.newest.is_tracked() {
                self.glide.jump();
            }
            (self.newest, self.brightness, self.silent_s) = (pose, brightness, 0.0);
        }
        if self.silent_s > LONGEST_SILENCE_S {
            self.newest.confidence = 0.0;
        }
        self.takeover.next(self.glide.next(self.newest, block.duration() / GLIDE_S), block)
    }
}

/// Names other than `localhost` are not looked up, since that would send a query out.
pub fn socket_address(host: &str, port: usize) -> Result<SocketAddr, Fault> {
    let address = if host == "localhost" { Ok(IpAddr::V4(Ipv4Addr::LOCALHOST)) } else { host.parse() };
    let fault = |_| Fault::new("host", format!("`{host}` is not an IP address")).fix("write it like \"127.0.0.1\"");
    Ok(SocketAddr::new(address.map_err(fault)?, port as u16))
}
