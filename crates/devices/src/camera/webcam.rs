//! The operating system's cameras, through nokhwa. Any call here may hang.

use crate::is_called;
use nokhwa::utils::{
    ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType, Resolution, frame_formats,
};
use nokhwa::{Buffer, Camera, NokhwaError};
use platform::CameraName;
use platform::Picture;
use std::sync::mpsc;
use tracking::pictures::pixels::{Packing, from_jpeg, from_packed};

/// Drivers list formats that they then refuse, so several are tried.
const FORMATS_TO_TRY: usize = 8;

/// Each camera's number and name.
pub fn cameras() -> Result<Vec<(usize, String)>, String> {
    let found = nokhwa::query(ApiBackend::Auto).map_err(|error| error.to_string())?;
    let number = |index: &CameraIndex, place| index.as_index().map_or(place, |number| number as usize);
    let mut cameras: Vec<_> =
        found.iter().zip(0..).map(|(info, place)| (number(info.index(), place), info.human_name())).collect();
    cameras.sort();
    Ok(cameras)
}

/// Gives a function that waits for the next frame.
pub(super) fn open(which: &CameraName) -> Result<impl FnMut() -> Result<Buffer, String> + use<>, String> {
    if !nokhwa::nokhwa_check() {
        let (sender, answer) = mpsc::channel();
        nokhwa::nokhwa_initialize(move |allowed| _ = sender.send(allowed));
        if answer.recv() != Ok(true) {
            return Err("this program has no permission to use the camera; give it in the privacy settings".into());
        }
    }
    let mut first_error = None;
    for (number, name) in cameras()? {
        let wanted = match which {
            CameraName::FirstThatWorks => true,
            CameraName::Number(wanted) => *wanted == number,
            CameraName::Named(part) => is_called(&name, part),
        };
        match wanted.then(|| start(&CameraIndex::Index(number as u32))) {
            Some(Ok(mut camera)) => {
                return Ok(move || camera.frame().map_err(|error| format!("{name} stopped: {error}")));
            }
            Some(Err(error)) => _ = first_error.get_or_insert(format!("cannot open {name}: {error}")),
            None => {}
        }
    }
    Err(first_error.unwrap_or_else(|| match which {
        CameraName::FirstThatWorks => "no camera is connected".into(),
        CameraName::Number(number) => format!("there is no camera {number}"),
        CameraName::Named(part) => format!("no camera has \"{part}\" in its name"),
    }))
}

fn start(index: &CameraIndex) -> Result<Camera, NokhwaError> {
    let connect = |request| Camera::new(index.clone(), RequestedFormat::with_formats(request, frame_formats()));
    // On Linux the stream starts only with the first frame, and that is when a busy camera or a full bus says no.
    let stream = |request| {
        let mut camera = connect(request)?;
        camera.open_stream().and_then(|()| camera.frame()).map(|_| camera)
    };
    // On macOS nokhwa lists no formats for most cameras, and its default is a rate that it may then refuse.
    if cfg!(target_os = "macos") {
        let fastest_at = |(width, height)| RequestedFormatType::HighestResolution(Resolution::new(width, height));
        let chosen = [(640, 480), (1280, 720)].into_iter().find_map(|size| stream(fastest_at(size)).ok());
        return chosen.map_or_else(|| stream(RequestedFormatType::AbsoluteHighestFrameRate), Ok);
    }
    let formats = best_first(connect(RequestedFormatType::None)?.compatible_camera_formats().unwrap_or_default());
    let chosen =
        formats.into_iter().take(FORMATS_TO_TRY).find_map(|format| stream(RequestedFormatType::Exact(format)).ok());
    chosen.map_or_else(|| stream(RequestedFormatType::None), Ok)
}

/// Frame rate counts most, up to 60 a second, as long as the picture is not tiny. Then the nearer to VGA the better.
fn best_first(mut formats: Vec<CameraFormat>) -> Vec<CameraFormat> {
    // nokhwa lists 29.97 a second as 30000, and cannot open a camera that has been left at such a rate.
    formats.retain(|format| format.frame_rate() <= 240);
    formats.sort_by_key(|format| {
        let (lines, rate) = (format.height(), format.frame_rate());
        let (grey, packed) = (format.format() == FrameFormat::GRAY, format.format() == FrameFormat::MJPEG);
        (lines < 240, 60 - rate.min(60), lines < 480, lines.abs_diff(480), format.width(), grey, packed, rate)
    });
    formats
}

pub(super) fn decode(frame: &Buffer) -> Result<Picture, String> {
    let packing = match frame.source_frame_format() {
        FrameFormat::MJPEG => return from_jpeg(frame.buffer()),
        FrameFormat::YUYV => Packing::Yuyv,
        FrameFormat::NV12 => Packing::Nv12,
        FrameFormat::GRAY => Packing::Grey,
        FrameFormat::RAWRGB => Packing::Rgb,
        FrameFormat::RAWBGR => Packing::Bgr,
    };
    let size = frame.resolution();
    // Some drivers report a plain format and deliver JPEG.
    from_packed(packing, frame.buffer(), size.width() as usize, size.height() as usize)
        .or_else(|error| from_jpeg(frame.buffer()).map_err(|_| error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frame_rate_comes_before_resolution() {
        let modes = [
            (2560, 1440, 2),
            (160, 120, 60),
            (1280, 720, 30),
            (320, 240, 30),
            (640, 480, 30),
            (640, 480, 15),
            (640, 480, 30_000),
        ];
        let formats = modes.map(|(width, height, rate)| CameraFormat::new_from(width, height, FrameFormat::YUYV, rate));
        assert_eq!(best_first(formats.to_vec()), [4, 2, 3, 5, 0, 1].map(|place| formats[place]));
    }
}
