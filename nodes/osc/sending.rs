//! Sends what reaches a node's inlet `in` as UDP packets, to this machine or, with the user's leave, to another.

use node::*;
use std::net::SocketAddr;

/// For a node with the parameter `host`. `encode` makes the packets for each signal that is sent through the result.
pub(crate) fn start(
    setup: &mut Setup,
    to: SocketAddr,
    encode: impl Fn(&Signal) -> Vec<Vec<u8>> + Send + 'static,
) -> Result<SignalSender, Fault> {
    let (mut sender, waiting) = signal_queue(&[crate::control::control_signal(setup, "in")?]);
    if !to.ip().is_loopback() && !setup.may_send() {
        let refusal = Fault::new("host", format!("nothing is sent, because {} is another machine", to.ip()));
        setup.warn(refusal.fix("if you trust this patch, run it with --allow-send"));
        return Ok(sender);
    }
    sender.worker = setup.keep_open(Sending { to, waiting, encode, status: setup.status() });
    Ok(sender)
}

struct Sending<F> {
    to: SocketAddr,
    waiting: SignalReceiver,
    encode: F,
    status: Status,
}

impl<F: Fn(&Signal) -> Vec<Vec<u8>> + Send + 'static> Device for Sending<F> {
    type Open = Box<dyn DevicePort>;

    fn open(&mut self, devices: &dyn Devices, _: &Time) -> Outcome<Self::Open> {
        devices.port(&Endpoint::SendTo(self.to))
    }

    fn step(&mut self, port: &mut Self::Open, _: &Time) -> Outcome<Next> {
        self.waiting.receive(|signals, _| {
            match (self.encode)(&signals[0]).iter().try_for_each(|packet| port.write(packet)) {
                Ok(()) => self.status.show(format!("sending to {}", self.to)),
                Err(failure) => self.status.warn(failure.cause),
            }
        });
        Ok(Next::WhenWoken)
    }
}
