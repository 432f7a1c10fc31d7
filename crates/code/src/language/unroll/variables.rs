//! Variables, and the places that can be read and set.

use super::super::graph::{Action, Given, Key, ONE, Scalar, ZERO};
use super::super::syntax::{Expression, Form, Statement};
use super::super::tokens::Token;
use super::super::{Answer, Mistake};
use super::past::Recording;
use super::{OWN_NAMES, Unroller, Value, key_of};
use std::collections::HashMap;

pub struct Scope<'a> {
    pub variables: HashMap<&'a str, Variable>,
    /// `past` may name a variable before its `let`.
    pub statements: &'a [Statement<'a>],
    pub recordings: Vec<Recording<'a>>,
}

pub struct Variable {
    pub value: Value,
    /// What `active` was at its `let`.
    pub exists: Scalar,
    pub is_constant: bool,
}

#[derive(Clone)]
pub enum Root<'a> {
    Variable(&'a str),
    State(&'a str, Key),
    Value(Value),
}

#[derive(Clone)]
pub struct Place<'a> {
    pub root: Root<'a>,
    pub indices: Vec<Scalar>,
}

impl<'a> Unroller<'a> {
    pub(super) fn open_scope(&mut self, statements: &'a [Statement<'a>], given: Vec<(&'a str, Value)>) -> Answer {
        let variable = |(name, value)| (name, Variable { value, exists: self.active, is_constant: false });
        let variables = given.into_iter().map(variable).collect();
        self.scopes.push(Scope { variables, statements, recordings: Vec::new() });
        self.spend(1)
    }

    pub(super) fn close_scope(&mut self) -> Answer {
        self.finish_recordings()?;
        self.scopes.pop();
        Ok(())
    }

    /// A function sees its own variables, and the constants at the top.
    pub(super) fn scope_of(&self, name: &str) -> Option<usize> {
        let own = (self.frame.first_scope..self.scopes.len()).rfind(|&at| self.scopes[at].variables.contains_key(name));
        own.or_else(|| self.scopes[0].variables.get(name).filter(|top| top.is_constant).map(|_| 0))
    }

    pub(super) fn variable(&mut self, name: &str) -> Answer<Value> {
        if let Some(scope) = self.scope_of(name) {
            return Ok(self.scopes[scope].variables[name].value.clone());
        }
        let rate = Scalar::known(self.around.rate);
        Ok(Value::Number(match name {
            "rate" => rate,
            "dt" => self.binary(Action::Divide, ONE, rate),
            "channel" if self.around.runs == 1 => ZERO,
            "channel" => self.graph.add(Action::Run, []),
            "channels" => Scalar::whole(self.around.runs),
            "time" => {
                let count = self.frames_since(Given::Start);
                self.binary(Action::Divide, count, rate)
            }
            "clock" => {
                let [start, step, frame] =
                    [Action::Given(Given::ClockS), Action::Given(Given::ClockStepS), Action::Frame]
                        .map(|leaf| self.graph.add(leaf, []));
                let since = self.binary(Action::Multiply, frame, step);
                self.binary(Action::Add, start, since)
            }
            "first" => {
                let is_first = self.graph.add(Action::Given(Given::IsFirst), []);
                self.at_block_start(is_first)
            }
            _ => return Err(self.unknown_variable(name)),
        }))
    }

    pub(super) fn frames_since(&mut self, given: Given) -> Scalar {
        let [start, frame] = [Action::Given(given), Action::Frame].map(|leaf| self.graph.add(leaf, []));
        self.binary(Action::Add, start, frame)
    }

    pub(super) fn at_block_start(&mut self, flag: Scalar) -> Scalar {
        let frame = self.graph.add(Action::Frame, []);
        self.binary(Action::Less, frame, flag)
    }

    pub(super) fn unknown_variable(&self, name: &str) -> Box<Mistake> {
        let mut mistake = self.mistake(format!("there is no variable `{name}`"));
        if self.scopes[0].variables.contains_key(name) {
            return mistake.fix("a function sees only its parameters and `const`s, so pass it in");
        } else if self.library.contains_key(&(name, 0)) || name == "pi" {
            return mistake.fix(format!("write `{}()`", if name == "pi" { "PI" } else { name }));
        }
        let visible = self.scopes[self.frame.first_scope..].iter().flat_map(|scope| scope.variables.keys());
        let mut known = Vec::from_iter(visible.chain(&OWN_NAMES).map(|name| name.to_string()));
        known.sort();
        mistake.unknown = Some((name.into(), known));
        mistake
    }

    pub(super) fn declare(&mut self, name: Token<'a>, value: &'a Expression<'a>, is_constant: bool) -> Answer {
        let value = match &value.form {
            Form::Call("table", length) if length.len() == 1 => self.table(name.text, &length[0])?,
            _ => self.something(value)?,
        };
        self.move_to(name.at);
        let (innermost, mut exists) = (self.scopes.len() - 1, self.active);
        let value = match self.scopes[innermost].variables.get(name.text).map(|old| (old.value.clone(), old.exists)) {
            Some((old, _)) if !matches!(old, Value::Number(ZERO)) && self.has_past(innermost, name.text) => {
                let cause = format!("there is a `{}` already, and `past` could mean either", name.text);
                return Err(self.mistake(cause).fix("give this one another name"));
            }
            // An outlet keeps what it had where the code has returned before this.
            Some((old, existed)) if existed != exists && old.depth() == value.depth() => {
                exists = existed;
                self.choose(self.active, &value, &old)?
            }
            _ => value,
        };
        self.scopes[innermost].variables.insert(name.text, Variable { value, exists, is_constant });
        Ok(())
    }

    pub(super) fn something(&mut self, expression: &'a Expression<'a>) -> Answer<Value> {
        match self.evaluate(expression)? {
            Value::Nothing if self.active != ZERO => Err(self
                .mistake("this gives no value")
                .fix("an `if` needs an `else`, and a function ends in its result")),
            value => Ok(value),
        }
    }

    pub(super) fn place(&mut self, expression: &'a Expression<'a>) -> Answer<Place<'a>> {
        let root = match &expression.form {
            Form::Name(name) => Root::Variable(name),
            Form::State(name) => Root::State(name, key_of((self.frame.key, "state", name))),
            Form::Index(both) => {
                let (mut place, index) = (self.place(&both[0])?, self.evaluate(&both[1])?);
                place.indices.push(self.number(&index)?);
                self.move_to(expression.at);
                return Ok(place);
            }
            _ => Root::Value(self.evaluate(expression)?),
        };
        Ok(Place { root, indices: Vec::new() })
    }

    pub(super) fn read(&mut self, mut place: Place<'a>) -> Answer<Value> {
        let whole = match place.root {
            Root::Variable(name) => self.variable(name)?,
            Root::State(name, key) => self.in_state(name, key, &mut place.indices, &Value::Number(ZERO))?.1,
            Root::Value(value) => value,
        };
        place.indices.iter().try_fold(whole, |list, &index| self.item(&list, index))
    }

    pub(super) fn assign(
        &mut self,
        target: &'a Expression<'a>,
        operator: Token<'a>,
        value: &'a Expression<'a>,
    ) -> Answer {
        let (mut value, place) = (self.something(value)?, self.place(target)?);
        self.move_to(target.at);
        if let Some(arithmetic) = operator.text.strip_suffix('=').filter(|rest| !rest.is_empty()) {
            let old = self.read(place.clone())?;
            value = self.operate(arithmetic, &old, &value)?;
        }
        match place.root {
            Root::Variable(name) => self
                .change(name, |unroller, whole, condition| unroller.set_item(whole, &place.indices, &value, condition)),
            Root::State(name, key) => self.set_state(name, key, place.indices, &value),
            Root::Value(_) => {
                Err(self.mistake("this cannot be set").fix("set a variable, `state.NAME`, or an item of a list"))
            }
        }
    }

    /// `change` is given the condition under which it is to act.
    pub(super) fn change(
        &mut self,
        name: &str,
        change: impl FnOnce(&mut Self, &mut Value, Scalar) -> Answer,
    ) -> Answer {
        let Some((scope, variable)) =
            self.scope_of(name).and_then(|at| Some((at, self.scopes[at].variables.get_mut(name)?)))
        else {
            return Err(match self.unknown_variable(name) {
                _ if OWN_NAMES.contains(&name) => self.mistake(format!("`{name}` cannot be set")),
                mistake if mistake.unknown.is_some() => {
                    self.mistake(&mistake.cause).fix(format!("start it with `let {name} = ..`, or add it to `outlets`"))
                }
                mistake => mistake,
            });
        };
        if variable.is_constant && !matches!(variable.value, Value::Table(_)) {
            return Err(self.mistake(format!("`{name}` is a `const`")));
        }
        // Taken out, so that a long list is changed in place.
        let mut value = std::mem::replace(&mut variable.value, Value::Nothing);
        let condition = if variable.exists == self.active { ONE } else { self.active };
        change(self, &mut value, condition)?;
        if let Some(variable) = self.scopes[scope].variables.get_mut(name) {
            variable.value = value;
        }
        Ok(())
    }
}
