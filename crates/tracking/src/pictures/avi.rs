//! Motion JPEG in an AVI file.

use std::io::{self, Read, Seek, SeekFrom};

/// A chunk that claims more than this is damage, not a frame.
const LARGEST_CHUNK: u32 = 1 << 26;

pub struct Avi<R> {
    file: R,
    /// The two digits that start the names of the video stream's chunks.
    stream: [u8; 2],
    pub frame_rate: f64,
    /// As many as the header promises.
    pub frames: u32,
}

impl<R: Read + Seek> Avi<R> {
    /// `None` if the file is anything else.
    pub fn open(mut file: R) -> Option<Self> {
        let mut start = [0; 12];
        file.read_exact(&mut start).ok()?;
        if &start[..4] != b"RIFF" || &start[8..] != b"AVI " {
            return None;
        }
        let mut avi = Self { file, stream: *b"00", frame_rate: 0.0, frames: 0 };
        for stream in 0..10 {
            let header = avi.next_chunk(|name| name == b"strh").ok()??;
            let words = header.as_chunks::<4>().0;
            if let [[b'v', b'i', b'd', b's'], _, _, _, _, scale, rate, _, frames, ..] = *words {
                avi.stream[1] += stream;
                avi.frame_rate = f64::from(u32::from_le_bytes(rate)) / f64::from(u32::from_le_bytes(scale));
                avi.frames = u32::from_le_bytes(frames);
                let format = avi.next_chunk(|name| name == b"strf").ok()??;
                let is_jpeg = format.get(16..20)?.eq_ignore_ascii_case(b"MJPG");
                return (is_jpeg && avi.frame_rate.is_normal()).then_some(avi);
            }
        }
        None
    }

    /// The next JPEG picture. An empty one stands for the one before.
    pub fn next_frame(&mut self) -> io::Result<Option<Vec<u8>>> {
        let stream = self.stream;
        self.next_chunk(|name| name[..2] == stream && matches!(&name[2..], b"dc" | b"db"))
    }

    /// Walks into every list, so that the index is not needed and the extensions past 1 GB are read too.
    fn next_chunk(&mut self, wanted: impl Fn(&[u8; 4]) -> bool) -> io::Result<Option<Vec<u8>>> {
        loop {
            let mut header = [[0; 4]; 2];
            match self.file.read_exact(header.as_flattened_mut()) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
                other => other?,
            }
            let (name, length) = (&header[0], u32::from_le_bytes(header[1]));
            if matches!(name, b"RIFF" | b"LIST") {
                self.file.seek(SeekFrom::Current(4))?;
            } else if wanted(name) && length <= LARGEST_CHUNK {
                let mut data = vec![0; length as usize];
                self.file.read_exact(&mut data)?;
                self.file.seek(SeekFrom::Current((length % 2).into()))?;
                return Ok(Some(data));
            } else {
                self.file.seek(SeekFrom::Current(i64::from(length) + i64::from(length % 2)))?;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chunk(name: &[u8; 4], data: &[u8]) -> Vec<u8> {
        [name, &(data.len() as u32).to_le_bytes(), data, &[0][..data.len() % 2]].concat()
    }

    fn file(codec: &[u8; 4]) -> Vec<u8> {
        let numbers = [0, 0, 0, 0, 1001, 30000, 0, 2u32].map(u32::to_le_bytes);
        let video = chunk(b"strh", &[b"vids", numbers.as_flattened()].concat());
        let format = chunk(b"strf", &[&[0; 16][..], codec].concat());
        let headers = chunk(b"LIST", &[&b"hdrl"[..], &chunk(b"strh", b"auds"), &video, &format].concat());
        let frames = [&b"movi"[..], &chunk(b"01dc", b"odd"), &chunk(b"00wb", b"sound"), &chunk(b"01dc", b"even")];
        chunk(b"RIFF", &[&b"AVI "[..], &headers, &chunk(b"LIST", &frames.concat())].concat())
    }

    #[test]
    fn frames_are_picked_out_from_between_sound() {
        let mut avi = Avi::open(io::Cursor::new(file(b"MJPG"))).unwrap();
        assert_eq!((avi.frame_rate, avi.frames), (30000.0 / 1001.0, 2));
        let frames: Vec<_> = std::iter::from_fn(|| avi.next_frame().unwrap()).collect();
        assert_eq!(frames, [&b"odd"[..], b"even"]);
    }

    #[test]
    fn other_files_are_left_to_ffmpeg() {
        assert!(Avi::open(io::Cursor::new(file(b"H264"))).is_none());
        assert!(Avi::open(io::Cursor::new(&file(b"MJPG")[..60])).is_none());
    }
}
