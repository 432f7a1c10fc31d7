//! What a node is made of. `use engine::node::*` brings in all that is needed to write one.
//!
//! A node is a [`node!`] declaration, a [`Node::build`] that prepares it off the audio thread, and a
//! [`Process::process`] that runs on it. Devices and new files belong in [`Setup::spawn`]. Only in [`Mode::Render`] may
//! `process` allocate or wait.

mod declare;
mod fault;
mod kind;
mod live;
mod param;
mod port;
mod role;
mod scene;
mod setup;
mod shape;
mod signal;
mod status;

pub use crate::{Length, Mode, choice, node};
pub use dsp::{Buffer, Pose, Quat, Ramp, Vec3};
pub use fault::{About, Fault};
pub use kind::{Declaration, Kind, Registry};
pub use live::{Live, Numbers};
pub use param::{Anything, FilePath, Named, Or, OutputPath, Param, ParamSpec, ParamType, Value};
pub use port::{
    Any, Audio, Bang, MoreInlets, MoreOutlets, Number, NumberList, Port, PortType, Ports, Positions, Text, WireType,
};
pub use role::{Face, Role};
pub use scene::Prop;
pub use setup::Setup;
pub use shape::{Format, Shape};
pub use signal::{Signal, TextValue, add_sound};
pub use status::{Life, Status, Tone};

pub(crate) use kind::AnyProcess;
pub(crate) use port::{Inlet, Unwired};
pub(crate) use setup::{Job, Library, Question};

pub use crate::limits::MOST_CHANNELS;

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
    #[doc(hidden)]
    const ROLE: Role = Role::Plain;
    #[doc(hidden)]
    const FACE: Face = Face::Plain;

    /// Loads, checks and allocates whatever processing needs. It has no other effect, because the rest of the patch
    /// may yet fail to load.
    ///
    /// It runs again when a setting, a file or the shape of an inlet changes, but not for a live parameter.
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<Self>, Fault>;

    /// Ports whose number depends on the settings. `process` finds them in `inlets.more` and `outlets.more`.
    #[doc(hidden)]
    fn more_ports(&self) -> Ports {
        Ports::default()
    }
}

/// The part of a node that runs on the audio thread. It must not allocate, free, lock or wait.
pub trait Process<N: Declared>: Send + 'static {
    /// Writes every outlet in full: they hold leftovers. Inlets are finite, and live parameters are within their
    /// ranges, but any of them may jump.
    ///
    /// A node that only turns sound into sound may be left out while none of its outlets leads anywhere.
    fn process(&mut self, inlets: N::Inlets<'_>, outlets: N::Outlets<'_>);

    /// Called after an outlet was not finite. A node whose state feeds back must clear it.
    fn reset(&mut self) {}

    /// For a node with a [`Port::delayed`] inlet that is in a loop. `process` is then given silence, and this is
    /// given the true sound at the end of the same block.
    #[doc(hidden)]
    fn close_loop(&mut self, _sound: &Buffer) {}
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
    #[doc(hidden)]
    pub was_set: bool,
}

impl Block {
    /// Seconds from this node's first block to the start of this one.
    pub fn time(&self) -> f64 {
        self.start as f64 / self.rate
    }

    /// The length in seconds.
    pub fn duration(&self) -> f64 {
        self.frames as f64 / self.rate
    }

    /// A time as a number of frames, which need not be whole.
    #[doc(hidden)]
    pub fn frames_in_ms(&self, milliseconds: f64) -> f64 {
        milliseconds * self.rate / 1000.0
    }

    pub fn is_first(&self) -> bool {
        self.start == 0
    }
}
