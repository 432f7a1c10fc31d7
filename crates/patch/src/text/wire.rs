//! The text of a wire: `node.outlet -> node.inlet`, chained.

use super::{Form, Syntax};
use crate::{Diagnostic, Place};

/// One entry of `wires`.
#[derive(Clone, Debug)]
pub struct Chain {
    pub place: Place,
    /// Two or more.
    pub stops: Vec<Stop>,
}

/// `node` or `node.port`.
#[derive(Clone, Debug)]
pub struct Stop {
    pub place: Place,
    pub node: String,
    pub port: Option<String>,
}

pub fn is_name(text: &str) -> bool {
    // Words in Devanagari or Thai have marks that are not letters.
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || unicode_ident::is_xid_continue(c) || c == '-')
}

impl Chain {
    pub(super) fn parse(syntax: &Syntax) -> Result<Self, Diagnostic> {
        const FORM: &str = "write a wire as \"node -> node\" or \"node.outlet -> node.inlet\"";
        let Form::Text(text) = &syntax.form else { return Err(syntax.expected("a wire in quotes").fix(FORM)) };
        // With escapes in the text, offsets into it are not offsets into the file.
        let start = syntax.place.text().find(text.as_str()).map(|at| syntax.place.span.start + at);
        let stop = |part: &str| {
            let offset = part.as_ptr().addr() - text.as_ptr().addr();
            let span = start.map_or(syntax.place.span.clone(), |start| start + offset..start + offset + part.len());
            let place = syntax.place.with(span);
            let (node, port) = part.split_once('.').map_or((part, None), |(node, port)| (node, Some(port)));
            if part.is_empty() {
                Err(place.error("a node is missing from this wire").fix(FORM))
            } else if is_name(node) && port.is_none_or(is_name) {
                Ok(Stop { place, node: node.to_owned(), port: port.map(str::to_owned) })
            } else {
                Err(place.error(format!("`{part}` is not a node or a port")).fix(FORM))
            }
        };
        let stops: Vec<Stop> = text.split("->").map(str::trim).map(stop).collect::<Result<_, _>>()?;
        if stops.len() < 2 {
            return Err(syntax.place.error("this wire leads nowhere").fix(FORM));
        }
        Ok(Self { place: syntax.place.clone(), stops })
    }
}
