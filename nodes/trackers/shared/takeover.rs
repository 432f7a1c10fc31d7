//! Lets a headset, or the phone in the hand, take the place of whichever tracker a patch has.

use super::GLIDE_S;
use node::*;
use platform::Latest;
use std::sync::Arc;
use tracking::pose::Glide;

pub struct Takeover {
    head: Option<Arc<Latest<Pose>>>,
    /// While the host leads.
    given: Option<Pose>,
    glide: Glide,
}

impl Takeover {
    pub fn new(setup: &Setup) -> Self {
        let head = setup.platform().devices.head().filter(|_| setup.mode() == Mode::Live);
        Self { head, given: None, glide: Glide::default() }
    }

    pub fn is_possible(&self) -> bool {
        self.head.is_some()
    }

    pub fn next(&mut self, own: Pose, block: Block) -> Pose {
        let Some(head) = &self.head else { return own };
        let given = head.read().or(self.given).filter(Pose::is_tracked);
        if std::mem::replace(&mut self.given, given).is_some() != given.is_some() {
            self.glide.jump();
        }
        self.glide.next(given.unwrap_or(own), block.duration() / GLIDE_S)
    }
}
