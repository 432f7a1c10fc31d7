//! What the command line, the plug-in and the Python module have in common.

pub mod attachment;
pub mod stage;
pub mod stored;
