//! Frames from a video file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use super::avi::Avi;
use super::pixels::{Packing, from_jpeg, from_packed};
use crate::Picture;

/// The containers that ffmpeg may open. Playlists are left out, since they name other files and hosts.
const CONTAINERS: &str = "avi,mov,matroska,mpegts,mpeg,flv,ogg,asf,gif,nut,yuv4mpegpipe,h264,hevc,ivf";

/// Gives each picture with its time in seconds. Errors do not name the file.
pub struct Video {
    decoder: Decoder,
    frame_rate: f64,
    frames_read: u32,
}

enum Decoder {
    Avi { avi: Avi<BufReader<File>>, last_jpeg: Vec<u8> },
    Ffmpeg(Ffmpeg),
}

impl Video {
    pub fn open(path: &Path) -> Result<Self, String> {
        if !path.metadata().map_err(|error| error.to_string())?.is_file() {
            return Err("this is not a file".into());
        }
        let file = File::open(path).map_err(|error| error.to_string())?;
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
    process: Child,
    output: BufReader<ChildStdout>,
    width: usize,
    height: usize,
    frame_rate: f64,
}

impl Ffmpeg {
    fn start(path: &Path) -> Result<Self, String> {
        // With the protocol spelt out, no file name can pass for an option or an address.
        let mut input = std::ffi::OsString::from("file:");
        input.push(path);
        let mut process = Command::new("ffmpeg")
            .args(["-v", "quiet", "-nostdin", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i"])
            .arg(input)
            .args(["-vf", "scale=trunc(iw*sar/2)*2:trunc(ih/2)*2", "-pix_fmt", "yuv420p", "-f", "yuv4mpegpipe", "-"])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("only Motion JPEG in AVI is read without ffmpeg, which did not start: {error}"))?;
        let output = BufReader::new(process.stdout.take().expect("the output is piped"));
        let mut ffmpeg = Self { process, output, width: 0, height: 0, frame_rate: 0.0 };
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
            let status = self.process.wait().map_err(failed)?;
            return if status.success() { Ok(None) } else { Err(format!("ffmpeg failed with {status}")) };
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

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // Either fails only if the process has ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
