//! A compiled script with its variables.

use super::language::{self, Language};
use super::{Script, values};
use crate::patching::check_port_names;
use crate::patching::source_text::SourceText;
use node::*;
use rhai::{AST, Dynamic, EvalAltResult, Map, Position, Scope};

const OWN_NAMES: [&str; 4] = ["time", "dt", "first", "state"];
/// It goes into a scope first, so that a port may have this name too.
const CLOCK: &str = "clock";
/// After a mistake, so that an endless loop does not take a core.
const REST_S: f64 = 1.0;

pub struct Program {
    language: Language,
    name: String,
    text: String,
    file: Option<FilePath>,
    ast: AST,
    inlets: Vec<String>,
    outlets: Vec<(String, WireType)>,
    /// Each outlet's value, and last the state.
    kept: Vec<Dynamic>,
    last_run: Option<f64>,
    rests_until: Option<f64>,
    status: Status,
}

struct Mistake(String, Position);

impl Program {
    pub fn new(script: &Script, name: &str, status: Status) -> Result<Self, Fault> {
        let SourceText { text, file } = SourceText::read(&script.code, &script.file, "a script")?;
        let mut program = Self {
            language: Language::new(status.clone()),
            name: name.to_owned(),
            file,
            ast: AST::empty(),
            inlets: script.inlets.0.iter().map(|(name, _)| name.clone()).collect(),
            outlets: script.outlets.0.iter().map(|(name, carries)| (name.clone(), carries.wire())).collect(),
            kept: Vec::new(),
            last_run: None,
            rests_until: None,
            text,
            status,
        };
        program.check_names()?;
        // They are not constants here, or their values at rest would be compiled in.
        let mut scope = Scope::new();
        scope.push(CLOCK, ());
        let names = program.inlets.iter().chain(program.outlets.iter().map(|(name, _)| name));
        names.map(String::as_str).chain(OWN_NAMES).for_each(|name| _ = scope.push(name, ()));
        let compiled = program.language.engine.compile_with_scope(&scope, &program.text);
        program.ast =
            compiled.map_err(|error| program.fault(&Mistake(error.err_type().to_string(), error.position())))?;
        Ok(program)
    }

    fn check_names(&self) -> Result<(), Fault> {
        let is_free =
            |name: &str| !OWN_NAMES.contains(&name) && self.language.engine.compile(format!("let {name} = 0;")).is_ok();
        let outlets = Vec::from_iter(self.outlets.iter().map(|(name, _)| name));
        check_port_names(&Vec::from_iter(&self.inlets), &outlets, is_free)
    }

    /// Runs once to learn the shapes of the outlets and their first values, and then forgets that it has.
    pub fn rehearse(&mut self, inlets: &[Signal]) -> Result<(Vec<Shape>, Vec<Signal>), Fault> {
        self.forget();
        self.evaluate(0.0, inlets).map_err(|mistake| self.fault(&mistake))?;
        let shapes: Vec<Shape> =
            self.outlets.iter().zip(&self.kept).map(|((_, wire), value)| values::shape(*wire, value)).collect();
        let mut outlets: Vec<Signal> = shapes.iter().map(|shape| Signal::neutral(shape, 1)).collect();
        match self.store(0.0, &mut outlets) {
            // An inlet at rest is zero, which it may never be once it plays.
            Err(Mistake(cause, _)) if cause.contains(values::NOT_FINITE) => {}
            stored => stored.map_err(|mistake| self.fault(&mistake))?,
        }
        node::end_bangs(&mut outlets);
        self.forget();
        Ok((shapes, outlets))
    }

    /// Puts in `outlets` what a first run would give. A mistake is left for that run to report.
    pub fn foresee(&mut self, inlets: &[Signal], outlets: &mut Vec<Signal>) {
        let mut foreseen = outlets.clone();
        if self.evaluate(0.0, inlets).and_then(|()| self.store(0.0, &mut foreseen)).is_ok() {
            node::end_bangs(&mut foreseen);
            *outlets = foreseen;
        }
        self.forget();
    }

    fn forget(&mut self) {
        self.language.rewind(crate::control::seeded(&self.name, 0));
        let at_rest = self.outlets.iter().map(|(_, wire)| values::variable(&Signal::neutral(&Shape::plain(*wire), 1)));
        (self.kept, self.last_run) = (at_rest.chain([Map::new().into()]).collect(), None);
    }

    /// Says whether it ran well. If not, the status says why.
    pub fn run(&mut self, time: f64, inlets: &[Signal], outlets: &mut [Signal]) -> bool {
        if self.rests_until.is_some_and(|until| time < until) {
            return false;
        }
        let Err(mistake) = self.evaluate(time, inlets).and_then(|()| self.store(time, outlets)) else {
            self.rests_until.take().into_iter().for_each(|_| self.status.show("it runs again"));
            return true;
        };
        self.status.refuse(self.located(&mistake));
        self.rests_until = Some(time + REST_S);
        false
    }

    fn evaluate(&mut self, time: f64, inlets: &[Signal]) -> Result<(), Mistake> {
        let mut scope = Scope::new();
        scope.push(CLOCK, inlets[self.inlets.len()].number());
        let names = self.outlets.iter().map(|(name, wire)| (name.as_str(), *wire == WireType::Bang));
        for ((name, is_bang), value) in names.chain([("state", false)]).zip(&mut self.kept) {
            scope.push_dynamic(name, if is_bang { false.into() } else { std::mem::take(value) });
        }
        for (name, signal) in self.inlets.iter().zip(inlets) {
            scope.push_dynamic(name, values::variable(signal));
        }
        let before = self.last_run.replace(time);
        scope.push("time", time).push("dt", time - before.unwrap_or(time)).push("first", before.is_none());
        let ran = self.language.run(&mut scope, &self.ast);
        // By name, so that `let gain = ..` sets the outlet as well as `gain = ..` does.
        let names = self.outlets.iter().map(|(name, _)| name.as_str()).chain(["state"]);
        self.kept = names.map(|name| scope.get(name).map_or(Dynamic::UNIT, Dynamic::flatten_clone)).collect();
        ran.map_err(|error| explain(*error))
    }

    fn store(&self, time: f64, outlets: &mut [Signal]) -> Result<(), Mistake> {
        self.outlets.iter().zip(&self.kept).zip(outlets).try_for_each(|(((name, _), value), outlet)| {
            values::store(value, time, outlet).map_err(|cause| Mistake(format!("`{name}` {cause}"), Position::NONE))
        })
    }

    fn located(&self, Mistake(cause, at): &Mistake) -> String {
        match (&self.file, at.line()) {
            (Some(file), Some(line)) => format!("{}:{line}:{}: {cause}", file.display(), at.position().unwrap_or(1)),
            (Some(file), None) => format!("{}: {cause}", file.display()),
            (None, Some(line)) => format!("line {line} of the script: {cause}"),
            (None, None) => cause.clone(),
        }
    }

    fn fault(&self, mistake @ Mistake(cause, at): &Mistake) -> Fault {
        let Some(line) = at.line().filter(|_| self.file.is_none()) else {
            return Fault::new(if self.file.is_some() { "file" } else { "code" }, self.located(mistake));
        };
        let start: usize = self.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        let within: usize = self.text[start..].chars().take(at.position().unwrap_or(1) - 1).map(char::len_utf8).sum();
        Fault::new("code", cause).at(start + within)
    }
}

fn explain(mut error: EvalAltResult) -> Mistake {
    while let EvalAltResult::ErrorInFunctionCall(.., inner, _) = error {
        error = *inner;
    }
    let at = error.take_position();
    let cause = match error {
        EvalAltResult::ErrorTerminated(..) => {
            format!("this took over {} operations; look for a loop that never ends", language::MOST_OPERATIONS)
        }
        EvalAltResult::ErrorFunctionNotFound(call, _) if call.starts_with('^') => "write a power with `**`".into(),
        EvalAltResult::ErrorFunctionNotFound(call, _) if call.contains("(()") || call.contains(", ()") => {
            format!("{call} is given something that has no value yet; set it first, as in `if first {{ .. }}`")
        }
        EvalAltResult::ErrorFunctionNotFound(call, _) if call.contains("i64") => {
            format!("there is no function {call}; if it needs a fraction, write 1.0 for 1")
        }
        EvalAltResult::ErrorRuntime(thrown, _) => thrown.to_string(),
        other => other.to_string(),
    };
    Mistake(cause, at)
}
