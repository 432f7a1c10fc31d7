//! All that a node is written against: `use node::*`.
//!
//! A node is a [`node!`] declaration, a [`Node::build`] that prepares it off the audio thread, and a
//! [`Process::process`] that runs on it. Devices and new files belong to a [`Worker`]. Only in [`Mode::Render`] may
//! `process` allocate or wait.

mod clock;
mod declare;
mod device;
mod fault;
pub mod host;
mod live;
mod param;
mod port;
mod published;
mod queue;
mod requests;
mod role;
mod scene;
mod setup;
mod shape;
mod signal;
mod sources;
mod status;
mod suggestion;
mod worker;

pub use clock::{CLOCK_FADE_MS, Clock, Cue};
pub use device::Device;
pub use dsp::source::Placing;
pub use dsp::{Buffer, Pose, Quat, Ramp, Vec3};
pub use fault::{About, Fault};
pub use host::config::Mode;
pub use live::{Live, Numbers};
pub use param::{Anything, Named, Or, OutputPath, Param, ParamSpec, ParamType, Value, Written};
pub use platform::{
    Camera, CameraName, DevicePort, Devices, Endpoint, ErrorKind, Failure, FilePath, Next, Outcome, Picture,
};
pub use platform::{FileReader, FileWriter, InputCard, InputStream};
pub use port::{
    Any, Audio, Bang, MoreInlets, MoreOutlets, Number, NumberList, Port, PortType, Ports, Positions, Text, WireType,
};
pub use published::{Journal, LiveRoom, Playhead, Screen, Sight, Viewfinder};
pub use queue::{SignalReceiver, SignalSender, end_bangs, merge, signal_queue};
pub use requests::{Request, Requests};
pub use role::{Face, Role};
pub use scene::{Clip, Prop, Same};
pub use setup::Setup;
pub use shape::{Format, Shape};
pub use signal::{Signal, TextValue, add_sound};
pub use sources::{SourceChannel, Sources};
pub use status::{Status, Tone};
pub use suggestion::{quoted_list, suggestion};
pub use worker::{Time, Wake, Worker};

/// The channels, positions or numbers on one wire, and so the sources in one node.
pub const MOST_CHANNELS: usize = 4096;
/// The memory of a patch: its nodes, the files that they hold, and its wires.
pub const MOST_BYTES: f64 = 2e9;

/// How long a source sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Silent,
    Frames(u64),
    Endless,
}

/// What [`node!`] makes of a node's declaration.
pub struct Declaration {
    pub name: &'static str,
    pub help: &'static str,
    pub params: Vec<ParamSpec>,
    pub inlets: Vec<Port>,
    pub outlets: Vec<Port>,
}

/// Implemented by [`node!`].
pub trait Declared: Sized + 'static {
    type Inlets<'a>;
    type Outlets<'a>;

    fn declaration() -> Declaration;
    fn from_values(values: &[Value]) -> Self;
    fn inlets(all: MoreInlets<'_>, block: Block) -> Self::Inlets<'_>;
    fn outlets(all: MoreOutlets<'_>) -> Self::Outlets<'_>;
}

pub trait Node: Declared {
    const ROLE: Role = Role::Plain;
    const FACE: Face = Face::Plain;
    /// Whether its box is a picture of the sound.
    #[doc(hidden)]
    const IS_SCOPE: bool = false;
    /// Whether it has [more parameters](Self::more_params), whose values may be written in its setting `args`.
    #[doc(hidden)]
    const HAS_MORE_PARAMS: bool = false;

    /// Loads, checks and allocates whatever processing needs. It has no other effect, because the rest of the patch
    /// may yet fail to load.
    ///
    /// It runs again when a setting, a file or the shape of an inlet changes, but not for a live parameter.
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<Self>, Fault>;

    /// Ports whose number depends on the settings. `process` finds them in `inlets.more` and `outlets.more`.
    fn more_ports(&self) -> Ports {
        Ports::default()
    }

    /// Live parameters that a file declares. Their inlets come first in `inlets.more`. `read` gains the files to watch.
    #[doc(hidden)]
    fn more_params(&self, _read: &mut Vec<FilePath>) -> Result<Vec<ParamSpec>, Fault> {
        Ok(Vec::new())
    }
}

/// The part of a node that runs on the audio thread. It must not allocate, free, lock or wait.
pub trait Process<N: Declared>: Send + 'static {
    /// Writes every outlet in full: they hold leftovers. Inlets are finite, and live parameters are within their
    /// ranges, but any of them may jump.
    ///
    /// A node that only turns sound into sound may be left out while none of its outlets leads anywhere.
    fn process(&mut self, inlets: N::Inlets<'_>, outlets: N::Outlets<'_>);

    /// Called after an outlet was not finite, and in the silence of a jump of the clock. A node whose state feeds back
    /// must clear it.
    fn reset(&mut self) {}

    /// For a node with a [`Port::delayed`] inlet that is in a loop. `process` is then given silence, and this is
    /// given the true sound at the end of the same block.
    fn close_loop(&mut self, _sound: &Buffer) {}

    /// Whether it could play now from where the clock has stopped.
    #[doc(hidden)]
    fn is_ready(&mut self) -> bool {
        true
    }

    /// After [`Setup::play_in_place`]: as `process` with the inlets as they last were, into its one outlet's channels.
    #[doc(hidden)]
    fn go_on(&mut self, _block: &Block, _out: &mut [f32]) {}

    /// After [`Setup::carry_sources_over`], and before the first block. Each pair is a channel of this node and one of
    /// `old` with the same source. Exchange their state, and any that all sources share. After
    /// [`Setup::take_state_over`] other channels pair by number, and `old` plays on as it fades.
    #[doc(hidden)]
    fn take_over(&mut self, _old: &mut Self, _channels: &[[usize; 2]]) {}
}

/// A node with little state, and none that feeds back, can be a closure.
impl<N: Declared, F: FnMut(N::Inlets<'_>, N::Outlets<'_>) + Send + 'static> Process<N> for F {
    #[inline]
    fn process(&mut self, inlets: N::Inlets<'_>, outlets: N::Outlets<'_>) {
        self(inlets, outlets);
    }
}

/// The stretch of time that one call of `process` covers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Block {
    pub rate: f64,
    pub frames: usize,
    /// How many frames this node has processed before.
    pub start: u64,
    /// Whether an inlet has just been set from outside, even if to the value that it had.
    pub was_set: bool,
    #[doc(hidden)]
    pub clock: Clock,
    /// Whether any source of the patch is soloed.
    #[doc(hidden)]
    pub has_solo: bool,
}

impl Block {
    #[doc(hidden)]
    pub fn first(rate: f64, frames: usize) -> Self {
        Self { rate, frames, start: 0, was_set: false, clock: Clock::AT_START, has_solo: false }
    }

    /// Seconds from this node's first block to the start of this one.
    pub fn time(&self) -> f64 {
        self.start as f64 / self.rate
    }

    /// The time on the patch's clock at the start of this block. It can stand still, and jump.
    pub fn clock_s(&self) -> f64 {
        self.clock.frame as f64 / self.rate
    }

    /// The length in seconds.
    pub fn duration(&self) -> f64 {
        self.frames as f64 / self.rate
    }

    /// A time as a number of frames, which need not be whole.
    pub fn frames_in_ms(&self, milliseconds: f64) -> f64 {
        milliseconds * self.rate / 1000.0
    }

    pub fn is_first(&self) -> bool {
        self.start == 0
    }
}
