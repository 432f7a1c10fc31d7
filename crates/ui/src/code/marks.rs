//! Puts the patch's problems on the lines of the page.

use super::Open;
use super::history::Difference;
use super::subject::{Subject, blank_lines_before};
use crate::app::App;
use node::Tone;
use patch::{Form, Place};

const MOST_MARKED: usize = 50;

pub struct Mark {
    /// Of the page, counted from 0.
    pub line: usize,
    pub is_error: bool,
    pub text: String,
}

/// Errors first. `first_line` is the page's in the file.
pub fn marks(app: &App, open: &Open, first_line: usize) -> Vec<Mark> {
    let within = open.subject.written(&app.document).map(|written| &written.place.span);
    let is_shown = |place: &Place| {
        let is_within = open.subject == Subject::Patch || within.is_some_and(|span| span.contains(&place.span.start));
        is_within && place.source.text == app.document.text()
    };
    let found = app.diagnostics.iter().take(MOST_MARKED).filter(|one| is_shown(&one.place)).map(|one| {
        let text = one.fix.as_ref().map_or(one.cause.clone(), |fix| format!("{}; {fix}", one.cause));
        (one.place.line_and_column().0, one.is_error(), text)
    });
    // A script that fails while it plays names a line of its own text.
    let running = app.document.graph().nodes.iter().filter_map(|node| {
        let (tone, text) = app.reading(&node.text.name)?.status.as_ref().filter(|(tone, _)| *tone != Tone::Fine)?;
        let (line, cause) = text.split_once("line ")?.1.split_once(" of the script: ")?;
        let written = Subject::in_node(&app.document, &node.text.name)?
            .written(&app.document)
            .filter(|code| is_shown(&code.place))?;
        let Form::Text(code) = &written.form else { return None };
        let down = line.parse::<usize>().ok()?.checked_sub(1 + blank_lines_before(code))?;
        Some((
            Subject::in_node(&app.document, &node.text.name)?.first_line(&app.document) + down,
            *tone == Tone::Failure,
            cause.into(),
        ))
    });
    let page = open.page.borrow();
    let placed = |(line, is_error, text): (usize, bool, String)| {
        Some(Mark { line: moved(line.saturating_sub(first_line), &open.applied, page.text())?, is_error, text })
    };
    let mut marks = Vec::from_iter(found.chain(running).filter_map(placed));
    marks.sort_by_key(|mark| !mark.is_error);
    marks
}

/// Where a line of one text is in another, unless it is among those that were changed.
fn moved(line: usize, old: &str, new: &str) -> Option<usize> {
    let difference = Difference::between(old, new);
    let [first, old_last, new_last] =
        [&old[..difference.old.start], &old[..difference.old.end], &new[..difference.new.end]]
            .map(|text| text.matches('\n').count());
    if line < first || old == new { Some(line) } else { (line > old_last).then(|| line - old_last + new_last) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_stays_with_its_line_until_that_is_typed_in() {
        let after = |new: &str| [0, 1, 2].map(|line| moved(line, "a\nb\nc", new));
        assert_eq!(after("a\nb\nc"), [Some(0), Some(1), Some(2)]);
        assert_eq!(after("a\nbx\ny\nc"), [Some(0), None, Some(3)]);
        assert_eq!(after("ab\nc"), [None, None, Some(1)]);
    }
}
