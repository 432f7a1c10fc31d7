//! What a wire holds during one block.

use super::{Shape, Value};
use dsp::{Buffer, Pose, Vec3};

/// Text of a fixed capacity, so that it can be written on the audio thread.
pub type TextValue = arrayvec::ArrayString<256>;

/// The large cases are boxed because the runner moves signals in and out of their slots at every step.
#[derive(Clone, Debug, PartialEq)]
pub enum Signal {
    Audio(Buffer),
    Number(f64),
    /// Two or more.
    Numbers(Box<[f64]>),
    Bang(bool),
    Text(Box<TextValue>),
    /// One or more.
    Positions(Box<[Vec3]>),
    Pose(Box<Pose>),
}

macro_rules! getters {
    ($($name:ident -> $type:ty: $pattern:pat => $value:expr;)+) => {$(
        /// Panics on a signal of another type, which a checked wire never carries.
        #[inline]
        pub fn $name(&self) -> $type {
            let $pattern = self else { unreachable!("wires are type-checked") };
            $value
        }
    )+};
}

impl Signal {
    getters! {
        audio -> &Buffer: Self::Audio(sound) => sound;
        number -> f64: Self::Number(number) => *number;
        is_bang -> bool: Self::Bang(bang) => *bang;
        text -> &str: Self::Text(text) => text;
        positions -> &[Vec3]: Self::Positions(positions) => positions;
        pose -> &Pose: Self::Pose(pose) => pose;
    }

    /// One or more.
    #[inline]
    pub fn numbers(&self) -> &[f64] {
        match self {
            Self::Number(number) => std::slice::from_ref(number),
            Self::Numbers(numbers) => numbers,
            _ => unreachable!("wires are type-checked"),
        }
    }

    #[inline]
    pub fn numbers_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Number(number) => std::slice::from_mut(number),
            Self::Numbers(numbers) => numbers,
            _ => unreachable!("wires are type-checked"),
        }
    }

    /// Writes as much of a text as fits, without allocating.
    pub fn set_text(&mut self, text: &str) {
        let Self::Text(own) = self else { unreachable!("wires are type-checked") };
        **own = TextValue::from(&text[..text.floor_char_boundary(own.capacity())]).unwrap_or_default();
    }

    /// A signal that is [clear](Self::clear).
    pub fn neutral(shape: &Shape, frames: usize) -> Self {
        match shape {
            Shape::Audio(format) => Self::Audio(Buffer::new(format.channels(), frames)),
            Shape::Number => Self::Number(0.0),
            Shape::Numbers(count) => Self::Numbers(vec![0.0; *count].into()),
            Shape::Bang => Self::Bang(false),
            Shape::Text => Self::Text(Box::default()),
            Shape::Positions { count, .. } => Self::Positions(vec![Vec3::X; *count].into()),
            Shape::Pose => Self::Pose(Box::default()),
        }
    }

    /// What the inlet of a live parameter reads.
    #[doc(hidden)]
    pub fn of(value: &Value) -> Self {
        match value.items() {
            [Value::Text(text)] => {
                let mut signal = Self::Text(Box::default());
                signal.set_text(text);
                signal
            }
            items @ [Value::Position(_), ..] => Self::Positions(items.iter().map(super::Param::from_value).collect()),
            [one] => Self::Number(one.number()),
            several => Self::Numbers(several.iter().map(Value::number).collect()),
        }
    }

    /// Copies a signal of the same type without allocating. Channels or positions that it lacks are left as they are.
    pub fn copy_from(&mut self, other: &Self) {
        self.copy_at(0, other);
    }

    /// As [`copy_from`](Self::copy_from), with positions or numbers going in from index `first` on.
    #[doc(hidden)]
    pub fn copy_at(&mut self, first: usize, other: &Self) {
        fn copy<T: Copy>(from: &[T], to: &mut [T]) {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
        }
        match self {
            Self::Audio(sound) => add_sound(other.audio(), sound, 1, |from, to| to.copy_from_slice(from)),
            Self::Number(_) | Self::Numbers(_) => copy(other.numbers(), &mut self.numbers_mut()[first..]),
            Self::Bang(bang) => *bang = other.is_bang(),
            Self::Text(_) => self.set_text(other.text()),
            Self::Positions(positions) => copy(other.positions(), &mut positions[first..]),
            Self::Pose(pose) => **pose = *other.pose(),
        }
    }

    /// Whether two signals of one shape say the same. A pose's time does not count.
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        match self {
            Self::Pose(pose) => Pose { time: pose.time, ..*other.pose() } == **pose,
            _ => self == other,
        }
    }

    /// Makes this silence, zero, no bang, no text, a metre ahead, or a head at rest, without allocating.
    pub fn clear(&mut self) {
        match self {
            Self::Audio(sound) => sound.silence(),
            Self::Number(_) | Self::Numbers(_) => self.numbers_mut().fill(0.0),
            Self::Bang(bang) => *bang = false,
            Self::Text(text) => text.clear(),
            Self::Positions(positions) => positions.fill(Vec3::X),
            Self::Pose(pose) => **pose = Pose::AT_REST,
        }
    }

    /// Makes whatever is not finite neutral, and says whether anything was.
    #[doc(hidden)]
    #[inline]
    pub fn mend(&mut self) -> bool {
        let finite = match self {
            Self::Audio(sound) => dsp::level::peak(sound.samples()).is_finite(),
            Self::Number(_) | Self::Numbers(_) => self.numbers().iter().all(|number| number.is_finite()),
            Self::Bang(_) | Self::Text(_) => true,
            Self::Positions(positions) => positions.iter().all(|position| position.is_finite()),
            Self::Pose(pose) => pose.is_finite(),
        };
        match self {
            _ if finite => {}
            Self::Audio(sound) => dsp::level::zero_non_finite(sound.samples_mut()),
            Self::Positions(positions) => positions.iter_mut().filter(|p| !p.is_finite()).for_each(|p| *p = Vec3::X),
            other => other.clear(),
        }
        !finite
    }
}

/// Adds `sound` to `sum` channel by channel, through `add(from, to)`. Mono goes to the first `spread` channels: see
/// [`Format::mono_spread`](super::Format::mono_spread).
#[inline]
pub fn add_sound(sound: &Buffer, sum: &mut Buffer, spread: usize, add: impl Fn(&[f32], &mut [f32])) {
    if sound.samples().len() == sound.frames() {
        sum.channels_mut().take(spread).for_each(|to| add(sound.samples(), to));
    } else {
        sound.channels().zip(sum.channels_mut()).for_each(|(from, to)| add(from, to));
    }
}
