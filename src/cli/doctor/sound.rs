//! Plays to the left ear and then to the right, as a patch would.

use super::Finding;
use crate::stage::{Stage, StageOptions};
use crate::terminal::say;
use devices::{desktop, local};
use node::{Mode, Tone};
use patch::{Patch, Registry, Source};
use platform::Outcome;
use session::Config;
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
    let patch = Patch::parse(Source::new("doctor", LEFT_THEN_RIGHT, local("")));
    let options = StageOptions { device, seconds: Some(SECONDS), ..Default::default() };
    let config = Config::new(Mode::Live, desktop());
    let mut stage = Stage::start(registry, config, &patch, &options, crate::terminal::print_diagnostics)?;
    let mut notices = stage.poll();
    if let Some(trouble) = notices.iter().find(|notice| notice.tone != Tone::Fine) {
        return Ok(Finding::bad("sound", &trouble.text, NO_CARD));
    }
    if !is_unheard {
        say!("Wear headphones: playing on the left, and then on the right.");
    }
    let start = Instant::now();
    while !stage.session.has_ended() && start.elapsed() < PATIENCE {
        stage.wait();
        notices.extend(stage.poll());
    }
    let (has_played, dropouts) = (stage.session.has_ended(), stage.playback.stats().dropouts);
    stage.stop(drop)?;
    let said = Vec::from_iter(notices.iter().map(|notice| &*notice.text)).join("; ");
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
