//! Makes variables of the inlets before the code, and outlets of its variables after it.

use super::super::graph::{Action, ONE, Scalar, State, ZERO};
use super::super::syntax::Statement;
use super::super::{Answer, Variable};
use super::value::Wire;
use super::{Unroller, Value};
use std::rc::Rc;

impl<'a> Unroller<'a> {
    /// Gives the outlets' widths.
    pub(super) fn between_ports(&mut self, body: &'a [Statement<'a>]) -> Answer<Vec<usize>> {
        let around = self.around;
        self.open_scope(&[], Vec::new())?;
        let mut ports = Vec::from_iter(around.outlets.iter().map(|(name, _)| (*name, Value::Number(ZERO))));
        for &(name, variable, width) in &around.inlets {
            ports.push((name, self.inlet(variable, width)?));
        }
        self.close_scope()?;

        self.open_scope(body, ports)?;
        self.statements(body)?;
        self.active = ONE;
        let widths = around.outlets.iter().map(|&(name, variable)| self.outlet(name, variable, body)).collect();
        self.close_scope().and_then(|()| self.finish_state()).and(widths)
    }

    fn inlet(&mut self, variable: Variable, width: usize) -> Answer<Value> {
        let (used, count) = match variable {
            Variable::Audio | Variable::Channels => (&mut self.graph.channels, width),
            Variable::Number | Variable::Bang => (&mut self.graph.controls, width),
            Variable::Positions => (&mut self.graph.controls, 3 * width),
            Variable::Pose => (&mut self.graph.controls, 8),
        };
        let first = std::mem::replace(used, *used + count);
        self.graph.inlets.push(first..first + count);
        self.spend(count)?;
        let mut list = |wire| {
            Value::List(Rc::new((0..width).map(|at| self.on_wire(wire, Scalar::whole(at))).collect()), Some(wire))
        };
        Ok(match variable {
            Variable::Channels => list(Wire::Channels(first)),
            Variable::Positions => list(Wire::Positions(first)),
            Variable::Number if width > 1 => list(Wire::Numbers(first)),
            Variable::Number => self.on_wire(Wire::Numbers(first), ZERO),
            Variable::Audio => {
                let channel = if width > 1 { self.graph.add(Action::Run, []) } else { ZERO };
                self.on_wire(Wire::Channels(first), channel)
            }
            Variable::Bang => {
                let is_bang = self.unary(Action::Control, Scalar::whole(first));
                Value::Number(self.at_block_start(is_bang))
            }
            Variable::Pose => {
                let parts = std::array::from_fn(|part| self.unary(Action::Control, Scalar::whole(first + part)));
                self.apply("_normalised", vec![Value::Pose(Rc::new(parts))])?
            }
        })
    }

    fn outlet(&mut self, name: &'a str, variable: Variable, body: &[Statement]) -> Answer<usize> {
        let (value, runs) = (self.variable(name)?, self.around.runs);
        let set_at = body.iter().rev().find_map(|statement| statement.sets(name));
        self.at = set_at.unwrap_or(0);
        if set_at.is_none() && !body.is_empty() && matches!(value, Value::Number(ZERO)) {
            self.unset_outlets.push(self.graph.outlets.len());
        }
        let numbers = match (&value, variable) {
            (Value::Number(number), _) => vec![*number],
            (Value::List(items, _), Variable::Channels | Variable::Number) if !items.is_empty() => {
                items.iter().map(|item| self.number(item)).collect::<Answer<_>>()?
            }
            _ => {
                let fix = "an `Audio` outlet takes a number, and `Channels` a list of them";
                return Err(self.mistake(format!("the outlet `{name}` is {}", value.described())).fix(fix));
            }
        };
        self.spend(numbers.len())?;
        if variable == Variable::Number {
            let first = self.graph.states.len();
            self.graph.states.extend(numbers.iter().map(|&next| State { key: None, next }));
            self.graph.outlets.push(first..self.graph.states.len());
            return Ok(numbers.len() * runs);
        }
        let (first, width) = (self.graph.channels, if variable == Variable::Audio { runs } else { numbers.len() });
        self.graph.channels += width;
        self.graph.outlets.push(first..first + width);
        let run = if runs > 1 { self.graph.add(Action::Run, []) } else { ZERO };
        let is_later_run = self.graph.truth(run);
        for (channel, mut sound) in numbers.into_iter().enumerate() {
            let index = self.index_from(first + channel, if variable == Variable::Audio { run } else { ZERO });
            if variable == Variable::Channels {
                let earlier = self.unary(Action::Sound, index);
                let earlier = self.select(is_later_run, earlier, ZERO);
                sound = self.binary(Action::Add, sound, earlier);
            }
            self.binary(Action::SetSound, index, sound);
        }
        Ok(width)
    }
}
