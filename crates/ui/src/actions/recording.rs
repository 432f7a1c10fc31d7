//! Dragging a source, and keeping that movement as a path.

use crate::app::App;
use crate::scene::Source;
use document::{Document, Jack};
use dsp::Vec3;
use node::Tone;

/// A mouse that is still sends nothing, so a longer gap than this is a pause.
const LONGEST_STEP_S: f64 = 0.05;

pub enum Take {
    Off,
    /// The next drag is recorded.
    Armed,
    /// With the inlet that the path can take over, if the source is alone there.
    Running {
        start_s: f64,
        keys: Vec<(f64, Vec3)>,
        inlet: Option<Jack>,
    },
}

impl App {
    pub fn toggle_recording(&mut self) {
        let (take, notice) = match self.take {
            Take::Off => (Take::Armed, "Drag a source. Its movement is recorded until you let go."),
            _ => (Take::Off, ""),
        };
        (self.take, self.notice) = (take, (Tone::Fine, notice.into()));
    }

    pub fn move_source(&mut self, source: &Source, to: Vec3) -> Option<()> {
        let Some(inlet) = self.shown_inlet(&source.origin) else {
            self.notice = (Tone::Fine, format!("{} is placed by {}.", source.label, source.origin.node));
            return None;
        };
        let command = self.document.positioning(&inlet.node, &inlet.port, source.index, to)?;
        self.edit(&[command], Document::apply_in_gesture);
        let now_s = self.now_s();
        if let Take::Armed = self.take {
            let is_alone = self.scene.sources.iter().filter(|other| other.origin == source.origin).count() == 1;
            self.take =
                Take::Running { start_s: now_s, keys: vec![(0.0, source.at)], inlet: is_alone.then_some(inlet) };
        }
        if let Take::Running { start_s, keys, .. } = &mut self.take {
            let (now, &(then, was_at)) = (now_s - *start_s + LONGEST_STEP_S, keys.last()?);
            keys.extend((now - then > 2.0 * LONGEST_STEP_S).then_some((now - LONGEST_STEP_S, was_at)));
            keys.push((now, to));
        }
        Some(())
    }

    pub fn end_gesture(&mut self) {
        self.document.end_gesture();
        let now_s = self.now_s();
        let Take::Running { start_s, keys, inlet } = &mut self.take else { return };
        keys.extend(keys.last().map(|&(_, at)| (now_s - *start_s + LONGEST_STEP_S, at)));
        let (keys, inlet) = (std::mem::take(keys), inlet.take());
        self.take = Take::Off;
        self.save_copy_for_files();
        let kept = self.document.keep_path(&keys, inlet);
        self.edit_and_select(kept, |node| format!("The movement is in a file, which {node} plays."));
    }
}
