//! The fixed-width font, and those for scripts that the built-in fonts lack. A desktop has its own, and a page fetches
//! each one when a text first needs it.

use crate::app::App;
use iced::advanced::graphics::text::font_system;
use node::Tone;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use unicode_script::{Script, UnicodeScript};

pub const FIXED: iced::Font = iced::Font::with_name("Hack");

thread_local! {
    static ASKED_FOR: RefCell<HashSet<&'static str>> = RefCell::default();
    static GENERATION: Cell<usize> = const { Cell::new(0) };
}

pub fn built_in() -> Vec<Cow<'static, [u8]>> {
    vec![epaint_default_fonts::HACK_REGULAR.into()]
}

/// It grows with each font that arrives. Whatever was measured or shaped before is then out of date.
pub fn generation() -> usize {
    GENERATION.get()
}

/// The name of the font that a letter needs, which is that of its script in Unicode.
fn font_for(letter: char) -> Option<&'static str> {
    use Script::*;
    match letter {
        ..'\u{530}' => None,
        // Punctuation and full-width forms belong to no one script.
        '\u{3000}'..='\u{30ff}' | '\u{ff00}'..='\u{ffef}' => Some("Han"),
        _ => match letter.script() {
            Common | Inherited | Unknown | Latin | Greek | Cyrillic => None,
            Hiragana | Katakana | Hangul | Bopomofo => Some("Han"),
            other => Some(other.full_name()),
        },
    }
}

/// Whether a letter may join or change its neighbours, as in Arabic and Devanagari.
pub fn is_shaped(letter: char) -> bool {
    !letter.is_ascii() && (font_for(letter).is_some() || letter.script() == Script::Inherited)
}

impl App {
    pub fn fetch_fonts(&self) {
        let Some(browser) = self.host.browser() else { return };
        let fetch = |text: &str| {
            let new = |font: &&'static str| ASKED_FOR.with_borrow_mut(|asked| asked.insert(font));
            if !text.is_ascii() {
                text.chars().filter_map(font_for).filter(new).for_each(|font| browser.fetch_font(font));
            }
        };
        let (sources, draft) =
            (self.scene.sources.iter().map(|source| &*source.label), self.draft.iter().map(|draft| &*draft.1));
        [self.document.text(), &self.document.file().name, &self.notice.1]
            .into_iter()
            .chain(sources)
            .chain(draft)
            .for_each(fetch);
        self.code.read(fetch);
    }

    pub fn take_font(&mut self, script: &str, font: Option<Vec<u8>>) {
        if let Some((font, mut fonts)) = font.zip(font_system().write().ok()) {
            fonts.load_font(font.into());
            GENERATION.set(generation() + 1);
        } else {
            self.notice = (Tone::Warning, format!("This page could not fetch a font for {script}, so it shows boxes."));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_script_that_is_not_built_in_needs_a_font() {
        let fonts = |text: &str| Vec::from_iter(text.chars().filter_map(font_for));
        assert_eq!(fonts("Grüße, Ελληνικά, Русский, Việt “−3 µs” → 90°…"), [""; 0]);
        assert_eq!(fonts("ع ש क ก"), ["Arabic", "Hebrew", "Devanagari", "Thai"]);
        assert_eq!(fonts("音かカ한。！"), ["Han"; 6]);
    }
}
