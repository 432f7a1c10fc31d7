//! The audio thread's side. Nothing in this module allocates, frees, locks or waits once it is made.

mod automation;
mod cues;
mod fade;
mod glide;
mod instance;
mod schedule;
mod timekeeper;

pub(crate) use automation::AutomatedInlet;
pub use automation::Automation;
pub(crate) use cues::CuedInlet;
pub(crate) use fade::Fade;
pub(crate) use glide::{Glide, Way};
pub(crate) use instance::{Instance, Tap};
pub(crate) use schedule::{Route, Schedule, Step};
pub use timekeeper::HostClock;
pub(crate) use timekeeper::Order;

use fade::Fader;
use node::host::Config;
use node::{Block, Buffer, Signal};
use patch::graph::End;
use platform::Clock;
use rtrb::{Consumer, Producer};
use std::mem::swap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use timekeeper::Timekeeper;

/// Everything that the runner needs to play one plan.
pub(crate) struct Program {
    /// The places of nodes that are running already are empty until the runner moves them in.
    pub instances: Vec<Option<Box<Instance>>>,
    /// For each node of the program before, its place here.
    pub inherited: Vec<usize>,
    pub handovers: Vec<Handover>,
    /// Whether it is a timed piece.
    pub keeps_time: bool,
    /// They come in a message of their own, since they can change while the wiring does not.
    pub cued: Box<[CuedInlet]>,
    /// So do these.
    pub automated: Box<[AutomatedInlet]>,
    /// The instances after these leave when the transition is over.
    pub staying: usize,
    pub steady: Schedule,
    pub transition: Option<Box<Schedule>>,
}

/// An heir and the node that it takes over from, and the channels that each source has in the two.
pub(crate) struct Handover {
    pub nodes: [usize; 2],
    pub channels: Vec<[usize; 2]>,
}

/// Each goes back to the control thread holding what it displaced, to be dropped there.
pub(crate) enum Message {
    Play(Box<Program>),
    Set { node: usize, inlet: usize, first: usize, signal: Signal },
    Glide { node: usize, inlet: usize, glide: Option<Box<Glide>> },
    Tap { node: usize, tap: Option<Tap> },
    Watch(bool),
    Cues(Box<[CuedInlet]>),
    Automate(Box<[AutomatedInlet]>),
    Clock(Order),
    Discard(#[expect(dead_code, reason = "it is only dropped")] Box<dyn Send>),
}

/// Plays whatever its [`Engine`](crate::Engine) last loaded, one block at a time.
pub struct Runner {
    program: Box<Program>,
    messages: Consumer<Message>,
    spent: Producer<Message>,
    fader: Fader,
    timekeeper: Timekeeper,
    rate: f64,
    clock: Arc<dyn Clock>,
    watched: bool,
    /// Until something happens that could change it.
    has_solo: Option<bool>,
    /// Until the last glide has ended, since any may solo a source.
    gliding_frames: u64,
}

impl Runner {
    pub(crate) fn new(
        config: &Config,
        messages: Consumer<Message>,
        spent: Producer<Message>,
        frame: Arc<AtomicU64>,
    ) -> Self {
        let output = Buffer::new(2, config.block);
        let steady = Schedule {
            steps: Vec::new(),
            soloists: Vec::new(),
            has_wired_solo: false,
            wires: Vec::new(),
            outlets: Vec::new(),
            output,
        };
        let (instances, inherited, handovers, keeps_time, cued, automated, staying, transition) = Default::default();
        let program =
            Program { instances, inherited, handovers, keeps_time, cued, automated, staying, steady, transition };
        let rate = f64::from(config.rate);
        Self {
            program: Box::new(program),
            messages,
            spent,
            fader: Fader::new(rate, config.block),
            timekeeper: Timekeeper::new(rate, config.block, frame),

            rate,
            clock: config.platform.clock.clone(),
            watched: false,
            has_solo: None,
            gliding_frames: 0,
        }
    }

    /// Before each block, in a host that has a clock of its own. With none, the patch's runs on by itself.
    pub fn follow(&mut self, clock: Option<HostClock>) {
        self.timekeeper.host = clock;
    }

    /// Has every node forget what rings in it.
    pub fn reset(&mut self) {
        self.program.instances.iter_mut().flatten().for_each(|node| node.reset());
    }

    /// The next block: as many channels as the widest output has, and live at least two.
    pub fn process(&mut self) -> &mut Buffer {
        self.process_showing(&mut |_, _| {})
    }

    /// As [`process`](Self::process). While the engine is watched, `show` is given each node's index and outlets.
    pub fn process_showing(&mut self, show: &mut dyn FnMut(usize, &[Signal])) -> &mut Buffer {
        self.clear_up();
        self.receive();
        let Program { instances, steady, transition, keeps_time, cued, automated, .. } = &mut *self.program;
        let schedule = match transition {
            Some(transition) if self.fader.advance() => transition,
            _ => steady,
        };
        let frames = schedule.output.frames();
        let all_are_ready = || instances.iter_mut().flatten().fold(true, |all, node| node.is_ready() & all);
        let (clock, forgets) = self.timekeeper.begin_block(*keeps_time, all_are_ready);
        if forgets {
            instances.iter_mut().flatten().for_each(|node| node.reset());
        }
        for inlet in cued {
            let End { node, port } = inlet.end;
            if let Some((signal, node)) = inlet.follow(clock, frames).zip(instances[node].as_mut()) {
                node.set(port, 0, signal);
                self.has_solo = None;
            }
        }
        if automated.iter_mut().fold(false, |any, inlet| inlet.follow(instances) | any) {
            self.has_solo = None;
        }
        let mut block = Block::first(self.rate, frames);
        let any_solo =
            || schedule.soloists.iter().any(|&node| instances[node].as_ref().is_some_and(|node| node.is_soloed));
        block.has_solo = self.has_solo.unwrap_or_else(any_solo);
        self.has_solo = Some(block.has_solo).filter(|_| !schedule.has_wired_solo && self.gliding_frames == 0);
        self.gliding_frames = self.gliding_frames.saturating_sub(frames as u64);
        block.clock = clock;
        let watch = self.watched.then_some(&*self.clock);
        dsp::flush_denormals(|| schedule.run(instances, &self.fader, block, watch, show));
        // Before the first patch, the clock waits for it.
        if !instances.is_empty() {
            self.timekeeper.end_block(clock, &mut schedule.output);
        }
        &mut schedule.output
    }

    /// Sends back what a finished transition leaves behind.
    fn clear_up(&mut self) {
        let program = &mut *self.program;
        while program.transition.is_some() && self.fader.is_over() && !self.spent.is_full() {
            let spent = if program.instances.len() > program.staying {
                program.instances.pop().flatten().map(|instance| Message::Discard(instance))
            } else {
                program.transition.take().map(|schedule| Message::Discard(schedule))
            };
            spent.map(|spent| self.spent.push(spent));
        }
    }

    /// One transition at a time: the next program waits its turn, and so does all that was sent after it.
    fn can_receive(&self) -> bool {
        let is_due = |next: &Message| self.program.transition.is_none() || !matches!(next, Message::Play(_));
        !self.spent.is_full() && self.messages.peek().is_ok_and(is_due)
    }

    fn receive(&mut self) {
        while self.can_receive()
            && let Ok(mut message) = self.messages.pop()
        {
            let instances = &mut self.program.instances;
            self.has_solo = None;
            match &mut message {
                Message::Play(program) => {
                    for (old, &place) in instances.iter_mut().zip(&program.inherited) {
                        swap(old, &mut program.instances[place]);
                    }
                    for Handover { nodes, channels } in &program.handovers {
                        if let Ok([Some(heir), Some(old)]) = program.instances.get_disjoint_mut(*nodes) {
                            heir.take_over(old, channels);
                        }
                    }

                    swap(&mut self.program, program);
                    self.fader.restart();
                }
                Message::Set { node, inlet, first, signal } => {
                    instances[*node].iter_mut().for_each(|node| node.set(*inlet, *first, signal));
                }
                Message::Glide { node, inlet, glide } => {
                    self.gliding_frames = self.gliding_frames.max(glide.as_ref().map_or(0, |glide| glide.frames));
                    instances[*node].iter_mut().for_each(|node| node.start_glide(*inlet, glide));
                }
                Message::Tap { node, tap } => instances[*node].iter_mut().for_each(|node| swap(&mut node.tap, tap)),
                Message::Watch(watched) => self.watched = *watched,
                Message::Cues(cued) => swap(&mut self.program.cued, cued),
                Message::Automate(automated) => swap(&mut self.program.automated, automated),
                Message::Clock(order) => self.timekeeper.obey(*order),
                Message::Discard(_) => {}
            }
            _ = self.spent.push(message);
        }
    }
}
