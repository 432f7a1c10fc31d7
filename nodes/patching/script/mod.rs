mod language;
mod program;
mod values;

use super::Carries;
use crate::pace::Pace;
use crate::remembered::Remembered;
use node::*;
use program::Program;

node! {
    /// Works out its outlets from its inlets, in the language rhai: a tracker mapping, a trajectory or a panning law.
    ///
    /// Each port is a variable of its name, and `time`, `dt`, `clock`, `first` and the map `state` are there too. It runs once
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
        // The time on the clock goes last, as one more inlet would.
        given.push(Signal::Number(0.0));
        let mut program = Program::new(self, setup.short_name(), setup.status())?;
        let head_relative = self.inlets.0.iter().any(|(name, _)| setup.shape(name).is_head_relative());
        let (shapes, mut results) = program.rehearse(&given)?;
        for ((name, _), shape) in self.outlets.0.iter().zip(shapes) {
            let is_positions = shape.wire() == WireType::Positions;
            let positions = Shape::Positions { count: shape.width(), head_relative };
            setup.set_shape(name, if is_positions { positions } else { shape });
        }
        // Its first true answer takes a block or two, so until then it gives one to the likeliest question.
        for ((name, _), signal) in self.inlets.0.iter().zip(&mut given) {
            setup.knob(name).into_iter().for_each(|number| *signal = Signal::Number(number));
        }
        let names = self.inlets.0.iter().map(|(name, _)| name.clone()).chain([String::new()]).collect();
        let last_asked = Remembered::recall(setup, names, &mut given);
        program.foresee(&given, &mut results);
        let ((mut questions, mut asked), (mut answers, mut answered)) = (signal_queue(&given), signal_queue(&results));
        questions.worker = setup.start(move |_: &Time| {
            asked.receive(|signals, time| {
                last_asked.note(signals);
                answers.has_changes |= program.run(time, signals, &mut answers.next);
            });
            answers.send(0.0);
            Next::WhenWoken
        });
        let (mut pace, clock) = (Pace::new(self.rate_hz), self.inlets.0.len());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            merge(&mut questions.next, inlets.more);
            questions.next[clock] = Signal::Number(inlets.block.clock_s());
            questions.has_changes |= pace.is_due(inlets.block) || questions.next.contains(&Signal::Bang(true));
            questions.send(inlets.block.time());
            answered.deliver(outlets.more);
        })
    }
}
