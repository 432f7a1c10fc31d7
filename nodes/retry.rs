//! Keeps a device or a socket open for as long as its node lives.

use engine::node::{Life, Status};
use std::time::Duration;

/// The first retry is quick and quiet, because after an edit the node that this replaces may still hold the device.
const FIRST_RETRY: Duration = Duration::from_millis(200);
const RETRY: Duration = Duration::from_millis(500);

/// `read` returns soon after the node's life ends. After an error from either function, the device is opened again.
pub fn keep_open<Device>(
    life: &Life,
    status: &Status,
    mut open: impl FnMut() -> Result<Device, String>,
    mut read: impl FnMut(&mut Device) -> Result<(), String>,
) {
    let mut is_first = true;
    while life.goes_on() {
        let is_quiet = std::mem::take(&mut is_first);
        let mut device = match open() {
            Ok(device) => device,
            Err(_) if is_quiet && life.sleep(FIRST_RETRY) => continue,
            Err(trouble) => {
                status.warn(format!("{trouble}; trying again"));
                life.sleep(RETRY);
                continue;
            }
        };
        if let Some(trouble) = std::iter::from_fn(|| life.goes_on().then(|| read(&mut device))).find_map(Result::err) {
            status.warn(format!("{trouble}; trying again"));
            life.sleep(RETRY);
        }
    }
}
