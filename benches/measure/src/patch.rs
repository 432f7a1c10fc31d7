//! A patch, as the audio thread runs it.

use crate::{RATE, share_of_a_core};
use cpu_time::ThreadTime;
use devices::desktop;
use node::Mode;
use node::host::Config;
use patch::{Patch, Source};
use serde_json::{Value, json};
use session::Session;
use std::path::Path;
use std::time::{Duration, Instant};

const CALLBACKS: usize = 3000;

fn start(file: &Path, config: Config) -> (Session, session::Sound) {
    let text = std::fs::read_to_string(file).expect("the patch can be read");
    let source = Source::new(file.display().to_string(), text, config.platform.path(file).folder());
    let (mut session, sound) = Session::new(nodes::registry(), config);
    let report = session.load(&Patch::parse(source));
    assert!(report.is_loaded(), "{}", report.diagnostics[0]);
    (session, sound)
}

pub fn cost(file: &Path, block: usize) -> Value {
    let (_session, mut sound) = start(file, Config { block, ..Config::new(Mode::Render, desktop()) });
    share_of_a_core(block, |heard| {
        let sound = sound.process();
        heard.into_iter().for_each(|heard| heard.extend(sound.interleaved(sound.channel_count())));
    })
}

/// The median and the slowest in a thousand, as shares of a block's time. They are paced as a sound card would pace
/// them, because the caches cool in between.
pub fn callbacks(file: &Path, block: usize) -> Value {
    let (_session, mut sound) = start(file, Config { block, ..Config::new(Mode::Live, desktop()) });
    let (period, began) = (Duration::from_secs_f64(block as f64 / RATE as f64), Instant::now());
    let callback = |number: usize| {
        std::thread::sleep((period * number as u32).saturating_sub(began.elapsed()));
        let start = ThreadTime::now();
        sound.process();
        start.elapsed().div_duration_f64(period)
    };
    let mut loads: Vec<f64> = (0..CALLBACKS).map(callback).collect();
    loads.sort_by(f64::total_cmp);
    json!([loads[CALLBACKS / 2], loads[CALLBACKS - CALLBACKS / 1000]])
}

#[cfg(test)]
mod tests {
    use super::*;
    use devices::desktop;
    use dsp::vectors::{Limit, limit};

    /// The limit holds for a whole process, so this is the only test in its program.
    #[test]
    fn every_vector_path_sounds_as_the_plain_one_does() {
        let patches = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../patches/help");
        for name in ["hrir", "orbit", "gain", "ambi-binaural", "ambi-rotate", "vbap", "convolve", "brir", "room"] {
            let [plain, others @ ..] = [Limit::Plain, Limit::NoAvx512, Limit::Widest].map(|path| {
                limit(path);
                let (_session, mut sound) =
                    start(&patches.join(format!("{name}.ron")), Config::new(Mode::Render, desktop()));
                Vec::from_iter((0..150).flat_map(|_| sound.process().samples().to_vec()))
            });
            let peak = dsp::level::peak(&plain);
            for heard in others {
                let worst = heard.iter().zip(&plain).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
                assert!(peak > 1e-3 && worst < 1e-4 * peak, "{name}: {worst} of {peak}");
            }
        }
    }
}
