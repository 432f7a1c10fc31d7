//! Lists, which last one sample, and tables, which last. An index that is not known on loading wraps round.

use super::super::graph::{Action, ONE, Scalar, Table, ZERO};
use super::super::syntax::{Expression, Form};
use super::super::{Answer, Mistake};
use super::value::Wire;
use super::{Unroller, Value};
use std::rc::Rc;

const DEEPEST_LIST: usize = 4;

impl<'a> Unroller<'a> {
    pub(super) fn list(&mut self, written: &'a [Expression<'a>]) -> Answer<Value> {
        let mut items = Vec::new();
        for item in written {
            let item = self.something(item)?;
            self.check_depth(items.first(), &item)?;
            items.push(item);
        }
        Ok(Value::list(items))
    }

    fn check_depth(&self, other: Option<&Value>, item: &Value) -> Answer {
        match other {
            _ if item.depth() >= DEEPEST_LIST => Err(self.mistake(format!("lists may be {DEEPEST_LIST} deep"))),
            Some(other) if other.depth() != item.depth() => {
                Err(self.wrong(item, &format!("like {}", other.described())))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn push(&mut self, list: &'a Expression<'a>, item: &'a Expression<'a>) -> Answer {
        let item = self.something(item)?;
        self.move_to(list.at);
        let Form::Name(name) = list.form else {
            return Err(self.mistake("`push` takes a list that is a plain variable"));
        };
        self.change(name, |unroller, list, condition| {
            let Value::List(items, wire) = list else { return Err(unroller.wrong(list, "a list")) };
            if condition != ONE {
                return Err(unroller.mistake("a list's length must be known on loading").fix("push outside the `if`"));
            }
            unroller.check_depth(items.first(), &item)?;
            *wire = None;
            unroller.own(items).map(|items| items.push(item))
        })
    }

    fn own<'l>(&mut self, items: &'l mut Rc<Vec<Value>>) -> Answer<&'l mut Vec<Value>> {
        self.spend(if Rc::strong_count(items) > 1 { items.len() } else { 0 })?;
        Ok(Rc::make_mut(items))
    }

    pub(super) fn table(&mut self, name: &str, length: &'a Expression<'a>) -> Answer<Value> {
        let length = self.evaluate(length).and_then(|length| self.count(&length))?;
        let key = self.fresh_key(("table", name));
        self.graph.tables.push(Table { key, length, writes: 0 });
        self.spend(20).map(|()| Value::Table(self.graph.tables.len() - 1))
    }

    /// Of the items of a list or a table that is to be made.
    pub(super) fn count(&self, value: &Value) -> Answer<usize> {
        match self.known(value, "a length")?.ceil() {
            count if let Some(cause) = crate::too_large(8.0 * count) => Err(self.mistake(cause)),
            count @ 1.0.. => Ok(count as usize),
            count => Err(self.mistake(format!("a length is 1 or more, and this is {count}"))),
        }
    }

    pub(super) fn length(&self, list: &Value) -> Answer<usize> {
        match list {
            Value::List(items, _) => Ok(items.len()),
            Value::Table(table) => Ok(self.graph.tables[*table].length),
            Value::Number(number) => Err(self.not_a_list(*number)),
            other => Err(self.wrong(other, "a list")),
        }
    }

    fn not_a_list(&self, number: Scalar) -> Box<Mistake> {
        let mut mistake = self.wrong(&Value::Number(number), "a list");
        match self.graph.source(number).map(|source| source.action) {
            Some(Action::Sound) => {
                mistake.fix = Some("to see a wire's channels as a list, declare its inlet as `Channels`".into())
            }
            Some(Action::Control) => mistake.is_of_length = true,
            _ => {}
        }
        mistake
    }

    /// An index that is known counts from the end if it is negative, as in rhai.
    fn index(&mut self, list: &Value, index: Scalar) -> Answer<Scalar> {
        let length = self.length(list)?;
        let count = length as f64;
        match index.number().map(f64::floor) {
            Some(known) if (-count..count).contains(&known) => {
                return Ok(Scalar::whole(known.rem_euclid(count) as usize));
            }
            None if length > 0 => {}
            known => {
                let cause = format!("this has no item {}, since its length is {length}", known.unwrap_or(0.0));
                return Err(Box::new(Mistake { is_of_length: true, ..*self.mistake(cause) }));
            }
        }
        let (index, count) = (self.unary(Action::Floor, index), Scalar::known(count));
        let rounds = self.binary(Action::Divide, index, count);
        let rounds = self.unary(Action::Floor, rounds);
        let passed = self.binary(Action::Multiply, rounds, count);
        let within = self.binary(Action::Subtract, index, passed);
        Ok(self.unary(Action::Index(length - 1), within))
    }

    pub(super) fn item(&mut self, list: &Value, index: Scalar) -> Answer<Value> {
        let index = self.index(list, index)?;
        match (list, index.number()) {
            (Value::List(items, _), Some(known)) => Ok(items[known as usize].clone()),
            (Value::List(_, Some(wire)), None) => Ok(self.on_wire(*wire, index)),
            (Value::List(items, None), None) => {
                self.combine(&Vec::from_iter(items.iter()), &mut |unroller, all| Ok(unroller.one_of(all, index)))
            }
            (&Value::Table(table), _) => {
                Ok(Value::Number(self.unary(Action::Read(table, self.graph.tables[table].writes), index)))
            }
            _ => Err(self.wrong(list, "a list")),
        }
    }

    pub(super) fn on_wire(&mut self, wire: Wire, index: Scalar) -> Value {
        match wire {
            Wire::Channels(first) => Value::Number(self.load(Action::Sound, first, index)),
            Wire::Numbers(first) => Value::Number(self.load(Action::Control, first, index)),
            Wire::Positions(first) => {
                let index = self.binary(Action::Multiply, index, Scalar::whole(3));
                Value::Position([0, 1, 2].map(|axis| self.load(Action::Control, first + axis, index)))
            }
        }
    }

    fn load(&mut self, action: Action, first: usize, index: Scalar) -> Scalar {
        let index = self.index_from(first, index);
        self.unary(action, index)
    }

    /// For an index that is in range already.
    pub(super) fn index_from(&mut self, first: usize, index: Scalar) -> Scalar {
        let sum = self.binary(Action::Add, Scalar::whole(first), index);
        self.unary(Action::Index(i32::MAX as usize), sum)
    }

    fn one_of(&mut self, all: &[Scalar], index: Scalar) -> Scalar {
        let Some(constants) = all.iter().map(|one| one.number()).collect::<Option<Vec<f64>>>() else {
            return all.iter().enumerate().skip(1).fold(all[0], |otherwise, (at, &one)| {
                let is_it = self.binary(Action::Equal, index, Scalar::whole(at));
                self.select(is_it, one, otherwise)
            });
        };
        let end = self.graph.constants.len();
        let first = *self.constants.entry(all.to_vec()).or_insert(end);
        if first == end {
            self.graph.constants.extend(constants);
        }
        self.unary(Action::Constant(first), index)
    }

    /// With no indices, it sets the whole.
    pub(super) fn set_item(&mut self, whole: &mut Value, indices: &[Scalar], new: &Value, condition: Scalar) -> Answer {
        let Some((&index, deeper)) = indices.split_first() else {
            return self.choose(condition, new, whole).map(|chosen| *whole = chosen);
        };
        if let (Value::Number(ZERO), Some(_)) = (&whole, index.number()) {
            return Err(self.wrong(whole, "a list").fix("first set it to a list, such as `zeros(2)`"));
        }
        let index = self.index(whole, index)?;
        match whole {
            // A table is the same one through every name, so it is always under the whole condition.
            &mut Value::Table(table) => {
                let old = indices.iter().try_fold(whole.clone(), |list, &index| self.item(&list, index))?;
                let (old, new) = (self.number(&old)?, self.number(new)?);
                let value = self.select(self.active, new, old);
                self.graph.add(Action::Write(table), [index, value]);
                self.graph.tables[table].writes += 1;
            }
            Value::List(items, wire) => {
                self.check_depth(items.first().filter(|_| deeper.is_empty()), new)?;
                let range = index.number().map_or(0..items.len(), |at| at as usize..at as usize + 1);
                self.spend(range.len())?;
                let items = self.own(items)?;
                for at in range {
                    let is_it = self.binary(Action::Equal, index, Scalar::whole(at));
                    let condition = self.binary(Action::And, condition, is_it);
                    self.set_item(&mut items[at], deeper, new, condition)?;
                }
                *wire = None;
            }
            _ => {}
        }
        Ok(())
    }
}
