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
