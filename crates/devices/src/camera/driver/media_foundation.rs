//! Windows's cameras. nokhwa leaves out every mode whose rate is a fraction, such as 29.97 a second.

// SAFETY: these are calls of COM methods on objects that the `windows` crate keeps alive. Only one follows a pointer.
#![allow(unsafe_code)]

use super::{Frame, Frames, Listed, Mode};
use tracking::pictures::pixels::Packing;
use windows::Win32::Foundation::{E_ACCESSDENIED, E_FAIL};
use windows::Win32::Media::MediaFoundation::*;
use windows::core::{Error, HSTRING, Result};

const VIDEO: u32 = MF_SOURCE_READER_FIRST_VIDEO_STREAM.0 as u32;

/// nokhwa has started Media Foundation, in listing the cameras. Releasing the reader shuts the camera down.
fn connect(camera: &Listed) -> Result<IMFSourceReader> {
    let mut wanted = None;
    unsafe {
        MFCreateAttributes(&mut wanted, 2)?;
        let wanted = wanted.ok_or(E_FAIL)?;
        wanted.SetGUID(&MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_GUID)?;
        wanted.SetString(&MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_SYMBOLIC_LINK, &HSTRING::from(&camera.id))?;
        MFCreateDeviceSource(&wanted).and_then(|source| MFCreateSourceReaderFromMediaSource(&source, None))
    }
    .map_err(|error| match error.code() {
        E_ACCESSDENIED => Error::new(E_ACCESSDENIED, crate::System::Windows.how_to_allow("Camera")),
        _ => error,
    })
}

fn mode_of(place: usize, media: &IMFMediaType) -> Option<Mode> {
    let [size, rate] = [MF_MT_FRAME_SIZE, MF_MT_FRAME_RATE].map(|key| unsafe { media.GetUINT64(&key) }.ok());
    Mode::of_media_type(place, unsafe { media.GetGUID(&MF_MT_SUBTYPE) }.ok()?.data1, size?, rate.unwrap_or(0))
}

pub fn modes(camera: &Listed) -> Result<Vec<Mode>> {
    let reader = connect(camera)?;
    let all = (0..).map_while(|place| unsafe { reader.GetNativeMediaType(VIDEO, place) }.ok());
    Ok(all.enumerate().filter_map(|(place, media)| mode_of(place, &media)).collect())
}

pub fn start(camera: &Listed, mode: Option<&Mode>) -> Result<Frames> {
    let reader = connect(camera)?;
    if let Some(Mode { place: [place, _], .. }) = mode {
        unsafe { reader.SetCurrentMediaType(VIDEO, None, &reader.GetNativeMediaType(VIDEO, *place as u32)?) }?;
    }
    let media = unsafe { reader.GetCurrentMediaType(VIDEO) }?;
    let unknown = || Error::new(E_FAIL, "its pixels are of an unknown kind");
    let Mode { width, height, packing, .. } = mode_of(0, &media).ok_or_else(unknown)?;
    // RGB starts with the bottom row, unless the type says otherwise.
    let stride = unsafe { media.GetUINT32(&MF_MT_DEFAULT_STRIDE) }.map_or(-1, u32::cast_signed);
    let is_upside_down = stride < 0 && matches!(packing, Some(Packing::Bgr | Packing::Bgra));
    Ok(Box::new(move || {
        let mut bytes = next_bytes(&reader).map_err(|error| error.to_string())?;
        if is_upside_down {
            let row = (bytes.len() / height.max(1) as usize).max(1);
            bytes = Vec::from_iter(bytes.chunks_exact(row).rev()).concat();
        }
        Ok(Frame { width, height, packing, bytes })
    }))
}

fn next_bytes(reader: &IMFSourceReader) -> Result<Vec<u8>> {
    loop {
        let (mut flags, mut sample) = (0, None);
        unsafe { reader.ReadSample(VIDEO, 0, None, Some(&mut flags), None, Some(&mut sample)) }?;
        if flags.cast_signed() & (MF_SOURCE_READERF_ERROR.0 | MF_SOURCE_READERF_ENDOFSTREAM.0) != 0 {
            return Err(Error::new(E_FAIL, "it has no more frames"));
        }
        let Some(sample) = sample else { continue };
        let (buffer, mut start, mut length) = (unsafe { sample.ConvertToContiguousBuffer() }?, std::ptr::null_mut(), 0);
        unsafe { buffer.Lock(&mut start, None, Some(&mut length)) }?;
        // SAFETY: a locked buffer holds so many bytes from there.
        let bytes = (!start.is_null()).then(|| unsafe { std::slice::from_raw_parts(start, length as usize) }.to_vec());
        return unsafe { buffer.Unlock() }.map(|()| bytes.unwrap_or_default());
    }
}
