use platform::{DevicePort, Failure, Outcome};
use std::io::ErrorKind::{ConnectionReset, Interrupted, TimedOut, WouldBlock};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::Duration;

pub(super) struct Udp {
    socket: UdpSocket,
    /// Where it listens, or where it sends to.
    address: SocketAddr,
}

impl Udp {
    pub fn listen(address: SocketAddr) -> Outcome<Self> {
        let socket = UdpSocket::bind(address).map_err(|error| format!("cannot listen on {address}: {error}"));
        Ok(Self { socket: socket.map_err(Failure::device)?, address })
    }

    pub fn send_to(address: SocketAddr) -> Outcome<Self> {
        let from = match address.ip() {
            here if here.is_loopback() => here,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        Ok(Self { address, ..Self::listen((from, 0).into())? })
    }
}

impl DevicePort for Udp {
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        // Windows fails a read that has no room for the whole packet.
        let mut packet = [0; 1 << 16];
        match self.socket.set_read_timeout(Some(patience)).and_then(|()| self.socket.recv(&mut packet)) {
            Ok(length) => Ok(Some(packet[..length].into())),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted | ConnectionReset) => Ok(None),
            Err(error) => Err(Failure::device(format!("cannot receive: {error}"))),
        }
    }

    fn write(&mut self, packet: &[u8]) -> Outcome {
        let sent = self.socket.send_to(packet, self.address);
        sent.map(drop).map_err(|error| Failure::device(format!("cannot send to {}: {error}", self.address)))
    }
}
