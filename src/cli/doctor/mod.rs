//! `earpatch doctor`

mod machine;
mod sound;

use super::print;
use patch::Registry;
use platform::{Failure, Outcome};
use serde_json::json;

#[derive(clap::Args)]
pub struct Doctor {
    /// The sound card to try, as `earpatch devices` lists it
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Finding {
    part: &'static str,
    ok: bool,
    found: String,
    /// What to do about it, if anything.
    advice: String,
}

impl Finding {
    fn good(part: &'static str, found: impl Into<String>) -> Self {
        Self { part, ok: true, found: found.into(), advice: String::new() }
    }

    fn bad(part: &'static str, found: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { part, ok: false, found: found.into(), advice: advice.into() }
    }
}

impl Doctor {
    /// Only a lack of sound is a failure: every lesson works without the rest.
    pub fn run(self, registry: Registry) -> Outcome {
        let sound = sound::check(registry, self.device)?;
        let has_sound = sound.ok;
        let others = [machine::camera(), machine::display()].into_iter().chain(machine::ports());
        let findings = Vec::from_iter([sound].into_iter().chain(others).chain([machine::ffmpeg()]));
        if self.json {
            print(format_args!("{:#}", json!({ "version": 1, "findings": findings })))?;
        } else {
            for Finding { part, ok, found, advice } in &findings {
                print(format_args!("{:4}{part:9}{found}", if *ok { "ok" } else { "NO" }))?;
                let mut lines = textwrap::wrap(advice, 66).into_iter().filter(|line| !line.is_empty());
                lines.try_for_each(|line| print(format_args!("{:13}{line}", "")))?;
            }
        }
        if has_sound { Ok(()) } else { Err(Failure::system("the sound does not work")) }
    }
}
