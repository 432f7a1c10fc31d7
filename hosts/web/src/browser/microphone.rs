//! Each `Input` node has one input of the worklet, to which the page connects a microphone.

use super::line::Line;
use dsp::Buffer;
use platform::{Failure, InputCard, InputRequest, InputStream, Outcome, SoundInput, locked};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Twice the nodes that a patch may have, since an edit can replace them all.
pub const INPUTS: usize = 16;
/// The most that Web Audio promises.
pub const CHANNELS: usize = 32;
/// Web Audio's.
pub const BLOCK: usize = 128;

/// The bits of a block of floats for each channel, which the worklet's script writes.
type Samples = [[AtomicU32; BLOCK]; CHANNELS];

pub struct Microphones {
    /// Whose worklet it is.
    player: u32,
    /// One is free while nothing else holds it.
    inputs: Option<Mutex<[Arc<Samples>; INPUTS]>>,
}

struct Card {
    name: String,
    /// The player, its input, and how many channels that needs.
    numbers: [u32; 3],
    line: Option<Line>,
}

impl Microphones {
    pub fn silent() -> Self {
        Self { player: 0, inputs: None }
    }

    pub fn of(player: u32) -> Self {
        let silence = |_| Arc::new([const { [const { AtomicU32::new(0) }; BLOCK] }; CHANNELS]);
        Self { player, inputs: Some(std::array::from_fn(silence).into()) }
    }

    pub fn addresses(&self) -> Vec<usize> {
        self.inputs
            .iter()
            .flat_map(|inputs| locked(inputs).each_ref().map(|samples| Arc::as_ptr(samples).addr()))
            .collect()
    }
}

impl SoundInput for Microphones {
    fn connect(&self, InputRequest { device, channels, .. }: InputRequest) -> Outcome<InputStream> {
        let Some(inputs) = &self.inputs else {
            let read = |out: &mut Buffer| {
                out.silence();
                Ok(())
            };
            return Ok(InputStream { read: Box::new(read), frames: None, card: None });
        };
        let width = channels.iter().max().map_or(1, |last| last + 1);
        if width > CHANNELS {
            return Err(Failure::input(format!("a browser has at most {CHANNELS} input channels")));
        }
        let too_many = || Failure::input(format!("in a browser, a patch may have {} `Input` nodes", INPUTS / 2));
        let inputs = locked(inputs);
        let input = inputs.iter().position(|samples| Arc::strong_count(samples) == 1).ok_or_else(too_many)?;
        let samples = inputs[input].clone();
        let read = move |out: &mut Buffer| {
            for (out, &channel) in out.channels_mut().zip(&channels) {
                out.iter_mut().zip(&samples[channel]).for_each(|(out, bits)| *out = f32::from_bits(bits.load(Relaxed)));
            }
            // The worklet writes nothing while the microphone is gone.
            channels.iter().flat_map(|&channel| &samples[channel]).for_each(|bits| bits.store(0, Relaxed));
            Ok(())
        };
        let card =
            Card { name: device.unwrap_or_default(), numbers: [self.player, input as u32, width as u32], line: None };
        Ok(InputStream { read: Box::new(read), frames: None, card: Some(Box::new(card)) })
    }
}

impl InputCard for Card {
    fn open(&mut self) -> Outcome<String> {
        let line = self.line.take().unwrap_or_else(|| Line::open("microphone", &self.name, &self.numbers, 2));
        let description = line.receive(Duration::from_secs(1))?;
        self.line = Some(line);
        let description =
            description.ok_or(Failure::device("the browser is asking whether to allow the microphone"))?;
        Ok(String::from_utf8_lossy(&description.bytes).into())
    }

    fn is_alive(&mut self) -> bool {
        self.line.take_if(|line| line.receive(Duration::ZERO).is_err());
        self.line.is_some()
    }
}
