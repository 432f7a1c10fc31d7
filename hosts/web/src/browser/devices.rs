//! The camera, Web MIDI, Web Serial and a phone's sensor.

use super::line::{Line, Packet};
use super::{films, head};
use dsp::Pose;
use platform::{
    Camera, CameraName, DevicePort, Devices, Endpoint, ErrorKind, Failure, FilmScreen, Latest, Outcome, Picture,
};
use std::sync::Arc;
use std::time::Duration;

const MOST_PACKETS: usize = 1024;
/// What Arduino sketches that speak MIDI use.
const MIDI_BAUD: u32 = 115_200;

pub struct PageDevices;

impl Devices for PageDevices {
    fn port(&self, endpoint: &Endpoint) -> Outcome<Box<dyn DevicePort>> {
        let needs_desktop =
            |what| Err(Failure::new(ErrorKind::Unsupported, format!("{what} needs earpatch on a desktop")));
        // A browser does not tell the names of serial ports. The user chooses one.
        let serial = |baud| Line::open("serial", "", &[baud], MOST_PACKETS);
        let line = match endpoint {
            Endpoint::Midi(name) if name.starts_with('/') => serial(MIDI_BAUD),
            Endpoint::Midi(name) => Line::open("midi", name, &[], MOST_PACKETS),
            Endpoint::Serial { baud, .. } => serial(*baud),
            Endpoint::Orientation => Line::open("orientation", "", &[], MOST_PACKETS),
            Endpoint::Bno055(_) => return needs_desktop("I²C"),
            _ => return needs_desktop("UDP"),
        };
        // An empty packet says that it is open. It comes later if the user is being asked.
        line.receive(Duration::from_secs(1))?;
        Ok(Box::new(line))
    }

    fn camera(&self, name: &CameraName) -> Outcome<Box<dyn Camera>> {
        Ok(Box::new(match name {
            CameraName::FirstThatWorks => Line::open("camera", "", &[], 1),
            CameraName::Number(number) => Line::open("camera", "", &[*number as u32], 1),
            CameraName::Named(name) => Line::open("camera", name, &[], 1),
        }))
    }

    fn head(&self) -> Option<Arc<Latest<Pose>>> {
        Some(head::HEAD.clone())
    }

    fn film_screen(&self) -> Option<Arc<dyn FilmScreen>> {
        Some(Arc::new(films::PageScreen))
    }
}

impl Camera for Line {
    fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>> {
        Ok(self.receive(Duration::from_millis(100))?.map(|Packet { bytes, number: width }| {
            let pixels = bytes.as_chunks::<4>().0;
            let rgb = Vec::from_iter(pixels.iter().map(|&[red, green, blue, _]| [red, green, blue])).into_flattened();
            let height = pixels.len().checked_div(width).ok_or("the picture is empty")?;
            Ok(Picture { width, height, rgb })
        }))
    }
}
