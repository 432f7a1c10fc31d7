//! What nodes have read from files, so that each file is read once.

use platform::locked;
use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

/// Data that built nodes hold, by what it was made from.
pub type Library = HashMap<u64, Weak<dyn Any + Send + Sync>>;

/// For several engines. Its clones are the same cache, and what is in it stays in memory until it is trimmed.
#[derive(Clone, Default)]
pub struct FileCache(Arc<Mutex<HashMap<u64, Arc<dyn Any + Send + Sync>>>>);

impl FileCache {
    pub fn lend_to(&self, library: &mut Library) {
        library.extend(locked(&self.0).iter().map(|(&key, data)| (key, Arc::downgrade(data))));
    }

    pub fn keep(&self, library: &Library) {
        locked(&self.0).extend(library.iter().filter_map(|(&key, data)| Some((key, data.upgrade()?))));
    }

    /// Forgets what no node holds, if that is more than so many things.
    pub fn trim(&self, most_unused: usize) {
        let mut cache = locked(&self.0);
        if cache.values().filter(|data| Arc::strong_count(data) == 1).count() > most_unused {
            cache.retain(|_, data| Arc::strong_count(data) > 1);
        }
    }
}
