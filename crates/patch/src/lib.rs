//! The patch language. A text becomes a [`Patch`], in which every value has its place, and then a checked [`graph`].
//! No node is built here, and none is known by name.

mod diagnostic;
pub mod graph;
pub mod limits;
mod registry;
mod text;

pub use diagnostic::{Diagnostic, Place, Severity, Source};
pub use registry::Registry;
pub use text::{Chain, Field, Form, Mention, NodeText, Patch, Stop, Syntax, is_name, tidy};
pub use text::{Frame, FrameColour, PanelItem, Preset, PresetValue, Shown};
