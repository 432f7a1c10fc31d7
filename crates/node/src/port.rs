//! Ports: what is declared of them, and how `process` reaches what they carry.

use super::declare::reflow;
use super::{Live, Signal, TextValue};
use dsp::{Buffer, Pose, Vec3};
use std::fmt;
use std::slice::{Iter, IterMut};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WireType {
    Audio,
    Number,
    Bang,
    Text,
    Positions,
    Pose,
    /// Whatever is wired to it. All such ports of one node carry the same type.
    Any,
}

impl fmt::Display for WireType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Port {
    pub name: String,
    pub help: String,
    pub wire: WireType,
    pub main: bool,
    /// The index of the live parameter that this inlet sets.
    pub param: Option<usize>,
    /// Whether a list of numbers is a mistake here.
    pub takes_one: bool,
    pub ambisonic: bool,
    pub delayed: bool,
    pub audible: bool,
}

impl Port {
    pub fn new<T: PortType>(name: &str, doc: &str) -> Self {
        let port = Self::of_type(T::WIRE, name, doc);
        if T::TAKES_LIST { port.list() } else { port }
    }

    pub fn of_type(wire: WireType, name: &str, doc: &str) -> Self {
        let (name, help) = (name.to_owned(), reflow(doc));
        let (takes_one, [main, ambisonic, delayed, audible]) = (wire == WireType::Number, [false; 4]);
        Self { name, help, wire, main, param: None, takes_one, ambisonic, delayed, audible }
    }

    /// This number inlet also takes a list of numbers.
    pub fn list(self) -> Self {
        Self { takes_one: false, ..self }
    }

    /// A wire of this type that names no port means this one.
    pub fn main(self) -> Self {
        Self { main: true, ..self }
    }

    /// This audio inlet takes only ambisonics, and takes (N+1)² plain channels as AmbiX.
    pub fn ambisonic(self) -> Self {
        Self { ambisonic: true, ..self }
    }

    /// A loop may pass through this audio inlet: see [`Process::close_loop`](super::Process::close_loop).
    pub fn delayed(self) -> Self {
        Self { delayed: true, ..self }
    }

    /// What reaches this audio inlet leaves the engine as its sound.
    pub fn audible(self) -> Self {
        Self { audible: true, ..self }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ports {
    pub inlets: Vec<Port>,
    pub outlets: Vec<Port>,
}

impl Ports {
    /// Makes the first inlet and the first outlet of each type the main ones.
    pub fn with_firsts_main(mut self) -> Self {
        for side in [&mut self.inlets, &mut self.outlets] {
            let mut seen = std::collections::HashSet::new();
            side.iter_mut().for_each(|port| port.main = seen.insert(port.wire));
        }
        self
    }
}

/// A type that a port can be declared with, and what `process` sees of it as an inlet and as an outlet.
pub trait PortType {
    const WIRE: WireType;
    const TAKES_LIST: bool = false;
    type In<'a>;
    type Out<'a>;
    fn read(signal: &Signal) -> Self::In<'_>;
    fn write(signal: &mut Signal) -> Self::Out<'_>;
}

pub struct Audio;
pub struct Number;
/// A number port that carries one or more.
pub struct NumberList;
/// True for one block.
pub struct Bang;
pub struct Text;
pub struct Positions;
pub struct Any;

macro_rules! port_type {
    ($type:ident, $read:ty, $write:ty, $getter:expr, $pattern:pat => $place:expr) => {
        impl PortType for $type {
            const WIRE: WireType = WireType::$type;
            type In<'a> = $read;
            type Out<'a> = &'a mut $write;

            #[inline]
            fn read(signal: &Signal) -> Self::In<'_> {
                $getter(signal)
            }

            #[inline]
            #[allow(unreachable_patterns)]
            fn write(signal: &mut Signal) -> Self::Out<'_> {
                match signal {
                    $pattern => $place,
                    _ => unreachable!("an outlet's signal is made from its shape"),
                }
            }
        }
    };
}

port_type!(Audio, &'a Buffer, Buffer, Signal::audio, Signal::Audio(sound) => sound);
port_type!(Number, f64, f64, Signal::number, Signal::Number(number) => number);
port_type!(Bang, bool, bool, Signal::is_bang, Signal::Bang(bang) => bang);
port_type!(Text, &'a str, TextValue, Signal::text, Signal::Text(text) => text);
port_type!(Positions, &'a [Vec3], [Vec3], Signal::positions, Signal::Positions(positions) => positions);
port_type!(Pose, &'a Pose, Pose, Signal::pose, Signal::Pose(pose) => pose);
port_type!(Any, &'a Signal, Signal, std::convert::identity, signal => signal);

impl PortType for NumberList {
    const WIRE: WireType = WireType::Number;
    const TAKES_LIST: bool = true;
    type In<'a> = &'a [f64];
    type Out<'a> = &'a mut [f64];

    fn read(signal: &Signal) -> &[f64] {
        signal.numbers()
    }

    fn write(signal: &mut Signal) -> &mut [f64] {
        signal.numbers_mut()
    }
}

/// What a running node keeps for each inlet.
pub struct Inlet {
    pub unwired: Unwired,
    pub range: (f64, f64),
}

/// What an inlet reads when no wire feeds it.
pub enum Unwired {
    Own(Signal),
    /// Shared, because a block of many channels for each inlet would be most of a large patch's memory.
    Silence(Arc<Signal>),
}

/// The inlets that have not been taken yet, in order.
#[derive(Clone)]
pub struct MoreInlets<'a> {
    #[doc(hidden)]
    pub inlets: Iter<'a, Inlet>,
    /// For each inlet, its place in `wires`.
    #[doc(hidden)]
    pub feeds: Iter<'a, Option<usize>>,
    #[doc(hidden)]
    pub wires: &'a [Signal],
}

impl<'a> MoreInlets<'a> {
    #[inline]
    pub fn port<T: PortType>(&mut self) -> T::In<'a> {
        T::read(self.next().expect("each declared inlet is scheduled"))
    }

    #[inline]
    pub fn live<T: Live>(&mut self) -> T::In<'a> {
        let (least, most) = self.inlets.as_slice()[0].range;
        T::read(self.port::<Any>(), least, most)
    }
}

impl<'a> Iterator for MoreInlets<'a> {
    type Item = &'a Signal;

    #[inline]
    fn next(&mut self) -> Option<&'a Signal> {
        let inlet = self.inlets.next()?;
        Some(match (self.feeds.next()?, &inlet.unwired) {
            // A bang from outside joins those of the wire.
            (Some(_), Unwired::Own(bang @ Signal::Bang(true))) => bang,
            (Some(slot), _) => &self.wires[*slot],
            (None, Unwired::Own(signal)) => signal,
            (None, Unwired::Silence(signal)) => signal,
        })
    }
}

/// The outlets that have not been taken yet, in order.
pub struct MoreOutlets<'a>(#[doc(hidden)] pub IterMut<'a, Signal>);

impl<'a> MoreOutlets<'a> {
    #[inline]
    pub fn port<T: PortType>(&mut self) -> T::Out<'a> {
        T::write(self.next().expect("each declared outlet is scheduled"))
    }
}

impl<'a> Iterator for MoreOutlets<'a> {
    type Item = &'a mut Signal;

    #[inline]
    fn next(&mut self) -> Option<&'a mut Signal> {
        self.0.next()
    }
}
