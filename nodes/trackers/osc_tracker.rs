use super::shared::{self, Zero};
use node::*;
use tracking::protocol::Packets;
use tracking::protocol::osc::{Dialect, Receiver};

choice! {
    Preset {
        /// Those of the program that the address belongs to. `/ypr` is SPARTA's.
        Auto,
        /// IEM's SceneRotator, whose angles and quaternion turn the scene.
        Iem,
        /// SPARTA: yaw left, pitch down, roll right.
        Sparta,
        /// ADM-OSC, and earpatch's own: yaw left, pitch up, roll right.
        Adm,
        /// opentrack: yaw right, pitch up, roll left.
        OpenTrack,
        /// The nvsonic bridge: as `Auto`, and at `/orientation` or an address of your own yaw right, pitch up, roll right.
        Nvsonic,
        /// Android's sensors, as Sensors2OSC sends them.
        Android,
        /// The GyrOSC app: pitch, roll and yaw in radians.
        GyrOsc,
    }
}

shared::sensor! {
    /// A head pose from OSC messages: those meant for IEM, SPARTA and ADM-OSC renderers, those of phone apps, or any
    /// other with a `map`.
    OscTracker {
        /// The UDP port to listen on.
        port: usize = 9000 => [range(1.0, 65535.0)],
        /// The address to listen on. `"0.0.0.0"` lets a phone or another machine send.
        host: String = "127.0.0.1",
        /// The order and signs of the numbers.
        preset: Preset = Auto,
        /// The one OSC address to hear. Without it, every known address is heard.
        address: Option<String> = None,
        /// What the numbers at `address` are, such as `"pitch roll -yaw radians"` or `"_ qx qy qz qw x*0.01"`.
        map: Option<String> = None,
    }
}

impl Node for OscTracker {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let dialect = match self.preset {
            Preset::Auto => None,
            Preset::Iem => Some(Dialect::Iem),
            Preset::Sparta => Some(Dialect::Sparta),
            Preset::Adm => Some(Dialect::Adm),
            Preset::OpenTrack => Some(Dialect::OpenTrack),
            Preset::Nvsonic => Some(Dialect::Nvsonic),
            Preset::Android => Some(Dialect::Android),
            Preset::GyrOsc => Some(Dialect::GyrOsc),
        };
        let map = self.map.as_deref().map(str::parse).transpose().about("map")?;
        let receiver = Receiver::new(dialect, self.address.clone(), map).about("address")?;
        let address = shared::socket_address(&self.host, self.port)?;
        let decoder = move || {
            let mut receiver = receiver.clone();
            Box::new(Packets(move |packet: &[u8]| receiver.decode(packet))) as _
        };
        Ok(self.start(setup, Zero::AsGiven, Endpoint::Listen(address), Box::new(decoder)))
    }
}
