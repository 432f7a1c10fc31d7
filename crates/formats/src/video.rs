//! The pictures of a video, by time, through ffmpeg.

use crate::Error;
use crate::ffmpeg::{self, Pipe, Track};
use platform::FilePath;

/// Larger panoramas are scaled down to this.
const MOST_COLUMNS: usize = 3840;
/// Reaching a later picture by decoding is quicker than seeking, up to here.
const LONGEST_CATCH_UP_S: f64 = 2.0;

pub struct Video {
    path: FilePath,
    track: Track,
    size: [usize; 2],
    frame_rate: f64,
    pipe: Option<Pipe>,
    /// The number of the picture that the pipe gives next.
    next: u64,
    has_ended: bool,
    shown: Vec<u8>,
    incoming: Vec<u8>,
}

impl Video {
    /// `None` if the file has no picture.
    pub fn open(path: &FilePath) -> Result<Option<Self>, Error> {
        if !crate::sound::may_be_video(&crate::file::start(path)?) {
            return Ok(None);
        }
        let tracks = ffmpeg::tracks(path).map_err(|cause| Error::new(path, format!("cannot show it: {cause}")))?;
        let pictures = tracks.into_iter().filter(|track| track.codec_type == "video" && track.width > 1);
        Ok(pictures.max_by_key(|track| track.width).map(|track| {
            let ratio = track.avg_frame_rate.split_once('/');
            let stated = ratio.and_then(|(over, under)| Some(over.parse::<f64>().ok()? / under.parse::<f64>().ok()?));
            let frame_rate = stated.filter(|rate| rate.is_normal()).unwrap_or(30.0).clamp(1.0, 60.0);
            let columns = track.width.min(MOST_COLUMNS);
            let size = [columns, track.height.clamp(1, columns / 2)];
            let (shown, incoming) = (vec![0; 3 * size[0] * size[1]], Vec::new());
            Self {
                path: path.to_owned(),
                track,
                size,
                frame_rate,
                pipe: None,
                next: 0,
                has_ended: false,
                shown,
                incoming,
            }
        }))
    }

    /// The width and the height of the pictures.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Rows from the top, three bytes a pixel. After the end the last picture stays.
    pub fn picture_at(&mut self, seconds: f64) -> Result<&[u8], Error> {
        self.reach((seconds * self.frame_rate) as u64).map_err(|cause| Error::new(&self.path, cause))?;
        Ok(&self.shown)
    }

    fn reach(&mut self, wanted: u64) -> Result<(), String> {
        let is_far = wanted.saturating_sub(self.next) as f64 > LONGEST_CATCH_UP_S * self.frame_rate && !self.has_ended;
        if is_far || wanted < self.next.saturating_sub(1) {
            self.pipe = None;
        }
        let pipe = match &mut self.pipe {
            Some(pipe) => pipe,
            none => {
                let filter = format!("fps={}:start_time=0,scale={}:{}", self.frame_rate, self.size[0], self.size[1]);
                let form = ["-vf", &filter, "-pix_fmt", "rgb24", "-f", "rawvideo"];
                // A millisecond early, because containers round their times.
                let from_s = wanted as f64 / self.frame_rate - 0.001;
                (self.next, self.has_ended) = (wanted, false);
                none.insert(Pipe::start(&self.path, &self.track, from_s, &form)?)
            }
        };
        while self.next <= wanted && !self.has_ended {
            self.has_ended = pipe.read(&mut self.incoming, self.shown.len())? < self.shown.len();
            if !self.has_ended {
                std::mem::swap(&mut self.shown, &mut self.incoming);
            }
            self.next += 1;
        }
        Ok(())
    }
}
