//! The 3D view. It is projected here and drawn flat, so it looks the same with or without a graphics card.

mod draw;
mod eye;
mod gesture;
mod handles;
mod head;

pub use eye::{Eye, Vantage};
pub use gesture::SpaceView;
