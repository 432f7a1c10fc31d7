//! Runs the code once, on values that are not known yet, and notes what it does to them.
//!
//! Both branches of an `if` are run, unless its condition is known. `active` is the condition under which the code at
//! hand is reached, and whatever is assigned takes effect only under it.

mod expressions;
mod functions;
mod lists;
mod past;
mod ports;
mod state;
mod statements;
mod value;
mod variables;

use super::graph::{Action, Graph, Key, ONE, Scalar, ZERO};
use super::syntax::{Function, Script};
use super::{Answer, Mistake, Surroundings};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use value::Value;
use variables::Scope;

pub const OWN_NAMES: [&str; 7] = ["time", "dt", "clock", "first", "rate", "channel", "channels"];

const MOST_STEPS: usize = 5_000_000;
/// Some come to nothing, so there may be more here than in the end.
const MOST_NOTED: usize = 10 * super::MOST_OPERATIONS;
const DEEPEST: usize = 160;

pub struct Unrolled {
    pub graph: Graph,
    pub outlet_widths: Vec<usize>,
    pub shortfalls: Vec<(usize, f64)>,
    pub tail: usize,
    pub unset_outlets: Vec<usize>,
}

type Functions<'a> = HashMap<(&'a str, usize), &'a Function<'a>>;

struct Unroller<'a> {
    around: &'a Surroundings<'a>,
    graph: Graph,
    functions: Functions<'a>,
    library: Functions<'a>,
    scopes: Vec<Scope<'a>>,
    frame: Frame,
    active: Scalar,
    /// Where a mistake would be.
    at: usize,
    seed: u64,
    steps: usize,
    depth: usize,
    /// What is in `state` now. A list that is only ever indexed has `None`, and its items have keys of their own.
    state: HashMap<Key, Option<Value>>,
    /// The graph's states that hold each of those.
    slots: Vec<(Key, std::ops::Range<usize>)>,
    /// How often each name has been used, so that each use has a key of its own.
    uses: HashMap<Key, usize>,
    /// Where each list of constants starts.
    constants: HashMap<Vec<Scalar>, usize>,
    shortfalls: Vec<(usize, f64)>,
    tail: usize,
    unset_outlets: Vec<usize>,
}

/// The top of the code, or one call of a function.
#[derive(Default)]
struct Frame {
    key: Key,
    first_scope: usize,
    is_library: bool,
    result: Option<Value>,
    returns: usize,
    innermost_loop: Option<Loop>,
}

/// The conditions under which a round of it has been left.
#[derive(Clone, Copy)]
struct Loop {
    broken: Scalar,
    continued: Scalar,
}

impl Loop {
    const ENTERED: Self = Self { broken: ZERO, continued: ZERO };
}

pub fn unroll<'a>(script: &'a Script<'a>, around: &'a Surroundings<'a>) -> Answer<Unrolled> {
    let mut unroller = Unroller {
        around,
        graph: Graph::default(),
        functions: functions::by_name(script)?,
        library: functions::by_name(&functions::LIBRARY)?,
        scopes: Vec::new(),
        frame: Frame::default(),
        active: ONE,
        at: 0,
        seed: around.seed,
        steps: 0,
        depth: 0,
        state: HashMap::new(),
        slots: Vec::new(),
        uses: HashMap::new(),
        constants: HashMap::new(),
        shortfalls: Vec::new(),
        tail: 0,
        unset_outlets: Vec::new(),
    };
    let outlet_widths = unroller.between_ports(&script.body)?;
    let Unroller { graph, shortfalls, tail, unset_outlets, .. } = unroller;
    Ok(Unrolled { graph, outlet_widths, shortfalls, tail, unset_outlets })
}

fn key_of(parts: impl Hash) -> Key {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish()
}

impl Unroller<'_> {
    fn mistake(&self, cause: impl Into<String>) -> Box<Mistake> {
        Mistake::new(self.at, cause)
    }

    /// The library's places are not the user's.
    fn move_to(&mut self, at: usize) {
        if !self.frame.is_library {
            self.at = at;
        }
    }

    fn spend(&mut self, steps: usize) -> Answer {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MOST_STEPS || self.graph.operations.len() + self.graph.states.len() > MOST_NOTED {
            let fix = format!("shorten its loops; a sample may take {} operations", super::MOST_OPERATIONS);
            return Err(self.mistake("this is too much work").fix(fix));
        }
        Ok(())
    }

    /// A key for this use of a name, in this call of a function.
    fn fresh_key(&mut self, name: impl Hash) -> Key {
        let key = key_of((self.frame.key, name));
        key_of((key, *self.uses.entry(key).and_modify(|uses| *uses += 1).or_default()))
    }

    fn unary(&mut self, action: Action, a: Scalar) -> Scalar {
        self.graph.add(action, [a])
    }

    fn binary(&mut self, action: Action, a: Scalar, b: Scalar) -> Scalar {
        self.graph.add(action, [a, b])
    }

    fn select(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        self.graph.add(Action::Select, [condition, then, otherwise])
    }
}
