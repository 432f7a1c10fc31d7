//! The ways in which cameras pack their pixels.

use platform::Picture;
use std::io::Cursor;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// The start of a JPEG file, and a header that makes the decoder supply the Huffman tables which cameras leave out.
const MOTION_JPEG_START: &[u8] = b"\xFF\xD8\xFF\xE0\x00\x07AVI1\x00";

pub fn from_jpeg(bytes: &[u8]) -> Result<Picture, String> {
    let body = bytes.strip_prefix(&MOTION_JPEG_START[..2]).ok_or("a frame is not a JPEG picture")?;
    let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new([MOTION_JPEG_START, body].concat()), options);
    let rgb = decoder.decode().map_err(|error| format!("a JPEG frame is damaged: {error}"))?;
    match decoder.dimensions() {
        Some((width, height)) if !rgb.is_empty() && rgb.len() == 3 * width * height => {
            Ok(Picture { width, height, rgb })
        }
        _ => Err("a JPEG frame has colours that cannot be read".into()),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packing {
    Yuyv,
    Nv12,
    Grey,
    Rgb,
    Bgr,
    Bgra,
}

/// Rows may be padded: their length follows from the length of the frame.
pub fn from_packed(packing: Packing, bytes: &[u8], width: usize, height: usize) -> Result<Picture, String> {
    let (rows, least_stride) = match packing {
        Packing::Yuyv => (height, 4 * width.div_ceil(2)),
        Packing::Nv12 => (height + height.div_ceil(2), 2 * width.div_ceil(2)),
        Packing::Grey => (height, width),
        Packing::Rgb | Packing::Bgr => (height, 3 * width),
        Packing::Bgra => (height, 4 * width),
    };
    let stride = bytes.len().checked_div(rows).unwrap_or(0);
    // Padding never makes a row a third longer, but a packing other than the one reported does.
    if stride < least_stride || 3 * stride >= 4 * least_stride {
        return Err(format!("a frame of {} bytes cannot be {width}×{height} in {packing:?}", bytes.len()));
    }
    // Bytes left over mean that the whole frame was padded, and not each row.
    let stride = if bytes.len() == stride * rows { stride } else { least_stride };
    let mut rgb = Vec::with_capacity(3 * width * height);
    for y in 0..height {
        let row = &bytes[y * stride..];
        rgb.extend((0..width).flat_map(|x| match packing {
            Packing::Yuyv => from_luma_and_chroma(row[2 * x], row[x / 2 * 4 + 1], row[x / 2 * 4 + 3]),
            Packing::Nv12 => {
                let chroma = (height + y / 2) * stride + x / 2 * 2;
                from_luma_and_chroma(row[x], bytes[chroma], bytes[chroma + 1])
            }
            Packing::Grey => [row[x]; 3],
            Packing::Rgb => [row[3 * x], row[3 * x + 1], row[3 * x + 2]],
            Packing::Bgr => [row[3 * x + 2], row[3 * x + 1], row[3 * x]],
            Packing::Bgra => [row[4 * x + 2], row[4 * x + 1], row[4 * x]],
        }));
    }
    Ok(Picture { width, height, rgb })
}

/// ITU-R BT.601 with video levels, in 256ths.
fn from_luma_and_chroma(luma: u8, blue: u8, red: u8) -> [u8; 3] {
    let (luma, blue, red) = (298 * (i32::from(luma) - 16) + 128, i32::from(blue) - 128, i32::from(red) - 128);
    [luma + 409 * red, luma - 100 * blue - 208 * red, luma + 516 * blue].map(|value| (value >> 8).clamp(0, 255) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn yuyv_gives_the_standard_colours() {
        let red_then_white_and_black = [81, 90, 81, 240, 235, 128, 16, 128];
        let picture = from_packed(Packing::Yuyv, &red_then_white_and_black, 4, 1).unwrap();
        assert_eq!(picture.rgb, [255, 0, 0, 255, 0, 0, 255, 255, 255, 0, 0, 0]);
    }

    #[test]
    fn padded_rows_give_the_same_picture() {
        let mut rng = fastrand::Rng::with_seed(1);
        let tight: Vec<u8> = (0..640 * 6).map(|_| rng.u8(..)).collect();
        let padded: Vec<u8> = tight.chunks(640).flat_map(|row| [row, &[0; 64]].concat()).collect();
        let picture = from_packed(Packing::Nv12, &padded, 640, 4).unwrap();
        assert_eq!(picture, from_packed(Packing::Nv12, &tight, 640, 4).unwrap());
        let last = from_luma_and_chroma(tight[4 * 640 - 1], tight[6 * 640 - 2], tight[6 * 640 - 1]);
        assert!(picture.rgb.ends_with(&last));
    }

    #[test]
    fn a_frame_that_does_not_fit_its_format_is_an_error() {
        for length in [0, 100, 640 * 480, 640 * 480 * 3] {
            assert!(from_packed(Packing::Yuyv, &vec![0; length], 640, 480).is_err());
        }
        assert!(from_packed(Packing::Grey, &[], 0, 0).is_err());
        assert!(from_jpeg(b"\xFF\xD8 and no more").is_err());
    }
}
