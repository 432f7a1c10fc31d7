use node::*;
use std::sync::Arc;

node! {
    /// Sets live parameters at times on the patch's clock, at once or in a fade.
    ///
    /// Before its first cue a parameter is as the patch says. After a locate it is as the cues up to there leave it.
    Cues {
        settings {
            /// Each is a time, a `node.parameter`, a value and perhaps a fade: `[(2, "rain.db", -20, 1.5)]`. Times are in
            /// seconds. A bang takes any value.
            cues: Vec<(f64, String, Written, Option<f64>)> = [] => [range(0.0, 1e6)],
            /// A CSV table in place of `cues`, with the columns `t,set,value,fade_s`.
            file: Option<FilePath> = None,
        }
    }
}

impl Node for Cues {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let cues: Vec<Cue> = match (&self.file, &self.cues[..]) {
            (Some(file), []) => {
                let cue = |formats::cue_table::Row { line, time_s, set, value, fade_s }| Cue {
                    time_s,
                    set,
                    value,
                    fade_s,
                    place: format!("{}:{line}", file.display()),
                };
                formats::cue_table::read(file).about("file")?.into_iter().map(cue).collect()
            }
            (Some(_), _) => return Err(Fault::new("file", "cues are a list or a `file`, not both")),
            (None, listed) => {
                let cue = |((time_s, set, Written(value), fade_s), number): (_, usize)| Cue {
                    time_s,
                    set,
                    value,
                    fade_s: Option::unwrap_or(fade_s, 0.0),
                    place: format!("cue {number}"),
                };
                listed.iter().cloned().zip(1..).map(cue).collect()
            }
        };
        setup.keep_time();
        setup.add_to_scene(Prop::Cues(Same(Arc::new(cues))));
        Ok(|_: Inlets, _: Outlets| {})
    }
}
