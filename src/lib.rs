//! earpatch: a patcher for head-tracked binaural sound.
//!
//! [`Earpatch`] is the program, to which you can add [nodes](mod@node) of your own. It runs as the `earpatch` command,
//! or as an engine inside another program. The folder `examples` shows both.
//!
//! Only what these pages show is promised to stay. `Vec3` and `Quat` are those of glam 0.34.

// Printing goes through `terminal`.
#![deny(clippy::print_stdout, clippy::print_stderr)]

#[cfg(feature = "window")]
mod attached;
mod cli;
#[cfg(feature = "window")]
mod display;
mod embed;
mod follower;
mod system;
mod terminal;
#[cfg(feature = "window")]
mod window;

use desktop::stage;
pub use embed::{Control, Error, Sound};
pub use platform::ErrorKind;

/// All that is needed to write a node: `use earpatch::node::*`.
pub mod node {
    pub use ::node::{
        About, Any, Anything, Audio, Bang, Block, Buffer, Camera, CameraName, Device, DevicePort, Devices, Endpoint,
        ErrorKind, Face, Failure, Fault, FilePath, FileReader, FileWriter, Format, InputCard, InputStream, Journal,
        Length, MOST_CHANNELS, Mode, MoreInlets, MoreOutlets, Named, Next, Node, Number, NumberList, Numbers, Or,
        Outcome, OutputPath, Picture, Playhead, Port, Ports, Pose, Positions, Process, Prop, Quat, Ramp, Role, Setup,
        Shape, Sight, Signal, SignalReceiver, SignalSender, Status, Text, TextValue, Time, Tone, Vec3, Viewfinder,
        Wake, WireType, Worker, add_sound, choice, end_bangs, merge, node, signal_queue,
    };
}

/// The built-in nodes, and any that are added.
#[derive(Clone)]
pub struct Earpatch(patch::Registry);

impl Default for Earpatch {
    fn default() -> Self {
        Self(nodes::registry())
    }
}

impl Earpatch {
    /// Adds a kind of node. It takes the place of any built-in one of its name.
    pub fn with<N: node::Node>(mut self) -> Self {
        self.0.add::<N>("Added");
        self
    }

    /// Runs the `earpatch` command with this process's arguments. Call it early: to read a camera, it starts the
    /// program again with arguments of its own.
    pub fn command_line(self) -> std::process::ExitCode {
        #[cfg(feature = "camera")]
        devices::camera::serve_if_asked();
        cli::run(self.0)
    }

    /// An engine for a sound card's callback, with trackers, streaming and scripts on threads of their own.
    pub fn live(self, rate: u32, block: usize) -> Result<(Control, Sound), Error> {
        embed::start(self.0, node::Mode::Live, rate, block)
    }

    /// An engine that works as `earpatch render` does: it opens no device, and is repeatable to the bit.
    pub fn offline(self, rate: u32, block: usize) -> Result<(Control, Sound), Error> {
        embed::start(self.0, node::Mode::Render, rate, block)
    }
}
