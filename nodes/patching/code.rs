use super::interned;
use super::source_text::SourceText;
use super::supervisor::{AllOutlets, Supervised, Supervisor};
use ::code::Trouble;
use ::code::language::{self, Mistake, Moment, Program, Runner, Surroundings, Variable};
use node::*;
use std::sync::Arc;

node! {
    /// Works out each sample of its outlets from its inlets, as gen~ does: a filter, a waveshaper or a whole renderer.
    ///
    /// It is written as `Script` is, and compiled on saving. It runs for each channel, with state of its own.
    /// `state.NAME` starts at 0 and lasts, also through an edit, and `past(NAME, samples)` is what a variable held that
    /// long ago. Numbers at its inlets glide.
    Code {
        settings {
            /// The code. With none, and no `file`, it is `y = x;`.
            code: Option<String> = None => [long],
            /// A file that holds the code, in place of `code`. Saving it reloads it.
            file: Option<FilePath> = None,
            /// Each inlet's name and type. The first of each type is the main one.
            inlets: Named<CodeInlet> => [default(r#"{"x": Audio}"#)],
            /// The same for the outlets. Each is 0 in every sample, until it is set.
            outlets: Named<CodeOutlet> => [default(r#"{"y": Audio}"#)],
            /// How long a render goes on for it after the sound has ended, besides its longest `past`.
            tail_s: f64 = 0 => [unit("s"), range(0.0, 600.0)],
        }
    }
}

choice! {
    /// What an inlet is in the code.
    CodeInlet {
        /// A sample. The code runs for each channel, and a mono wire goes to all.
        Audio,
        /// A list, with a sample of each of the wire's channels.
        Channels,
        /// A number, or a list of them.
        Number,
        /// True for one sample.
        Bang,
        /// A list of positions. With no wire, the first such inlet has those of any sources that are wired in.
        Positions,
        /// A pose.
        Pose,
    }
}

choice! {
    /// What an outlet is in the code.
    CodeOutlet {
        /// A sample of the channel that the code is running for.
        Audio,
        /// A list, with a sample for each channel. Where the code runs for several channels, their lists are added.
        Channels,
        /// A number or a list, as the block's last sample leaves it, for each channel that the code runs for.
        Number,
    }
}

const VARIABLES: [(Variable, WireType); 6] = [
    (Variable::Audio, WireType::Audio),
    (Variable::Channels, WireType::Audio),
    (Variable::Number, WireType::Number),
    (Variable::Bang, WireType::Bang),
    (Variable::Positions, WireType::Positions),
    (Variable::Pose, WireType::Pose),
];

impl Node for Code {
    fn more_ports(&self) -> Ports {
        let port = |name: &str, choice: usize| Port::of_type(VARIABLES[choice].1, name, "A variable.").list();
        let inlets = self.inlets.0.iter().map(|(name, inlet)| port(name, *inlet as usize)).collect();
        let outlets = self.outlets.0.iter().map(|(name, outlet)| port(name, *outlet as usize)).collect();
        Ports { inlets, outlets }.with_firsts_main()
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        self.check_names()?;
        let source = self.source()?;
        let (format, before) = (self.format(setup)?, setup.inherit::<Program>());
        let placed = self.placed(setup);
        let mut around = Surroundings {
            inlets: self
                .inlets
                .0
                .iter()
                .map(|(name, inlet)| (&**name, VARIABLES[*inlet as usize].0, setup.shape(name).width()))
                .collect(),
            outlets: self.outlets.0.iter().map(|(name, outlet)| (&**name, VARIABLES[*outlet as usize].0)).collect(),
            runs: format.channels(),
            rate: setup.rate(),
            block: setup.block(),
            seed: crate::control::seeded(setup.short_name(), 0).u64(..),
            before: before.as_deref(),
        };
        placed.iter().for_each(|(inlet, sources)| around.inlets[*inlet].2 = sources.len());
        let program = Arc::new(self.compile(&source, &around, setup)?);
        for (name, _) in program.unset_outlets.iter().map(|&outlet| &self.outlets.0[outlet]) {
            setup.warn(source.fault(0, &format!("this never sets `{name}`")).fix(format!("write `{name} = ..;`")));
        }
        let mut channels = 0;
        for ((name, outlet), &width) in self.outlets.0.iter().zip(&program.outlet_widths) {
            channels += if *outlet == CodeOutlet::Number { 0 } else { width };
            match outlet {
                CodeOutlet::Audio => setup.set_shape(name, format.clone()),
                CodeOutlet::Channels => setup.set_shape(name, Format::Channels(width)),
                CodeOutlet::Number => setup.set_shape(name, Shape::numbers(width)),
            }
        }
        let is_sound = |inlet| matches!(inlet, CodeInlet::Audio | CodeInlet::Channels);
        if channels > 0 && !self.inlets.0.iter().any(|(name, inlet)| is_sound(*inlet) && setup.is_wired(name)) {
            setup.set_length(Length::Endless);
        }
        self.show_in_scene(setup);
        setup.set_tail(program.tail + setup.frames_in_ms(1000.0 * self.tail_s));
        setup.reserve("code", program.bytes() as f64)?;
        let instance = setup.platform().sandbox.load(&program.module, 1).about("")?.remove(0);
        if before.is_some() {
            setup.take_state_over();
        }
        setup.publish(program.clone());
        let shortfall = |&(at, most): &(usize, f64)| {
            format!(
                "{}: `past` holds {most} samples and is asked for more; give the most as its third value",
                source.place(at)
            )
        };
        let (sizes, shortfalls) = ((program.bytes(), channels), program.shortfalls.iter().map(shortfall).collect());
        let playing = Playing { runner: Runner::new(program, instance, setup.rate()), placed };
        Ok(Supervisor::new::<Self>(playing, setup, sizes, shortfalls))
    }
}

impl Code {
    fn check_names(&self) -> Result<(), Fault> {
        let (inlets, outlets) = (self.inlets.0.iter().map(|port| &port.0), self.outlets.0.iter().map(|port| &port.0));
        super::check_port_names(&Vec::from_iter(inlets), &Vec::from_iter(outlets), language::is_free_name)
    }

    fn source(&self) -> Result<SourceText, Fault> {
        let has_usual_ports =
            self.inlets.0.iter().any(|port| port.0 == "x") && self.outlets.0.iter().any(|port| port.0 == "y");
        match (&self.code, &self.file) {
            (None, None) => Ok(SourceText { text: if has_usual_ports { "y = x;" } else { "" }.into(), file: None }),
            _ => SourceText::read(&self.code, &self.file, "`Code`"),
        }
    }

    /// The first inlet of positions, if it has no wire and so takes those that the sound brings along.
    fn placed(&self, setup: &mut Setup) -> Option<(usize, Sources)> {
        let sources = self.inlets.0.iter().find_map(|(name, _)| setup.shape(name).sources())?.clone();
        let inlet = self.inlets.0.iter().position(|(_, inlet)| *inlet == CodeInlet::Positions)?;
        (!setup.is_wired(&self.inlets.0[inlet].0)).then_some((inlet, sources))
    }

    /// Code that is given sound and positions is taken for a renderer.
    fn show_in_scene(&self, setup: &mut Setup) {
        let [sound, positions, pose] = [CodeInlet::Audio, CodeInlet::Positions, CodeInlet::Pose].map(|wanted| {
            let (name, _) = self.inlets.0.iter().find(|(_, inlet)| *inlet == wanted)?;
            setup.is_wired(name).then(|| interned(name.clone()))
        });
        if let (Some(_), Some(positions)) = (sound, positions) {
            setup.add_to_scene(Prop::Sources { positions, sound });
        }
        pose.into_iter().for_each(|pose| setup.add_to_scene(Prop::Listener { pose }));
    }

    /// That of the channels which it runs for.
    fn format(&self, setup: &Setup) -> Result<Format, Fault> {
        let audio = self.inlets.0.iter().filter(|(_, inlet)| *inlet == CodeInlet::Audio);
        let formats = Vec::from_iter(audio.map(|(name, _)| (name, setup.format(name))));
        let Some((widest, format)) = formats.iter().rev().max_by_key(|(_, format)| format.channels()) else {
            return Ok(Format::MONO);
        };
        match formats.iter().find(|(_, other)| ![1, format.channels()].contains(&other.channels())) {
            Some((name, other)) => Err(Fault::new(name, format!("`{name}` has {other}, and `{widest}` has {format}"))
                .fix("`Audio` inlets have as many channels as each other, or one; `Channels` takes any number, as a list")),
            None => Ok(format.clone()),
        }
    }

    fn compile(&self, source: &SourceText, around: &Surroundings, setup: &mut Setup) -> Result<Program, Fault> {
        let fault = |mistake: &Mistake| {
            let mut fault = source.fault(mistake.at, &mistake.cause);
            fault.fix =
                mistake.fix.clone().or(mistake.unknown.as_ref().and_then(|(name, known)| suggestion(name, known)));
            fault
        };
        let mistake = match language::compile(&source.text, around) {
            Ok(program) => return Ok(program),
            Err(mistake) => mistake,
        };
        let may_be_list = |inlet| matches!(inlet, CodeInlet::Channels | CodeInlet::Number | CodeInlet::Positions);
        match self
            .inlets
            .0
            .iter()
            .find(|(name, inlet)| mistake.is_of_length && may_be_list(*inlet) && !setup.is_wired(name))
        {
            Some((name, _)) => {
                setup.warn(fault(&mistake).fix(format!("it is silent until `{name}` is wired")));
                language::compile("", around).map_err(|mistake| fault(&mistake))
            }
            None => Err(fault(&mistake)),
        }
    }
}

struct Playing {
    runner: Runner,
    /// See [`Code::placed`].
    placed: Option<(usize, Sources)>,
}

impl Supervised<Code> for Playing {
    fn run(&mut self, inlets: Inlets, outlets: &mut AllOutlets) -> Option<Trouble> {
        for (inlet, signal) in inlets.more.enumerate() {
            match signal {
                _ if let Some((_, sources)) = self.placed.as_ref().filter(|placed| placed.0 == inlet) => {
                    self.runner.set_numbers(inlet, sources.iter().flat_map(|one| one.placing().position.to_array()));
                }
                Signal::Audio(sound) => self.runner.set_sound(inlet, sound),
                Signal::Bang(is_bang) => self.runner.set_bang(inlet, *is_bang),
                Signal::Positions(positions) => {
                    self.runner.set_numbers(inlet, positions.iter().flat_map(Vec3::to_array))
                }
                Signal::Pose(pose) => self.runner.set_pose(inlet, pose),
                _ => self.runner.set_numbers(inlet, signal.numbers().iter().copied()),
            }
        }
        let step_s = if inlets.block.clock.is_moving { 1.0 / inlets.block.rate } else { 0.0 };
        let trouble = self.runner.run(Moment { clock_s: inlets.block.clock_s(), step_s });
        for (outlet, signal) in outlets.more.iter_mut().enumerate() {
            match signal {
                Signal::Audio(sound) => self.runner.read_sound(outlet, sound),
                _ => self.runner.read_numbers(outlet, signal.numbers_mut()),
            }
        }
        trouble
    }

    fn block(inlets: &Inlets) -> Block {
        inlets.block
    }

    fn outlets<'a>(outlets: <Code as Declared>::Outlets<'a>) -> AllOutlets<'a> {
        AllOutlets { declared: None, more: outlets.more.0.into_slice() }
    }

    fn clear(&mut self) -> Option<Trouble> {
        self.runner.clear();
        None
    }

    fn skip(&mut self) {
        self.runner.skip();
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        self.runner.take_over(&mut old.runner, channels);
    }
}
