//! The pictures of a video, by time, through ffmpeg.

use crate::Error;
use crate::ffmpeg::{self, Pipe, Track};
use dsp::panorama::{Framing, Layout, Projection};
use platform::{FilePath, HostedFilm};

pub use dsp::panorama::Eye;

/// Larger panoramas are scaled down to this.
const MOST_COLUMNS: usize = 3840;
/// Reaching a later picture by decoding is quicker than seeking, up to here.
const LONGEST_CATCH_UP_S: f64 = 2.0;

/// YouTube leaves so many pixels around each row of faces.
const EQUI_ANGULAR_PADDING: f32 = 2.0;

/// What is known of a film better than it knows itself.
#[derive(Clone, Copy, Default)]
pub struct Stated {
    pub projection: Option<Projection>,
    pub eye: Option<Eye>,
}

pub struct Video {
    /// What the film says of itself that is not followed.
    pub warnings: Vec<String>,
    path: FilePath,
    track: Track,
    layout: Layout,
    eye: Eye,
    /// The filters that take one eye's picture out of a frame.
    cut: String,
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
    pub fn open(path: &FilePath, stated: Stated) -> Result<Option<Self>, Error> {
        if !crate::sound::may_be_video(&crate::file::start(path)?) {
            return Ok(None);
        }
        let tracks = ffmpeg::tracks(path).map_err(|cause| Error::new(path, format!("cannot show it: {cause}")))?;
        let pictures = tracks.into_iter().filter(|track| track.codec_type == "video" && track.width > 1);
        Ok(pictures.max_by_key(|track| track.width).map(|track| {
            let ratio = track.avg_frame_rate.split_once('/');
            let own_rate = ratio.and_then(|(over, under)| Some(over.parse::<f64>().ok()? / under.parse::<f64>().ok()?));
            let frame_rate = own_rate.filter(|rate| rate.is_normal()).unwrap_or(30.0).clamp(1.0, 60.0);
            let mut warnings = Vec::new();
            let projection = projection_of(&track, stated.projection, &mut warnings);
            let eye = stated.eye.unwrap_or_else(|| eye_of(&track, &mut warnings));
            let (cut, size) = cut(&track, projection, eye);
            let layout = scaled(&track, projection, size);
            let (shown, incoming) = (vec![0; 3 * layout.size[0] * layout.size[1]], Vec::new());
            Self {
                warnings,
                path: path.to_owned(),
                track,
                layout,
                eye,
                cut,
                frame_rate,
                pipe: None,
                next: 0,
                has_ended: false,
                shown,
                incoming,
            }
        }))
    }

    /// Of the pictures that it gives, which are the left eye's.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn eye(&self) -> Eye {
        self.eye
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
                let [columns, rows] = self.layout.size;
                let filter = format!("fps={}:start_time=0,{}scale={columns}:{rows}", self.frame_rate, self.cut);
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

/// With no ffmpeg, for a host that decodes the film itself. It gives warnings too, and `None` if this is not a film.
pub fn for_host(path: &FilePath, stated: Stated) -> Result<Option<(HostedFilm, Vec<String>)>, Error> {
    if !crate::sound::may_be_video(&crate::file::start(path)?) {
        return Ok(None);
    }
    let file = path.open().map_err(|cause| Error::new(path, cause))?;
    let (track, mut warnings) = (Track::with(crate::spherical::side_data(&file)), Vec::new());
    let projection = projection_of(&track, stated.projection, &mut warnings);
    let eye = stated.eye.unwrap_or_else(|| eye_of(&track, &mut warnings));
    let framing = Framing { projection, eye, padding: padding_of(&track, projection) };
    Ok(Some((HostedFilm { file: path.clone(), framing, soundless: crate::soundless::edits(&file) }, warnings)))
}

fn padding_of(track: &Track, projection: Projection) -> f32 {
    match projection {
        Projection::Equirectangular | Projection::Cubemap => 0.0,
        Projection::SphericalV2Cubemap => track.side_data("Spherical Mapping").map_or(0.0, |data| data.padding as f32),
        Projection::EquiAngular => EQUI_ANGULAR_PADDING,
    }
}

fn projection_of(track: &Track, stated: Option<Projection>, warnings: &mut Vec<String>) -> Projection {
    match (stated, track.side_data("Spherical Mapping").map(|data| data.projection.as_str())) {
        (None | Some(Projection::Cubemap), Some("cubemap")) => Projection::SphericalV2Cubemap,
        (Some(stated), _) => stated,
        (None, None | Some("equirectangular")) => Projection::Equirectangular,
        (None, Some(other)) => {
            warnings.push(format!("its projection is {other}, and it is shown as a whole equirectangular sphere"));
            Projection::Equirectangular
        }
    }
}

fn eye_of(track: &Track, warnings: &mut Vec<String>) -> Eye {
    let Some(stereo) = track.side_data("Stereo 3D") else { return Eye::Whole };
    match (stereo.packing.as_str().unwrap_or("2D"), stereo.inverted) {
        ("2D", _) => Eye::Whole,
        ("top and bottom", 0) => Eye::Top,
        ("top and bottom", _) => Eye::Bottom,
        ("side by side", 0) => Eye::Left,
        ("side by side", _) => Eye::Right,
        (other, _) => {
            warnings.push(format!("its eyes are packed as {other}, and are not split"));
            Eye::Whole
        }
    }
}

/// ffmpeg's filters, each with its comma, and the size that they leave.
fn cut(track: &Track, projection: Projection, eye: Eye) -> (String, [usize; 2]) {
    let (width, height) = (track.width, track.height);
    let (crop, [columns, rows]) = match eye {
        Eye::Whole => return (String::new(), [width, height]),
        Eye::Top => ("iw:ih/2:0:0", [width, height / 2]),
        Eye::Bottom => ("iw:ih/2:0:ih/2", [width, height / 2]),
        Eye::Left => ("iw/2:ih:0:0", [width / 2, height]),
        Eye::Right => ("iw/2:ih:iw/2:0", [width / 2, height]),
    };
    // YouTube stands each eye's picture on end, so that the two fit side by side.
    if projection == Projection::EquiAngular && matches!(eye, Eye::Left | Eye::Right) && rows > columns {
        (format!("crop={crop},transpose=cclock,"), [rows, columns])
    } else {
        (format!("crop={crop},"), [columns, rows])
    }
}

/// A picture of this size as it is decoded.
fn scaled(track: &Track, projection: Projection, [width, height]: [usize; 2]) -> Layout {
    let columns = width.clamp(2, MOST_COLUMNS);
    // Scaling would smear each face into the next.
    let cube = [columns.max(3), height.clamp(2, MOST_COLUMNS * 2 / 3)];
    let size = if projection == Projection::Equirectangular { [columns, height.clamp(1, columns / 2)] } else { cube };
    let padding = padding_of(track, projection);
    let shrunk = |now: usize, before: usize| padding * now as f32 / before.max(1) as f32;
    Layout { projection, size, padding: [shrunk(size[0], width), shrunk(size[1], height)] }
}
