//! Steering the patch's clock, from the control thread.

use crate::LiveValue;
use crate::run::Order;
use node::{Value, WireType};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What the clock is called where a node could be. A node of this name keeps its own parameters.
const NAME: &str = "clock";
const LATEST_S: f64 = 1e6;
const SHORTEST_LOOP_S: f64 = 0.1;
/// A locate is silent for as long as the patch rings, and nobody would wait for longer than this.
const LONGEST_LEAD_IN_S: f64 = 10.0;

/// Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transport {
    Play,
    Pause,
    Locate(f64),
    /// Locates so much later, or earlier.
    Skip(f64),
    Loop(Option<[f64; 2]>),
    /// The next patch to load is another piece: it plays from zero, with no loop.
    StartAfresh,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClockReading {
    pub seconds: f64,
    pub is_paused: bool,
    pub looped: Option<[f64; 2]>,
}

impl Transport {
    /// What `clock.NAME` takes, if the clock has that name.
    pub(crate) fn inlet_type(node: &str, inlet: &str) -> Option<WireType> {
        match (node, inlet) {
            (NAME, "play" | "pause") => Some(WireType::Bang),
            (NAME, "locate" | "loop") => Some(WireType::Number),
            _ => None,
        }
    }

    /// For a value that has an [`inlet_type`](Self::inlet_type).
    pub(crate) fn of(LiveValue { inlet, value, .. }: &LiveValue) -> Result<Self, String> {
        match (&**inlet, value.items()) {
            ("play", _) => Ok(Self::Play),
            ("pause", _) => Ok(Self::Pause),
            ("locate", &[Value::Number(seconds)]) => Ok(Self::Locate(seconds)),
            ("locate", _) => Err("`clock.locate` takes a time in seconds".into()),
            (_, &[Value::Number(start), Value::Number(end)]) => Ok(Self::Loop(Some([start, end]))),
            (_, [] | [Value::None | Value::Number(0.0)]) => Ok(Self::Loop(None)),
            _ => Err("`clock.loop` takes a start and an end in seconds, or nothing to end the loop".into()),
        }
    }
}

pub(crate) struct Steering {
    rate: f64,
    pub frame: Arc<AtomicU64>,
    is_paused: bool,
    looped: Option<[f64; 2]>,
    starts_afresh: bool,
}

impl Steering {
    pub fn new(rate: u32) -> Self {
        Self { rate: rate.into(), frame: Arc::default(), is_paused: false, looped: None, starts_afresh: false }
    }

    pub fn reading(&self) -> ClockReading {
        let seconds = self.frame.load(Relaxed) as f64 / self.rate;
        ClockReading { seconds, is_paused: self.is_paused, looped: self.looped }
    }

    /// `tail` is for how many frames the patch rings.
    pub fn orders(&mut self, transport: Transport, tail: u64) -> Result<Vec<Order>, String> {
        let lead_in = tail.min((LONGEST_LEAD_IN_S * self.rate) as u64);
        let frame = |seconds: f64| match seconds {
            0.0..=LATEST_S => Ok((seconds * self.rate).round() as u64),
            _ => Err(format!("the clock runs from 0 to {LATEST_S} s, and cannot be at {seconds}")),
        };
        let orders = match transport {
            Transport::Play => vec![Order::Play { lead_in }],
            Transport::Pause => vec![Order::Pause],
            Transport::Skip(by) => {
                return self.orders(Transport::Locate((self.reading().seconds + by).clamp(0.0, LATEST_S)), tail);
            }
            Transport::Locate(seconds) => vec![Order::Locate { frame: frame(seconds)?, lead_in }],
            Transport::Loop(Some([start, end])) => {
                let frames = [frame(start)?, frame(end)?];
                if end - start < SHORTEST_LOOP_S - 1e-9 {
                    return Err(format!("a loop ends at least {SHORTEST_LOOP_S} s after it starts"));
                }
                let back = (self.reading().seconds >= end).then_some(Order::Locate { frame: frames[0], lead_in });
                [Order::Loop(Some(frames))].into_iter().chain(back).collect()
            }
            Transport::Loop(None) => vec![Order::Loop(None)],
            Transport::StartAfresh => Vec::new(),
        };
        match transport {
            Transport::Play | Transport::Pause => self.is_paused = transport == Transport::Pause,
            Transport::Loop(looped) => self.looped = looped,
            Transport::StartAfresh => self.starts_afresh = true,
            Transport::Skip(_) => {}
            // The runner has yet to hear of it, and a loop that is set meanwhile must go by the new time.
            Transport::Locate(seconds) => self.frame.store(frame(seconds)?, Relaxed),
        }
        Ok(orders)
    }

    /// For when a patch starts to play.
    pub fn order_for_load(&mut self) -> Option<Order> {
        std::mem::take(&mut self.starts_afresh).then(|| {
            (self.is_paused, self.looped) = (false, None);
            Order::StartAfresh
        })
    }
}
