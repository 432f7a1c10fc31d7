//! Plays to the left ear and then to the right, as a patch would.

use super::Finding;
use crate::failure::Outcome;
use crate::live::{Stage, StageOptions};
use crate::terminal::say;
use engine::diagnostic::Source;
use engine::node::{Registry, Tone};
use engine::patch::Patch;
use engine::{Config, Engine, Mode};
use std::time::{Duration, Instant};

const LEFT_THEN_RIGHT: &str = r#"Patch(
    nodes: {
        "noise": Signal(sound: Bursts, interval_s: 0.4, duration_s: 1, db: -18),
        "ears": Delay(time_ms: [200, 1600]),
        "out": Output(),
    },
    wires: ["noise -> ears -> out"],
)"#;
const SECONDS: f64 = 2.8;
/// A card may open and then never ask for sound.
const PATIENCE: Duration = Duration::from_secs(15);

const NO_CARD: &str = if cfg!(target_os = "linux") {
    "Plug the headphones in. If `pactl info` fails too, start PipeWire or PulseAudio; with plain ALSA, join the group \
    `audio`. `earpatch devices` lists what --device can choose."
} else {
    "Plug the headphones in, and choose them in the system's sound settings. `earpatch devices` lists what --device can choose."
};
const WHAT_TO_HEAR: &str = "That was three bursts on the left, then three on the right. If it was the other way, turn \
    the headphones round. If both ears heard both, switch off the system's mono or spatial sound. If you heard nothing, \
    turn the volume up, or try another --device.";

pub fn check(registry: Registry, device: Option<String>) -> Outcome<Finding> {
    let is_unheard = device.as_deref() == Some("null");
    let (mut engine, runner) = Engine::new(registry, Config::new(Mode::Live));
    let source = Source { name: "doctor".into(), text: LEFT_THEN_RIGHT.into(), ..Source::default() };
    crate::cli::print_diagnostics(&engine.load(&Patch::parse(source)))?;
    let mut stage = Stage::start(
        engine,
        runner,
        &StageOptions { device, seconds: Some(SECONDS), ..Default::default() },
        &Default::default(),
    )?;
    let mut news = stage.poll();
    if let Some(trouble) = news.iter().find(|news| news.tone != Tone::Fine) {
        return Ok(Finding::bad("sound", &trouble.text, NO_CARD));
    }
    if !is_unheard {
        say!("Wear headphones: playing on the left, and then on the right.");
    }
    let start = Instant::now();
    while !stage.has_ended() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(10));
        news.extend(stage.poll());
    }
    let (has_played, dropouts) = (stage.has_ended(), stage.playback().stats().dropouts);
    stage.stop(drop)?;
    let said = Vec::from_iter(news.iter().map(|news| &*news.text)).join("; ");
    let against_dropouts =
        if dropouts > 0 { " Against dropouts, play with `--buffer 1024`, on mains power." } else { "" };
    Ok(if has_played && !said.contains("is gone") {
        let what_to_hear =
            if is_unheard { "The null clock plays to no one, so no sound card was tried." } else { WHAT_TO_HEAR };
        Finding { advice: format!("{what_to_hear}{against_dropouts}"), ..Finding::good("sound", said) }
    } else {
        Finding::bad("sound", "the card opened, and then stopped", NO_CARD)
    })
}
