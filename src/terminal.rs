//! What is printed may quote a stranger's patch or file, and must not be able to steer the terminal.

use std::fmt::Display;
use std::io::Write;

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
