use std::io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
use std::net::{SocketAddr, UdpSocket};

use super::PATIENCE;
use crate::{Reading, Source};

/// This also bounds how deeply OSC bundles can nest.
const LONGEST_PACKET: usize = 4096;

pub struct Udp<D> {
    socket: UdpSocket,
    decode: D,
}

impl<D: FnMut(&[u8]) -> Vec<Reading>> Udp<D> {
    pub fn open(address: SocketAddr, decode: D) -> Result<Self, String> {
        let socket =
            UdpSocket::bind(address).and_then(|socket| socket.set_read_timeout(Some(PATIENCE)).map(|()| socket));
        Ok(Self { socket: socket.map_err(|error| format!("cannot listen on {address}: {error}"))?, decode })
    }
}

impl<D: FnMut(&[u8]) -> Vec<Reading>> Source for Udp<D> {
    fn read(&mut self) -> Result<Vec<Reading>, String> {
        // Windows fails a read that has no room for the whole packet.
        let mut packet = [0; 1 << 16];
        match self.socket.recv(&mut packet) {
            Ok(length) if length > LONGEST_PACKET => {
                Ok(vec![Reading::Garbled(format!("a packet of {length} bytes; the most is {LONGEST_PACKET}"))])
            }
            Ok(length) => Ok((self.decode)(&packet[..length])),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => Ok(Vec::new()),
            Err(error) => Err(format!("cannot receive: {error}")),
        }
    }
}
