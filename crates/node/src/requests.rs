//! What a node's worker asks of the rest of its patch. The engine carries it out when it is next polled.

use platform::locked;
use std::sync::Mutex;

/// A controller that floods its port cannot fill the memory.
const MOST_WAITING: usize = 1024;

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Sets `node.parameter` to a share of the way between two values.
    Turn {
        target: String,
        ends: [f64; 2],
        share: f64,
    },
    /// Counted from 0.
    Recall {
        preset: usize,
        fade_s: f64,
    },
    Blend {
        from: String,
        to: String,
        amount: f64,
    },
}

/// For a node to [publish](crate::Setup::publish). It takes a lock, so it is not for the audio thread.
#[derive(Default)]
pub struct Requests {
    /// Ones like those that may come, each with the parameter to blame, so that they are checked on loading.
    pub foreseen: Vec<(&'static str, Request)>,
    waiting: Mutex<Vec<Request>>,
}

impl Requests {
    pub fn new(foreseen: Vec<(&'static str, Request)>) -> Self {
        Self { foreseen, ..Self::default() }
    }

    pub fn ask(&self, request: Request) {
        let mut waiting = locked(&self.waiting);
        // The newest says where a knob has come to rest.
        if waiting.len() == MOST_WAITING {
            waiting.remove(0);
        }
        waiting.push(request);
    }

    pub fn take(&self) -> Vec<Request> {
        std::mem::take(&mut locked(&self.waiting))
    }
}
