//! A text that is being edited, with its caret, its scrolling and its history. Places in it are bytes.

use super::history::{Difference, History, Run};
use super::syntax::{Language, Syntax, Token};
use crate::fonts;
use crate::look::{Look, mix};
use iced::advanced::graphics::text::{Editor, cosmic_text};
use iced::advanced::text::editor::{Action, Cursor, Edit, Editor as _, Motion, Position};
use iced::advanced::text::highlighter::{Format, Highlighter};
use iced::advanced::text::{LineHeight, Wrapping};
use iced::{Color, Size};
use node::WireType;
use std::ops::Range;

pub const TEXT_SIZE: f32 = 13.0;
pub const LINE_HEIGHT: f32 = 18.0;
const INDENT: &str = "    ";

pub struct Page {
    editor: Editor,
    syntax: Syntax,
    text: String,
    history: History,
    /// What it was last laid out for. Laying out again has all of it repainted, so that waits for a change.
    laid_out: Option<(Size, &'static Look, usize)>,
    is_stale: bool,
    /// A place to bring into view along with the caret.
    to_reveal: Option<usize>,
    /// The lines of whatever is selected on the canvas.
    pub found: Range<usize>,
    /// Whether the user has changed it since this was last cleared.
    pub is_typed_in: bool,
}

impl Page {
    pub fn new(text: &str, language: Language) -> Self {
        let (editor, syntax) = (Editor::with_text(""), Syntax::new(&language));
        let (history, laid_out, to_reveal, found) = Default::default();
        let mut page = Self {
            editor,
            syntax,
            text: String::new(),
            history,
            laid_out,
            is_stale: true,
            to_reveal,
            found,
            is_typed_in: false,
        };
        // With a height, only the lines in view are ever shaped.
        page.update(Size::new(600.0, LINE_HEIGHT));
        page.splice(0..0, &drawable(text));
        page.select(0, 0);
        page
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn editor(&self) -> &Editor {
        &self.editor
    }

    /// Takes a text that has changed elsewhere, and turns to the change.
    pub fn show(&mut self, text: &str) {
        let text = drawable(text);
        if text != self.text {
            let Difference { old, new } = Difference::between(&self.text, &text);
            self.history.note(&self.text, &text, Some(Run::Outside));
            self.splice(old, &text[new.clone()]);
            self.select(new.start, new.start);
        }
        self.is_typed_in = false;
    }

    /// Marks the lines of a stretch, and puts the caret before it.
    pub fn find(&mut self, span: Range<usize>) {
        let [start, end] = [span.start, span.end].map(|at| self.text.floor_char_boundary(at));
        self.select(start, start);
        (self.found, self.to_reveal) = (self.position(start).line..self.position(end).line + 1, Some(end));
    }

    pub fn caret(&self) -> usize {
        self.offset(self.editor.cursor().position)
    }

    pub fn selection(&self) -> Range<usize> {
        let caret = self.caret();
        let anchor = self.editor.cursor().selection.map_or(caret, |anchor| self.offset(anchor));
        caret.min(anchor)..caret.max(anchor)
    }

    pub fn select(&mut self, anchor: usize, caret: usize) {
        // Nothing else ends a selection.
        if self.editor.cursor().selection.is_some() {
            self.editor.perform(Action::Move(Motion::Left));
        }
        let selection = (anchor != caret).then(|| self.position(anchor));
        self.editor.move_to(Cursor { position: self.position(caret), selection });
        self.is_stale = true;
    }

    /// Anything but an edit.
    pub fn navigate(&mut self, action: Action) {
        self.history.end_run(&self.text);
        match action {
            Action::SelectAll => self.select(0, self.text.len()),
            Action::SelectLine => {
                let line = self.lines_of(self.caret()..self.caret());
                self.select(line.start, self.text.len().min(line.end + 1));
            }
            Action::SelectWord => {
                let (before, after) = self.text.split_at(self.caret());
                let is_part = |letter: char| letter.is_alphanumeric() || letter == '_';
                self.select(
                    before.trim_end_matches(is_part).len(),
                    self.text.len() - after.trim_start_matches(is_part).len(),
                );
            }
            other => self.editor.perform(other),
        }
        self.is_stale = true;
    }

    pub fn insert(&mut self, letter: char) {
        // Each word is a step of undo.
        if letter.is_whitespace() {
            self.history.end_run(&self.text);
        }
        self.change(Some(Run::Typing), |page| page.splice(page.selection(), &drawable(&letter.to_string())));
    }

    pub fn paste(&mut self, text: &str) {
        self.change(None, |page| page.splice(page.selection(), &drawable(text)));
    }

    /// The selection, or else as far as the caret would move.
    pub fn erase(&mut self, motion: Motion) {
        self.change(Some(Run::Erasing), |page| {
            if page.selection().is_empty() {
                page.editor.perform(Action::Select(motion));
            }
            page.splice(page.selection(), "");
        });
    }

    /// The new line is indented as far as this one.
    pub fn break_line(&mut self) {
        let start = self.selection().start;
        let before = &self.text[self.lines_of(start..start).start..start];
        self.paste(&format!("\n{}", &before[..before.len() - before.trim_start().len()]));
    }

    /// Moves the selected lines in or out. With no selection, it goes on to the next stop.
    pub fn indent(&mut self, is_inward: bool) {
        let (selection, lines) = (self.selection(), self.lines_of(self.selection()));
        if is_inward && selection.is_empty() {
            return self.paste(&INDENT[self.text[lines.start..selection.start].chars().count() % INDENT.len()..]);
        }
        let moved = |line: &str| match is_inward {
            true => format!("{}{line}", if line.is_empty() { "" } else { INDENT }),
            false => {
                line.strip_prefix(INDENT).or(line.strip_prefix('\t')).unwrap_or(line.trim_start_matches(' ')).into()
            }
        };
        let text = Vec::from_iter(self.text[lines.clone()].split('\n').map(moved)).join("\n");
        self.change(None, |page| page.splice(lines.clone(), &text));
        if !selection.is_empty() {
            self.select(lines.start, lines.start + text.len());
        }
    }

    pub fn travel(&mut self, is_back: bool) {
        if let Some((span, with)) = self.history.travel(&self.text, is_back) {
            self.splice(span, &with);
            (self.is_typed_in, self.found) = (true, 0..0);
        }
    }

    fn change(&mut self, run: Option<Run>, change: impl FnOnce(&mut Self)) {
        let before = self.text.clone();
        change(self);
        if self.text != before {
            self.history.note(&before, &self.text, run);
            (self.is_typed_in, self.found) = (true, 0..0);
        }
    }

    /// Every change comes this way, so that the editor and the text agree. The caret ends up after it.
    fn splice(&mut self, span: Range<usize>, with: &str) {
        self.select(span.start, span.end);
        self.syntax.change_line(self.position(span.start).line);
        if !with.is_empty() {
            self.editor.perform(Action::Edit(Edit::Paste(with.to_owned().into())));
        } else if !span.is_empty() {
            self.editor.perform(Action::Edit(Edit::Delete));
        }
        self.text.replace_range(span.clone(), with);
        self.select(span.start + with.len(), span.start + with.len());
    }

    /// From the start of the first line that a stretch touches to the end of the last.
    fn lines_of(&self, span: Range<usize>) -> Range<usize> {
        let end = span.end - usize::from(self.text[span.clone()].ends_with('\n'));
        let start = self.text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        start..self.text[end..].find('\n').map_or(self.text.len(), |at| end + at)
    }

    pub fn position(&self, offset: usize) -> Position {
        Position {
            line: self.text[..offset].matches('\n').count(),
            column: offset - self.lines_of(offset..offset).start,
        }
    }

    fn offset(&self, Position { line, column }: Position) -> usize {
        self.text.floor_char_boundary(self.text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column)
    }

    /// Brings the lines in view up to date, with their colours.
    pub fn lay_out(&mut self, size: Size, look: &'static Look) {
        let now = Some((size, look, fonts::generation()));
        let before = std::mem::replace(&mut self.laid_out, now);
        if !std::mem::take(&mut self.is_stale) && before == now {
            return;
        } else if before.is_some_and(|before| before.1 != look) {
            self.syntax.change_line(0);
        }
        if let Some(end) = self.to_reveal.take().filter(|_| self.selection().is_empty()) {
            let (caret, end) = (self.caret(), self.text.floor_char_boundary(end));
            self.select(end, end);
            self.update(size);
            self.select(caret, caret);
        }
        self.update(size);
        self.editor.highlight(fonts::FIXED, &mut self.syntax, |token| Format {
            color: Some(colour(look, *token)),
            font: None,
        });
    }

    fn update(&mut self, size: Size) {
        let line_height = LineHeight::Absolute(LINE_HEIGHT.into());
        self.editor.update(size, fonts::FIXED, TEXT_SIZE.into(), line_height, Wrapping::WordOrGlyph, &mut self.syntax);
    }

    /// The rows in view. A long line takes several.
    pub fn rows(&self) -> impl Iterator<Item = cosmic_text::LayoutRun<'_>> {
        self.editor.buffer().layout_runs().filter(|row| row.line_top + 1.0 < self.editor.bounds().height)
    }
}

fn colour(look: &Look, token: Token) -> Color {
    match token {
        Token::Comment => mix(look.faint, look.ground, 0.15),
        Token::Text => look.good,
        Token::Number => look.wire(WireType::Positions),
        Token::Keyword => look.wire(WireType::Pose),
        Token::Name => look.accent,
    }
}

/// With one kind of line end. The shaper panics at the other characters that end a paragraph.
fn drawable(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{1c}', '\u{1d}', '\u{1e}', '\u{85}', '\u{2029}'], " ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::look::DARK;

    fn typed(page: &mut Page, text: &str) {
        text.chars().for_each(|letter| if letter == '\n' { page.break_line() } else { page.insert(letter) });
    }

    #[test]
    fn new_lines_keep_their_indent_and_words_undo_one_by_one() {
        let mut page = Page::new("  a\n", Language::Rhai);
        page.navigate(Action::Move(Motion::End));
        typed(&mut page, "\nlet b");
        page.indent(true);
        assert_eq!(page.text(), "  a\n  let b \n");
        let undone = [(); 5].map(|()| (page.travel(true), page.text().to_owned()).1);
        assert_eq!(undone, ["  a\n  let b\n", "  a\n  let\n", "  a\n  \n", "  a\n", "  a\n"]);
        page.travel(false);
        page.navigate(Action::SelectAll);
        page.indent(true);
        assert_eq!(page.text(), "      a\n      \n");
        page.indent(false);
        page.indent(false);
        assert_eq!(page.text(), "a\n\n");
    }

    #[test]
    fn any_run_of_edits_shows_its_text_and_undoes_and_redoes_to_the_same_bytes() {
        use Motion::*;
        let pieces = [
            "\n",
            "\r\n",
            "e\u{301}",
            "שלום ",
            "字",
            "\t",
            "\u{2029}א",
            "\"",
            "/*",
            "a long word or two, and more of them\n\n",
            "",
        ];
        let motions =
            [Left, Right, Up, Down, WordLeft, WordRight, Home, End, PageUp, PageDown, DocumentStart, DocumentEnd];
        for seed in 0..30 {
            let (mut rng, first) = (fastrand::Rng::with_seed(seed), "Patch(\n    nodes: {},\n)\n".repeat(4));
            let mut page = Page::new(&first, Language::Ron);
            for _ in 0..100 {
                let (piece, motion) = (rng.choice(pieces).unwrap(), rng.choice(motions).unwrap());
                let (point, at) =
                    (iced::Point::new(200.0 * rng.f32(), 90.0 * rng.f32()), rng.usize(..=page.text().len()));
                match rng.u8(..14) {
                    0 => page.paste(piece),
                    1 => typed(&mut page, piece),
                    2 => page.erase(motion),
                    3 => page.indent(rng.bool()),
                    4 => page.travel(rng.bool()),
                    5 => page.show(&page.text().replacen("a", piece, 2)),
                    6 => page.navigate(Action::Move(motion)),
                    7 => page.navigate(Action::Select(motion)),
                    8 => page.navigate(rng.choice([Action::Click(point), Action::Drag(point)]).unwrap()),
                    9 => page.navigate(rng.choice([Action::SelectWord, Action::SelectLine]).unwrap()),
                    10 => page.navigate(Action::Scroll { lines: rng.i32(-9..9) }),
                    11 => page.find(at..at + 40),
                    _ => page.lay_out(Size::new(rng.choice([30.0, 200.0]).unwrap(), 5.0 * LINE_HEIGHT), &DARK),
                }
                let shown = Vec::from_iter(page.editor.buffer().lines.iter().map(|line| line.text())).join("\n");
                assert_eq!(shown, page.text(), "seed {seed}");
            }
            page.paste("last");
            let last = page.text().to_owned();
            for (is_back, wanted) in [(true, first), (false, last)] {
                (0..300).for_each(|_| page.travel(is_back));
                assert_eq!(page.text(), wanted, "seed {seed}");
            }
        }
    }
}
