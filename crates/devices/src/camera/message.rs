//! What the camera's process tells its parent, and how that goes through a pipe.

use platform::Picture;
use std::io::{self, BufRead, Write};
use tracking::pictures::pixels::{Packing, from_jpeg, from_packed};

/// Starts each message, since a driver may print to the same pipe. Its first byte is nowhere else in it.
const MARK: &[u8] = b"\0earpatch";
/// More than an 8K picture takes.
const MOST_BYTES: usize = 1 << 28;
const PACKINGS: [Option<Packing>; 7] = {
    use Packing::*;
    [None, Some(Yuyv), Some(Nv12), Some(Grey), Some(Rgb), Some(Bgr), Some(Bgra)]
};

#[derive(Debug, PartialEq)]
pub(super) enum Message {
    /// The system is asking the user.
    AwaitingPermission,
    /// The name of what is tried next, so that the parent can leave it out if it proves fatal.
    Trying(String),
    Frame(Frame),
    Failed(String),
}

#[derive(Debug, PartialEq)]
pub(super) struct Frame {
    pub width: u32,
    pub height: u32,
    /// JPEG has none.
    pub packing: Option<Packing>,
    pub bytes: Vec<u8>,
}

impl Frame {
    pub fn decode(&self) -> Result<Picture, String> {
        let Some(packing) = self.packing else { return from_jpeg(&self.bytes) };
        // Some drivers report a plain format and deliver JPEG.
        from_packed(packing, &self.bytes, self.width as usize, self.height as usize)
            .or_else(|error| from_jpeg(&self.bytes).map_err(|_| error))
    }
}

impl Message {
    pub fn write(&self, pipe: &mut impl Write) -> io::Result<()> {
        let (kind, [packing, width, height], body) = match self {
            Self::AwaitingPermission => (0, [0; 3], &[][..]),
            Self::Trying(attempt) => (1, [0; 3], attempt.as_bytes()),
            Self::Failed(cause) => (2, [0; 3], cause.as_bytes()),
            Self::Frame(Frame { width, height, packing, bytes }) => {
                let packing = PACKINGS.iter().position(|known| known == packing).unwrap_or_default();
                (3, [packing as u32, *width, *height], &bytes[..])
            }
        };
        let head = [kind, packing, width, height, body.len() as u32].map(u32::to_le_bytes);
        [MARK, head.as_flattened(), body].into_iter().try_for_each(|part| pipe.write_all(part))?;
        pipe.flush()
    }

    /// The end of the pipe is an error.
    pub fn read(pipe: &mut impl BufRead) -> io::Result<Self> {
        let (mut matched, mut byte) = (0, [0]);
        while matched < MARK.len() {
            pipe.read_exact(&mut byte)?;
            matched = if byte[0] == MARK[matched] { matched + 1 } else { usize::from(byte[0] == MARK[0]) };
        }
        let mut head = [[0; 4]; 5];
        pipe.read_exact(head.as_flattened_mut())?;
        let [kind, packing, width, height, length] = head.map(u32::from_le_bytes);
        let packing = PACKINGS.get(packing as usize).filter(|_| length as usize <= MOST_BYTES);
        let packing = *packing.ok_or(io::ErrorKind::InvalidData)?;
        let mut bytes = vec![0; length as usize];
        pipe.read_exact(&mut bytes)?;
        Ok(match kind {
            0 => Self::AwaitingPermission,
            1 => Self::Trying(String::from_utf8_lossy(&bytes).into()),
            2 => Self::Failed(String::from_utf8_lossy(&bytes).into()),
            _ => Self::Frame(Frame { width, height, packing, bytes }),
        })
    }
}
