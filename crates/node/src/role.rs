//! The few nodes that the engine or the window must treat in a way of their own say so here, and not by name.

use super::FilePath;

/// A node's part in subpatches. Only plain nodes are built and run: the others leave just their wires behind.
#[derive(Clone, Copy)]
pub enum Role {
    Plain,
    /// Stands for the patch that its parameter `file` names, whose text this reads.
    Subpatch(fn(&FilePath) -> Result<String, String>),
    /// Its one outlet gives what is wired to the subpatch's inlet of the same name.
    Inlet,
    /// What reaches its one inlet leaves the subpatch by the outlet of the same name.
    Outlet,
}

/// What a node's box holds on the canvas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    Plain,
    /// A slider for the live parameter `value`, from `min` to `max`.
    Slider,
    /// A switch for the live parameter `on`, with the bang inlet `flip`.
    Toggle,
    /// A button that bangs the inlet `in`.
    Button,
    /// The words of the parameter `text`.
    Words,
}
