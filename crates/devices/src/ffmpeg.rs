//! Runs ffmpeg or ffprobe on a local file.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Stdio};

/// Playlists are left out, since they name other files and hosts.
const CONTAINERS: &str = "mov,matroska,ogg,avi,asf,flv,mpegts,mpeg,mxf,nut,rm,gif,yuv4mpegpipe,h264,hevc,ivf,wav,w64,\
    aiff,caf,au,voc,sox,ircam,nistsphere,wv,ape,tta,tak,shn,mpc,mpc8,dsf,iff,aac,loas,ac3,eac3,ac4,dts,dtshd,truehd,\
    mlp,amr,oma,xwma,iamf";

/// The process ends when this is dropped.
pub(crate) struct Output(Child);

pub(crate) fn run(program: &str, path: &Path, [before, after]: [&[&str]; 2]) -> io::Result<Output> {
    // With the protocol spelt out, no file name can pass for an option or an address.
    let mut input = OsString::from("file:");
    input.push(path);
    let mut command = crate::installed(program)?;
    command.args(["-v", "quiet", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]).args(before);
    command.arg("-i").arg(input).args(after).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    command.spawn().map(Output)
}

impl Read for Output {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self.0.stdout.as_mut().expect("the output is piped").read(bytes)? {
            0 if !bytes.is_empty() && !self.0.wait()?.success() => {
                Err(io::Error::other("ffmpeg could not decode this file"))
            }
            count => Ok(count),
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
