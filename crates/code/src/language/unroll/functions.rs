//! Calls: of the code's own functions, of the library's, and of those that neither could write.

use super::super::graph::{Action, Scalar, ZERO};
use super::super::syntax::{Expression, Function, Script};
use super::super::{Answer, Mistake, parser};
use super::{Frame, Functions, Unroller, Value};
use std::rc::Rc;
use std::sync::LazyLock;

pub static LIBRARY: LazyLock<Script<'static>> =
    LazyLock::new(|| parser::parse(include_str!("../library.code")).expect("the library is sound"));

const OF_ONE_NUMBER: [(&str, Action); 20] = [
    ("abs", Action::Abs),
    ("sqrt", Action::Sqrt),
    ("floor", Action::Floor),
    ("ceiling", Action::Ceiling),
    ("int", Action::Truncate),
    ("exp", Action::Call("exp")),
    ("ln", Action::Call("log")),
    ("log", Action::Call("log10")),
    ("sin", Action::Call("sin")),
    ("cos", Action::Call("cos")),
    ("tan", Action::Call("tan")),
    ("asin", Action::Call("asin")),
    ("acos", Action::Call("acos")),
    ("atan", Action::Call("atan")),
    ("sinh", Action::Call("sinh")),
    ("cosh", Action::Call("cosh")),
    ("tanh", Action::Call("tanh")),
    ("asinh", Action::Call("asinh")),
    ("acosh", Action::Call("acosh")),
    ("atanh", Action::Call("atanh")),
];

/// The rest of those in [`Unroller::call`] and [`Unroller::apply`], as they are called.
const OTHERS: [(&str, &str); 11] = [
    ("past", "name, samples"),
    ("push", "list, item"),
    ("table", "length"),
    ("zeros", "length"),
    ("len", "list"),
    ("random", ""),
    ("atan", "y, x"),
    ("xyz", "x, y, z"),
    ("x", "position"),
    ("y", "position"),
    ("z", "position"),
];

/// What gen~, Faust and C call them.
const FOREIGN: [(&str, &str); 12] = [
    ("pow", "a ** b"),
    ("fmod", "a % b"),
    ("atan2", "atan(y, x)"),
    ("log10", "log(x)"),
    ("log2", "log(x, 2)"),
    ("ceil", "ceiling(x)"),
    ("trunc", "int(x)"),
    ("clip", "clamp(x, least, most)"),
    ("mix", "blend(a, b, share)"),
    ("dbtoa", "db_to_gain(db)"),
    ("delay", "past(name, samples)"),
    ("history", "past(name, 1)"),
];

pub fn by_name<'a>(script: &'a Script<'a>) -> Answer<Functions<'a>> {
    let mut functions = Functions::new();
    for function @ Function { name, parameters, .. } in &script.functions {
        if functions.insert((name.text, parameters.len()), function).is_some() {
            return Err(Mistake::new(name.at, format!("there is a function `{}` already", name.text)));
        }
    }
    Ok(functions)
}

impl<'a> Unroller<'a> {
    pub(super) fn call(&mut self, name: &'a str, arguments: &'a [Expression<'a>]) -> Answer<Value> {
        let (at, own) =
            (self.at, self.functions.get(&(name, arguments.len())).copied().filter(|_| !self.frame.is_library));
        match (own, name, arguments) {
            (None, "past", [target, samples, most @ ..]) if most.len() <= 1 => {
                return self.past(target, samples, most.first());
            }
            (None, "push", [list, item]) => return self.push(list, item).map(|()| Value::Nothing),
            (None, "table", [_]) => {
                return Err(self.mistake("a table needs a name").fix("write `let tape = table(rate);`"));
            }
            (None, ..) if name.starts_with('_') && !self.frame.is_library => return Err(self.unknown_function(name)),
            _ => {}
        }
        let values = arguments.iter().map(|argument| self.something(argument)).collect::<Answer<Vec<_>>>()?;
        self.at = at;
        match own {
            Some(function) => self.inline(function, values, false),
            None => self.apply(name, values),
        }
    }

    pub(super) fn apply(&mut self, name: &'a str, values: Vec<Value>) -> Answer<Value> {
        let action = OF_ONE_NUMBER.iter().find(|(known, _)| *known == name).map(|(_, action)| *action);
        Ok(match (name, &values[..]) {
            (_, [one]) if let Some(action) = action => Value::Number(self.unary(action, self.number(one)?)),
            ("atan", [y, x]) => Value::Number(self.binary(Action::Call("atan2"), self.number(y)?, self.number(x)?)),
            ("random", []) => {
                // Not from a key, since those differ from one kind of machine to another.
                self.seed = self.seed.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
                Value::Number(self.graph.add(Action::Random(self.seed), []))
            }
            ("len", [list]) => Value::Number(Scalar::whole(self.length(list)?)),
            ("zeros", [length]) => {
                self.spend(self.count(length)?)?;
                Value::list(vec![Value::Number(ZERO); self.count(length)?])
            }
            ("xyz", [x, y, z]) => Value::Position([self.number(x)?, self.number(y)?, self.number(z)?]),
            ("x" | "y" | "z", [Value::Position(parts)]) => Value::Number(parts["xyz".find(name).unwrap_or(0)]),
            ("x" | "y" | "z", [list @ Value::List(..)]) => {
                return Err(self.wrong(list, "a position").fix("take one item, as in `[0]` or `[channel]`"));
            }
            ("x" | "y" | "z", [other]) => return Err(self.wrong(other, "a position")),
            ("_is_pose", [value]) => Value::Number(Scalar::known(matches!(value, Value::Pose(_)).into())),
            ("_parts", [Value::Pose(parts)]) => Value::list(parts.map(Value::Number)),
            ("_parts", [other]) => return Err(self.wrong(other, "a pose")),
            ("_pose_of", [list]) => {
                let parts = (0..8).map(|at| self.item(list, Scalar::whole(at)).and_then(|part| self.number(&part)));
                let parts = parts.collect::<Answer<Vec<_>>>()?;
                Value::Pose(Rc::new(std::array::from_fn(|at| parts[at])))
            }
            _ => match self.library.get(&(name, values.len())) {
                Some(&function) => self.inline(function, values, true)?,
                None => return Err(self.unknown_function(name)),
            },
        })
    }

    /// Each call has a key of its own, and so a `state` and a `past` of its own.
    fn inline(&mut self, function: &'a Function<'a>, values: Vec<Value>, is_library: bool) -> Answer<Value> {
        self.spend(4)?;
        let key = if is_library { self.frame.key } else { self.fresh_key(("fn", function.name.text)) };
        let frame = Frame { key, first_scope: self.scopes.len(), is_library, ..Frame::default() };
        let (caller, active) = (std::mem::replace(&mut self.frame, frame), self.active);
        let last = self.block(&function.body, function.parameters.iter().copied().zip(values).collect())?;
        self.give_back(last)?;
        self.active = active;
        Ok(std::mem::replace(&mut self.frame, caller).result.unwrap_or(Value::Nothing))
    }

    fn unknown_function(&self, name: &str) -> Box<Mistake> {
        let written =
            self.functions.values().chain(self.library.values().filter(|known| !known.name.text.starts_with('_')));
        let written = written.map(|function| (function.name.text, function.parameters.join(", ")));
        let native = OF_ONE_NUMBER.map(|(name, _)| (name, "x")).into_iter().chain(OTHERS);
        let mut all = Vec::from_iter(written.chain(native.map(|(name, parameters)| (name, parameters.to_owned()))));
        all.sort();
        let forms =
            Vec::from_iter(all.iter().filter(|known| known.0 == name).map(|(_, takes)| format!("`{name}({takes})`")));
        if !forms.is_empty() {
            return self
                .mistake(format!("`{name}` takes another number of values"))
                .fix(format!("write {}", forms.join(" or ")));
        }
        let mut mistake = self.mistake(format!("there is no function `{name}`"));
        match FOREIGN.iter().find(|(foreign, _)| *foreign == name) {
            Some((_, ours)) => mistake.fix = Some(format!("write `{ours}`")),
            None => mistake.unknown = Some((name.into(), all.into_iter().map(|known| known.0.into()).collect())),
        }
        mistake
    }
}
