//! Open Sound Control, to and from other programs.

mod adm_osc;
mod osc_in;
mod osc_out;
pub(crate) mod sending;

use node::{Endpoint, Setup, SignalSender};
use rosc::OscMessage;
use std::net::SocketAddr;
use tracking::protocol::osc_message::{Complaints, decode};

crate::family! {
    "OSC":
    osc_in::OscIn,
    osc_out::OscOut,
    adm_osc::AdmOsc,
}

/// Gives each message to `take`, which puts it into the next signals or says what is wrong with it.
fn listen(
    setup: &mut Setup,
    address: SocketAddr,
    sender: SignalSender,
    mut take: impl FnMut(&OscMessage, &mut SignalSender) -> Result<(), String> + Send + 'static,
) {
    let (status, mut complaints) = (setup.status(), Complaints::default());
    crate::listening::listen(setup, Endpoint::Listen(address), sender, move |packet, sender| {
        for message in decode(packet) {
            match message.and_then(|message| take(&message, sender)) {
                Ok(()) => sender.has_changes = true,
                Err(cause) => complaints.if_new(cause).into_iter().for_each(|cause| status.warn(cause)),
            }
        }
    });
}
