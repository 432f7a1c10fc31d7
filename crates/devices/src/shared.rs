//! The desktop's devices for many patches in one process: each camera and each UDP port is opened once, for them all.

use crate::Desktop;
use crate::fanout::{Fanouts, Reader};
use platform::{Camera, CameraName, DevicePort, Devices, Endpoint, Failure, Outcome, Picture};
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use tracking::protocol::PATIENCE;

const MOST_WAITING_PACKETS: usize = 512;

type Frame = Arc<Result<Picture, String>>;

pub(crate) static SHARED: LazyLock<Arc<Shared>> = LazyLock::new(|| Arc::new(Shared::new(Desktop)));

pub(crate) struct Shared {
    devices: Box<dyn Devices>,
    ports: Fanouts<SocketAddr, Box<dyn DevicePort>, Vec<u8>>,
    cameras: Fanouts<String, Box<dyn Camera>, Frame>,
    /// Whether the system is asking the user, which it does once for all cameras.
    awaits_permission: Arc<AtomicBool>,
}

impl Shared {
    fn new(devices: impl Devices + 'static) -> Self {
        let (ports, cameras) = (Fanouts::new(), Fanouts::new());
        Self { devices: Box::new(devices), ports, cameras, awaits_permission: Arc::default() }
    }
}

impl Devices for Shared {
    fn port(&self, endpoint: &Endpoint) -> Outcome<Box<dyn DevicePort>> {
        let open = || self.devices.port(endpoint);
        // MIDI ports are shared on any desktop. A serial sensor answers requests, and so has one master.
        let &Endpoint::Listen(address) = endpoint else { return open() };
        Ok(Box::new(SharedPort(self.ports.join(address, MOST_WAITING_PACKETS, open)?)))
    }

    fn midi_inputs(&self) -> Outcome<Vec<String>> {
        self.devices.midi_inputs()
    }

    fn camera(&self, name: &CameraName) -> Outcome<Box<dyn Camera>> {
        let frames = self.cameras.join(format!("{name:?}"), 1, || self.devices.camera(name))?;
        Ok(Box::new(SharedCamera { frames, awaits_permission: self.awaits_permission.clone() }))
    }
}

struct SharedPort(Reader<Box<dyn DevicePort>, Vec<u8>>);

impl DevicePort for SharedPort {
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        self.0.next(patience, |port| port.read(patience))
    }

    fn write(&mut self, _: &[u8]) -> Outcome {
        Err(Failure::device("a port that is shared only listens"))
    }
}

struct SharedCamera {
    frames: Reader<Box<dyn Camera>, Frame>,
    awaits_permission: Arc<AtomicBool>,
}

impl Camera for SharedCamera {
    fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>> {
        let frame = self.frames.next(PATIENCE, |camera| {
            let frame = camera.newest();
            self.awaits_permission.store(camera.awaits_permission(), Relaxed);
            Ok(frame?.map(Arc::new))
        });
        Ok(frame?.map(Arc::unwrap_or_clone))
    }

    fn awaits_permission(&self) -> bool {
        self.awaits_permission.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As a real camera, it admits one program. Its pictures are ever wider.
    #[derive(Default)]
    struct OneCamera(AtomicBool);
    struct Frames(usize);

    impl Devices for OneCamera {
        fn camera(&self, _: &CameraName) -> Outcome<Box<dyn Camera>> {
            if self.0.swap(true, Relaxed) { Err(Failure::device("it is busy")) } else { Ok(Box::new(Frames(0))) }
        }
    }

    impl Camera for Frames {
        fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>> {
            self.0 += 1;
            Ok(Some(Ok(Picture { width: self.0, ..Picture::default() })))
        }
    }

    #[test]
    fn twenty_trackers_see_each_frame_of_a_camera_that_admits_one() {
        let shared = Shared::new(OneCamera::default());
        let mut cameras = [(); 20].map(|()| shared.camera(&CameraName::FirstThatWorks).unwrap());
        for frame in 1..=3 {
            cameras.iter_mut().for_each(|camera| assert_eq!(camera.newest().unwrap().unwrap().unwrap().width, frame));
        }
    }
}
