//! The language of `Code`: the part of rhai that can run in bounded time.
//!
//! The text is parsed, and then run once on unknown values (`unroll`). That unrolls its loops, inlines its functions and
//! works out its constants, and leaves a `graph` of operations for one sample. `emit` puts a loop around that.

mod emit;
mod graph;
mod layout;
mod parser;
mod runner;
mod syntax;
mod tokens;
mod unroll;

pub use runner::{Moment, Runner};

use layout::Layout;
use platform::Module;
use std::sync::Arc;

pub const MOST_TEXT_BYTES: usize = 1 << 20;
/// In one sample of one channel.
pub const MOST_OPERATIONS: usize = 20_000;
/// In one sample of all channels.
pub const MOST_OPERATIONS_IN_ALL: usize = 200_000;

/// What a port is in the code. An inlet's width is known, and an outlet's follows from the code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    /// A sample of the channel that it is running for.
    Audio,
    /// A list, with a sample of each channel.
    Channels,
    Number,
    Bang,
    Positions,
    Pose,
}

pub struct Surroundings<'a> {
    /// Each with its channels, numbers or positions. `Audio` has one channel, or one for each run.
    pub inlets: Vec<(&'a str, Variable, usize)>,
    /// `Audio`, `Channels` or `Number`.
    pub outlets: Vec<(&'a str, Variable)>,
    /// For how many channels it runs.
    pub runs: usize,
    pub rate: f64,
    pub block: usize,
    pub seed: u64,
    /// The code that it takes the place of.
    pub before: Option<&'a Program>,
}

pub struct Program {
    pub module: Arc<Module>,
    pub outlet_widths: Vec<usize>,
    /// Where each `past` is that may be asked for more than it holds, and how many samples that is.
    pub shortfalls: Vec<(usize, f64)>,
    /// The longest delay, in samples.
    pub tail: usize,
    /// By their numbers.
    pub unset_outlets: Vec<usize>,
    layout: Layout,
}

impl Program {
    pub fn bytes(&self) -> usize {
        self.layout.bytes()
    }
}

#[derive(Debug, Default)]
pub struct Mistake {
    /// A byte of the text.
    pub at: usize,
    pub cause: String,
    pub fix: Option<String>,
    /// A name that does not exist, and those that do.
    pub unknown: Option<(String, Vec<String>)>,
    /// Whether lists of other lengths might mend it.
    pub is_of_length: bool,
}

type Answer<T = ()> = Result<T, Box<Mistake>>;

impl Mistake {
    fn new(at: usize, cause: impl Into<String>) -> Box<Self> {
        Box::new(Self { at, cause: cause.into(), ..Self::default() })
    }

    fn fix(mut self: Box<Self>, fix: impl Into<String>) -> Box<Self> {
        self.fix = Some(fix.into());
        self
    }
}

/// Whether a port may have this name.
pub fn is_free_name(name: &str) -> bool {
    tokens::is_name(name) && !unroll::OWN_NAMES.contains(&name)
}

pub fn compile(text: &str, around: &Surroundings) -> Result<Program, Box<Mistake>> {
    if text.len() > MOST_TEXT_BYTES {
        return Err(Mistake::new(0, format!("code may be {} MB long", MOST_TEXT_BYTES >> 20)));
    }
    let unroll::Unrolled { graph, outlet_widths, shortfalls, tail, unset_outlets } =
        unroll::unroll(&parser::parse(text)?, around)?;
    let needed = graph.needed();
    let (count, runs) = (needed.len() + graph.states.len() + graph.lines.len(), around.runs);
    if count > MOST_OPERATIONS || count * runs > MOST_OPERATIONS_IN_ALL {
        let cause = format!("this takes {count} operations for each sample, and {} in all channels", count * runs);
        let fix =
            format!("{MOST_OPERATIONS} are allowed, and {MOST_OPERATIONS_IN_ALL} in all; `Convolve` has long filters");
        return Err(Mistake::new(0, cause).fix(fix));
    }
    let layout = Layout::of(&graph, around).map_err(|cause| Mistake::new(0, cause))?;
    Ok(Program {
        module: Arc::new(emit::module(&graph, &needed, &layout)),
        outlet_widths,
        shortfalls,
        tail,
        unset_outlets,
        layout,
    })
}
