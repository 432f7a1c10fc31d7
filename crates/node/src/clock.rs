//! The patch's clock, as a node sees it in one block.
//!
//! The clock stops only after whatever follows it has had time to fade out, jumps only while it is stopped, and starts
//! only when they all [are ready](crate::Process::is_ready). So they stay in step to the frame.

/// How long a sound that follows the clock may take to fade.
pub const CLOCK_FADE_MS: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// At the start of the block.
    pub frame: u64,
    /// How often it has jumped.
    pub jumps: u32,
    /// Whether it goes on through this block.
    pub is_moving: bool,
    /// False from when it is about to stop.
    pub is_sounding: bool,
    /// Whether the patch is a timed piece, or its clock has been steered. Until then a new node starts at its own start.
    pub is_in_use: bool,
}

impl Clock {
    pub const AT_START: Self = Self { frame: 0, jumps: 0, is_moving: true, is_sounding: true, is_in_use: false };
}

/// Something that a node asks the engine to do at a time on the clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    pub time_s: f64,
    /// `node.parameter`, from where the node that has the cue is.
    pub set: String,
    /// As it would be written in a patch.
    pub value: String,
    pub fade_s: f64,
    /// Where it is written, for messages.
    pub place: String,
}
