//! Exporting the piece to a file, while it plays on.

use crate::app::App;
use crate::message::{Dialog, Message};
use crate::view::TEXT_FIELD;
use iced::Task;
use iced::widget::operation;
use session::{Command, Export, ExportKind};

#[derive(Clone, Debug, PartialEq)]
pub struct ExportForm {
    pub kind: ExportKind,
    pub layout: &'static str,
    pub is_loop: bool,
    /// As typed. With none, the piece is exported to its end.
    pub seconds: String,
    pub path: String,
    pub complaint: String,
    /// Set once the user has been told that the file exists.
    pub may_replace: bool,
}

impl App {
    pub fn ask_export(&mut self) -> Option<Task<Message>> {
        let wanted = self.home_folder().child(self.document.file().path.with_extension("wav").file_name()?);
        let path = formats::numbered(&wanted).find(|path| !path.exists())?.file_name()?.display().to_string();
        let ends = !self
            .timeline
            .lanes
            .iter()
            .any(|lane| lane.clip.as_ref().is_none_or(|clip| clip.is_looped) && lane.colour.is_some());
        let seconds =
            if ends && self.timeline.end_s > 0.0 { String::new() } else { self.timeline.span_s().to_string() };
        let (kind, layout, (is_loop, complaint, may_replace)) =
            (ExportKind::Binaural, "Surround51", Default::default());
        self.dialog = Some(Dialog::Export(ExportForm { kind, layout, is_loop, seconds, path, complaint, may_replace }));
        Some(operation::focus(TEXT_FIELD))
    }

    pub fn export(&mut self) {
        let Some(Dialog::Export(mut form)) = self.dialog.take() else { return };
        match self.export_of(&mut form) {
            Ok(export) => {
                self.wants_timeline = Some(true);
                self.host.send(Command::Export(Some(export.into())));
            }
            Err(complaint) => self.dialog = Some(Dialog::Export(ExportForm { complaint: complaint.into(), ..form })),
        }
    }

    fn export_of(&self, form: &mut ExportForm) -> Result<Export, &'static str> {
        let (start_s, seconds) = match (self.snapshot.clock.looped.filter(|_| form.is_loop), form.seconds.trim()) {
            (Some([start, end]), _) => (start, Some(end - start)),
            (None, "") => (0.0, None),
            (None, typed) => {
                let seconds = formats::text::number(typed).filter(|seconds| *seconds > 0.0 && *seconds <= 1e6);
                (0.0, Some(seconds.ok_or("The length is a number of seconds, above 0.")?))
            }
        };
        let typed = self.typed_path(&form.path);
        let is_wav = typed.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        let target = if is_wav { typed } else { typed.at(typed.with_added_extension("wav")) };
        if form.path.trim().is_empty() {
            return Err("Give the file a name.");
        } else if target.exists() && !std::mem::replace(&mut form.may_replace, true) {
            return Err("That file exists. Export again to replace it.");
        }
        Ok(Export {
            patch: self.trail.playing(&self.document),
            kind: form.kind,
            start_s,
            seconds,
            layout: form.layout.into(),
            target,
        })
    }
}
