//! Undoes what word processors, slides and Windows do to a patch, where only one thing can have been meant.

const QUOTES: [char; 6] = ['“', '”', '„', '«', '»', '＂'];

/// The text with plain quotes, spaces, minus signs and arrows, and with `/` in a path that had backslashes. Comments,
/// raw strings, and the words within plain quotes stay as they are.
pub fn tidy(text: &str) -> String {
    let (mut tidy, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let kept = verbatim(rest);
        let length = if kept > 0 {
            tidy += &rest[..kept];
            kept
        } else if let Some((inside, length)) = quoted(rest) {
            tidy.extend(["\"", &tidy_text(inside), "\""]);
            length
        } else {
            tidy.push(plain(first));
            first.len_utf8()
        };
        rest = &rest[length..];
    }
    tidy
}

/// The length of the comment or raw string that the text starts with.
fn verbatim(text: &str) -> usize {
    let until = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    // RON allows no more than this many.
    let hashes = text.strip_prefix('r').map(|rest| rest.bytes().take(255).take_while(|&byte| byte == b'#').count());
    match hashes {
        _ if text.starts_with("//") => until(2, "\n"),
        _ if text.starts_with("/*") => until(2, "*/"),
        Some(hashes) if text[1 + hashes..].starts_with('"') => until(2 + hashes, &format!("\"{}", "#".repeat(hashes))),
        _ => 0,
    }
}

/// What is inside the quotes that the text starts with, and the length with them.
fn quoted(text: &str) -> Option<(&str, usize)> {
    let opener = text.chars().next().filter(|first| *first == '"' || QUOTES.contains(first))?;
    let inside = &text[opener.len_utf8()..];
    let mut is_escaped = false;
    let closes = |&(_, letter): &(usize, char)| {
        let closes = (letter == '"' && !is_escaped) || (opener != '"' && QUOTES.contains(&letter));
        is_escaped = letter == '\\' && !is_escaped;
        closes
    };
    let (end, closer) = inside.char_indices().find(closes)?;
    Some((&inside[..end], opener.len_utf8() + end + closer.len_utf8()))
}

fn tidy_text(text: &str) -> String {
    let arrow = ["→", "–>", "—>", "−>"].into_iter().fold(text.to_owned(), |text, arrow| text.replace(arrow, "->"));
    let is_stop = |stop: &str| stop.trim().split('.').all(super::is_name);
    if arrow.contains("->") && arrow.split("->").all(is_stop) {
        arrow
    } else if is_windows_path(text) {
        text.replace("\\\\", "/").replace('\\', "/")
    } else {
        text.to_owned()
    }
}

/// Whether it has a backslash that cannot be an escape.
fn is_windows_path(text: &str) -> bool {
    text.contains('\\') && !text.contains(['"', '\n']) && ron::from_str::<String>(&format!("\"{text}\"")).is_err()
}

fn plain(letter: char) -> char {
    match letter {
        '\u{a0}' | '\u{2007}'..='\u{200b}' | '\u{202f}' | '\u{feff}' => ' ',
        '−' | '–' => '-',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_word_processor_changed_is_changed_back() {
        let typed = "“a”:\u{a0}Player(file: „sounds\\Größe\\new.wav“, db: −3), [“a → b.in –> c\"]";
        assert_eq!(tidy(typed), r#""a": Player(file: "sounds/Größe/new.wav", db: -3), ["a -> b.in -> c"]"#);
    }

    #[test]
    fn comments_scripts_and_words_in_quotes_are_left_alone() {
        let text = r##"// “so” − 1
            /* “ */ Comment(text: "“near” → far\n\"x\" – y"), Script(code: r#"print("a\d “ ")"#), "unclosed “"##;
        assert_eq!(tidy(text), text);
    }
}
