use crate::courier::{Sender, merge};
use crate::pace::Pace;
use dsp::geometry::yaw_pitch_roll;
use engine::node::*;
use rosc::OscType;
use tracking::protocol::osc_message::encode;

node! {
    /// Sends a value as an OSC message, at the start and whenever it changes.
    ///
    /// Numbers go as floats, each position as x, y and z, a pose as yaw, pitch, roll, x, y and z, and a bang with no
    /// arguments.
    OscOut {
        settings {
            /// The address of the message, such as `"/level"`.
            address: String,
            /// The UDP port that the receiver listens on.
            port: usize = 9000 => [range(1.0, 65535.0)],
            /// The receiver's IP address. Sending to another machine needs `--allow-send`.
            host: String = "127.0.0.1",
            /// The most messages a second. The latest value is always sent in the end, and a bang goes at once.
            rate_hz: f64 = 100 => [unit("Hz"), range(1.0, 500.0)],
        }
        inlets {
            /// Anything but sound.
            input as "in": Any => [main],
        }
    }
}

impl Node for OscOut {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if !self.address.starts_with('/') || self.address.contains(|letter: char| !letter.is_ascii_graphic()) {
            return Err(Fault::new("address", "an OSC address starts with `/`, and has no spaces or accents"));
        }
        let (address, to) = (self.address.clone(), crate::trackers::socket_address(&self.host, self.port)?);
        let sender = super::sending::start(setup, to, move |signal| vec![encode(&address, arguments(signal))])?;
        let is_due = !matches!(setup.shape("in"), Shape::Bang | Shape::Audio(_));
        Ok(Sending { sender, pace: Pace::new(self.rate_hz), is_due })
    }
}

fn arguments(signal: &Signal) -> Vec<OscType> {
    let numbers = match signal {
        Signal::Text(text) => return vec![text.as_str().into()],
        Signal::Bang(_) | Signal::Audio(_) => Vec::new(),
        Signal::Number(_) | Signal::Numbers(_) => signal.numbers().to_vec(),
        Signal::Positions(positions) => positions.iter().flat_map(Vec3::to_array).collect(),
        Signal::Pose(pose) => [yaw_pitch_roll(pose.orientation), pose.position.to_array()].concat(),
    };
    numbers.into_iter().map(|number| OscType::Float(number as f32 + 0.0)).collect()
}

struct Sending {
    sender: Sender,
    pace: Pace,
    is_due: bool,
}

impl Process<OscOut> for Sending {
    fn process(&mut self, inlets: Inlets, _: Outlets) {
        self.is_due |= merge(&mut self.sender.next, [inlets.input]);
        if self.is_due && (self.pace.is_due(inlets.block) || *inlets.input == Signal::Bang(true)) {
            (self.is_due, self.sender.is_behind) = (false, true);
        }
        self.sender.catch_up(0.0);
    }
}
