//! What an expression comes to: numbers that may not be known yet, in a shape that is.

use super::super::Answer;
use super::super::graph::{Scalar, ZERO};
use super::Unroller;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value {
    Nothing,
    Number(Scalar),
    Position([Scalar; 3]),
    /// See `library.code`.
    Pose(Rc<[Scalar; 8]>),
    /// Its items are lists to one depth. While it is an inlet's, it says where they come from.
    List(Rc<Vec<Value>>, Option<Wire>),
    /// One of the graph's.
    Table(usize),
}

/// From this channel or control on.
#[derive(Clone, Copy)]
pub enum Wire {
    Channels(usize),
    Numbers(usize),
    Positions(usize),
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(Rc::new(items.into_iter().collect()), None)
    }

    pub fn described(&self) -> String {
        match self {
            Self::Nothing => "nothing".into(),
            Self::Number(_) => "a number".into(),
            Self::Position(_) => "a position".into(),
            Self::Pose(_) => "a pose".into(),
            Self::List(items, _) => format!("a list of {}", items.len()),
            Self::Table(_) => "a table".into(),
        }
    }

    pub fn depth(&self) -> usize {
        if let Self::List(items, _) = self { 1 + items.first().map_or(0, Self::depth) } else { 0 }
    }
}

type Combine<'f, 'a> = &'f mut dyn FnMut(&mut Unroller<'a>, &[Scalar]) -> Answer<Scalar>;

impl<'a> Unroller<'a> {
    pub(super) fn number(&self, value: &Value) -> Answer<Scalar> {
        match value {
            Value::Number(number) => Ok(*number),
            Value::List(..) => Err(self.wrong(value, "a number").fix("take one item, as in `[0]` or `[channel]`")),
            _ => Err(self.wrong(value, "a number")),
        }
    }

    pub(super) fn wrong(&self, value: &Value, wanted: &str) -> Box<super::Mistake> {
        self.mistake(format!("this is {}, and must be {wanted}", value.described()))
    }

    /// `what` is such as "a loop's bound".
    pub(super) fn known(&self, value: &Value, what: &str) -> Answer<f64> {
        let unknown =
            || self.mistake(format!("{what} must be known on loading")).fix("make it of numbers, `rate` and lengths");
        self.number(value)?.number().ok_or_else(unknown)
    }

    /// Makes a value of the same shape as these, from their numbers in each place. A plain 0 has any shape.
    pub(super) fn combine(&mut self, values: &[&Value], combine: Combine<'_, 'a>) -> Answer<Value> {
        const BLANK: Value = Value::Number(ZERO);
        self.spend(values.len())?;
        let is_blank = |value: &Value| matches!(value, Value::Number(ZERO));
        let model = values.iter().copied().find(|value| !is_blank(value)).unwrap_or(&BLANK);
        let fits = |value: &Value| match (model, value) {
            (Value::List(a, _), Value::List(b, _)) => a.len() == b.len(),
            _ => is_blank(value) || std::mem::discriminant(model) == std::mem::discriminant(value),
        };
        if let Some(other) = values.iter().find(|value| !fits(value)) {
            let [one, other] = [model, other].map(Value::described);
            return Err(self.mistake(format!("this may be {one} or {other}, and which must be known on loading")));
        }
        let mut part = |unroller: &mut Self, at: usize| {
            let of = |value: &&Value| match value {
                Value::Number(number) => *number,
                Value::Position(parts) => parts[at],
                Value::Pose(parts) => parts[at],
                _ => ZERO,
            };
            combine(unroller, &Vec::from_iter(values.iter().map(of)))
        };
        Ok(match model {
            Value::Nothing => Value::Nothing,
            Value::Number(_) => Value::Number(part(self, 0)?),
            Value::Position(_) => Value::Position([part(self, 0)?, part(self, 1)?, part(self, 2)?]),
            Value::Pose(_) => {
                let parts = (0..8).map(|at| part(self, at)).collect::<Answer<Vec<_>>>()?;
                Value::Pose(Rc::new(std::array::from_fn(|at| parts[at])))
            }
            Value::List(items, _) => {
                let column = |at| {
                    let items =
                        values.iter().map(|value| if let Value::List(items, _) = value { &items[at] } else { *value });
                    self.combine(&Vec::from_iter(items), combine)
                };
                Value::List(Rc::new((0..items.len()).map(column).collect::<Answer<_>>()?), None)
            }
            Value::Table(_) => {
                return Err(self
                    .mistake("which table this is must be known on loading")
                    .fix("keep a table in a `let` of its own"));
            }
        })
    }

    pub(super) fn choose(&mut self, condition: Scalar, then: &Value, otherwise: &Value) -> Answer<Value> {
        match condition {
            ZERO => Ok(otherwise.clone()),
            Scalar::Known(_) => Ok(then.clone()),
            _ => {
                self.combine(&[then, otherwise], &mut |unroller, both| Ok(unroller.select(condition, both[0], both[1])))
            }
        }
    }

    pub(super) fn numbers_in(&mut self, value: &Value) -> Answer<Vec<Scalar>> {
        let mut numbers = Vec::new();
        self.combine(&[value], &mut |_, one| {
            numbers.push(one[0]);
            Ok(ZERO)
        })?;
        Ok(numbers)
    }
}
