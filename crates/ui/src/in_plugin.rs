//! How the window starts as a plug-in's editor.

use crate::app::App;
use crate::panes::Pane;
use document::{Jack, Recovery};

/// What the DAW's project holds beside the patch.
#[derive(Clone)]
pub struct InPlugin {
    /// A gain.
    pub volume: f32,
    /// What was played on the panel and is not live, as in `--set`.
    pub settings: Vec<String>,
}

impl App {
    pub fn start_in_plugin(&mut self, InPlugin { volume, settings }: InPlugin) {
        // The project keeps every edit, and what others have left is theirs to recover.
        (self.recovery, self.dialog, self.notice.1) = (Recovery::default(), None, String::new());
        self.sound_is_on = volume > 0.0;
        self.volume_db = if self.sound_is_on { dsp::level::gain_to_db(volume.into()).round() as f32 } else { 0.0 };
        for (name, value) in settings.iter().filter_map(|setting| setting.split_once('=')) {
            name.rsplit_once('.').and_then(|(node, param)| self.play(&Jack::new(node, param), value));
        }
        let place = |wanted| self.panes.0.iter().find(|(_, pane)| **pane == wanted).map(|(place, _)| *place);
        if let Some((canvas, panel)) = place(Pane::Canvas).zip(place(Pane::Panel)) {
            self.panes.0.swap(canvas, panel);
        }
    }
}
