//! A port whose packets become the signals at a node's outlets.

use node::*;
use tracking::protocol::PATIENCE;

/// `take` puts what a packet says into the sender's next signals.
pub fn listen(
    setup: &mut Setup,
    endpoint: Endpoint,
    sender: SignalSender,
    take: impl FnMut(&[u8], &mut SignalSender) + Send + 'static,
) {
    setup.keep_open(Listener { endpoint, sender, take: Box::new(take), status: setup.status() });
}

type Take = dyn FnMut(&[u8], &mut SignalSender) + Send;

struct Listener {
    endpoint: Endpoint,
    sender: SignalSender,
    take: Box<Take>,
    status: Status,
}

impl Device for Listener {
    type Open = Box<dyn DevicePort>;

    fn open(&mut self, devices: &dyn Devices, _: &Time) -> Outcome<Self::Open> {
        devices.port(&self.endpoint).inspect(|_| self.status.show("listening"))
    }

    fn step(&mut self, port: &mut Self::Open, time: &Time) -> Outcome<Next> {
        port.read(PATIENCE)?.into_iter().for_each(|packet| (self.take)(&packet, &mut self.sender));
        self.sender.send(0.0);
        Ok(time.after(0.0))
    }
}
