//! Carries a scope's sound and its live parameters off the audio thread.

use crate::dial::Dial;
use dsp::scopes::{Plot, Tape, Trace};
use node::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// More could not be told apart.
const MOST_SHOWN: usize = 4;

pub(super) struct Feed<const DIALS: usize> {
    pub tape: Tape,
    /// The wire's channel for each of the tape's.
    channels: Vec<usize>,
    dials: [Dial; DIALS],
    is_frozen: AtomicBool,
}

impl<const DIALS: usize> Feed<DIALS> {
    pub fn new(setup: &mut Setup, channels: Vec<usize>, reach: usize, dials: [f64; DIALS]) -> Result<Arc<Self>, Fault> {
        setup.reserve("in", Tape::bytes(channels.len(), reach))?;
        let (tape, dials) = (Tape::new(channels.len(), reach), dials.map(Dial::new));
        Ok(Arc::new(Self { tape, channels, dials, is_frozen: false.into() }))
    }

    /// The audio thread's whole part. A frozen scope's tape stands still, so its dials can still be turned.
    pub fn take(&self, sound: &Buffer, dials: [f64; DIALS], is_frozen: bool) {
        self.dials.iter().zip(dials).for_each(|(dial, value)| dial.set(value));
        self.is_frozen.store(is_frozen, Relaxed);
        if !is_frozen {
            self.tape.write(self.channels.iter().map(|&channel| sound.channel(channel)));
        }
    }

    pub fn dials(&self) -> [f64; DIALS] {
        self.dials.each_ref().map(Dial::get)
    }

    /// Has `plot` called whenever somebody looks, and there is new sound or a dial has moved.
    pub fn show(
        self: &Arc<Self>,
        setup: &mut Setup,
        mut plot: impl FnMut(&Tape, [f64; DIALS]) -> Plot + Send + 'static,
    ) {
        let is_stereo = matches!(setup.format("in"), Format::Channels(2) | Format::Binaural);
        let name = |&channel: &usize| if is_stereo { ["L", "R"][channel].into() } else { (channel + 1).to_string() };
        let (feed, names, mut seen) = (self.clone(), Vec::from_iter(self.channels.iter().map(name)), None);
        setup.publish(Arc::new(Screen::new(move || {
            let now @ (_, dials, is_frozen) = (feed.tape.end(), feed.dials(), feed.is_frozen.load(Relaxed));
            (seen.replace(now) != Some(now)).then(|| Trace {
                plot: plot(&feed.tape, dials),
                names: names.clone(),
                is_frozen,
            })
        })));
    }
}

/// What the setting `channels` asks for, counted from 0.
pub(super) fn chosen_channels(setup: &mut Setup, wanted: &[usize]) -> Result<Vec<usize>, Fault> {
    let given = setup.shape("in").clone();
    if wanted.len() > MOST_SHOWN {
        let cause = format!("this is {} channels, and a scope shows at most {MOST_SHOWN}", wanted.len());
        return Err(Fault::new("channels", cause).fix("add another scope"));
    } else if let Some(missing) = wanted.iter().find(|&&number| number > given.width())
        && setup.is_wired("in")
    {
        return Err(Fault::new("channels", format!("there is no channel {missing}: the wire is {given}")));
    }
    let chosen = wanted.iter().map(|number| number.min(&given.width()) - 1);
    Ok(if wanted.is_empty() { (0..given.width().min(2)).collect() } else { chosen.collect() })
}

/// The setting `size`, if a transform can have it.
pub(super) fn checked_size(size: usize) -> Result<usize, Fault> {
    let fault =
        || Fault::new("size", format!("{size} is not a power of two")).fix(format!("try {}", size.next_power_of_two()));
    size.is_power_of_two().then_some(size).ok_or_else(fault)
}
