use super::shared::{self, Zero};
use node::*;
use tracking::protocol::{Packets, opentrack};

shared::sensor! {
    /// A head pose from opentrack. Set its output to "UDP over network", with this computer's address.
    OpenTrack {
        /// The UDP port to listen on.
        port: usize = 4242 => [range(1.0, 65535.0)],
        /// The address to listen on. `"0.0.0.0"` lets other machines send.
        host: String = "127.0.0.1",
    }
}

impl Node for OpenTrack {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let address = shared::socket_address(&self.host, self.port)?;
        let decoder = || Box::new(Packets(|packet: &[u8]| vec![opentrack::decode(packet).into()])) as _;
        Ok(self.start(setup, Zero::AsGiven, Endpoint::Listen(address), Box::new(decoder)))
    }
}
