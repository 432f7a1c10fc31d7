//! Checks what is written for each parameter against its declaration.

use super::paths;
use crate::{Diagnostic, Field, Form, NodeText, Place, Source, Syntax, is_name};
use node::host::Kind;
use node::{MOST_CHANNELS, ParamSpec, ParamType, Value, Vec3};
use platform::FilePath;
use std::sync::Arc;

/// The largest size of a number that has no range of its own.
const NUMBER_LIMIT: f64 = 1e9;

/// A value for each of the kind's parameters, unless it adds to `mistakes`.
pub(super) fn check(
    kind: &Kind,
    node: &NodeText,
    files: &mut Vec<FilePath>,
    mistakes: &mut Vec<Diagnostic>,
) -> Option<Vec<Value>> {
    let beside_patch = |default: &Value| match default {
        Value::NewFile(path) => Value::NewFile(node.kind.source.writable_folder.child(path)),
        other => other.clone(),
    };
    let mut values: Vec<_> = kind.defaults.iter().map(|default| default.as_ref().map(beside_patch)).collect();
    let mut given = vec![false; values.len()];
    let mut misspelt = false;
    let is_subpatch = matches!(kind.role, node::Role::Subpatch(_));
    for field in node.params.iter().filter(|field| !(is_subpatch && field.is_inline_patch())) {
        let name = field.name.text();
        let Some(index) = kind.param_index(name) else {
            let error = field.name.error(format!("`{}` has no parameter `{name}`", kind.name));
            mistakes.push(error.suggest(name, kind.params.iter().map(|param| param.name)));
            misspelt = true;
            continue;
        };
        let spec = &kind.params[index];
        if std::mem::replace(&mut given[index], true) {
            mistakes.push(field.name.error(format!("`{name}` is given twice")));
        }
        match (Checker { spec, files }).value(&spec.param_type, &field.value) {
            Ok(value) => values[index] = Some(value),
            Err(errors) => mistakes.extend(errors),
        }
    }
    for (spec, _) in kind.params.iter().zip(given).filter(|(spec, given)| !given && spec.default.is_none()) {
        if !misspelt {
            let error = node.kind.error(format!("`{}` needs the parameter `{}`", kind.name, spec.name));
            mistakes.push(error.fix(format!("add `{}: ..` with {}", spec.name, spec.param_type.describe())));
        }
    }
    values.into_iter().collect::<Option<_>>().filter(|_| mistakes.is_empty())
}

/// For a node whose file declares parameters. What is in its `args` becomes parameters like any others.
pub(super) fn own_kind(
    kind: &Kind,
    node: &mut NodeText,
    files: &mut Vec<FilePath>,
    mistakes: &mut Vec<Diagnostic>,
) -> Option<Arc<Kind>> {
    let args = super::subpatch::take_args(kind, node);
    let values = check(kind, node, files, mistakes)?;
    node.params.retain(|field| !field.is_called("args"));
    // One that is written as a parameter, as `--set` does, takes the place of the arg.
    for arg in args {
        node.params.retain(|field| !field.is_called(arg.name.text()));
        node.params.push(arg);
    }
    let own = kind.with_more_params(&values, files, default_value).map_err(|fault| {
        let error = node.place_of(&fault.about).error(fault.cause);
        mistakes.push(Diagnostic { kind: platform::ErrorKind::File, fix: fault.fix, ..error });
    });
    own.ok().map(Arc::new)
}

/// A value for one parameter.
pub fn check_one(spec: &ParamSpec, syntax: &Syntax) -> Result<Value, Vec<Diagnostic>> {
    Checker { spec, files: &mut Vec::new() }.value(&spec.param_type, syntax)
}

/// A value for one parameter, from text that is in no patch. What is not RON is taken as words.
pub fn read_value(spec: &ParamSpec, text: &str) -> Result<Value, String> {
    let place = Place { span: 0..text.len(), source: Arc::new(Source { text: text.to_owned(), ..Source::default() }) };
    let syntax = Syntax::parse(&place).unwrap_or(Syntax { form: Form::Text(text.to_owned()), place });
    let explained = |Diagnostic { cause, fix, .. }| fix.into_iter().fold(cause, |cause, fix| format!("{cause}; {fix}"));
    check_one(spec, &syntax).map_err(|mut errors| explained(errors.remove(0)))
}

/// Panics if a declaration's default does not fit it.
pub fn default_value(spec: &ParamSpec) -> Option<Value> {
    Some(
        read_value(spec, spec.default?)
            .unwrap_or_else(|cause| panic!("the default of `{}` is wrong: {cause}", spec.name)),
    )
}

struct Checker<'a> {
    spec: &'a ParamSpec,
    files: &'a mut Vec<FilePath>,
}

impl Checker<'_> {
    fn value(&mut self, wanted: &ParamType, syntax: &Syntax) -> Result<Value, Vec<Diagnostic>> {
        match (wanted, &syntax.form) {
            (ParamType::Optional(_), Form::Word(word)) if word.eq_ignore_ascii_case("None") => Ok(Value::None),
            (ParamType::Optional(inner), Form::Tuple(name, items)) if name == "Some" && items.len() == 1 => {
                self.value(inner, &items[0])
            }
            (ParamType::Optional(inner), _) => self.value(inner, syntax),
            (ParamType::Either(both), _) => match both.iter().position(|one| is_written_as(one, syntax)) {
                Some(0) => self.value(&both[0], syntax).map(Box::new).map(Value::First),
                Some(_) => self.value(&both[1], syntax).map(Box::new).map(Value::Second),
                None => Err(vec![self.mismatch(wanted, syntax)]),
            },
            (ParamType::List(item), _) => {
                let least = usize::from(self.spec.default != Some("[]"));
                if !(least..=MOST_CHANNELS).contains(&syntax.items().len()) {
                    let cause = format!("`{}` takes from {least} to {MOST_CHANNELS} items", self.spec.name);
                    return Err(vec![syntax.place.error(cause)]);
                }
                self.list(item, syntax.items())
            }
            (ParamType::Numbers(count), Form::Tuple(name, items)) if name.is_empty() && items.len() == *count => {
                self.list(&ParamType::Number, items)
            }
            (ParamType::Tuple(parts), Form::Tuple(name, items)) if name.is_empty() && fills(parts, items.len()) => {
                let part = |(at, part)| items.get(at).map_or(Ok(Value::None), |item| self.value(part, item));
                parts.iter().enumerate().map(part).collect::<Result<_, _>>().map(Value::List)
            }
            (ParamType::Written, _) => Ok(Value::Text(syntax.place.text().to_owned())),
            (ParamType::Map(item), Form::Map(_)) => self.map(item, syntax),
            (ParamType::Anything, _) => Ok(Value::None),
            _ => self.single(wanted, syntax).map_err(|error| vec![error]),
        }
    }

    fn list(&mut self, wanted: &ParamType, items: &[Syntax]) -> Result<Value, Vec<Diagnostic>> {
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for item in items {
            match self.value(wanted, item) {
                Ok(value) => values.push(value),
                Err(more) => errors.extend(more),
            }
        }
        if errors.is_empty() { Ok(Value::List(values)) } else { Err(errors) }
    }

    fn map(&mut self, wanted: &ParamType, syntax: &Syntax) -> Result<Value, Vec<Diagnostic>> {
        let fields = syntax.as_fields().map_err(|error| vec![error])?;
        if fields.len() > MOST_CHANNELS {
            return Err(vec![syntax.place.error(format!("`{}` takes at most {MOST_CHANNELS} names", self.spec.name))]);
        }
        let entry = |Field { name, value }: &Field| {
            if *wanted != ParamType::Anything && !is_name(name.text()) {
                let error = name.error(format!("`{}` cannot be a port's name", name.text()));
                return Err(vec![error.fix("use only letters, digits, `_` and `-`")]);
            }
            Ok((name.text().to_owned(), self.value(wanted, value)?))
        };
        fields.iter().map(entry).collect::<Result<_, _>>().map(Value::Map)
    }

    fn single(&mut self, wanted: &ParamType, syntax: &Syntax) -> Result<Value, Diagnostic> {
        let place = &syntax.place;
        match (wanted, &syntax.form) {
            (ParamType::Bool, Form::Word(word)) => {
                let error = || self.mismatch(wanted, syntax).suggest(word, ["true", "false"]);
                word.to_lowercase().parse::<bool>().map(|truth| Value::Number(truth.into())).map_err(|_| error())
            }
            (ParamType::Number, Form::Number(number)) => self.within_range(*number, -NUMBER_LIMIT, place),
            (ParamType::Whole, Form::Number(number)) if number.fract() == 0.0 => self.within_range(*number, 0.0, place),
            (ParamType::Whole, Form::Number(_)) => Err(place.error(format!("`{}` is a whole number", self.spec.name))),
            (ParamType::Choice(choices), Form::Word(word) | Form::Text(word)) => {
                let error = || place.error(format!("`{}` cannot be `{word}`", self.spec.name));
                let index = choices.iter().position(|(name, _)| name.eq_ignore_ascii_case(word));
                let index = index.ok_or_else(|| error().suggest(word, choices.iter().map(|(name, _)| name)))?;
                Ok(Value::Number(index as f64 + 1.0))
            }
            (ParamType::Position, _) => position(syntax).map(Value::Position),
            (ParamType::Text, Form::Text(text) | Form::Word(text)) => Ok(Value::Text(text.clone())),
            (ParamType::File, Form::Text(path) | Form::Word(path)) => {
                paths::to_read(path, place, self.files).map(Value::File)
            }
            (ParamType::NewFile, Form::Text(path)) => paths::to_write(path, place).map(Value::NewFile),
            _ => Err(self.mismatch(wanted, syntax)),
        }
    }

    fn mismatch(&self, wanted: &ParamType, syntax: &Syntax) -> Diagnostic {
        syntax.place.error(format!("`{}` takes {}, not {}", self.spec.name, wanted.describe(), syntax.describe()))
    }

    fn within_range(&self, number: f64, lowest: f64, place: &Place) -> Result<Value, Diagnostic> {
        let (least, most) = self.spec.range.unwrap_or((lowest, NUMBER_LIMIT));
        if (least..=most).contains(&number) {
            return Ok(Value::Number(number));
        }
        let error = place.error(format!("`{}` cannot be {}", self.spec.name, place.text()));
        Err(error.fix(format!("its range is {least} to {most} {}", self.spec.unit).trim_end()))
    }
}

fn fills(parts: &[ParamType], items: usize) -> bool {
    parts.get(items..).is_some_and(|rest| rest.iter().all(|part| matches!(part, ParamType::Optional(_))))
}

/// Whether `syntax` has the outward form of a type, right or wrong.
fn is_written_as(wanted: &ParamType, syntax: &Syntax) -> bool {
    match (wanted, &syntax.form) {
        (ParamType::Either(both), _) => both.iter().any(|one| is_written_as(one, syntax)),
        (ParamType::Optional(inner), _) => is_written_as(inner, syntax),
        (ParamType::List(item), _) => syntax.items().first().is_none_or(|first| is_written_as(item, first)),
        (ParamType::Numbers(count), Form::Tuple(name, items)) => name.is_empty() && items.len() == *count,
        (ParamType::Tuple(_), Form::Tuple(name, _)) => name.is_empty(),
        (ParamType::Position, Form::Tuple(name, _)) => !name.is_empty(),
        (ParamType::Number | ParamType::Whole, Form::Number(_))
        | (ParamType::Bool | ParamType::Choice(_), Form::Word(_))
        | (ParamType::Text | ParamType::File | ParamType::NewFile, Form::Text(_)) => true,
        _ => false,
    }
}

fn position(syntax: &Syntax) -> Result<Vec3, Diagnostic> {
    const FORMS: &str = "write `Xyz(x, y, z)` or `Aed(azimuth, elevation, distance)`";
    let Form::Tuple(name, items) = &syntax.form else { return Err(syntax.expected("a position").fix(FORMS)) };
    let number = |item: &Syntax| match item.form {
        Form::Number(number) if number.abs() <= NUMBER_LIMIT => Ok(number),
        Form::Number(_) => Err(item.place.error("this number is too large")),
        _ => Err(item.expected("a number")),
    };
    match (&*name.to_lowercase(), &items.iter().map(number).collect::<Result<Vec<_>, _>>()?[..]) {
        ("xyz", &[x, y, z]) => Ok(Vec3::new(x, y, z)),
        ("aed", &[_, _, distance]) if distance < 0.0 => Err(items[2].place.error("a distance cannot be negative")),
        ("aed", &[azimuth, elevation, distance]) => Ok(distance * dsp::geometry::direction(azimuth, elevation)),
        ("xyz" | "aed", _) => Err(syntax.place.error(format!("`{name}` takes three numbers")).fix(FORMS)),
        _ => Err(syntax.expected("a position").fix(FORMS)),
    }
}
