//! The operations of one sample, with no branch and no loop. What is known is worked out as it is added, and no
//! operation is added twice.

use platform::Import;
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// The bits of an `f64`.
    Known(u64),
    /// The result of this operation.
    Of(usize),
}

pub const ZERO: Scalar = Scalar::known(0.0);
pub const ONE: Scalar = Scalar::known(1.0);

impl Scalar {
    pub const fn known(number: f64) -> Self {
        Self::Known(number.to_bits())
    }

    pub fn whole(number: usize) -> Self {
        Self::known(number as f64)
    }

    pub fn number(self) -> Option<f64> {
        if let Self::Known(bits) = self { Some(f64::from_bits(bits)) } else { None }
    }
}

/// What the runner tells the module before each block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Given {
    /// Frames so far, counted through edits.
    Start,
    /// Frames since the last edit.
    Age,
    ClockS,
    ClockStepS,
    IsFirst,
    IsGliding,
}

pub const GIVENS: usize = Given::IsGliding as usize + 1;

/// Operands are in square brackets. An index comes from [`Index`](Self::Index).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Given(Given),
    /// Within the block.
    Frame,
    Run,
    /// \[index] among the numbers at the inlets.
    Control,
    /// \[index] among the channels of all ports.
    Sound,
    /// \[index, value]
    SetSound,
    /// \[index] among the constants, from this one on.
    Constant(usize),
    /// As the last sample left it.
    State(usize),
    /// \[index] samples ago, in this delay line.
    Past(usize),
    /// \[index] in this table, after so many writes to it.
    Read(usize, usize),
    /// \[index, value]
    Write(usize),
    /// With its own seed.
    Random(u64),
    /// \[condition]
    Shortfall(usize),
    /// \[number] as a whole one from 0 to this, whatever it is.
    Index(usize),
    /// \[condition, then, otherwise]
    Select,
    /// A function of C, with one operand or two.
    Call(&'static str),
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceiling,
    Truncate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    LessOrEqual,
    Equal,
    Not,
    And,
    Or,
}

impl Action {
    pub fn gives_truth(self) -> bool {
        matches!(self, Self::Less | Self::LessOrEqual | Self::Equal | Self::Not | Self::And | Self::Or)
    }

    pub fn has_effect(self) -> bool {
        matches!(self, Self::SetSound | Self::Write(_) | Self::Shortfall(_))
    }

    fn varies_by_sample(self) -> bool {
        use Action::*;
        self.has_effect() || matches!(self, Frame | Sound | State(_) | Past(_) | Read(..) | Random(_))
    }

    fn work_out(self, a: f64, b: f64) -> Option<f64> {
        Some(match self {
            Self::Index(most) => (a as i32 as u32).min(most as u32).into(),
            Self::Call(name) => match crate::maths::import(name)? {
                Import::Double(function) => function(a),
                Import::DoublePair(function) => function(a, b),
                _ => return None,
            },
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Floor => a.floor(),
            Self::Ceiling => a.ceil(),
            Self::Truncate => a.trunc(),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Less => (a < b).into(),
            Self::LessOrEqual => (a <= b).into(),
            Self::Equal => (a == b).into(),
            Self::Not => (a == 0.0).into(),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operation {
    pub action: Action,
    /// Those that it does not have are 0.
    pub operands: [Scalar; 3],
    /// If not, it is worked out once a block, or for each sample while an inlet glides.
    pub varies_by_sample: bool,
}

/// Names what lasts from one sample to the next, so that an edit can keep it.
pub type Key = u64;

pub struct State {
    /// The numbers of outlets have none.
    pub key: Option<Key>,
    pub next: Scalar,
}

pub struct Line {
    pub key: Key,
    /// The most samples back that it is read.
    pub reach: usize,
    pub next: Scalar,
}

pub struct Table {
    pub key: Key,
    pub length: usize,
    pub writes: usize,
}

#[derive(Default)]
pub struct Graph {
    /// Each comes after its operands.
    pub operations: Vec<Operation>,
    numbers: HashMap<Operation, usize>,
    pub states: Vec<State>,
    pub lines: Vec<Line>,
    pub tables: Vec<Table>,
    pub constants: Vec<f64>,
    /// For each inlet, its channels or its controls.
    pub inlets: Vec<Range<usize>>,
    /// For each outlet, its channels or its states.
    pub outlets: Vec<Range<usize>>,
    pub channels: usize,
    pub controls: usize,
}

impl Graph {
    pub fn add<const N: usize>(&mut self, action: Action, given: [Scalar; N]) -> Scalar {
        let operands: [Scalar; 3] = std::array::from_fn(|at| given.get(at).copied().unwrap_or(ZERO));
        if let Some(simpler) = self.simplify(action, operands) {
            return simpler;
        }
        let varies = |operand| self.source(operand).is_some_and(|source| source.varies_by_sample);
        let varies_by_sample = action.varies_by_sample() || operands.into_iter().any(varies);
        let (operation, next) = (Operation { action, operands, varies_by_sample }, self.operations.len());
        let number = if action.has_effect() { next } else { *self.numbers.entry(operation).or_insert(next) };
        self.operations.extend((number == next).then_some(operation));
        Scalar::Of(number)
    }

    pub fn source(&self, scalar: Scalar) -> Option<&Operation> {
        if let Scalar::Of(number) = scalar { Some(&self.operations[number]) } else { None }
    }

    /// 0 or 1.
    pub fn truth(&mut self, scalar: Scalar) -> Scalar {
        if self.source(scalar).is_some_and(|source| source.action.gives_truth()) {
            return scalar;
        }
        let is_false = self.add(Action::Not, [scalar]);
        self.add(Action::Not, [is_false])
    }

    /// The operands of `And`, `Or` and a `Select`'s condition are [truths](Self::truth).
    fn simplify(&mut self, action: Action, [a, b, c]: [Scalar; 3]) -> Option<Scalar> {
        use Action::*;
        match (action, a, b) {
            (Select, Scalar::Known(_), _) => Some(if a == ZERO { c } else { b }),
            (Select, ..) if b == c => Some(b),
            // The two branches of an `if` have each set one variable.
            (Select, ..) => match (*self.source(a)?, *self.source(c)?) {
                (
                    Operation { action: Not, operands: [condition, ..], .. },
                    Operation { action: Select, operands, .. },
                ) if operands[0] == condition => Some(self.add(Select, [condition, operands[1], b])),
                _ => None,
            },
            (And, ZERO, _) | (And, _, ZERO) => Some(ZERO),
            (Or, ONE, _) | (Or, _, ONE) => Some(ONE),
            (And | Multiply, ONE, other) | (And | Multiply | Divide, other, ONE) => Some(other),
            (Or | Add, ZERO, other) | (Or | Add | Subtract, other, ZERO) => Some(other),
            _ => action.work_out(a.number()?, b.number()?).map(Scalar::known),
        }
    }

    /// The operations that anything comes of, in order.
    pub fn needed(&self) -> Vec<usize> {
        let mut is_needed = Vec::from_iter(self.operations.iter().map(|operation| operation.action.has_effect()));
        let need = |is_needed: &mut [bool], scalar| {
            if let Scalar::Of(number) = scalar {
                is_needed[number] = true;
            }
        };
        let lasting = self.states.iter().map(|state| state.next).chain(self.lines.iter().map(|line| line.next));
        lasting.for_each(|next| need(&mut is_needed, next));
        for (number, operation) in self.operations.iter().enumerate().rev() {
            if is_needed[number] {
                operation.operands.into_iter().for_each(|operand| need(&mut is_needed, operand));
            }
        }
        (0..is_needed.len()).filter(|&number| is_needed[number]).collect()
    }
}
