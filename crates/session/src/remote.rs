//! `--osc`: every live parameter, at `/node/parameter`, and presets.

use dsp::geometry::direction;
use engine::{Engine, LiveValue};
use node::host::Job;
use node::{Time, Value, Vec3, WireType};
use platform::{Endpoint, Failure, Outcome, Platform, locked};
use rosc::{OscMessage, OscType};
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::task::Waker;
use tracking::protocol::PATIENCE;
use tracking::protocol::osc_message::{Complaints, Message, decode, is_press, numbers, shown, text};

/// So many may wait for the next poll, so that a flood cannot hold up a reload. What the system cannot keep is lost.
const MOST_MESSAGES: usize = 512;

pub(crate) struct Remote {
    waiting: Arc<Mutex<Vec<Message>>>,
    listener: Arc<Job>,
    complaints: Complaints,
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.listener.stop();
    }
}

impl Remote {
    pub fn open(address: SocketAddr, platform: &Platform, waker: Waker) -> Outcome<Self> {
        let mut port = platform.devices.port(&Endpoint::Listen(address)).map_err(Failure::input)?;
        let waiting = Arc::<Mutex<Vec<Message>>>::default();
        let arrived = waiting.clone();
        let listen = move |time: &Time| {
            let has_room = locked(&arrived).len() < MOST_MESSAGES;
            match has_room.then(|| port.read(PATIENCE)) {
                Some(Ok(Some(packet))) => {
                    locked(&arrived).extend(decode(&packet));
                    waker.wake_by_ref();
                }
                Some(Ok(None)) => {}
                _ => return time.after(0.002),
            }
            time.after(0.0)
        };
        let listener = Job::new(listen, false, false);
        listener.spawn("osc", platform).map(|()| Self { waiting, listener, complaints: Complaints::default() })
    }

    /// Carries out what has come, and gives the mistakes that are new.
    pub fn poll(&mut self, engine: &mut Engine) -> Vec<String> {
        let (mut values, mut mistakes, messages) =
            (Vec::new(), Vec::new(), std::mem::take(&mut *locked(&self.waiting)));
        for message in messages {
            let read = |message: OscMessage| {
                let read = if is_for_presets(&message, engine) {
                    // What came before it must not be set after it.
                    mistakes
                        .extend(engine.set_all(&std::mem::take(&mut values)).into_iter().map(|refusal| refusal.cause));
                    use_presets(&message, engine).map(|()| None)
                } else {
                    live_value(&message, engine)
                };
                read.map_err(|cause| format!("{}: {cause}", shown(&message)))
            };
            match message.and_then(read) {
                Ok(value) => values.extend(value),
                Err(mistake) => mistakes.push(mistake),
            }
        }
        if !values.is_empty() {
            mistakes.extend(engine.set_all(&values).into_iter().map(|refusal| refusal.cause));
        }
        let brief = |mistake: String| formats::text::printable(&mistake).chars().take(300).collect();
        mistakes.into_iter().filter_map(|mistake| self.complaints.if_new(brief(mistake))).collect()
    }
}

/// A node may be called `preset` too.
fn is_for_presets(message: &OscMessage, engine: &Engine) -> bool {
    message.addr == "/preset" || message.addr == "/preset/blend" && engine.inlet_type("preset", "blend").is_err()
}

/// A preset is given by its name, or by its number from 1.
fn use_presets(message: &OscMessage, engine: &mut Engine) -> Result<(), String> {
    let number = |argument: &OscType| {
        let alone = OscMessage { addr: String::new(), args: vec![argument.clone()] };
        numbers(&alone)
            .and_then(|numbers| numbers.first().copied())
            .ok_or("a fade or an amount must be a finite number")
    };
    let name = |argument: &OscType| match argument {
        OscType::String(name) => Ok(name.clone()),
        other => {
            let number = number(other).map_err(|_| "a preset is given by its name or its number")?;
            let found = engine.presets().zip(1..).find(|&(_, count)| f64::from(count) == number);
            found.map(|(name, _)| name.to_owned()).ok_or_else(|| format!("there is no preset number {number}"))
        }
    };
    match (&*message.addr, &message.args[..]) {
        ("/preset", [preset]) => engine.recall(&name(preset)?, 0.0),
        ("/preset", [preset, fade_s]) => engine.recall(&name(preset)?, number(fade_s)?),
        ("/preset", _) => return Err("it takes a preset, and perhaps the seconds of a fade".into()),
        (_, [from, to, amount]) => engine.blend(&name(from)?, &name(to)?, number(amount)?),
        _ => return Err("it takes two presets and an amount from 0 to 1".into()),
    }
    .map_err(|refusal| refusal.cause)
}

/// The address is `/subpatch/node/inlet`, then perhaps an item's number, then perhaps `aed`.
fn live_value(message: &OscMessage, engine: &Engine) -> Result<Option<LiveValue>, String> {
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
    Ok(Some(LiveValue { node, inlet, item, value }))
}
