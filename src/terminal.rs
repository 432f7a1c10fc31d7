//! What is printed may quote a stranger's patch or file, and must not be able to steer the terminal.

use platform::{ErrorKind, Failure, Outcome};
use session::Report;
use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

/// As `eprintln!`, with [`escaped`] text.
macro_rules! say {
    ($($words:tt)*) => { $crate::terminal::say_line(format_args!($($words)*)) };
}
pub(crate) use say;

pub fn say_line(text: impl Display) {
    // With nowhere to say it, there is nowhere to say that either.
    _ = writeln!(std::io::stderr(), "{}", escaped(text));
}

/// Control characters other than line breaks and tabs are spelt out, as JSON would spell them.
pub fn escaped(text: impl Display) -> String {
    let mut safe = String::new();
    for letter in text.to_string().chars() {
        match letter {
            _ if letter.is_control() && !"\n\t".contains(letter) => safe += &format!("\\u{:04x}", u32::from(letter)),
            _ => safe.push(letter),
        }
    }
    safe
}

/// Prints what loading found, and fails if the patch did not load.
pub fn print_diagnostics(report: &Report) -> Outcome {
    report.diagnostics.iter().for_each(|diagnostic| say!("{diagnostic}\n"));
    if report.is_loaded() { Ok(()) } else { Err(already_told()) }
}

/// For a patch whose mistakes have been printed.
pub fn already_told() -> Failure {
    Failure::new(ErrorKind::Patch, "the patch has errors")
}

pub fn print_failure(failure: &Failure) -> ExitCode {
    if *failure != already_told() {
        say!("error: {failure}");
    }
    ExitCode::from(if failure.is_in_input() { 2 } else { 1 })
}
