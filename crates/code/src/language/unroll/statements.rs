//! Blocks, loops, and the ways out of them.

use super::super::Answer;
use super::super::graph::{Action, Scalar, ZERO};
use super::super::syntax::{Expression, Form, Statement};
use super::{Loop, Unroller, Value};

impl<'a> Unroller<'a> {
    /// `given` are variables of its own from the start.
    pub(super) fn block(&mut self, statements: &'a [Statement<'a>], given: Vec<(&'a str, Value)>) -> Answer<Value> {
        self.open_scope(statements, given)?;
        let value = self.statements(statements)?;
        self.close_scope().map(|()| value)
    }

    pub(super) fn statements(&mut self, statements: &'a [Statement<'a>]) -> Answer<Value> {
        let mut value = Value::Nothing;
        for statement in statements {
            if self.active == ZERO {
                break;
            }
            value = Value::Nothing;
            match statement {
                Statement::Value(expression) => value = self.evaluate(expression)?,
                Statement::Let { name, value, is_constant } => self.declare(*name, value, *is_constant)?,
                Statement::Assign { place, operator, value } => self.assign(place, *operator, value)?,
                Statement::For { item, counter, over, body } => self.repeat((item, *counter), over, body)?,
                Statement::Break(at) => self.leave_round(*at, |innermost| &mut innermost.broken)?,
                Statement::Continue(at) => self.leave_round(*at, |innermost| &mut innermost.continued)?,
                Statement::Return(at, result) => {
                    let result = result.as_ref().map_or(Ok(Value::Nothing), |result| self.evaluate(result))?;
                    self.move_to(*at);
                    self.give_back(result)?;
                }
            }
        }
        Ok(value)
    }

    pub(super) fn give_back(&mut self, result: Value) -> Answer {
        self.frame.result = Some(match (self.frame.result.take(), result) {
            (Some(earlier), _) if self.active == ZERO => earlier,
            (None, result) => result,
            (Some(Value::Nothing), _) | (_, Value::Nothing) => Value::Nothing,
            (Some(earlier), result) => self.choose(self.active, &result, &earlier)?,
        });
        (self.active, self.frame.returns) = (ZERO, self.frame.returns + 1);
        Ok(())
    }

    fn leave_round(&mut self, at: usize, way: fn(&mut Loop) -> &mut Scalar) -> Answer {
        self.move_to(at);
        let mut innermost = self.frame.innermost_loop.ok_or_else(|| self.mistake("this is not in a loop"))?;
        *way(&mut innermost) = self.binary(Action::Or, *way(&mut innermost), self.active);
        (self.frame.innermost_loop, self.active) = (Some(innermost), ZERO);
        Ok(())
    }

    fn repeat(
        &mut self,
        names: (&'a str, Option<&'a str>),
        over: &'a Expression<'a>,
        body: &'a [Statement<'a>],
    ) -> Answer {
        let items = self.items_of(over)?;
        let (before, outer, returns) = (self.active, self.frame.innermost_loop, self.frame.returns);
        let mut broken = ZERO;
        self.depth += 1;
        for (count, item) in items.into_iter().enumerate() {
            let (start, counter) = (self.active, names.1.map(|name| (name, Value::Number(Scalar::whole(count)))));
            self.frame.innermost_loop = Some(Loop::ENTERED);
            self.block(body, [(names.0, item)].into_iter().chain(counter).collect())?;
            let round = self.frame.innermost_loop.unwrap_or(Loop::ENTERED);
            let all_go_on = round.broken == ZERO && self.frame.returns == returns;
            self.active = if all_go_on { start } else { self.binary(Action::Or, self.active, round.continued) };
            broken = self.binary(Action::Or, broken, round.broken);
            if self.active == ZERO {
                break;
            }
        }
        self.depth -= 1;
        self.active = if self.frame.returns == returns { before } else { self.binary(Action::Or, self.active, broken) };
        self.frame.innermost_loop = outer;
        Ok(())
    }

    fn items_of(&mut self, over: &'a Expression<'a>) -> Answer<Vec<Value>> {
        let (start, end, is_inclusive, step) = match &over.form {
            Form::Chain(start, rest) if rest.len() == 1 && rest[0].0.text.starts_with("..") => {
                (&**start, &rest[0].1, rest[0].0.text == "..=", None)
            }
            Form::Call("range", bounds) if (2..=3).contains(&bounds.len()) => {
                (&bounds[0], &bounds[1], false, bounds.get(2))
            }
            _ => {
                return match self.evaluate(over)? {
                    Value::List(items, _) => self.spend(items.len()).map(|()| items.to_vec()),
                    other => {
                        let length = self.length(&other)?;
                        self.spend(8 * length)?;
                        (0..length)
                            .map(|at| self.spend(0).and_then(|()| self.item(&other, Scalar::whole(at))))
                            .collect()
                    }
                };
            }
        };
        let mut bound = |bound| self.evaluate(bound).and_then(|value| self.known(&value, "a loop's bound"));
        let (start, end, step) = (bound(start)?, bound(end)?, step.map_or(Ok(1.0), &mut bound)?);
        let count = if is_inclusive { (end - start).floor() + 1.0 } else { ((end - start) / step).ceil() };
        self.spend(count as usize)?;
        Ok((0..count as usize).map(|index| Value::Number(Scalar::known(start + step * index as f64))).collect())
    }
}
