use super::interned;
use super::supervisor::{AllOutlets, Supervised, Supervisor};
use ::code::Trouble;
use ::code::faust::{self, Compiled, Description, Runner, Widget, WidgetKind};
use node::*;
use std::sync::Arc;

node! {
    /// Runs a Faust program, and so any filter, reverb or ambisonic tool of Faust's libraries.
    ///
    /// Its sliders, entries, buttons and checkboxes are live parameters, named as their labels are: `Cut off` is
    /// `cut_off`. Its bargraphs are outlets. A program with one input runs for each channel of the wire.
    Faust {
        settings {
            /// A `.dsp` for the installed `faust`, or a `.wasm` that `faust -lang wasm` made. Saving it reloads it.
            file: FilePath,
            /// Values for its sliders: `{"cut": 2000}`. One may also be written as a parameter of this node.
            args: Named<Anything> = {},
            /// How long a render goes on for it after the sound has ended.
            tail_s: f64 = 0 => [unit("s"), range(0.0, 600.0)],
        }
        inlets {
            /// A channel for each of the program's inputs, or one for all.
            input as "in": Audio => [main],
        }
        outlets {
            /// A channel for each of its outputs.
            out: Audio => [main],
        }
    }
}

const MOST_COPIES: usize = 64;

impl Node for Faust {
    const HAS_MORE_PARAMS: bool = true;

    fn more_params(&self, read: &mut Vec<FilePath>) -> Result<Vec<ParamSpec>, Fault> {
        let compiled = faust::open(&self.file, read).about("file")?;
        let param = |(name, widget): (String, &Widget)| {
            let (name, help) = (interned(name), &widget.help);
            match widget.kind {
                WidgetKind::Bargraph => None,
                WidgetKind::Switch => Some(ParamSpec::live::<bool>(name, help).default("false")),
                _ => {
                    let spec = ParamSpec::live::<f64>(name, help).default(interned(widget.start.to_string()));
                    let (least, most) = widget.range;
                    Some(spec.unit(interned(widget.unit.clone())).range(least, most).slider(least, most))
                }
            }
        };
        Ok(named(&compiled.description).filter_map(param).collect())
    }

    fn more_ports(&self) -> Ports {
        let Ok(compiled) = faust::open(&self.file, &mut Vec::new()) else { return Ports::default() };
        let port = |(name, widget): (String, &Widget)| Port::new::<NumberList>(&name, &widget.help);
        Ports { inlets: Vec::new(), outlets: bargraphs(&compiled.description).map(port).collect() }.with_firsts_main()
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut read = Vec::new();
        let compiled: Arc<Compiled> = faust::open(&self.file, &mut read).about("file")?;
        read.iter().for_each(|file| setup.depend_on(file));
        let (Description { inputs, outputs, .. }, format) = (&compiled.description, setup.format("in"));
        let copies = match format.channels() {
            channels if channels == 1 || channels == *inputs => 1,
            channels @ ..=MOST_COPIES if *inputs == 1 => channels,
            _ if *inputs == 1 => {
                return Err(Fault::new(
                    "in",
                    format!("a program runs for up to {MOST_COPIES} channels, and this is {format}"),
                ));
            }
            _ => {
                return Err(Fault::new(
                    "in",
                    format!("{} has {inputs} inputs, and this is {format}", self.file.display()),
                ));
            }
        };
        let channels = (outputs * copies).max(1);
        // With more inputs than one, it may mix them, and then they are no longer the sources that they were.
        let keeps_format = channels == format.channels() && (*inputs == 1 || format.sources().is_none());
        setup.set_shape("out", if keeps_format { format } else { Format::Channels(channels) });
        for (name, _) in bargraphs(&compiled.description) {
            if !setup.has_outlet(&name) {
                return Err(Fault::new("file", format!("{} changed while it was read", self.file.display())));
            }
            setup.set_shape(&name, Shape::numbers(copies));
        }
        match inputs {
            0 if setup.is_wired("in") => return Err(Fault::new("in", format!("{} has no input", self.file.display()))),
            0 => setup.set_length(Length::Endless),
            _ => setup.set_tail(setup.frames_in_ms(1000.0 * self.tail_s)),
        }
        setup.reserve("file", compiled.description.bytes.saturating_mul(copies).min(::code::MOST_BYTES) as f64)?;
        let runner = faust::load(&compiled, copies, (setup.rate(), setup.block()), &*setup.platform().sandbox);
        let runner = runner.map_err(|cause| Fault::new("file", format!("{}: {cause}", self.file.display())))?;
        if faust::is_source(&self.file) {
            setup.pack_along(formats::faust_module_of(&self.file), compiled.bytes.clone());
        }
        let sizes = (runner.bytes, channels);
        Ok(Supervisor::new::<Self>(runner, setup, sizes, Vec::new()))
    }
}

/// Each widget with a name that no other has, nor anything of the node's own.
fn named(description: &Description) -> impl Iterator<Item = (String, &Widget)> {
    let mut taken = Vec::from(["file", "args", "tail_s", "in", "out"].map(String::from));
    description.widgets.iter().map(move |widget| {
        let numbered = (2..).map(|number| format!("{}_{number}", widget.name));
        let name =
            [widget.name.clone()].into_iter().chain(numbered).find(|name| !taken.contains(name)).unwrap_or_default();
        taken.push(name.clone());
        (name, widget)
    })
}

fn bargraphs(description: &Description) -> impl Iterator<Item = (String, &Widget)> {
    named(description).filter(|(_, widget)| widget.kind == WidgetKind::Bargraph)
}

impl Supervised<Faust> for Runner {
    fn run(&mut self, inlets: Inlets, outlets: &mut AllOutlets) -> Option<Trouble> {
        let (out, bargraphs) = (outlets.declared.as_deref_mut()?, &mut *outlets.more);
        self.set_controls(inlets.more.map(Signal::number));
        out.silence();
        let trouble = Runner::run(self, inlets.input, out).err();
        bargraphs
            .iter_mut()
            .enumerate()
            .for_each(|(bargraph, outlet)| self.read_bargraph(bargraph, outlet.numbers_mut()));
        trouble
    }

    fn block(inlets: &Inlets) -> Block {
        inlets.block
    }

    fn outlets<'a>(outlets: <Faust as Declared>::Outlets<'a>) -> AllOutlets<'a> {
        AllOutlets { declared: Some(outlets.out), more: outlets.more.0.into_slice() }
    }

    fn clear(&mut self) -> Option<Trouble> {
        Runner::clear(self).err()
    }
}
