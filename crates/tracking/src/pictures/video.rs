//! Frames from a video file.

use super::avi::Avi;
use super::pixels::{Packing, from_jpeg, from_packed};
use platform::{FilePath, FileReader, Picture};
use std::io::{self, BufRead, BufReader, Read};

/// Gives each picture with its time in seconds. Errors do not name the file.
pub struct Video {
    decoder: Decoder,
    frame_rate: f64,
    frames_read: u32,
}

enum Decoder {
    Avi { avi: Avi<BufReader<FileReader>>, last_jpeg: Vec<u8> },
    Ffmpeg(Ffmpeg),
}

impl Video {
    pub fn open(path: &FilePath) -> Result<Self, String> {
        let file = path.open().map_err(|error| error.to_string())?;
        let (frame_rate, decoder) = match Avi::open(BufReader::new(file)) {
            Some(avi) => (avi.frame_rate, Decoder::Avi { avi, last_jpeg: Vec::new() }),
            None => Ffmpeg::start(path).map(|ffmpeg| (ffmpeg.frame_rate, Decoder::Ffmpeg(ffmpeg)))?,
        };
        Ok(Self { decoder, frame_rate, frames_read: 0 })
    }

    pub fn next_frame(&mut self) -> Result<Option<(Picture, f64)>, String> {
        let picture = match &mut self.decoder {
            Decoder::Ffmpeg(ffmpeg) => ffmpeg.next_picture(),
            Decoder::Avi { avi, last_jpeg } => match avi.next_frame() {
                Ok(Some(jpeg)) => {
                    if !jpeg.is_empty() {
                        *last_jpeg = jpeg;
                    }
                    from_jpeg(last_jpeg).map(Some)
                }
                Ok(None) if self.frames_read >= avi.frames => Ok(None),
                Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error.to_string()),
                _ => Err(format!("the file is cut short of its {} frames", avi.frames)),
            },
        };
        let time = f64::from(self.frames_read) / self.frame_rate;
        self.frames_read += 1;
        let picture = picture.map_err(|cause| format!("at frame {}, {cause}", self.frames_read))?;
        Ok(picture.map(|picture| (picture, time)))
    }
}

/// ffmpeg writing YUV4MPEG, which states its size and rate, and then has frames evenly spaced in time.
struct Ffmpeg {
    output: BufReader<Box<dyn Read + Send>>,
    width: usize,
    height: usize,
    frame_rate: f64,
}

impl Ffmpeg {
    fn start(path: &FilePath) -> Result<Self, String> {
        let form = ["-vf", "scale=trunc(iw*sar/2)*2:trunc(ih/2)*2", "-pix_fmt", "yuv420p", "-f", "yuv4mpegpipe", "-"];
        let missing = |error| format!("only Motion JPEG in AVI is read without ffmpeg, which did not start: {error}");
        let output = BufReader::new(path.files().run_ffmpeg("ffmpeg", path, [&[], &form]).map_err(missing)?);
        let mut ffmpeg = Self { output, width: 0, height: 0, frame_rate: 0.0 };
        ffmpeg.read_header().ok_or("ffmpeg finds no video in this file")?;
        Ok(ffmpeg)
    }

    fn read_header(&mut self) -> Option<()> {
        let mut header = String::new();
        self.output.read_line(&mut header).ok()?;
        let field = |letter| header.split_whitespace().find_map(|field| field.strip_prefix(letter));
        (self.width, self.height) = (field('W')?.parse().ok()?, field('H')?.parse().ok()?);
        let (frames, seconds) = field('F')?.split_once(':')?;
        self.frame_rate = frames.parse::<f64>().ok()? / seconds.parse::<f64>().ok()?;
        self.frame_rate.is_normal().then_some(())
    }

    fn next_picture(&mut self) -> Result<Option<Picture>, String> {
        let failed = |error: io::Error| format!("ffmpeg stopped: {error}");
        if self.output.skip_until(b'\n').map_err(failed)? == 0 {
            return Ok(None);
        }
        let pixels = self.width * self.height;
        let mut bytes = vec![0; pixels * 3 / 2];
        self.output.read_exact(&mut bytes).map_err(failed)?;
        let (blue, red) = bytes[pixels..].split_at(pixels / 4);
        let interleaved: Vec<u8> = blue.iter().zip(red).flat_map(|(&blue, &red)| [blue, red]).collect();
        bytes[pixels..].copy_from_slice(&interleaved);
        from_packed(Packing::Nv12, &bytes, self.width, self.height).map(Some)
    }
}
