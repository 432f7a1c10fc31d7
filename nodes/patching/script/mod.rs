mod language;
mod program;
mod values;

use super::Carries;
use crate::courier::{Receiver, Sender, courier, merge};
use crate::pace::Pace;
use crate::remembered::Remembered;
use engine::node::*;
use program::Program;
use std::sync::Arc;
use std::time::Duration;

node! {
    /// Works out its outlets from its inlets, in the language rhai: a tracker mapping, a trajectory or a panning law.
    ///
    /// Each port is a variable of its name, and `time`, `dt`, `first` and the map `state` are there too. It runs once
    /// when it loads, with its inlets at rest, and the lengths that its lists have then are kept. It reaches no file
    /// and no network, and a run that takes over a million operations is an error.
    Script {
        settings {
            /// The script. In `r#".."#`, it may have quotes of its own.
            code: Option<String> = None => [long],
            /// A file that holds the script, in place of `code`. Saving it reloads it.
            file: Option<FilePath> = None,
            /// Each inlet's name and type: `{"head": Pose}`. The first of each type is the main one.
            inlets: Named<Carries> = {},
            /// The same for the outlets. Each keeps its value from one run to the next, except a bang.
            outlets: Named<Carries> = {},
            /// Runs a second, and at most one for each block. A bang runs it at once.
            rate_hz: f64 = 250 => [unit("Hz"), range(0.01, 2000.0)],
        }
    }
}

impl Node for Script {
    fn more_ports(&self) -> Ports {
        let port = |(name, carries): &(String, Carries)| Port::of_type(carries.wire(), name, "A variable.").list();
        let [inlets, outlets] = [&self.inlets, &self.outlets].map(|side| side.0.iter().map(port).collect());
        Ports { inlets, outlets }.with_firsts_main()
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut given: Vec<Signal> =
            self.inlets.0.iter().map(|(name, _)| Signal::neutral(setup.shape(name), 1)).collect();
        let mut program = Program::new(self, setup.name(), setup.status())?;
        let head_relative = self.inlets.0.iter().any(|(name, _)| setup.shape(name).is_head_relative());
        let (shapes, mut results) = program.rehearse(&given)?;
        for ((name, _), shape) in self.outlets.0.iter().zip(shapes) {
            let is_positions = shape.wire() == WireType::Positions;
            setup.set_shape(
                name,
                if is_positions { Shape::Positions { count: shape.width(), head_relative } } else { shape },
            );
        }
        // Its first true answer takes a block or two, so until then it gives one to the likeliest question.
        for ((name, _), signal) in self.inlets.0.iter().zip(&mut given) {
            setup.knob(name).into_iter().for_each(|number| *signal = Signal::Number(number));
        }
        let names = self.inlets.0.iter().map(|(name, _)| name.clone()).collect();
        let last_asked = Remembered::recall(setup, names, &mut given);
        program.foresee(&given, &mut results);
        let ((questions, asked), (answers, answered)) = (courier(&given), courier(&results));
        let (mut worker, mut offline) = (Worker { program, asked, last_asked, answers }, None);
        if setup.mode() == Mode::Live {
            setup.spawn(move |life| {
                while life.sleep(Duration::from_millis(1)) {
                    worker.answer();
                }
            });
        } else {
            offline = Some(worker);
        }
        Ok(Asking { pace: Pace::new(self.rate_hz), questions, answered, offline })
    }
}

struct Worker {
    program: Program,
    asked: Receiver,
    last_asked: Arc<Remembered>,
    answers: Sender,
}

impl Worker {
    fn answer(&mut self) {
        self.asked.receive(|parcel| {
            self.last_asked.note(&parcel.signals);
            self.answers.is_behind |= self.program.run(parcel.time, &parcel.signals, &mut self.answers.next);
        });
        self.answers.catch_up(0.0);
    }
}

struct Asking {
    pace: Pace,
    questions: Sender,
    answered: Receiver,
    /// A render waits for each answer.
    offline: Option<Worker>,
}

impl Process<Script> for Asking {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        merge(&mut self.questions.next, inlets.more);
        self.questions.is_behind |= self.pace.is_due(inlets.block) || self.questions.next.contains(&Signal::Bang(true));
        self.questions.catch_up(inlets.block.time());
        self.offline.iter_mut().for_each(Worker::answer);
        self.answered.deliver(outlets.more);
    }
}
