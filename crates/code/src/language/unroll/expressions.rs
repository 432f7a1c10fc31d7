//! Operators and conditions.

use super::super::Answer;
use super::super::graph::{Action, ONE, Scalar, ZERO};
use super::super::syntax::{Block, Expression, Form};
use super::{DEEPEST, Unroller, Value};

impl<'a> Unroller<'a> {
    pub(super) fn evaluate(&mut self, expression: &'a Expression<'a>) -> Answer<Value> {
        self.move_to(expression.at);
        self.spend(1)?;
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self
                .mistake("this is nested too deep")
                .fix("a function that calls itself must end on numbers that are known"));
        }
        let value = self.evaluate_form(expression)?;
        self.depth -= 1;
        self.move_to(expression.at);
        Ok(value)
    }

    fn evaluate_form(&mut self, expression: &'a Expression<'a>) -> Answer<Value> {
        match &expression.form {
            Form::Number(number) => Ok(Value::Number(Scalar::known(*number))),
            Form::Name(name) => self.variable(name),
            Form::State(_) | Form::Index(_) => self.place(expression).and_then(|place| self.read(place)),
            Form::List(items) => self.list(items),
            Form::Call(name, arguments) => self.call(name, arguments),
            Form::Prefixed("-", operand) => match self.evaluate(operand)? {
                Value::Position(parts) => Ok(Value::Position(parts.map(|part| self.unary(Action::Negate, part)))),
                other => self.number(&other).map(|number| Value::Number(self.unary(Action::Negate, number))),
            },
            Form::Prefixed(_, operand) => {
                self.condition(operand).map(|truth| Value::Number(self.unary(Action::Not, truth)))
            }
            Form::Chain(first, rest) => rest.iter().try_fold(self.evaluate(first)?, |left, (operator, right)| {
                if let "&&" | "||" = operator.text {
                    return self.logic(operator.text == "&&", &left, right).map(Value::Number);
                }
                let right = self.evaluate(right)?;
                self.move_to(operator.at);
                self.operate(operator.text, &left, &right)
            }),
            Form::If(condition, branches) => self.branch(condition, branches),
            Form::Block(block) => self.block(block, Vec::new()),
        }
    }

    fn condition(&mut self, expression: &'a Expression<'a>) -> Answer<Scalar> {
        let value = self.evaluate(expression)?;
        self.number(&value).map(|number| self.graph.truth(number))
    }

    fn logic(&mut self, is_and: bool, left: &Value, right: &'a Expression<'a>) -> Answer<Scalar> {
        let (left, before) = (self.number(left).map(|number| self.graph.truth(number))?, self.active);
        let is_open = if is_and { left } else { self.unary(Action::Not, left) };
        self.active = self.binary(Action::And, before, is_open);
        let right = if self.active == ZERO { ZERO } else { self.condition(right)? };
        self.active = before;
        Ok(self.binary(if is_and { Action::And } else { Action::Or }, left, right))
    }

    fn branch(&mut self, condition: &'a Expression<'a>, branches: &'a [Block<'a>; 2]) -> Answer<Value> {
        let (condition, before) = (self.condition(condition)?, self.active);
        let conditions = [condition, self.unary(Action::Not, condition)];
        let (mut values, mut ends, mut has_left) = ([Value::Nothing, Value::Nothing], [ZERO; 2], false);
        for side in 0..2 {
            let start = self.binary(Action::And, before, conditions[side]);
            self.active = start;
            values[side] = self.block(&branches[side], Vec::new())?;
            (ends[side], has_left) = (self.active, has_left || self.active != start);
        }
        self.active = if has_left { self.binary(Action::Or, ends[0], ends[1]) } else { before };
        match (ends, values) {
            ([_, ZERO], [only, _]) | ([ZERO, _], [_, only]) => Ok(only),
            (_, [Value::Nothing, _] | [_, Value::Nothing]) => Ok(Value::Nothing),
            (_, [then, otherwise]) => self.choose(condition, &then, &otherwise),
        }
    }

    pub(super) fn operate(&mut self, operator: &str, left: &Value, right: &Value) -> Answer<Value> {
        let (left, right) = match (operator, left, right) {
            (".." | "..=", ..) => return Err(self.mistake("a range belongs in a `for`")),
            (_, Value::Number(a), Value::Number(b)) => return Ok(Value::Number(self.arithmetic(operator, *a, *b))),
            ("+" | "-", Value::Position(a), Value::Position(b)) => (*a, *b),
            ("+", Value::Number(ZERO), Value::Position(b)) => ([ZERO; 3], *b),
            ("*" | "/", Value::Position(a), Value::Number(b)) | ("*", Value::Number(b), Value::Position(a)) => {
                (*a, [*b; 3])
            }
            _ => {
                let mistake =
                    self.mistake(format!("`{operator}` does not take {} and {}", left.described(), right.described()));
                let has_list = left.depth() + right.depth() > 0;
                return Err(if has_list { mistake.fix("take one item, as in `[0]` or `[channel]`") } else { mistake });
            }
        };
        Ok(Value::Position([0, 1, 2].map(|axis| self.arithmetic(operator, left[axis], right[axis]))))
    }

    pub(super) fn arithmetic(&mut self, operator: &str, a: Scalar, b: Scalar) -> Scalar {
        match (operator, b.number()) {
            ("+", _) => self.binary(Action::Add, a, b),
            ("-", _) => self.binary(Action::Subtract, a, b),
            ("*", _) => self.binary(Action::Multiply, a, b),
            ("/", _) => self.binary(Action::Divide, a, b),
            ("%", Some(1.0)) => {
                let whole = self.unary(Action::Truncate, a);
                self.binary(Action::Subtract, a, whole)
            }
            ("%", _) => self.binary(Action::Call("fmod"), a, b),
            ("**", Some(power @ 1.0..=8.0)) if power.fract() == 0.0 => {
                (0..power as usize).fold(ONE, |product, _| self.binary(Action::Multiply, product, a))
            }
            ("**", _) => self.binary(Action::Call("pow"), a, b),
            ("<", _) => self.binary(Action::Less, a, b),
            (">", _) => self.binary(Action::Less, b, a),
            ("<=", _) => self.binary(Action::LessOrEqual, a, b),
            (">=", _) => self.binary(Action::LessOrEqual, b, a),
            ("==", _) => self.binary(Action::Equal, a, b),
            _ => {
                let is_equal = self.binary(Action::Equal, a, b);
                self.unary(Action::Not, is_equal)
            }
        }
    }
}
