//! How large a patch may be. Each limit is far above real use, and is checked before the work that it bounds.

/// The text of one patch or subpatch.
pub const MOST_PATCH_BYTES: usize = 4 << 20;
/// With those of every subpatch, each time that it is used.
pub const MOST_NODES: usize = 20_000;
pub const MOST_WIRES: usize = 200_000;
/// Subpatches within subpatches.
pub const DEEPEST_NESTING: usize = 32;
/// Errors, and as many warnings. Finding a likely fix for each of thousands would take minutes.
pub const MOST_MISTAKES_TOLD: usize = 200;
pub const MOST_FRAMES: usize = 1000;
pub const MOST_PANEL_ITEMS: usize = 1000;
/// In pixels, each way.
pub const LARGEST_PANEL: f32 = 100_000.0;
pub const MOST_PRESETS: usize = 1000;
/// In all of a patch's presets together.
pub const MOST_PRESET_VALUES: usize = 100_000;
/// The letters in the name of a frame or a preset.
pub const LONGEST_TITLE: usize = 200;
