//! `--osc`: every live parameter, at `/node/parameter`.

use crate::failure::{Failure, Outcome};
use dsp::geometry::direction;
use engine::node::{Value, Vec3, WireType};
use engine::{Engine, Setting};
use rosc::OscMessage;
use std::net::SocketAddr;
use tracking::device::OscPort;
use tracking::protocol::osc_message::{Complaints, is_press, numbers, shown, text};

/// For each poll, so that a flood cannot hold up a reload. What the system cannot keep until the next is lost.
const MOST_MESSAGES: usize = 512;

pub struct Remote {
    port: OscPort,
    complaints: Complaints,
}

impl Remote {
    pub fn open(address: SocketAddr) -> Outcome<Self> {
        Ok(Self {
            port: OscPort::open_for_polling(address).map_err(Failure::Input)?,
            complaints: Complaints::default(),
        })
    }

    /// Carries out what has come, and gives the mistakes that are new.
    pub fn poll(&mut self, engine: &mut Engine) -> Vec<String> {
        let (mut settings, mut mistakes) = (Vec::new(), Vec::new());
        while settings.len() + mistakes.len() < MOST_MESSAGES {
            let messages = self.port.read().unwrap_or_default();
            if messages.is_empty() {
                break;
            }
            for message in messages {
                let read = |message| setting(&message, engine).map_err(|cause| format!("{}: {cause}", shown(&message)));
                match message.and_then(read) {
                    Ok(setting) => settings.extend(setting),
                    Err(mistake) => mistakes.push(mistake),
                }
            }
        }
        if !settings.is_empty() {
            mistakes.extend(engine.set_all(&settings));
        }
        let brief = |mistake: String| formats::text::printable(&mistake).chars().take(300).collect();
        mistakes.into_iter().filter_map(|mistake| self.complaints.if_new(brief(mistake))).collect()
    }
}

/// The address is `/subpatch/node/inlet`, then perhaps an item's number, then perhaps `aed`.
fn setting(message: &OscMessage, engine: &Engine) -> Result<Option<Setting>, String> {
    const LONGEST_ADDRESS: usize = 512;
    let address = Some(&message.addr).filter(|address| address.len() <= LONGEST_ADDRESS).ok_or("it is too long")?;
    let mut parts: Vec<&str> = address.split('/').skip(1).collect();
    let is_polar = parts.len() > 2 && parts.pop_if(|last| *last == "aed").is_some();
    let item = parts.last().and_then(|last| last.parse::<usize>().ok()).filter(|_| parts.len() > 2);
    parts.truncate(parts.len() - usize::from(item.is_some()));
    let item = item.map(|number| number.checked_sub(1).ok_or("items are counted from 1")).transpose()?;
    let [path @ .., inlet] = &parts[..] else { return Err("it is empty".into()) };
    if path.is_empty() {
        return Err("an address is /node/parameter".into());
    }
    let (node, inlet) = (path.join("."), (*inlet).to_owned());
    let position =
        |&[a, b, c]: &[f64; 3]| Value::Position(if is_polar { c * direction(a, b) } else { Vec3::new(a, b, c) });
    let value = match (engine.inlet_type(&node, &inlet)?, text(message), numbers(message)) {
        (WireType::Bang, ..) if !is_press(message) => return Ok(None),
        (WireType::Bang, ..) => Value::None,
        (_, Some(text), _) => Value::Text(text.to_owned()),
        (_, _, None) => return Err("its arguments must be finite numbers".into()),
        (WireType::Positions, _, Some(numbers)) => match numbers.as_chunks() {
            (triples, []) => Value::List(triples.iter().map(position).collect()),
            _ => return Err("each position is three numbers".into()),
        },
        (_, _, Some(numbers)) => Value::List(numbers.into_iter().map(Value::Number).collect()),
    };
    Ok(Some(Setting { node, inlet, item, value }))
}
