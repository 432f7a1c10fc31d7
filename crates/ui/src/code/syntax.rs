//! Tells the parts of a patch or a script apart, a line at a time. It takes any text, however broken.

use iced::advanced::text::Highlighter;
use std::ops::Range;

const RHAI_KEYWORDS: [&str; 19] = [
    "let", "const", "if", "else", "switch", "do", "while", "until", "loop", "for", "in", "continue", "break", "fn",
    "return", "throw", "try", "catch", "this",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Ron,
    Rhai,
    Plain,
}

impl Language {
    pub fn of_parameter(name: &str) -> Self {
        if name.eq_ignore_ascii_case("code") { Self::Rhai } else { Self::Plain }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Comment,
    Text,
    Number,
    Keyword,
    /// A kind of node, a choice or a function.
    Name,
}

/// What a line starts in the middle of.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Within {
    Code,
    /// So many deep.
    Comment(usize),
    /// With its quotation mark.
    Text(char),
    /// With the number of `#` that close it.
    RawText(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Lexer {
    language: Language,
    within: Within,
    /// In a patch: the language of the parameter that has just been named, or of the raw text that is open.
    value: (Language, Within),
}

type Tokens = Vec<(Range<usize>, Token)>;

impl Lexer {
    fn new(language: Language) -> Self {
        Self { language, within: Within::Code, value: (Language::Plain, Within::Code) }
    }

    /// Reads a line from a place in it to its end.
    fn read(&mut self, line: &str, mut at: usize, tokens: &mut Tokens) {
        while at < line.len() && self.language != Language::Plain {
            let rest = &line[at..];
            let (length, token) = match self.within {
                Within::Code => self.code(rest),
                Within::Comment(depth) => (self.comment(rest, depth), Some(Token::Comment)),
                Within::Text(quote) => (self.text(rest, quote), Some(Token::Text)),
                Within::RawText(fence) => match rest.find(&format!("\"{}", "#".repeat(fence))).unwrap_or(rest.len()) {
                    0 => {
                        (self.within, self.value) = (Within::Code, (Language::Plain, Within::Code));
                        (1 + fence, Some(Token::Text))
                    }
                    length if self.value.0 == Language::Plain => (length, Some(Token::Text)),
                    length => {
                        let mut script = Self { within: self.value.1, ..Self::new(self.value.0) };
                        script.read(&line[..at + length], at, tokens);
                        self.value.1 = script.within;
                        (length, None)
                    }
                },
            };
            tokens.extend(token.map(|token| (at..at + length, token)));
            at += length;
        }
    }

    fn code(&mut self, rest: &str) -> (usize, Option<Token>) {
        let run = |is_part: fn(char) -> bool| rest.find(|letter| !is_part(letter)).unwrap_or(rest.len());
        let (first, is_ron) = (rest.chars().next().unwrap_or_default(), self.language == Language::Ron);
        let unfenced = rest.strip_prefix('r').map(|after| after.trim_start_matches('#'));
        if rest.starts_with("//") {
            (rest.len(), Some(Token::Comment))
        } else if rest.starts_with("/*") {
            self.within = Within::Comment(1);
            (2, Some(Token::Comment))
        } else if let Some(opened) = unfenced.filter(|after| is_ron && after.starts_with('"')) {
            let fence = rest.len() - opened.len() - 1;
            self.within = Within::RawText(fence);
            (fence + 2, Some(Token::Text))
        } else if first == '"' || !is_ron && ['`', '\''].contains(&first) {
            self.within = Within::Text(first);
            (1, Some(Token::Text))
        } else if first.is_ascii_digit() {
            let number = &rest[..run(|letter| letter.is_ascii_alphanumeric() || "._".contains(letter))];
            (number.find("..").unwrap_or(number.len()), Some(Token::Number))
        } else if first.is_alphabetic() || first == '_' {
            let (word, after) = rest.split_at(run(|letter| letter.is_alphanumeric() || letter == '_'));
            if is_ron {
                self.value.0 = Language::of_parameter(word);
            }
            let token = match word {
                "true" | "false" => Some(Token::Number),
                _ if is_ron => first.is_uppercase().then_some(Token::Name),
                _ if RHAI_KEYWORDS.contains(&word) => Some(Token::Keyword),
                _ => after.starts_with('(').then_some(Token::Name),
            };
            (word.len(), token)
        } else {
            (first.len_utf8(), None)
        }
    }

    /// As far as the next opening or closing, since comments nest in both languages.
    fn comment(&mut self, rest: &str, depth: usize) -> usize {
        let Some(at) = rest.as_bytes().windows(2).position(|pair| pair == b"/*" || pair == b"*/") else {
            return rest.len();
        };
        let depth = if rest[at..].starts_with('/') { depth + 1 } else { depth - 1 };
        self.within = if depth == 0 { Within::Code } else { Within::Comment(depth) };
        at + 2
    }

    fn text(&mut self, rest: &str, quote: char) -> usize {
        let mut letters = rest.char_indices();
        while let Some((at, letter)) = letters.next() {
            if letter == '\\' {
                letters.next();
            } else if letter == quote {
                self.within = Within::Code;
                return at + 1;
            }
        }
        // In Rhai, only a text in backticks goes on to the next line.
        if self.language == Language::Rhai && quote != '`' {
            self.within = Within::Code;
        }
        rest.len()
    }
}

/// The lexer as it is at the start of each line so far.
pub struct Syntax(Vec<Lexer>);

impl Highlighter for Syntax {
    type Settings = Language;
    type Highlight = Token;
    type Iterator<'a> = <Tokens as IntoIterator>::IntoIter;

    fn new(language: &Language) -> Self {
        Self(vec![Lexer::new(*language)])
    }

    fn update(&mut self, language: &Language) {
        *self = Self::new(language);
    }

    fn change_line(&mut self, line: usize) {
        self.0.truncate(line + 1);
    }

    fn highlight_line(&mut self, line: &str) -> Self::Iterator<'_> {
        let (mut lexer, mut tokens) = (self.0[self.current_line()], Vec::new());
        lexer.read(line, 0, &mut tokens);
        self.0.push(lexer);
        tokens.into_iter()
    }

    fn current_line(&self) -> usize {
        self.0.len() - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A letter for each letter of the text.
    fn colours(language: Language, text: &str) -> String {
        let mut syntax = Syntax::new(&language);
        let line = |line: &str| {
            let tokens = Vec::from_iter(syntax.highlight_line(line));
            let token = |at| {
                tokens
                    .iter()
                    .find(|(span, _)| span.contains(&at))
                    .map_or('.', |(_, token)| b"ctnkN"[*token as usize].into())
            };
            String::from_iter(line.char_indices().map(|(at, _)| token(at)))
        };
        Vec::from_iter(text.lines().map(line)).join("\n")
    }

    #[test]
    fn a_patch_has_its_texts_numbers_kinds_and_comments() {
        assert_eq!(
            colours(Language::Ron, "\"ü\\\"//\": Gain(db: -6.5), // \"a\n/* a /* b */\nc */ \"x\ny\" r#\"\"\"# true"),
            "ttttttt..NNNN......nnn...ccccc\ncccccccccccc\ncccc.tt\ntt.tttttt.nnnn"
        );
    }

    #[test]
    fn a_script_in_a_patch_is_coloured_as_a_script_until_its_fence() {
        assert_eq!(colours(Language::Rhai, "for i in 0..2 { f(\"a) }\nlet"), "kkk...kk.n..n...N.ttttt\nkkk");
        assert_eq!(
            colours(Language::Ron, "code: r#\"let /*\n*/ // a\"#, text: r\"let\""),
            "......tttkkk.cc\ncc.cccctt........tttttt"
        );
    }

    #[test]
    fn any_text_is_cut_into_tokens_in_order_and_between_its_letters() {
        let parts =
            ["\"", "r#\"", "\"#", "r\"", "/*", "*/", "//", "\\", "é", "字", "code:", "1", ".", "`", "'", "r", " ", "#"];
        let mut rng = fastrand::Rng::with_seed(1);
        for language in [Language::Ron, Language::Rhai].repeat(200) {
            let mut syntax = Syntax::new(&language);
            for line in (0..5).map(|_| String::from_iter((0..8).flat_map(|_| rng.choice(parts)))) {
                let edges = Vec::from_iter(syntax.highlight_line(&line).flat_map(|(span, _)| [span.start, span.end]));
                assert!(edges.is_sorted() && edges.iter().all(|&edge| line.is_char_boundary(edge)), "{line}");
            }
        }
    }
}
