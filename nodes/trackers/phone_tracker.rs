use super::shared::{Axis, Sensor, Tracker, Zero};
use node::*;
use tracking::protocol::{Packets, phone};

node! {
    /// A head pose from the sensor of the phone that shows the page. Hold it before you, or fix it to the headphones.
    ///
    /// Look ahead when it starts: the first steady pose is zero. Outside a browser, it says so and rests.
    PhoneTracker {
        settings {
            /// The axes whose sign is turned round, such as `[Yaw, Roll]`.
            invert: Vec<Axis> = [],
        }
        inlets {
            /// Bang while you look ahead, to make that pose zero.
            zero: Bang => [main],
        }
        outlets {
            /// The head, which only turns. While nothing arrives, it is the last pose with a confidence of 0.
            pose: Pose => [main],
        }
    }
}

impl Node for PhoneTracker {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut tracker, station) = Tracker::new(setup, Zero::Level, [0.0; 3], &self.invert);
        let decoder = Box::new(|| Box::new(Packets(|packet: &[u8]| vec![phone::decode(packet).into()])) as _);
        setup.keep_open(Sensor { endpoint: Endpoint::Orientation, decoder, station });
        Ok(move |inlets: Inlets, outlets: Outlets| {
            *outlets.pose = tracker.next([inlets.zero, false, false], inlets.block);
        })
    }
}
