//! The sound card and the terminal, as the live procedures use them.

use crate::terminal::{escaped, say};
use devices::sound::CardInUse;
use devices::sound::{Playback, Rate, Request, Tape};
use dsp::Buffer;
use lab::measure::{Programme, Studio};
use platform::{Failure, Outcome, SoundOutput};
use std::io::Write;
use std::time::{Duration, Instant};

const BLOCK: usize = 256;
/// The recording goes on for this long, to take in the card's delay.
const LAG_S: f64 = 0.6;
/// How much longer than it should a take may last.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Desk {
    pub output: Option<String>,
    pub input: Option<String>,
    pub buffer: u32,
    /// Nobody is asked anything.
    pub is_unattended: bool,
}

struct Player {
    programme: Programme,
    frame: usize,
    block: Buffer,
}

impl SoundOutput for Player {
    fn next_block(&mut self) -> &Buffer {
        let outputs = self.block.channels_mut().enumerate();
        outputs.for_each(|(output, samples)| self.programme.render(output, self.frame, samples));
        self.frame += BLOCK;
        &self.block
    }
}

pub fn card_error(error: devices::sound::Error) -> Failure {
    match error {
        devices::sound::Error::NoDevice | devices::sound::Error::Open(..) => Failure::system(error),
        _ => Failure::input(error),
    }
}

impl Studio for Desk {
    fn play(&mut self, programme: &Programme, inputs: &[usize]) -> Outcome<Vec<Vec<f32>>> {
        let (rate, channels) = (programme.rate, programme.channels().max(2));
        let mut tape = Tape::start(self.input.as_deref(), inputs, rate, self.buffer).map_err(card_error)?;
        let stalled = || Failure::system("the sound card stopped; the same command resumes");
        let opened = Instant::now();
        while tape.collect() == 0 {
            std::thread::sleep(Duration::from_millis(5));
            (opened.elapsed() < PATIENCE).then_some(()).ok_or_else(stalled)?;
        }
        let request = Request {
            device: self.output.clone(),
            rate: Rate::Demanded(rate),
            block: BLOCK,
            channels,
            buffer: Some(self.buffer),
        };
        let player = Player { programme: programme.clone(), frame: 0, block: Buffer::new(channels, BLOCK) };
        let (playback, opened) = Playback::start(player, request, None);
        opened.map_err(card_error)?;
        let CardInUse { description, channels: has, .. } = &playback.card;
        if *has < channels {
            return Err(Failure::input(format!("`{description}` has {has} outputs, and {channels} are needed")));
        }
        let (length, began) =
            (Duration::from_secs_f64(programme.frames as f64 / f64::from(rate) + LAG_S), Instant::now());
        // A slow card's opening is no part of the take.
        let stale = tape.collect().saturating_sub(rate as usize / 10);
        while tape.collect() < stale + programme.frames || playback.stats().played < length {
            std::thread::sleep(Duration::from_millis(20));
            (began.elapsed() < length + PATIENCE).then_some(()).ok_or_else(stalled)?;
        }
        Ok(tape.channels.iter_mut().map(|channel| channel.split_off(stale)).collect())
    }

    fn tell(&mut self, notice: &str) {
        say!("{notice}");
    }

    fn request(&mut self, action: &str) -> Outcome {
        if self.is_unattended { Ok(()) } else { prompt(&format!("{action}, then press Enter.")).map(drop) }
    }

    fn ask(&mut self, question: &str, usual: bool) -> Outcome<bool> {
        if self.is_unattended {
            return Ok(usual);
        }
        loop {
            match &*prompt(&format!("{question} [{}]", if usual { "Y/n" } else { "y/N" }))?.trim().to_lowercase() {
                "" => return Ok(usual),
                "y" | "yes" => return Ok(true),
                "n" | "no" => return Ok(false),
                _ => {}
            }
        }
    }
}

pub fn prompt(text: &str) -> Outcome<String> {
    _ = write!(std::io::stderr(), "{} ", escaped(text));
    let line = std::io::stdin().lines().next().and_then(std::result::Result::ok);
    line.ok_or_else(|| Failure::input("nobody answered; --yes measures with no questions"))
}
