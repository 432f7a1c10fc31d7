use super::PATIENCE;
use crate::protocol::osc_message::{self, Message};
use std::io::ErrorKind::{ConnectionReset, Interrupted, TimedOut, WouldBlock};
use std::net::{SocketAddr, UdpSocket};

/// A socket that OSC messages come to.
pub struct OscPort {
    socket: UdpSocket,
    packet: Box<[u8]>,
}

impl OscPort {
    /// Its reads wait briefly.
    pub fn open(address: SocketAddr) -> Result<Self, String> {
        Self::bind(address, |socket| socket.set_read_timeout(Some(PATIENCE)))
    }

    /// Its reads never wait.
    pub fn open_for_polling(address: SocketAddr) -> Result<Self, String> {
        Self::bind(address, |socket| socket.set_nonblocking(true))
    }

    fn bind(address: SocketAddr, prepare: fn(&UdpSocket) -> std::io::Result<()>) -> Result<Self, String> {
        let socket = UdpSocket::bind(address).and_then(|socket| prepare(&socket).map(|()| socket));
        let socket = socket.map_err(|error| format!("cannot listen on {address}: {error}"))?;
        Ok(Self { socket, packet: vec![0; usize::from(u16::MAX)].into() })
    }

    /// The messages of the next packet, if there is one.
    pub fn read(&mut self) -> Result<Vec<Message>, String> {
        match self.socket.recv(&mut self.packet) {
            Ok(length) => Ok(osc_message::decode(&self.packet[..length])),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted | ConnectionReset) => {
                Ok(Vec::new())
            }
            Err(error) => Err(format!("cannot receive: {error}")),
        }
    }
}
