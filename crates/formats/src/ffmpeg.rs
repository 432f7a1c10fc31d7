//! Asks ffmpeg about a file, for the pictures of videos and for sound that we do not decode ourselves.

use platform::FilePath;
use serde::Deserialize;
use std::io::{ErrorKind, Read};

pub(crate) const MISSING: &str = "ffmpeg is not installed, or is not on the PATH";
pub(crate) const NOT_HERE: &str = "this needs earpatch on a desktop, with ffmpeg";

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Track {
    pub index: usize,
    pub codec_type: String,
    pub codec_name: String,
    pub channels: usize,
    pub channel_layout: String,
    pub width: usize,
    pub height: usize,
    pub avg_frame_rate: String,
    pub side_data_list: Vec<SideData>,
    /// On the clock of the whole file, which starts with its first track.
    #[serde(skip)]
    pub start_s: f64,
    #[serde(skip)]
    pub end_s: f64,
    codec_tag_string: String,
    sample_rate: String,
    sample_fmt: String,
    start_time: String,
    duration: String,
}

/// What a container says beside a track, such as how its picture is to be shown.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct SideData {
    pub side_data_type: String,
    pub projection: String,
    pub padding: f64,
    /// How the two eyes' pictures are packed. Other side data has a number by this name.
    #[serde(rename = "type")]
    pub packing: serde_json::Value,
    pub inverted: i64,
}

impl Track {
    pub fn with(side_data_list: Vec<SideData>) -> Self {
        Self { side_data_list, ..Self::default() }
    }

    pub fn side_data(&self, name: &str) -> Option<&SideData> {
        self.side_data_list.iter().find(|data| data.side_data_type == name)
    }

    pub fn rate(&self) -> u32 {
        self.sample_rate.parse().unwrap_or(0)
    }

    /// Of a sound track. Only a decoder knows the form of the samples.
    pub fn is_decodable(&self) -> bool {
        self.channels > 0 && !self.codec_name.is_empty() && !self.sample_fmt.is_empty()
    }
}

impl std::fmt::Display for Track {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let codec = if self.codec_name.is_empty() { &self.codec_tag_string } else { &self.codec_name };
        write!(f, "{} channels of {codec} at {} Hz", self.channels, self.rate())
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Report {
    streams: Vec<Track>,
    format: Track,
}

/// A file's tracks. One that states no duration ends with the file.
pub(crate) fn tracks(path: &FilePath) -> Result<Vec<Track>, String> {
    let output = run("ffprobe", path, [&[], &["-show_streams", "-show_format", "-of", "json"]])?;
    let report = serde_json::from_reader(std::io::BufReader::new(output)).ok();
    let Report { mut streams, format } = report.ok_or("ffmpeg cannot read this as sound or as a film")?;
    let seconds = |text: &str| text.parse().ok().filter(|seconds: &f64| seconds.abs() < 1e9);
    for track in &mut streams {
        let starts = seconds(&track.start_time).zip(seconds(&format.start_time));
        track.start_s = starts.map_or(0.0, |(own, first)| (own - first).max(0.0));
        let own_end = seconds(&track.duration).map(|duration| track.start_s + duration);
        track.end_s = own_end.or(seconds(&format.duration)).unwrap_or(0.0);
    }
    Ok(streams)
}

/// One track, decoded. The process ends when this is dropped.
pub(crate) struct Pipe(Box<dyn Read + Send>);

impl Pipe {
    pub fn start(path: &FilePath, track: &Track, from_s: f64, form: &[&str]) -> Result<Self, String> {
        let (from, map) = (format!("{from_s:.6}"), format!("0:{}", track.index));
        let before = if from_s > 0.0 { &["-ss", &from][..] } else { &[] };
        run("ffmpeg", path, [before, &[&["-map", &map], form, &["pipe:1"]].concat()]).map(Self)
    }

    /// Returns how many bytes it read, which is fewer than asked for only at the end.
    pub fn read(&mut self, bytes: &mut Vec<u8>, count: usize) -> Result<usize, String> {
        bytes.clear();
        (&mut self.0).take(count as u64).read_to_end(bytes).map_err(|error| error.to_string())
    }

    pub fn skip(&mut self, bytes: u64) -> Result<(), String> {
        std::io::copy(&mut (&mut self.0).take(bytes), &mut std::io::sink()).map(drop).map_err(|error| error.to_string())
    }
}

fn run(program: &str, path: &FilePath, arguments: [&[&str]; 2]) -> Result<Box<dyn Read + Send>, String> {
    path.files().run_ffmpeg(program, path, arguments).map_err(|error| match error.kind() {
        ErrorKind::NotFound => MISSING.into(),
        ErrorKind::Unsupported => NOT_HERE.into(),
        _ => format!("ffmpeg did not start: {error}"),
    })
}
