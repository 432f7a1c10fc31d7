//! A session's sound in the audio worklet. See `page/worklet.js`.

use crate::browser::microphone::{BLOCK, CHANNELS};
use futures::channel::oneshot;
use js_sys::Date;
use platform::{SoundOutput, locked};
use session::Sound;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use wasm_bindgen::prelude::*;

/// By id, until its worklet starts.
pub static UNCLAIMED: Mutex<BTreeMap<u32, Playback>> = Mutex::new(BTreeMap::new());

pub fn next_id() -> u32 {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    COUNT.fetch_add(1, Relaxed)
}

pub enum Played {
    Session(Box<Sound>),
    /// It plays for as long as its context does.
    Trials(Box<dyn SoundOutput>),
}

#[derive(Default)]
pub struct Load {
    pub blocks: AtomicU64,
    pub busy_ms: AtomicU64,
}

#[wasm_bindgen]
pub struct Playback {
    /// With where it goes at the end, to be freed off the audio thread.
    sound: Option<(Played, oneshot::Sender<Played>)>,
    output: Box<[[f32; BLOCK]; CHANNELS]>,
    inputs: Vec<usize>,
    load: Arc<Load>,
}

impl Playback {
    pub fn new(sound: Played, inputs: Vec<usize>, load: Arc<Load>) -> (Self, oneshot::Receiver<Played>) {
        let (sender, ended) = oneshot::channel();
        (Self { sound: Some((sound, sender)), output: Box::new([[0.0; BLOCK]; CHANNELS]), inputs, load }, ended)
    }
}

#[wasm_bindgen]
impl Playback {
    pub fn claim(player: u32) -> Option<Playback> {
        locked(&UNCLAIMED).remove(&player)
    }

    /// Where in memory the output's blocks are, one after another, and then those of each input.
    pub fn addresses(&self) -> Vec<usize> {
        [&[self.output.as_ptr().addr()], &self.inputs[..]].concat()
    }

    /// Makes the next block, and gives its number of channels, or 0 after the end.
    pub fn process(&mut self) -> usize {
        let has_ended = |played: &Played| matches!(played, Played::Session(sound) if sound.frames_left == 0);
        if let Some((sound, ended)) = self.sound.take_if(|(sound, _)| has_ended(sound)) {
            _ = ended.send(sound);
        }
        let (Some((sound, _)), started_ms) = (&mut self.sound, Date::now()) else { return 0 };
        let block = match sound {
            Played::Session(sound) => sound.next_block(),
            Played::Trials(sound) => sound.next_block(),
        };
        let channels = self.output.iter_mut().zip(block.channels());
        let count = channels.map(|(output, channel)| output.copy_from_slice(channel)).count();
        self.load.busy_ms.fetch_add((Date::now() - started_ms) as u64, Relaxed);
        self.load.blocks.fetch_add(1, Relaxed);
        count
    }
}
