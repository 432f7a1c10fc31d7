//! macOS's cameras. nokhwa may set one format with another's rate, which aborts, and gives up at a format that it does
//! not know.

// SAFETY: these are messages to objects that objc2 keeps alive, with the types that it checks. Only one follows a pointer.
#![allow(unsafe_code)]

use super::super::capture::LONGEST_SILENCE;
use super::{Frame, Frames, Listed, Mode};
use dispatch2::DispatchQueue;
use objc2::rc::Retained;
use objc2::runtime::{AnyObject, NSObject, NSObjectProtocol, ProtocolObject};
use objc2::{AnyThread, DefinedClass, define_class, msg_send};
use objc2_av_foundation::*;
use objc2_core_media::{CMSampleBuffer, CMVideoFormatDescriptionGetDimensions};
use objc2_core_video::*;
use objc2_foundation::{NSDictionary, NSNumber, NSString};
use std::sync::mpsc::{self, SyncSender};
use tracking::pictures::pixels::Packing;

fn connect(camera: &Listed) -> Result<Retained<AVCaptureDevice>, String> {
    let device =
        unsafe { AVCaptureDevice::deviceWithUniqueID(&NSString::from_str(&camera.id)) }.ok_or("it has gone")?;
    if unsafe { device.isSuspended() } { Err("it is switched off, or its lid is closed".into()) } else { Ok(device) }
}

pub fn modes(camera: &Listed) -> Result<Vec<Mode>, String> {
    let describe = |format: Retained<AVCaptureDeviceFormat>| unsafe {
        let size = CMVideoFormatDescriptionGetDimensions(&format.formatDescription());
        let rates = format.videoSupportedFrameRateRanges().to_vec().into_iter().map(|range| range.maxFrameRate());
        ([size.width, size.height].map(i32::unsigned_abs), rates.collect())
    };
    Ok(Mode::of_av_formats(unsafe { connect(camera)?.formats() }.to_vec().into_iter().map(describe)))
}

pub fn start(camera: &Listed, mode: Option<&Mode>) -> Result<Frames, String> {
    let (device, (sender, frames)) = (connect(camera)?, mpsc::sync_channel(1));
    let receiver: Retained<Receiver> = unsafe { msg_send![super(Receiver::alloc().set_ivars(sender)), init] };
    let session = unsafe {
        let (session, output) = (Session(AVCaptureSession::new()), AVCaptureVideoDataOutput::new());
        let input = AVCaptureDeviceInput::deviceInputWithDevice_error(&device).map_err(|error| error.to_string())?;
        if !session.0.canAddInput(&input) {
            return Err("it cannot be used now".into());
        }
        session.0.addInput(&input);
        session.0.addOutput(&output);
        let key = NSString::from_str(&kCVPixelBufferPixelFormatTypeKey.to_string());
        let bgra: &AnyObject = &NSNumber::new_u32(kCVPixelFormatType_32BGRA);
        output.setVideoSettings(Some(&NSDictionary::from_slices(&[&*key], &[bgra])));
        let queue = DispatchQueue::new("earpatch.camera", None);
        output.setSampleBufferDelegate_queue(Some(ProtocolObject::from_ref(&*receiver)), Some(&queue));

        if let Some(&Mode { place: [format, range], .. }) = mode {
            let format = device.formats().objectAtIndex(format);
            let duration = format.videoSupportedFrameRateRanges().objectAtIndex(range).minFrameDuration();
            device.lockForConfiguration().map_err(|error| error.to_string())?;
            device.setActiveFormat(&format);
            device.setActiveVideoMinFrameDuration(duration);
            device.setActiveVideoMaxFrameDuration(duration);
        }
        // A session that starts while the device is unlocked chooses a format of its own.
        session.0.startRunning();
        mode.inspect(|_| device.unlockForConfiguration());
        session
    };
    Ok(Box::new(move || {
        let _in_use = (&session, &receiver);
        frames.recv_timeout(2 * LONGEST_SILENCE).map_err(|_| "it gives no picture".into())
    }))
}

struct Session(Retained<AVCaptureSession>);

impl Drop for Session {
    fn drop(&mut self) {
        unsafe { self.0.stopRunning() };
    }
}

define_class!(
    #[unsafe(super(NSObject))]
    #[ivars = SyncSender<Frame>]
    struct Receiver;

    unsafe impl NSObjectProtocol for Receiver {}

    unsafe impl AVCaptureVideoDataOutputSampleBufferDelegate for Receiver {
        #[unsafe(method(captureOutput:didOutputSampleBuffer:fromConnection:))]
        fn receive(&self, _: &AVCaptureOutput, sample: &CMSampleBuffer, _: &AVCaptureConnection) {
            let frame = unsafe { sample.image_buffer() }.and_then(|image| copy(&image));
            frame.map(|frame| self.ivars().try_send(frame));
        }
    }
);

fn copy(image: &CVPixelBuffer) -> Option<Frame> {
    let (width, height) = (CVPixelBufferGetWidth(image), CVPixelBufferGetHeight(image));
    let is_bgra = CVPixelBufferGetPixelFormatType(image) == kCVPixelFormatType_32BGRA;
    if !is_bgra || unsafe { CVPixelBufferLockBaseAddress(image, CVPixelBufferLockFlags::ReadOnly) } != 0 {
        return None;
    }
    let (start, stride) = (CVPixelBufferGetBaseAddress(image).cast::<u8>(), CVPixelBufferGetBytesPerRow(image));
    // SAFETY: a locked BGRA image holds so many rows from there, each of four bytes a pixel.
    let row = |y: usize| unsafe { std::slice::from_raw_parts(start.add(y * stride), 4 * width) };
    let bytes = (!start.is_null()).then(|| Vec::from_iter((0..height).map(row)).concat());
    unsafe { CVPixelBufferUnlockBaseAddress(image, CVPixelBufferLockFlags::ReadOnly) };
    Some(Frame { width: width as u32, height: height as u32, packing: Some(Packing::Bgra), bytes: bytes? })
}
