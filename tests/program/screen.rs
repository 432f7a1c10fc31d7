//! An X server of the test's own.

use super::{Desk, Running};
use std::process::Command;

pub struct XServer {
    display: String,
    _process: Running,
}

impl XServer {
    /// `size` is as in `1280x800`. What it shows is in the desk's file `Xvfb_screen0`.
    pub fn start(desk: &Desk, size: &str) -> Self {
        let arguments = format!("-displayfd 2 -screen 0 {size}x24 -nolisten tcp -noreset -nocursor -fbdir .");
        let mut process = Running::start(&mut desk.command("Xvfb", &Vec::from_iter(arguments.split(' '))));
        let number = std::iter::repeat_with(|| process.await_line("")).find(|line| line.parse::<u32>().is_ok());
        Self { display: format!(":{}", number.unwrap()), _process: process }
    }

    pub fn show(&self, mut command: Command) -> Running {
        Running::start(command.env("DISPLAY", &self.display).env("ICED_BACKEND", "tiny-skia"))
    }

    pub fn variable(&self) -> (&str, &str) {
        ("DISPLAY", &self.display)
    }

    /// What it printed, if it succeeded.
    pub fn xdotool(&self, desk: &Desk, words: &str) -> Option<String> {
        let mut command = desk.command("xdotool", &Vec::from_iter(words.split(' ')));
        let done = command.env("DISPLAY", &self.display).output().unwrap();
        done.status.success().then(|| String::from_utf8(done.stdout).unwrap())
    }
}

/// Whether a picture that ends with its pixels, four bytes each and blue first, has the green of an audio wire.
pub fn shows_a_wire(picture: &[u8]) -> bool {
    picture.rchunks_exact(4).filter(|pixel| pixel[..3] == [0x9b, 0xd1, 0x4f]).count() > 100
}
