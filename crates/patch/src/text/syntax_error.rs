//! Puts ron's syntax errors in a patcher's words, and reads on past them.

use super::Syntax;
use crate::{Diagnostic, Place};
use ron::Error;

/// Reads a whole patch. A line with a syntax error is reported and left out, so that the mistakes after it are found
/// too. There is no tree if that does not help.
pub(super) fn parse_past_errors(whole: &Place) -> (Option<Syntax>, Vec<Diagnostic>) {
    const MOST_ERRORS: usize = 10;
    let mut text = whole.text().to_owned();
    let mut errors = Vec::new();
    let mut attempt = Syntax::parse(whole);
    while let Err(error) = attempt {
        let line = error.place.line_span();
        let blanked = &text[line.clone()];
        // Without a line that opens a section, every line after it would look wrong.
        let opens_section = blanked.trim_end().ends_with(['(', '[', '{']) && !is_whole_entry(&error.place);
        let hopeless = opens_section || blanked.trim().is_empty() || errors.len() == MOST_ERRORS;
        text.replace_range(line.clone(), &" ".repeat(line.len()));
        errors.push(error);
        attempt = Syntax::parse_copy(whole, &text);
        let stuck =
            attempt.as_ref().is_err_and(|next| next.place.span.start <= line.end || !is_whole_entry(&next.place));
        if hopeless || stuck {
            return (None, errors);
        }
    }
    (attempt.ok(), errors)
}

/// Whether a line starts a node or a wire, so that an error in it is not the echo of an earlier one.
fn is_whole_entry(place: &Place) -> bool {
    place.source.text[place.line_span()].trim_start().starts_with('"')
}

/// `at` is where ron stopped.
pub(super) fn explain(at: &Place, error: &Error) -> Diagnostic {
    let (before, after) = at.source.text.split_at(at.span.start);
    // What is missing belongs after the last thing written, which is often on an earlier line.
    let behind = at.with(end_of_code(before)..end_of_code(before));
    // After an open bracket, the next node's name is read as a value, and ron stops at its colon.
    let above = end_of_code(&before[..at.line_span().start]);
    let swallowed = (after.starts_with(':') && is_whole_entry(at)).then(|| unclosed_on_line(&at.with(above..above)));
    let goes_on = before[..behind.span.start].ends_with(['(', '['])
        || at.source.text[behind.line_span()].trim_end().ends_with(['(', '[']);
    if let Some(open) = swallowed.flatten().or_else(|| unclosed_on_line(&behind).filter(|_| !goes_on)) {
        let closer = if open.text() == "\"" { "\"" } else { ")" };
        return open.error(format!("this `{}` is not closed", open.text())).fix(format!("add the missing `{closer}`"));
    }
    let digit = |letter: char| letter.is_ascii_digit();
    match error {
        _ if at.source.text.trim().is_empty() => at.error("there is nothing here"),
        _ if after.starts_with(['“', '”', '‘', '’', '\'']) => {
            at.error("these are not plain double quotes").fix("write text as \"text\"")
        }
        _ if after.trim().is_empty() => behind.error("the text ends too soon").fix("close every bracket and quote"),
        _ if after.starts_with(';') => at.error("unexpected `;`").fix("put commas between things"),
        _ if after.starts_with('#') => at.error("unexpected `#`").fix("a comment starts with `//`"),
        _ if before.strip_suffix(',').is_some_and(|before| before.ends_with(digit)) && after.starts_with(digit) => {
            at.error("this looks like a decimal comma").fix("write numbers with a point, as in 1.5")
        }
        _ if at.source.text[at.line_span().end..].contains("Patch(") && !before.contains('(') => {
            at.error("there is text above the patch").fix("start a title or a note with `//`")
        }
        Error::ExpectedComma if after.starts_with('=') => at.error("unexpected `=`").fix("write `name: value`"),
        Error::ExpectedComma if after.starts_with("->") => at.error("a wire goes in quotes").fix("write \"a -> b\""),
        Error::ExpectedComma => behind.error("expected a comma or a closing bracket"),
        Error::ExpectedMapColon => behind.error("expected a colon").fix("write `name: value`"),
        Error::ExpectedIdentifier => at.error("expected a parameter's name").fix("write `name: value`"),
        Error::InvalidEscape(_) => at.error("a backslash starts an escape in text").fix("write paths with `/`"),
        Error::TrailingCharacters => at.error("there is more text after the end").fix("look for an extra `)` above"),
        Error::ExceededRecursionLimit => at.error("brackets are nested too deeply"),
        other => {
            let mut cause = other.to_string();
            cause.get_mut(..1).map(str::make_ascii_lowercase);
            at.error(cause)
        }
    }
}

/// The length of `text` without the white space and line comments at its end.
fn end_of_code(text: &str) -> usize {
    let mut code = text.trim_end();
    loop {
        let line = code.rfind('\n').map_or(0, |at| at + 1);
        let outside_quotes = |&(at, _): &(usize, &str)| code[line..line + at].matches('"').count().is_multiple_of(2);
        match code[line..].match_indices("//").find(outside_quotes) {
            Some((at, _)) => code = code[..line + at].trim_end(),
            None => return code.len(),
        }
    }
}

/// The quote or round bracket that a one-line node or wire leaves open.
fn unclosed_on_line(at: &Place) -> Option<Place> {
    let line = at.line_span();
    let text = &at.source.text[line.clone()];
    let text = &text[..end_of_code(text)];
    if !is_whole_entry(at) {
        return None;
    }
    let (mut open, mut quote) = (Vec::new(), None);
    for (offset, c) in text.char_indices() {
        match c {
            '"' => quote = quote.xor(Some(offset)),
            '(' if quote.is_none() => open.push(offset),
            ')' if quote.is_none() => _ = open.pop(),
            _ => {}
        }
    }
    quote.or(open.pop()).map(|offset| at.with(line.start + offset..line.start + offset + 1))
}
