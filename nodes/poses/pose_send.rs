use crate::pace::Pace;
use node::*;
use tracking::protocol::osc::{self, Listener};

choice! {
    Preset {
        /// `/ypr`, for SPARTA's rotator and ambiBIN.
        Sparta,
        /// `/SceneRotator/quaternions`, for IEM's SceneRotator.
        Iem,
        /// `/adm/lis/ypr` and `/adm/lis/xyz`, for ADM-OSC renderers. One metre is their 1.
        Adm,
    }
}

node! {
    /// Sends a head pose as OSC, so that a tracker here can drive plug-ins elsewhere.
    PoseSend {
        settings {
            /// The UDP port that the receiver listens on.
            port: usize = 9000 => [range(1.0, 65535.0)],
            /// The receiver's IP address. Sending to another machine needs `--allow-send`.
            host: String = "127.0.0.1",
            /// Which receiver the messages are for.
            preset: Preset = Sparta,
            /// Poses a second.
            rate_hz: f64 = 100 => [unit("Hz"), range(1.0, 500.0)],
        }
        inlets {
            /// The pose to send.
            input as "in": Pose => [main],
        }
    }
}

impl Node for PoseSend {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let to = crate::trackers::socket_address(&self.host, self.port)?;
        let listener = match self.preset {
            Preset::Sparta => Listener::Sparta,
            Preset::Iem => Listener::Iem,
            Preset::Adm => Listener::Adm,
        };
        let mut sender = crate::osc::sending::start(setup, to, move |signal| osc::encode(signal.pose(), listener))?;
        let mut pace = Pace::new(self.rate_hz);
        Ok(move |inlets: Inlets, _: Outlets| {
            *Pose::write(&mut sender.next[0]) = *inlets.input;
            sender.has_changes |= pace.is_due(inlets.block);
            sender.send(0.0);
        })
    }
}
