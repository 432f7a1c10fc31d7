use super::shared::{self, Zero};
use node::*;
use tracking::protocol::{Decoder, MrHeadTracker, Supperware};

choice! {
    Protocol {
        /// The Supperware Head Tracker 1.
        Supperware,
        /// IEM's MrHeadTracker, sending angles or quaternions, with its switch on "inverse".
        MrHeadTracker,
    }
}

shared::sensor! {
    /// A head pose from a sensor on a MIDI port. Look ahead when it starts: the first steady pose is zero.
    MidiTracker {
        /// Part of the port's name, as `earpatch devices` lists it, or the path of a serial port that carries MIDI.
        /// Without it, the port is found by the tracker's usual name.
        device: Option<String> = None,
        /// Which tracker it is.
        protocol: Protocol = Supperware,
    }
}

impl Node for MidiTracker {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (usual_name, decoder): (_, fn() -> Box<dyn Decoder>) = match self.protocol {
            Protocol::Supperware => ("Head Tracker", || Box::<Supperware>::default()),
            Protocol::MrHeadTracker => ("MrHeadTracker", || Box::<MrHeadTracker>::default()),
        };
        let name = self.device.clone().unwrap_or(usual_name.into());
        Ok(self.start(setup, Zero::FirstSteadyPose, Endpoint::Midi(name), Box::new(decoder)))
    }
}
