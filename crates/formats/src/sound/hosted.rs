//! Sound through the host's own decoder, which is a browser's. That gives a whole track at once, and no labels.

use super::labels::{Label, Labels, Writer, sa3d};
use super::opus::{self, Projection};
use super::signatures::is_mp4;
use super::{Decoder, Spec, tracks};
use platform::{DecodedSound, FilePath};

pub(super) struct Hosted {
    channels: Vec<Vec<f32>>,
    position: usize,
}

impl Hosted {
    /// `None` if the host has no decoder. `head` is the start of the file.
    pub(super) fn open(path: &FilePath, head: &[u8]) -> Option<Result<(Spec, Self), String>> {
        let projection = match Projection::open(path, head) {
            Ok(projection) => projection,
            Err(cause) => return Some(Err(cause)),
        };
        let decoded = path.files().decode_sound(projection.as_ref().map_or(path, |projection| &projection.copy))?;
        Some(decoded.map_err(|error| error.to_string()).and_then(|DecodedSound { rate, channels }| {
            let channels = match projection {
                Some(projection) => demixed(&channels, &projection)?,
                None => channels,
            };
            let (labels, frames) = (labels(path, head, channels.len()), channels.first().map_or(0, Vec::len) as u64);
            let mut places = Vec::from_iter(channels.into_iter().enumerate());
            places.sort_by_key(|(decoded, _)| *labels.wav_order.get(*decoded).unwrap_or(decoded));
            let (encoding, channels) = ("decoded by the browser".into(), places.len());
            let spec = Spec { encoding, rate, channels, frames, tracks: Vec::new(), labels, is_cut_short: false };
            Ok((spec, Self { channels: places.into_iter().map(|(_, channel)| channel).collect(), position: 0 }))
        }))
    }
}

fn demixed(streams: &[Vec<f32>], Projection { channels, gains, .. }: &Projection) -> Result<Vec<Vec<f32>>, String> {
    if streams.len() * channels != gains.len() {
        return Err("the browser does not decode all the streams of this Opus file".into());
    }
    let mut mixed = vec![vec![0.0; streams[0].len()]; *channels];
    for (stream, column) in streams.iter().zip(gains.chunks(*channels)) {
        for (channel, gain) in mixed.iter_mut().zip(column) {
            channel.iter_mut().zip(stream).for_each(|(sum, sample)| *sum += gain * sample);
        }
    }
    Ok(mixed)
}

fn labels(path: &FilePath, head: &[u8], channels: usize) -> Labels {
    const UNKNOWN: &str = "the browser does not say what its channels are, nor whether it has changed their order";
    let file = match opus::family(head) {
        _ if channels <= 2 => None,
        Some(1) => return Labels::of_vorbis(channels, Writer::of(head)),
        Some(2 | 3) => Some(tracks::opus_field(channels)),
        Some(_) => None,
        None => {
            let file = path.open().ok().filter(|_| is_mp4(head));
            let in_box = file.and_then(|file| sa3d::any_label(&file, channels));
            in_box.or(Some(Label { source: "codec", content: Err(UNKNOWN.into()) }))
        }
    };
    Labels { file, ..Labels::default() }
}

impl Decoder for Hosted {
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String> {
        let frames = frames.min(self.channels[0].len() - self.position);
        for (plane, channel) in planes.chunks_mut(stride).zip(&self.channels) {
            plane[..frames].copy_from_slice(&channel[self.position..][..frames]);
        }
        self.position += frames;
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<(), String> {
        self.position = frame as usize;
        Ok(())
    }
}
