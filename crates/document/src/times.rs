//! Moves a path's keyframe or a cue in time. A table is never rewritten: its rows come into the patch as a list.

use super::{Command, Document, Refusal, write, written_for};
use dsp::path::Trajectory;
use node::{Cue, MOST_CHANNELS};
use patch::{Form, Place, Source, Syntax};
use std::sync::Arc;

impl Document {
    pub fn moving_keyframe(
        &self,
        node: &str,
        paths: &[Trajectory],
        index: usize,
        to_s: f64,
    ) -> Result<Vec<Command>, Refusal> {
        let [path] = paths else {
            return Err(format!("The table of {node} has several sources. Edit it in a spreadsheet."));
        };
        let rest = path.keyframes().map(|(time, at)| {
            (time, format!("Xyz({})", at.to_array().map(|metres| write::number(metres, 4)).join(", ")))
        });
        self.retiming(node, "keyframes", rest.collect(), index, to_s)
    }

    pub fn moving_cue(&self, node: &str, cues: &[Cue], index: usize, to_s: f64) -> Result<Vec<Command>, Refusal> {
        let rest = |Cue { time_s, set, value, fade_s, .. }: &Cue| {
            let source = Arc::new(Source { text: value.clone(), ..Source::default() });
            let is_ron = Syntax::parse(&Place { source, span: 0..value.len() }).is_ok();
            let value = if is_ron { value.clone() } else { write::quoted(value) };
            (*time_s, format!("{}, {value}, {fade_s}", write::quoted(set)))
        };
        self.retiming(node, "cues", cues.iter().map(rest).collect(), index, to_s)
    }

    /// `rows` are each a time, and the rest of its entry as it would be written.
    fn retiming(
        &self,
        name: &str,
        param: &str,
        mut rows: Vec<(f64, String)>,
        index: usize,
        to_s: f64,
    ) -> Result<Vec<Command>, Refusal> {
        let elsewhere = || format!("The times of {name} are not written in this patch.");
        let (node, time) = (self.node(name).ok_or_else(elsewhere)?, write::number(to_s, 3));
        if let Some(list) = written_for(node, param).filter(|list| !list.items().is_empty()) {
            let Some(Form::Tuple(kind, parts)) = list.items().get(index).map(|item| &item.form) else {
                return Err(elsewhere());
            };
            let (whole, old) = (&list.place, &parts.first().filter(|_| kind.is_empty()).ok_or_else(elsewhere)?.place);
            let [before, after] =
                [whole.span.start..old.span.start, old.span.end..whole.span.end].map(|span| &whole.source.text[span]);
            return Ok(vec![Command::set(name, param, format!("{before}{time}{after}"))]);
        } else if rows.len() > MOST_CHANNELS {
            return Err(format!("The table of {name} has over {MOST_CHANNELS} rows. Edit it in a spreadsheet."));
        }
        rows.get_mut(index).ok_or_else(elsewhere)?.0 = time.parse().unwrap_or(to_s);
        let entries: String = rows.iter().map(|(time, rest)| format!("\n{:12}({time}, {rest}),", "")).collect();
        let no_file = Command::Set { node: name.into(), param: "file".into(), value: None };
        Ok(vec![no_file, Command::set(name, param, format!("[{entries}\n{:8}]", ""))])
    }
}
