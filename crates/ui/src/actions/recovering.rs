//! Keeps recovery copies current, and offers those that a killed window left.

use crate::app::App;
use crate::message::Dialog;
use node::Tone;

impl App {
    /// False if a copy could not be written.
    pub fn keep_recovery_copies(&mut self) -> bool {
        let now_s = self.now_s();
        let documents = self.trail.documents().map(|document| &*document).chain([&self.document]);
        let kept = self.recovery.keep_up_with(documents, now_s);
        kept.map_err(|cause| self.notice = (Tone::Warning, format!("Your edits have no recovery copy: {cause}.")))
            .is_ok()
    }

    /// Asks about edits to the patch that is shown, and mentions those to any other.
    pub fn offer_recovery(&mut self) {
        let (own, others): (Vec<_>, Vec<_>) =
            self.recovery.orphans().into_iter().partition(|one| one.is_of(&self.document));
        let (saved, unsaved): (Vec<_>, Vec<_>) = own.into_iter().partition(|one| one.text == self.document.text());
        saved.iter().for_each(|orphan| orphan.discard());
        if let Some(orphan) = unsaved.into_iter().next() {
            let (patch, copy) = (&orphan.patch, orphan.path.display());
            self.host.log(format!("unsaved edits to {patch} were recovered; they are in {copy}"));
            self.dialog = Some(Dialog::Recovered(orphan));
        } else if let Some(orphan) = others.iter().find(|orphan| !orphan.is_outdated()) {
            self.notice = (Tone::Warning, format!("Unsaved edits were recovered. To get them, open {}.", orphan.patch));
        }
    }

    pub fn answer_recovery(&mut self, restores: bool) {
        let Some(Dialog::Recovered(orphan)) = self.dialog.take() else { return };
        if restores {
            self.document.restore(&orphan);
            self.has_only_been_played = false;
            self.refresh();
            self.reload();
        }
        if self.keep_recovery_copies() || !restores {
            orphan.discard();
        }
    }
}
