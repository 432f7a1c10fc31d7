//! The outlines of sound files, for a timeline. They are read in the background, one at a time, once they are wanted.

use formats::sound::Reader;
use node::host::Built;
use node::{Prop, Same};
use platform::{FilePath, Next, Platform};
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

const MOST_PEAKS: u64 = 4096;
const FRAMES_AT_ONCE: usize = 4096;

/// The peak of each equal part of a file. There are none if it cannot be read, which its node reports.
pub type Waveform = Same<Vec<f32>>;

#[derive(Default)]
pub(crate) struct Waveforms(HashMap<String, (Same<Built>, Arc<OnceLock<Waveform>>)>);

impl Waveforms {
    /// Forgets the nodes that have gone, and starts on one that is new if none is under way.
    pub fn follow(&mut self, nodes: &HashMap<String, Same<Built>>, platform: &Platform) {
        self.0.retain(|name, (node, _)| nodes.get(name) == Some(node));
        let file_of = |node: &Built| {
            node.props.iter().find_map(|prop| if let Prop::Clip(clip) = prop { Some(clip.file.clone()) } else { None })
        };
        let mut new = nodes.iter().filter(|(name, _)| !self.0.contains_key(*name));
        if self.0.values().all(|(_, read)| read.get().is_some())
            && let Some((name, node, file)) = new.find_map(|(name, node)| Some((name, node, file_of(node)?)))
        {
            let read = Arc::new(OnceLock::new());
            let wanted = Arc::downgrade(&read);
            let step = move || {
                let peaks = peaks(&file, || wanted.strong_count() > 0).unwrap_or_default();
                wanted.upgrade().map(|read| read.set(Same(peaks.into())));
                Next::Never
            };
            if platform.threads.spawn("waveform", Box::new(step)).is_ok() {
                self.0.insert(name.clone(), (node.clone(), read));
            }
        }
    }

    pub fn of(&self, node: &str) -> Option<Waveform> {
        self.0.get(node)?.1.get().cloned()
    }
}

fn peaks(file: &FilePath, is_wanted: impl Fn() -> bool) -> Option<Vec<f32>> {
    let mut reader = Reader::open(file).ok()?;
    let (frames, channels) = (reader.spec().frames, reader.spec().channels);
    let (count, mut planes, mut done) = (frames.min(MOST_PEAKS), vec![0.0; channels * FRAMES_AT_ONCE], 0);
    let part = |index: u64| {
        let (end, mut peak) = ((index + 1) * frames / count, 0f32);
        while done < end {
            let wanted = (end - done).min(FRAMES_AT_ONCE as u64) as usize;
            let read = reader.read(&mut planes, FRAMES_AT_ONCE, wanted).ok().filter(|_| is_wanted())?;
            peak = planes.chunks(FRAMES_AT_ONCE).map(|plane| dsp::level::peak(&plane[..read])).fold(peak, f32::max);
            done += wanted as u64;
        }
        Some(peak.min(1.0))
    };
    (0..count).map(part).collect()
}
