//! Sends what reaches a node's inlet `in` as UDP packets, to this machine or, with the user's leave, to another.

use crate::courier::{Sender, courier};
use engine::node::*;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::Duration;

/// For a node with the parameter `host`. `encode` makes the packets for each signal that is sent through the result.
pub(crate) fn start(
    setup: &mut Setup,
    to: SocketAddr,
    encode: impl Fn(&Signal) -> Vec<Vec<u8>> + Send + 'static,
) -> Result<Sender, Fault> {
    let (sender, mut waiting) = courier(&[crate::control::control_signal(setup, "in")?]);
    if !to.ip().is_loopback() && !setup.may_send() {
        let refusal = Fault::new("host", format!("nothing is sent, because {} is another machine", to.ip()));
        setup.warn(refusal.fix("if you trust this patch, run it with --allow-send"));
        return Ok(sender);
    }
    let from = match to.ip() {
        here if here.is_loopback() => here,
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let status = setup.status();
    setup.spawn(move |life| {
        let socket = match UdpSocket::bind((from, 0)) {
            Ok(socket) => socket,
            Err(error) => return status.fail(format!("cannot send to {to}: {error}")),
        };
        while life.sleep(Duration::from_millis(1)) {
            waiting.receive(|parcel| {
                match encode(&parcel.signals[0]).iter().try_for_each(|packet| socket.send_to(packet, to).map(drop)) {
                    Ok(()) => status.show(format!("sending to {to}")),
                    Err(error) => status.warn(format!("cannot send to {to}: {error}")),
                }
            });
        }
    });
    Ok(sender)
}
