//! Where loudspeakers stand.

use crate::Vec3;

/// Loudspeakers in channel order.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub name: String,
    pub speakers: Vec<Speaker>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speaker {
    pub position: Vec3,
    pub subwoofer: bool,
}
