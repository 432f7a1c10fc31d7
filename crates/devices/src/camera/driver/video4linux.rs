//! Linux's cameras, through nokhwa.

use super::{Frame, Frames, Listed, Mode};
use nokhwa::utils::{CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType, frame_formats};
use nokhwa::{Camera, NokhwaError};
use tracking::pictures::pixels::Packing;

const PACKINGS: [(FrameFormat, Option<Packing>); 6] = [
    (FrameFormat::MJPEG, None),
    (FrameFormat::YUYV, Some(Packing::Yuyv)),
    (FrameFormat::NV12, Some(Packing::Nv12)),
    (FrameFormat::GRAY, Some(Packing::Grey)),
    (FrameFormat::RAWRGB, Some(Packing::Rgb)),
    (FrameFormat::RAWBGR, Some(Packing::Bgr)),
];

fn packing_of(format: FrameFormat) -> Option<Packing> {
    PACKINGS.iter().find(|(known, _)| *known == format)?.1
}

fn connect(camera: &Listed, request: RequestedFormatType) -> Result<Camera, NokhwaError> {
    Camera::new(CameraIndex::Index(camera.number as u32), RequestedFormat::with_formats(request, frame_formats()))
}

pub fn modes(camera: &Listed) -> Result<Vec<Mode>, NokhwaError> {
    let formats = connect(camera, RequestedFormatType::None)?.compatible_camera_formats().unwrap_or_default();
    let mode = |(place, format): (usize, &CameraFormat)| Mode {
        width: format.width(),
        height: format.height(),
        rate: format.frame_rate().into(),
        packing: packing_of(format.format()),
        place: [place, 0],
    };
    Ok(formats.iter().enumerate().map(mode).collect())
}

pub fn start(camera: &Listed, mode: Option<&Mode>) -> Result<Frames, NokhwaError> {
    let format = mode.and_then(|mode| {
        let (format, _) = PACKINGS.iter().find(|(_, packing)| *packing == mode.packing)?;
        Some(CameraFormat::new_from(mode.width, mode.height, *format, mode.rate as u32))
    });
    let mut camera = connect(camera, format.map_or(RequestedFormatType::None, RequestedFormatType::Exact))?;
    camera.open_stream()?;
    Ok(Box::new(move || {
        let frame = camera.frame().map_err(|error| error.to_string())?;
        let (size, packing) = (frame.resolution(), packing_of(frame.source_frame_format()));
        Ok(Frame { width: size.width(), height: size.height(), packing, bytes: frame.buffer().into() })
    }))
}
