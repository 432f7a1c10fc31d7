use dsp::synth::{Drums, Pink, Plucks, White};
use dsp::{LevelRamp, level::ease};
use node::*;

choice! {
    Sound {
        /// Noise with the same power in every octave.
        Pink,
        /// Noise with the same power at every frequency.
        White,
        /// A pure tone.
        Sine,
        /// One sample, once in each interval.
        Clicks,
        /// Pink noise for the first half of each interval.
        Bursts,
        /// A phrase on plucked strings.
        Pluck,
        /// A drum pattern.
        Drums,
    }
}

node! {
    /// Makes test sounds and simple music, with no file.
    ///
    /// Channels with the same sound differ: noises are independent, and music takes another part.
    Signal {
        settings {
            /// What to play. A list gives a channel for each.
            sound: Vec<Sound> = Pink,
            /// How many times to repeat `sound` across further channels.
            count: usize = 1 => [range(1.0, MOST_CHANNELS as f64)],
            /// When to stop. Without this, it plays for ever.
            duration_s: Option<f64> = None => [unit("s"), range(0.0, 1e6)],
        }
        live {
            /// The peak of a sine or a click, and roughly that of the music. Noise has an RMS 12 dB lower.
            db: f64 = -12 => [level, range(-200.0, 0.0), slider(-60.0, 0.0)],
            /// The pitch of `Sine`.
            frequency_hz: f64 = 440 => [unit("Hz"), range(0.0, 96_000.0), slider(20.0, 20_000.0)],
            /// The time from one click or burst to the next.
            interval_s: f64 = 0.5 => [unit("s"), range(0.02, 3600.0), slider(0.05, 2.0)],
        }
        outlets {
            /// The sound.
            out: Audio => [main],
        }
    }
}

const NOISE_RMS: f32 = 0.251_189;
/// The rise and fall of a burst, and the fall at `duration_s`.
const EDGE_S: f64 = 0.005;

impl Node for Signal {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (rate, channels) = (setup.rate(), self.sound.len() * self.count);
        if channels > MOST_CHANNELS {
            let cause = format!("this makes {channels} channels, and the most is {MOST_CHANNELS}");
            return Err(Fault::new("count", cause));
        }
        let sounds: Vec<Sound> = self.sound.iter().copied().cycle().take(channels).collect();
        let voice = |(channel, &sound): (usize, &Sound)| {
            let (seed, variation) = (channel as u64, sounds[..channel].iter().filter(|&&other| other == sound).count());
            match sound {
                Sound::Pink => Voice::Pink(Pink::new(rate, seed)),
                Sound::White => Voice::White(White::new(seed)),
                Sound::Sine => Voice::Sine { cycles: 0.0 },
                Sound::Clicks => Voice::Clicks { frame: 0.0 },
                Sound::Bursts => Voice::Bursts { noise: Pink::new(rate, seed), frame: 0.0, gate: 0.0 },
                Sound::Pluck => Voice::Pluck(Box::new(Plucks::new(rate, variation))),
                Sound::Drums => Voice::Drums(Drums::new(rate, variation)),
            }
        };
        let end = self.duration_s.map(|seconds| (seconds * rate).round() as u64);
        setup.set_shape("out", Format::Channels(channels));
        setup.set_length(end.map_or(Length::Endless, Length::Frames));
        let plucks = sounds.iter().filter(|&&sound| sound == Sound::Pluck).count();
        setup.reserve("count", (channels * size_of::<Voice>()) as f64 + plucks as f64 * Plucks::bytes(rate))?;
        let mut voices = Vec::from_iter(sounds.iter().enumerate().map(voice));
        let mut level = LevelRamp::new(rate, setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let gains = level.toward(inlets.db);
            for (voice, out) in voices.iter_mut().zip(outlets.out.channels_mut()) {
                out.iter_mut().zip(gains).for_each(|(out, gain)| *out = gain * voice.sample(&inlets));
                if let Some(end) = end {
                    let fall = |frame| ease(end.saturating_sub(frame) as f64 / (EDGE_S * inlets.block.rate)) as f32;
                    out.iter_mut().zip(inlets.block.start..).for_each(|(out, frame)| *out *= fall(frame));
                }
            }
        })
    }
}

enum Voice {
    Pink(Pink),
    White(White),
    Sine { cycles: f64 },
    Clicks { frame: f64 },
    Bursts { noise: Pink, frame: f64, gate: f64 },
    Pluck(Box<Plucks>),
    Drums(Drums),
}

impl Voice {
    fn sample(&mut self, inlets: &Inlets) -> f32 {
        let rate = inlets.block.rate;
        let interval = inlets.interval_s * rate;
        // What is left of a frame carries over, so each start is on the nearest frame and none drifts.
        let count = |frame: &mut f64| {
            let over = *frame + 1.0 - interval;
            let carried = if over < 0.5 { over } else { 0.0 };
            std::mem::replace(frame, if over < -0.5 { *frame + 1.0 } else { carried })
        };
        match self {
            Self::Pink(noise) => NOISE_RMS * noise.sample(),
            Self::White(noise) => NOISE_RMS * noise.sample(),
            Self::Sine { cycles } => {
                let next = (*cycles + (inlets.frequency_hz / rate).min(0.5)).fract();
                (std::f64::consts::TAU * std::mem::replace(cycles, next)).sin() as f32
            }
            Self::Clicks { frame } => f32::from(count(frame) < 0.5),
            Self::Bursts { noise, frame, gate } => {
                let direction = if count(frame) < interval / 2.0 { 1.0 } else { -1.0 };
                *gate = (*gate + direction / (EDGE_S * rate)).clamp(0.0, 1.0);
                NOISE_RMS * noise.sample() * ease(*gate) as f32
            }
            Self::Pluck(strings) => strings.sample(),
            Self::Drums(drums) => drums.sample(),
        }
    }
}
