//! What several engines have read from files, so that each file is read once.

use crate::node::Library;
use std::any::Any;
use std::sync::{Arc, Mutex};

/// Its clones are the same shelf. What is on it stays in memory for as long as it does.
#[derive(Clone, Default)]
pub struct Shelf(pub(crate) Arc<Mutex<Contents>>);

#[derive(Default)]
pub(crate) struct Contents {
    pub library: Library,
    pub held: Vec<Arc<dyn Any + Send + Sync>>,
}
