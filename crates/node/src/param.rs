//! Parameters: what is declared of them, their checked values, and the Rust types that hold them.

use super::declare::reflow;
use super::{Live, Port, WireType};
use dsp::Vec3;
use platform::FilePath;

#[derive(Clone, Debug, PartialEq)]
pub enum ParamType {
    Bool,
    Number,
    Whole,
    Text,
    /// Names with their help.
    Choice(&'static [(&'static str, &'static str)]),
    Position,
    /// So many numbers in round brackets.
    Numbers(usize),
    /// A file or folder to read. It is watched, and the node is built again when it changes.
    File,
    /// A file to write, below the patch's folder.
    NewFile,
    List(Box<ParamType>),
    Optional(Box<ParamType>),
    Either(Box<[ParamType; 2]>),
    /// Values in round brackets. Those at the end that are optional may be left out.
    Tuple(Vec<ParamType>),
    /// Names, each with a value.
    Map(Box<ParamType>),
    /// Checked by whatever it is passed on to.
    Anything,
    /// The same, and kept as its text.
    Written,
}

impl ParamType {
    /// Whether a value of this type can be, or have in it, one of another.
    pub fn holds(&self, other: &Self) -> bool {
        match self {
            Self::List(inner) | Self::Optional(inner) => inner.holds(other),
            Self::Either(both) => both.iter().any(|one| one.holds(other)),
            _ => self == other,
        }
    }

    /// The names, with their help, that a value of this type can have in it.
    pub fn choices(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Choice(choices) => choices,
            Self::List(inner) | Self::Optional(inner) => inner.choices(),
            Self::Map(inner) => inner.choices(),
            Self::Either(both) => both.iter().map(Self::choices).find(|choices| !choices.is_empty()).unwrap_or(&[]),
            _ => &[],
        }
    }

    /// Whether a value of this type can be several numbers.
    fn may_be_several(&self) -> bool {
        match self {
            Self::List(_) | Self::Numbers(_) => true,
            Self::Optional(inner) => inner.may_be_several(),
            Self::Either(both) => both.iter().any(Self::may_be_several),
            _ => false,
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Bool => "true or false".into(),
            Self::Number => "a number".into(),
            Self::Whole => "a whole number".into(),
            Self::Text => "text in quotes".into(),
            Self::Choice(choices) => format!("one of {}", crate::quoted_list(choices.iter().map(|c| c.0))),
            Self::Position => "a position".into(),
            Self::Numbers(count) => format!("{count} numbers in round brackets"),
            Self::File | Self::NewFile => "a path in quotes".into(),
            Self::List(item) => format!("{}, or a list of them", item.describe()),
            Self::Optional(inner) => inner.describe(),
            Self::Either(both) => format!("{}, or {}", both[0].describe(), both[1].describe()),
            Self::Tuple(parts) => format!("({})", Vec::from_iter(parts.iter().map(Self::describe)).join(", ")),
            Self::Map(item) => format!("names in curly brackets, each with {}", item.describe()),
            Self::Anything | Self::Written => "a value".into(),
        }
    }
}

/// A parameter's value, known to fit its [`ParamSpec`].
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    None,
    /// Also a whole number, a truth (0 or 1) or a choice (from 1).
    Number(f64),
    Text(String),
    Position(Vec3),
    File(FilePath),
    NewFile(FilePath),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
    First(Box<Value>),
    Second(Box<Value>),
}

impl Value {
    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { 0.0 }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }

    /// Its items, however they are nested.
    fn leaves(&self) -> Vec<Self> {
        match self {
            Self::List(items) => items.iter().flat_map(Self::leaves).collect(),
            Self::First(inner) | Self::Second(inner) => inner.leaves(),
            Self::File(_) => vec![Self::None],
            other => vec![other.clone()],
        }
    }

    /// The files on disk that this names for reading.
    pub(crate) fn files(&self) -> Vec<&FilePath> {
        match self {
            Self::File(file) if file.builtin().is_none() => vec![file],
            Self::List(items) => items.iter().flat_map(Self::files).collect(),
            Self::First(inner) | Self::Second(inner) => inner.files(),
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct ParamSpec {
    pub name: &'static str,
    pub help: String,
    pub param_type: ParamType,
    /// As it would be written in a patch.
    pub default: Option<&'static str>,
    pub unit: &'static str,
    /// The least and the most that each number in the value may be.
    pub range: Option<(f64, f64)>,
    /// The part of the range that a slider covers, if not all of it.
    pub slider: Option<(f64, f64)>,
    /// The type of its inlet, if it is live.
    pub wire: Option<WireType>,
    /// Whether its text may run to many lines.
    pub is_long: bool,
    /// Whether it changes the level of the sound, by so many decibels. A reload takes care that those never add up.
    pub is_level: bool,
    main: bool,
}

impl ParamSpec {
    pub fn new<T: Param>(name: &'static str, doc: &str) -> Self {
        let (help, param_type) = (reflow(doc), T::param_type());
        Self {
            name,
            help,
            param_type,
            default: None,
            unit: "",
            range: None,
            slider: None,
            wire: None,
            is_long: false,
            is_level: false,
            main: false,
        }
    }

    pub fn live<T: Live>(name: &'static str, doc: &str) -> Self {
        Self { wire: Some(T::WIRE), ..Self::new::<T>(name, doc) }
    }

    pub fn default(self, written: &'static str) -> Self {
        Self { default: Some(written), ..self }
    }

    pub fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub fn level(self) -> Self {
        Self { is_level: true, unit: "dB", ..self }
    }

    pub fn range(self, least: f64, most: f64) -> Self {
        Self { range: Some((least, most)), ..self }
    }

    pub fn slider(self, least: f64, most: f64) -> Self {
        Self { slider: Some((least, most)), ..self }
    }

    /// The inspector offers an editor for this text.
    pub fn long(self) -> Self {
        Self { is_long: true, ..self }
    }

    /// Makes a live parameter's inlet the [main](Port::main) one of its type.
    pub fn main(self) -> Self {
        Self { main: true, ..self }
    }

    /// A live parameter's value as its inlet has it: a flat list. Numbers in round brackets that are left out are -1.
    pub fn on_wire(&self, value: &Value) -> Value {
        match (&self.param_type, value) {
            (ParamType::Optional(inner), Value::None) if let ParamType::Numbers(count) = **inner => {
                Value::List(vec![Value::Number(-1.0); count])
            }
            _ => Value::List(value.leaves()),
        }
    }

    pub(crate) fn inlet(&self, index: usize) -> Option<Port> {
        let takes_one = self.wire == Some(WireType::Number) && !self.param_type.may_be_several();
        let port = Port::of_type(self.wire?, self.name, &self.help);
        Some(Port { main: self.main, param: Some(index), takes_one, ..port })
    }
}

/// A type that a parameter can have.
pub trait Param {
    fn param_type() -> ParamType;
    fn from_value(value: &Value) -> Self;
}

/// A file to write, known to be below the patch's folder.
#[derive(Clone, Debug)]
pub struct OutputPath(pub FilePath);

/// A parameter that can be written in two ways. The first is tried first.
#[derive(Clone, Debug)]
pub enum Or<A, B> {
    First(A),
    Second(B),
}

/// `{"name": value, ..}`, in the order written.
#[derive(Clone, Debug)]
pub struct Named<T>(pub Vec<(String, T)>);

/// A value that the node does not look at.
#[derive(Clone, Copy, Debug)]
pub struct Anything;

/// A value that the node passes on as it is written.
#[derive(Clone, Debug)]
pub struct Written(pub String);

macro_rules! param {
    ([$($generic:tt)*] $type:ty: $param_type:expr; $($pattern:pat => $value:expr),+) => {
        impl<$($generic)*> Param for $type {
            fn param_type() -> ParamType {
                $param_type
            }

            #[allow(unreachable_patterns)]
            fn from_value(value: &Value) -> Self {
                match value {
                    $($pattern => $value,)+
                    _ => unreachable!("values are checked against their declared type"),
                }
            }
        }
    };
}

param!([] bool: ParamType::Bool; Value::Number(number) => *number != 0.0);
param!([] f64: ParamType::Number; Value::Number(number) => *number);
param!([] usize: ParamType::Whole; Value::Number(number) => *number as usize);
param!([] String: ParamType::Text; Value::Text(text) => text.clone());
param!([] Vec3: ParamType::Position; Value::Position(position) => *position);
param!([] FilePath: ParamType::File; Value::File(file) => file.clone());
param!([] OutputPath: ParamType::NewFile; Value::NewFile(path) => Self(path.clone()));
param!([const N: usize] [f64; N]: ParamType::Numbers(N);
    Value::List(items) => std::array::from_fn(|index| items[index].number()));
param!([T: Param] Vec<T>: ParamType::List(Box::new(T::param_type()));
    Value::List(items) => items.iter().map(T::from_value).collect());
param!([T: Param] Option<T>: ParamType::Optional(Box::new(T::param_type()));
    Value::None => None, value => Some(T::from_value(value)));
param!([A: Param, B: Param] Or<A, B>: ParamType::Either(Box::new([A::param_type(), B::param_type()]));
    Value::First(value) => Self::First(A::from_value(value)),
    Value::Second(value) => Self::Second(B::from_value(value)));
param!([A: Param, B: Param] (A, B): ParamType::Tuple(vec![A::param_type(), B::param_type()]);
    Value::List(both) => (A::from_value(&both[0]), B::from_value(&both[1])));
param!([A: Param, B: Param, C: Param] (A, B, C): ParamType::Tuple(vec![A::param_type(), B::param_type(), C::param_type()]);
    Value::List(all) => (A::from_value(&all[0]), B::from_value(&all[1]), C::from_value(&all[2])));
param!([T: Param] Named<T>: ParamType::Map(Box::new(T::param_type()));
    Value::Map(entries) => Self(entries.iter().map(|(name, value)| (name.clone(), T::from_value(value))).collect()));
param!([] Anything: ParamType::Anything; _ => Self);
param!([] Written: ParamType::Written; Value::Text(text) => Self(text.clone()));
param!([A: Param, B: Param, C: Param, D: Param] (A, B, C, D):
    ParamType::Tuple(vec![A::param_type(), B::param_type(), C::param_type(), D::param_type()]);
    Value::List(all) => (A::from_value(&all[0]), B::from_value(&all[1]), C::from_value(&all[2]), D::from_value(&all[3])));
