//! Keeps a device or a socket open for as long as its node lives.

use crate::{Status, Time, Worker};
use platform::{Devices, ErrorKind, Next, Outcome};
use std::sync::Arc;

/// The first retry is quick and quiet, because after an edit the node that this replaces may still hold the device.
const FIRST_RETRY_S: f64 = 0.2;

/// After a failure of either method, the node says so and the device is opened again.
pub trait Device: Send + 'static {
    type Open: Send;
    const RETRY_S: f64 = 0.5;

    fn open(&mut self, devices: &dyn Devices, time: &Time) -> Outcome<Self::Open>;
    fn step(&mut self, open: &mut Self::Open, time: &Time) -> Outcome<Next>;
}

pub(crate) struct KeptOpen<D: Device> {
    open: Option<D::Open>,
    device: D,
    devices: Arc<dyn Devices>,
    status: Status,
    /// `None` until it has been tried.
    retry_at: Option<f64>,
}

impl<D: Device> KeptOpen<D> {
    pub fn new(device: D, devices: Arc<dyn Devices>, status: Status) -> Self {
        Self { open: None, device, devices, status, retry_at: None }
    }
}

impl<D: Device> Worker for KeptOpen<D> {
    fn step(&mut self, time: &Time) -> Next {
        let (is_first, retry_at) = (self.retry_at.is_none(), self.retry_at.get_or_insert(0.0));
        let stepped = match &mut self.open {
            Some(open) => self.device.step(open, time),
            None if time.now() < *retry_at => return Next::At(*retry_at),
            none => self.device.open(&*self.devices, time).map(|open| *none = Some(open)).map(|()| Next::At(0.0)),
        };
        stepped.unwrap_or_else(|failure| {
            if failure.kind == ErrorKind::Unsupported {
                self.status.warn(format!("{failure}, so this node rests"));
                return Next::Never;
            } else if !is_first {
                self.status.warn(format!("{failure}; trying again"));
            }
            (self.open, *retry_at) = (None, time.now() + if is_first { FIRST_RETRY_S } else { D::RETRY_S });
            Next::At(*retry_at)
        })
    }
}
