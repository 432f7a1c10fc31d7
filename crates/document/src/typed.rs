//! A box as it is typed in Max: `gain -6`, `filter lowpass 800`, `player drums.wav @looped 1`.

use crate::node_edits::value_of;
use crate::{Document, Refusal, write};
use node::host::Kind;
use node::{Face, ParamSpec, ParamType, Role, suggestion};
use patch::graph::read_value;
use std::collections::VecDeque;

impl Document {
    /// The node as a patch writes it. A bare value goes to the first parameter that can take it, live ones first.
    pub fn typed_node(&self, kind: &str, arguments: &str) -> Result<String, Refusal> {
        let kind = self.registry().get(kind).ok_or_else(|| format!("There is no kind of node called `{kind}`."))?;
        let arguments = arguments.trim();
        let prose = kind
            .params
            .iter()
            .find(|spec| spec.is_long || kind.face == Face::Words && spec.param_type == ParamType::Text);
        let given = match prose.filter(|_| !arguments.is_empty() && !arguments.starts_with(['@', '"'])) {
            Some(spec) => vec![(spec.name.to_owned(), write::quoted(arguments))],
            None => given(kind, &patch::tidy(arguments))?,
        };
        let fields = given.iter().map(|(name, value)| format!("{name}: {value}"));
        let node = format!("{}({})", kind.name, Vec::from_iter(fields).join(", "));
        value_of(&node).map(|_| node)
    }
}

fn given(kind: &Kind, arguments: &str) -> Result<Vec<(String, String)>, Refusal> {
    let (mut bare, mut named) = (VecDeque::new(), Vec::<(&str, Vec<&str>)>::new());
    // After `@name` or `name:`, words are its values until the next name.
    let mut is_open = false;
    for word in words(arguments) {
        let pair = word.split_once(['=', ':']).filter(|(name, value)| {
            patch::is_name(name)
                && (word[name.len()..].starts_with('=') || value.is_empty() || kind.param_index(name).is_some())
        });
        match (word.strip_prefix('@').map(|name| (name, "")).or(pair), named.last_mut()) {
            (Some((name, value)), _) => {
                is_open = value.is_empty();
                named.push((name, Vec::from_iter((!is_open).then_some(value))));
            }
            (None, Some((_, values))) if is_open => values.push(word),
            (None, _) => bare.push_back(word),
        }
    }
    let mut by_name = Vec::new();
    for (name, values) in named {
        by_name.push(match kind.param_index(name).map(|index| &kind.params[index]) {
            Some(spec) => (spec.name.to_owned(), written(spec, &values).map_err(|cause| format!("{cause}."))?),
            None if matches!(kind.role, Role::Subpatch(_)) => {
                (name.to_owned(), value_of(&values.join(" ")).unwrap_or_else(|_| write::quoted(&values.join(" "))))
            }
            None => {
                let fix = suggestion(name, kind.params.iter().map(|spec| spec.name))
                    .map_or(".".into(), |fix| format!("; {fix}"));
                return Err(format!("`{}` has no parameter `{name}`{fix}", kind.name));
            }
        });
    }
    let mut free = Vec::from_iter(kind.params.iter().filter(|spec| by_name.iter().all(|(name, _)| name != spec.name)));
    let counts_inlets = kind.usual_ports().inlets.iter().any(|port| port.name == "in1");
    free.sort_by_key(|spec| (!(counts_inlets && spec.name == "count"), spec.default.is_some(), spec.wire.is_none()));
    let mut all = Vec::new();
    while !bare.is_empty() {
        let (index, count, value) = next_taker(kind, &free, bare.make_contiguous())?;
        all.push((free.remove(index).name.to_owned(), value));
        bare.drain(..count);
    }
    all.extend(by_name);
    match all.iter().enumerate().find(|(at, (name, _))| all[..*at].iter().any(|other| other.0 == *name)) {
        Some((_, (name, _))) => Err(format!("`{name}` is given twice.")),
        None => Ok(all),
    }
}

/// Which parameter takes the first words, how many it takes, and their value.
fn next_taker(kind: &Kind, free: &[&ParamSpec], words: &[&str]) -> Result<(usize, usize, String), Refusal> {
    if let Some(index) =
        free.iter().position(|spec| spec.param_type == ParamType::Bool && spec.name.eq_ignore_ascii_case(words[0]))
    {
        return Ok((index, 1, "true".into()));
    }
    let numbers = words.iter().take_while(|word| number(word).is_some()).count();
    let takes_numbers =
        |spec: &&&ParamSpec| [ParamType::Number, ParamType::Whole].iter().any(|one| spec.param_type.holds(one));
    let is_last = free.iter().filter(takes_numbers).count() == 1;
    let is_wordy =
        |spec: &ParamSpec| spec.param_type.holds(&ParamType::File) || spec.param_type.holds(&ParamType::Text);
    // A choice's name is never taken for a file's.
    let mut order = Vec::from_iter(0..free.len());
    if numbers == 0 {
        let comes_late = |spec: &ParamSpec| is_wordy(spec) && spec.param_type.choices().is_empty();
        order.sort_by_key(|&index| (comes_late(free[index]), comes_late(free[index]) && free[index].wire.is_some()));
    } else {
        // A room's size comes before the place of its sound.
        order.sort_by_key(|&index| free[index].name == "positions");
    }
    if words[0].starts_with('"') {
        value_of(words[0])?;
    }
    let mut mistake = None;
    for index in order {
        let spec = free[index];
        let count = match (numbers, tuple_length(&spec.param_type)) {
            (0, _) => 1,
            (_, Some(length)) if length <= numbers => length,
            (_, None) if takes_numbers(&&spec) => {
                if is_last && matches!(spec.param_type, ParamType::List(_)) {
                    numbers
                } else {
                    1
                }
            }
            // A number is only a switch's value where it could be nothing else.
            _ if free.len() == 1 => 1,
            _ => continue,
        };
        match written(spec, &words[..count]) {
            Ok(value) => return Ok((index, count, value)),
            Err(cause) => {
                mistake = mistake.or(Some(cause).filter(|_| numbers > 0 || !spec.param_type.choices().is_empty()))
            }
        }
    }
    Err(mistake.map_or_else(
        || format!("`{}` has no parameter left for `{}`.", kind.name, words[0]),
        |cause| format!("{cause}."),
    ))
}

fn tuple_length(wanted: &ParamType) -> Option<usize> {
    match wanted {
        ParamType::Numbers(count) => Some(*count),
        ParamType::Optional(inner) => tuple_length(inner),
        _ => (*wanted == ParamType::Position || *wanted == ParamType::List(ParamType::Position.into())).then_some(3),
    }
}

/// A number, and the unit that it ends with.
fn number(word: &str) -> Option<(f64, &str)> {
    let digits = word.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '°');
    let (number, unit) = (digits.replace(',', ".").parse::<f64>().ok()?, &word[digits.len()..]);
    let is_known = ["", "dB", "Hz", "ms", "s", "m", "°"].iter().any(|known| known.eq_ignore_ascii_case(unit));
    match unit.to_lowercase().as_str() {
        "k" | "khz" => Some((1000.0 * number, "Hz")),
        _ => (is_known && !digits.ends_with('.')).then_some((number, unit)),
    }
}

/// The value that some words stand for, if the parameter takes it.
fn written(spec: &ParamSpec, words: &[&str]) -> Result<String, String> {
    let (wanted, whole) = (&spec.param_type, words.join(" "));
    let numbers = words.iter().map(|word| number(word)).collect::<Option<Vec<_>>>().unwrap_or_default();
    if let Some((_, unit)) = numbers.iter().find(|(_, unit)| !unit.is_empty() && !unit.eq_ignore_ascii_case(spec.unit))
    {
        return Err(format!("`{}` is not in {unit}", spec.name));
    }
    let listed = Vec::from_iter(numbers.iter().map(|(number, _)| number.to_string())).join(", ");
    let choice = wanted.choices().iter().find(|(name, _)| name.eq_ignore_ascii_case(&whole));
    let is_wordy = [ParamType::File, ParamType::NewFile, ParamType::Text].iter().any(|one| wanted.holds(one));
    let value = match (&*whole.to_lowercase(), numbers.len()) {
        ("" | "1" | "on" | "yes" | "true", _) if *wanted == ParamType::Bool => "true".into(),
        ("0" | "off" | "no" | "false", _) if *wanted == ParamType::Bool => "false".into(),
        ("", _) => return Err(format!("`{}` needs a value", spec.name)),
        _ if let Some((name, _)) = choice => (*name).into(),
        (_, 3) if wanted.holds(&ParamType::Position) => format!("Aed({listed})"),
        (_, 2..) if tuple_length(wanted).is_some() => format!("({listed})"),
        (_, 2..) if !is_wordy => format!("[{listed}]"),
        (_, 1) if !is_wordy || wanted.holds(&ParamType::Number) || wanted.holds(&ParamType::Whole) => listed,
        _ if is_wordy && whole.starts_with(['"', '[']) => {
            return value_of(&whole).map_err(|cause| cause.trim_end_matches('.').into());
        }
        // Whether a file is there is for the patch to say.
        _ if is_wordy && wanted.holds(&ParamType::Text) => return Ok(write::quoted(&whole)),
        _ if is_wordy => return Ok(write::quoted(&whole.replace('\\', "/"))),
        _ => whole,
    };
    read_value(spec, &value).map(|_| value)
}

/// Split at spaces, except in quotes and brackets.
fn words(text: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0, false);
    let splits = |letter: char| {
        match letter {
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        letter.is_whitespace() && depth <= 0 && !is_quoted
    };
    text.split(splits).map(|word| word.trim_end_matches(',')).filter(|word| !word.is_empty()).collect()
}
