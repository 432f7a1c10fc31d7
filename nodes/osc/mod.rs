//! Open Sound Control, to and from other programs.

mod adm_osc;
mod osc_in;
mod osc_out;
pub(crate) mod sending;

use crate::courier::Sender;
use engine::node::Setup;
use rosc::OscMessage;
use std::net::SocketAddr;
use tracking::device::OscPort;

crate::family! {
    "OSC":
    osc_in::OscIn,
    osc_out::OscOut,
    adm_osc::AdmOsc,
}

/// Gives each message to `take`, which puts it into the next parcel or says what is wrong with it.
fn listen(
    setup: &mut Setup,
    address: SocketAddr,
    mut sender: Sender,
    mut take: impl FnMut(&OscMessage, &mut Sender) -> Result<(), String> + Send + 'static,
) {
    let status = setup.status();
    setup.spawn(move |life| {
        let mut complaints = tracking::protocol::osc_message::Complaints::default();
        crate::retry::keep_open(
            life,
            &status,
            || OscPort::open(address).inspect(|_| status.show("listening")),
            |port| {
                for message in port.read()? {
                    let taken = message.and_then(|message| take(&message, &mut sender));
                    sender.is_behind |= taken.is_ok();
                    taken
                        .err()
                        .and_then(|cause| complaints.if_new(cause))
                        .into_iter()
                        .for_each(|cause| status.warn(cause));
                }
                sender.catch_up(0.0);
                Ok(())
            },
        );
    });
}
