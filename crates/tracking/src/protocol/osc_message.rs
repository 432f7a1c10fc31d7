//! OSC messages, whatever they are about.

use super::osc_pattern::pattern;
use super::quoted;
use rosc::{OscMessage, OscPacket, OscType};
use std::collections::HashSet;

/// A message, or what was wrong with its packet.
pub type Message = Result<OscMessage, String>;

/// Bundles are read by recursion, so their number is bounded.
const MOST_BUNDLES: usize = 200;

/// Those in bundles come in order, and at once, whatever their time tags say.
pub fn decode(packet: &[u8]) -> Vec<Message> {
    if packet.windows(8).filter(|bytes| bytes == b"#bundle\0").count() > MOST_BUNDLES {
        return vec![Err(format!("a packet of over {MOST_BUNDLES} bundles"))];
    }
    let Ok((_, packet)) = rosc::decoder::decode_udp(packet) else {
        return vec![Err(format!("a packet that is not OSC: {}", quoted(packet)))];
    };
    let (mut waiting, mut messages) = (vec![packet], Vec::new());
    while let Some(packet) = waiting.pop() {
        match packet {
            OscPacket::Bundle(bundle) => waiting.extend(bundle.content.into_iter().rev()),
            OscPacket::Message(message) => messages.push(Ok(message)),
        }
    }
    messages
}

pub fn encode(address: &str, args: Vec<OscType>) -> Vec<u8> {
    let message = OscPacket::Message(OscMessage { addr: address.into(), args });
    rosc::encoder::encode(&message).expect("a message can be written to memory")
}

/// Anything but a number or a truth is NaN.
pub fn number(argument: &OscType) -> f64 {
    match *argument {
        OscType::Float(number) => number.into(),
        OscType::Double(number) => number,
        OscType::Int(number) => number.into(),
        OscType::Long(number) => number as f64,
        OscType::Bool(truth) => truth.into(),
        _ => f64::NAN,
    }
}

/// The arguments, if all of them are finite numbers.
pub fn numbers(message: &OscMessage) -> Option<Vec<f64>> {
    message.args.iter().map(|argument| Some(number(argument)).filter(|number| number.abs() <= 1e9)).collect()
}

pub fn text(message: &OscMessage) -> Option<&str> {
    if let [OscType::String(text)] = &message.args[..] { Some(text) } else { None }
}

/// A button sends 1 when it is pressed and 0 when it is let go, and only the first is a bang.
pub fn is_press(message: &OscMessage) -> bool {
    message.args.first().is_none_or(|first| number(first) != 0.0)
}

/// The message's address, fit to be printed.
pub fn shown(message: &OscMessage) -> String {
    quoted(message.addr.as_bytes())
}

pub fn is_for(message: &OscMessage, address: &str) -> bool {
    message.addr == address || pattern(&message.addr).is_some_and(|matches| matches(address))
}

/// Lets each complaint through once, so that a sender that repeats its mistake does not flood the user.
#[derive(Default)]
pub struct Complaints(HashSet<String>);

impl Complaints {
    pub fn if_new(&mut self, complaint: String) -> Option<String> {
        const MOST: usize = 32;
        if self.0.len() == MOST || !self.0.insert(complaint.clone()) {
            return None;
        }
        Some(if self.0.len() == MOST {
            format!("{complaint} (no more such mistakes will be listed)")
        } else {
            complaint
        })
    }
}
