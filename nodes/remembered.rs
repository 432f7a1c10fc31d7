//! The last signals that a node's worker had, so that an edit does not send them back to zero.

use node::{Setup, Signal};
use platform::locked;
use std::mem::discriminant;
use std::sync::{Arc, Mutex};

pub struct Remembered {
    names: Vec<String>,
    signals: Mutex<Vec<Signal>>,
}

impl Remembered {
    /// Puts into `signals` what the node that this one replaces had under the same names.
    pub fn recall(setup: &mut Setup, names: Vec<String>, signals: &mut [Signal]) -> Arc<Self> {
        if let Some(before) = setup.inherit::<Self>() {
            let old = locked(&before.signals);
            for (name, signal) in names.iter().zip(&mut *signals) {
                let old = before.names.iter().zip(&*old).find(|(old_name, _)| *old_name == name).map(|(_, old)| old);
                old.filter(|old| discriminant(*old) == discriminant(signal)).inspect(|old| signal.copy_from(old));
            }
        }
        node::end_bangs(signals);
        let remembered = Arc::new(Self { names, signals: Mutex::new(signals.to_vec()) });
        setup.publish(remembered.clone());
        remembered
    }

    pub fn note(&self, signals: &[Signal]) {
        locked(&self.signals).iter_mut().zip(signals).for_each(|(kept, signal)| kept.copy_from(signal));
    }
}
