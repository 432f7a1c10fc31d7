//! Runs ffmpeg on a local file, for the pictures of videos and for sound that we do not decode ourselves.

use serde::Deserialize;
use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// Playlists are left out, since they name other files and hosts.
const CONTAINERS: &str = "mov,matroska,ogg,avi,asf,flv,mpegts,mpeg,mxf,nut,rm,wav,w64,aiff,caf,au,voc,sox,ircam,\
    nistsphere,wv,ape,tta,tak,shn,mpc,mpc8,dsf,iff,aac,loas,ac3,eac3,ac4,dts,dtshd,truehd,mlp,amr,oma,xwma,iamf";
pub(crate) const MISSING: &str = "ffmpeg is not installed, or is not on the PATH";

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

impl Track {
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
pub(crate) fn tracks(path: &Path) -> Result<Vec<Track>, String> {
    let mut probe = command("ffprobe", &[], path);
    let done = probe.args(["-show_streams", "-show_format", "-of", "json"]).output().map_err(not_started)?;
    let report = serde_json::from_slice(&done.stdout).ok().filter(|_| done.status.success());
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
pub(crate) struct Pipe(Child);

impl Pipe {
    pub fn start(path: &Path, track: &Track, from_s: f64, form: &[&str]) -> Result<Self, String> {
        let from = format!("{from_s:.6}");
        let before = ["-nostdin", "-ss", &from];
        let mut ffmpeg = command("ffmpeg", &before[..if from_s > 0.0 { 3 } else { 1 }], path);
        ffmpeg.args(["-map", &format!("0:{}", track.index)]).args(form).arg("pipe:1");
        ffmpeg.stdout(Stdio::piped()).spawn().map(Self).map_err(not_started)
    }

    /// Returns how many bytes it read, which is fewer than asked for only at the end.
    pub fn read(&mut self, bytes: &mut Vec<u8>, count: usize) -> Result<usize, String> {
        bytes.clear();
        let done = self.output().take(count as u64).read_to_end(bytes).map_err(|error| error.to_string())?;
        if done < count && !self.0.wait().is_ok_and(|status| status.success()) {
            return Err("ffmpeg could not decode this file".into());
        }
        Ok(done)
    }

    pub fn skip(&mut self, bytes: u64) -> Result<(), String> {
        std::io::copy(&mut self.output().take(bytes), &mut std::io::sink()).map(drop).map_err(|error| error.to_string())
    }

    fn output(&mut self) -> &mut ChildStdout {
        self.0.stdout.as_mut().expect("the output is piped")
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn command(program: &str, before: &[&str], path: &Path) -> Command {
    // With the protocol spelt out, no file name can pass for an option or an address.
    let mut input = OsString::from("file:");
    input.push(path);
    let mut command = Command::new(program);
    command.args(["-v", "quiet", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]).args(before);
    command.arg("-i").arg(input).stdin(Stdio::null()).stderr(Stdio::null());
    // Ctrl-C is for us, and must not look like a decoder that failed.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

fn not_started(error: std::io::Error) -> String {
    if error.kind() == ErrorKind::NotFound { MISSING.into() } else { format!("ffmpeg did not start: {error}") }
}
