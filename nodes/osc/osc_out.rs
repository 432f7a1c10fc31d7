use crate::pace::Pace;
use dsp::geometry::yaw_pitch_roll;
use node::*;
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
        let mut sender = super::sending::start(setup, to, move |signal| vec![encode(&address, arguments(signal))])?;
        let mut is_due = !matches!(setup.shape("in"), Shape::Bang | Shape::Audio(_));
        let mut pace = Pace::new(self.rate_hz);
        Ok(move |inlets: Inlets, _: Outlets| {
            is_due |= merge(&mut sender.next, [inlets.input]);
            if is_due && (pace.is_due(inlets.block) || *inlets.input == Signal::Bang(true)) {
                (is_due, sender.has_changes) = (false, true);
            }
            sender.send(0.0);
        })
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
