//! The head, while the page follows it by a headset or by the phone in the hand. Only the page's thread writes it.

use super::clock::PageClock;
use dsp::{Pose, Quat, Vec3};
use platform::{Clock, Latest};
use std::sync::{Arc, LazyLock};
use tracking::pose::Calibration;
use tracking::protocol::phone;
use wasm_bindgen::prelude::*;

pub static HEAD: LazyLock<Arc<Latest<Pose>>> = LazyLock::new(Arc::default);

fn follow(pose: Pose) {
    if pose.is_finite() {
        HEAD.write(&Pose { time: PageClock.seconds(), ..pose });
    }
}

/// A position and a quaternion, in earpatch's axes.
#[wasm_bindgen(js_name = followHead)]
pub fn follow_head(numbers: &[f64]) {
    if let &[x, y, z, qx, qy, qz, qw] = numbers {
        follow(Pose::new(Vec3::new(x, y, z), Quat::from_xyzw(qx, qy, qz, qw).normalize()));
    }
}

/// The patch's own trackers lead again.
#[wasm_bindgen(js_name = releaseHead)]
pub fn release_head() {
    follow(Pose { confidence: 0.0, ..Pose::AT_REST });
}

/// Its first steady pose is zero.
#[wasm_bindgen]
pub struct PhoneHead(Calibration);

#[wasm_bindgen]
impl PhoneHead {
    pub fn start() -> Self {
        Self(Calibration::by_gravity())
    }

    pub fn follow(&mut self, packet: &[u8]) {
        if let Ok(sensed) = phone::decode(packet) {
            follow(self.0.apply(Pose { time: PageClock.seconds(), ..sensed }));
        }
    }
}
