use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::Duration;

use engine::node::*;
use rtrb::{Consumer, Producer, RingBuffer};
use tracking::protocol::osc::{self, Listener};

use super::pace::Pace;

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
        let ((poses, waiting), status) = (RingBuffer::new(64), setup.status());
        if to.ip().is_loopback() || setup.may_send() {
            setup.spawn(move |life| send(waiting, to, listener, &status, life));
        } else {
            let refusal = Fault::new("host", format!("nothing is sent, because {} is another machine", self.host));
            setup.warn(refusal.fix("if you trust this patch, run it with --allow-send"));
        }
        Ok(Sending { pace: Pace::new(self.rate_hz), poses })
    }
}

struct Sending {
    pace: Pace,
    poses: Producer<Pose>,
}

impl Process<PoseSend> for Sending {
    fn process(&mut self, inlets: Inlets, _: Outlets) {
        if self.pace.is_due(inlets.block) {
            _ = self.poses.push(*inlets.input);
        }
    }
}

fn send(mut waiting: Consumer<Pose>, to: SocketAddr, listener: Listener, status: &Status, life: &Life) {
    let from = match to.ip() {
        here if here.is_loopback() => here,
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = match UdpSocket::bind((from, 0)) {
        Ok(socket) => socket,
        Err(error) => return status.fail(format!("cannot send to {to}: {error}")),
    };
    while life.sleep(Duration::from_millis(1)) {
        let Some(newest) = std::iter::from_fn(|| waiting.pop().ok()).last() else { continue };
        match osc::encode(&newest, listener).iter().try_for_each(|packet| socket.send_to(packet, to).map(drop)) {
            Ok(()) => status.show(format!("sending to {to}")),
            Err(error) => status.warn(format!("cannot send to {to}: {error}")),
        }
    }
}
