//! Cuts the text into names, numbers and symbols.

use super::{Answer, Mistake};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token<'a> {
    pub at: usize,
    /// Empty at the end of the text.
    pub text: &'a str,
    pub number: Option<f64>,
}

/// Longer ones come first.
const SYMBOLS: &str = "..= **= ** .. == != <= >= && || += -= *= /= %= + - * / % < > = ! ( ) [ ] { } , ; .";
const KEYWORDS: [&str; 16] = [
    "let", "const", "fn", "if", "else", "for", "in", "break", "continue", "return", "true", "false", "state", "while",
    "loop", "do",
];

pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(is_in_word)
        && !KEYWORDS.contains(&text)
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub fn tokens(text: &str) -> Answer<Vec<Token<'_>>> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start();
        let at = text.len() - rest.len();
        let (length, number) = match rest.chars().next() {
            None => break,
            _ if rest.starts_with("//") => {
                rest = rest.trim_start_matches(|letter| !matches!(letter, '\n' | '\r'));
                continue;
            }
            _ if rest.starts_with("/*") => {
                rest = rest[2..].split_once("*/").ok_or_else(|| Mistake::new(at, "this comment never ends"))?.1;
                continue;
            }
            Some('0'..='9') => {
                let written = &rest[..number_length(rest)];
                let number = written.replace('_', "").parse().ok().filter(|number: &f64| number.is_finite());
                (written.len(), Some(number.ok_or_else(|| Mistake::new(at, format!("`{written}` is not a number")))?))
            }
            Some(first) if is_in_word(first) => (rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()), None),
            Some(first) => {
                let symbol = SYMBOLS.split(' ').find(|symbol| rest.starts_with(symbol));
                (symbol.ok_or_else(|| stray(at, first))?.len(), None)
            }
        };
        tokens.push(Token { at, text: &rest[..length], number });
        rest = &rest[length..];
    }
    tokens.push(Token { at: text.trim_end().len(), text: "", number: None });
    Ok(tokens)
}

/// With any letters that follow, so that `2x` is one wrong number.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let goes_on = |at: usize| match bytes[at] {
        b'.' if matches!(bytes[at + 1..], [b'e' | b'E', b'+' | b'-' | b'0'..=b'9', ..]) => true,
        b'.' => !bytes.get(at + 1).is_some_and(|next| next.is_ascii_alphabetic() || *next == b'.'),
        b'+' | b'-' => matches!(bytes[at - 1], b'e' | b'E'),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    (1..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len())
}

fn stray(at: usize, letter: char) -> Box<Mistake> {
    let mistake = Mistake::new(at, format!("`{}` has no meaning in code", letter.escape_debug()));
    match letter {
        '^' => mistake.fix("write a power with `**`"),
        '?' => mistake.fix("write `if condition { a } else { b }`"),
        '&' | '|' => mistake.fix("write `&&` for and, and `||` for or"),
        '"' | '\'' | '`' => mistake.fix("there is no text at the sample rate; `Script` has it"),
        '−' | '–' => mistake.fix("type a plain `-`"),
        _ => mistake,
    }
}
