//! The audio thread's side. Nothing in this module allocates, frees, locks or waits once it is made.

mod fade;
mod instance;
mod schedule;

pub(crate) use fade::Fade;
pub(crate) use instance::{Instance, Tap};
pub(crate) use schedule::{Schedule, Step};

use fade::Fader;
use node::host::Config;
use node::{Buffer, Signal};
use platform::Clock;
use rtrb::{Consumer, Producer};
use std::mem::swap;
use std::sync::Arc;

/// Everything that the runner needs to play one plan.
pub(crate) struct Program {
    /// The places of nodes that are running already are empty until the runner moves them in.
    pub instances: Vec<Option<Box<Instance>>>,
    /// For each node of the program before, its place here.
    pub inherited: Vec<usize>,
    /// The instances after these leave when the transition is over.
    pub staying: usize,
    pub steady: Schedule,
    pub transition: Option<Box<Schedule>>,
}

/// Each goes back to the control thread holding what it displaced, to be dropped there.
pub(crate) enum Message {
    Play(Box<Program>),
    Set { node: usize, inlet: usize, first: usize, signal: Signal },
    Tap { node: usize, tap: Option<Tap> },
    Watch(bool),
    Discard(#[expect(dead_code, reason = "it is only dropped")] Box<dyn Send>),
}

/// Plays whatever its [`Engine`](crate::Engine) last loaded, one block at a time.
pub struct Runner {
    program: Box<Program>,
    messages: Consumer<Message>,
    spent: Producer<Message>,
    fader: Fader,
    rate: f64,
    clock: Arc<dyn Clock>,
    watched: bool,
}

impl Runner {
    pub(crate) fn new(config: &Config, messages: Consumer<Message>, spent: Producer<Message>) -> Self {
        let output = Buffer::new(2, config.block);
        let steady = Schedule { steps: Vec::new(), wires: Vec::new(), outlets: Vec::new(), output };
        let program = Program { instances: Vec::new(), inherited: Vec::new(), staying: 0, steady, transition: None };
        let rate = f64::from(config.rate);
        Self {
            program: Box::new(program),
            messages,
            spent,
            fader: Fader::new(rate, config.block),
            rate,
            clock: config.platform.clock.clone(),
            watched: false,
        }
    }

    /// The next block: as many channels as the widest output has, and live at least two.
    pub fn process(&mut self) -> &mut Buffer {
        self.clear_up();
        self.receive();
        let Program { instances, steady, transition, .. } = &mut *self.program;
        let schedule = match transition {
            Some(transition) if self.fader.advance() => transition,
            _ => steady,
        };
        dsp::flush_denormals(|| schedule.run(instances, &self.fader, self.rate, self.watched.then_some(&*self.clock)));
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
            match &mut message {
                Message::Play(program) => {
                    for (old, &place) in instances.iter_mut().zip(&program.inherited) {
                        swap(old, &mut program.instances[place]);
                    }
                    swap(&mut self.program, program);
                    self.fader.restart();
                }
                Message::Set { node, inlet, first, signal } => {
                    instances[*node].iter_mut().for_each(|node| node.set(*inlet, *first, signal));
                }
                Message::Tap { node, tap } => instances[*node].iter_mut().for_each(|node| swap(&mut node.tap, tap)),
                Message::Watch(watched) => self.watched = *watched,
                Message::Discard(_) => {}
            }
            _ = self.spent.push(message);
        }
    }
}
