//! How a node talks to the user.

use std::sync::{Arc, Mutex, MutexGuard};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Fine,
    Warning,
    /// The node's work is lost. This makes `render` fail.
    Failure,
}

/// One line about how a node is doing. It locks, so the live audio thread must not touch it.
#[derive(Clone, Default)]
pub struct Status(Arc<Mutex<Board>>);

#[derive(Default)]
struct Board {
    current: Option<(Tone, String)>,
    /// The last thing that was printed, so that a retry loop does not repeat itself.
    printed: Option<(Tone, String)>,
    unread: Vec<(Tone, String)>,
    blames_patch: bool,
}

impl Status {
    /// A passing figure, such as a packet rate. It is printed only if it ends some trouble.
    pub fn show(&self, text: impl Into<String>) {
        let troubled = self.board().printed.as_ref().is_some_and(|(tone, _)| *tone != Tone::Fine);
        self.post(Tone::Fine, text.into(), troubled);
    }

    /// Good news that is worth printing, such as the name of a new file.
    pub fn announce(&self, text: impl Into<String>) {
        self.post(Tone::Fine, text.into(), true);
    }

    pub fn warn(&self, text: impl Into<String>) {
        self.post(Tone::Warning, text.into(), true);
    }

    pub fn fail(&self, text: impl Into<String>) {
        self.post(Tone::Failure, text.into(), true);
    }

    /// A failure that the patch is to blame for, and not the system.
    pub fn refuse(&self, text: impl Into<String>) {
        self.board().blames_patch = true;
        self.fail(text);
    }

    #[doc(hidden)]
    pub fn blames_patch(&self) -> bool {
        self.board().blames_patch
    }

    pub fn current(&self) -> Option<(Tone, String)> {
        self.board().current.clone()
    }

    #[doc(hidden)]
    pub fn take_unread(&self) -> Vec<(Tone, String)> {
        std::mem::take(&mut self.board().unread)
    }

    fn post(&self, tone: Tone, text: String, print: bool) {
        const MOST_UNREAD: usize = 16;
        let mut board = self.board();
        let line = (tone, text);
        if print && board.printed.as_ref() != Some(&line) && board.unread.len() < MOST_UNREAD {
            board.unread.push(line.clone());
            board.printed = Some(line.clone());
        }
        board.current = Some(line);
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        platform::locked(&self.0)
    }
}
