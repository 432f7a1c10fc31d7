//! On the audio thread: plays one short sound at a time.

use dsp::{Buffer, Ramp};
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Empty for silence.
pub type Clip = [Vec<f32>; 2];

pub struct Player {
    waiting: Consumer<Clip>,
    /// They go back to be dropped.
    spent: Producer<Clip>,
    clip: Clip,
    frame: usize,
    volume: Arc<AtomicU32>,
    gain: Ramp,
    ears: Buffer,
}

pub struct Remote {
    waiting: Producer<Clip>,
    spent: Consumer<Clip>,
    /// The bits of a gain.
    volume: Arc<AtomicU32>,
}

impl Player {
    pub fn new(rate: u32, block: usize) -> (Self, Remote) {
        const QUEUE: usize = 8;
        let ((sent, waiting), (spent, returned)) = (RingBuffer::new(QUEUE), RingBuffer::new(2 * QUEUE));
        let (volume, ears) = (Arc::new(AtomicU32::new(1f32.to_bits())), Buffer::new(2, block));
        let (remote, mut gain) =
            (Remote { waiting: sent, spent: returned, volume: volume.clone() }, Ramp::new(rate as usize / 100));
        gain.jump(0.0);
        (Self { waiting, spent, clip: Clip::default(), frame: 0, volume, gain, ears }, remote)
    }
}

impl platform::SoundOutput for Player {
    /// What is playing fades out before the next starts.
    fn next_block(&mut self) -> &Buffer {
        while self.gain.value() == 0.0
            && !self.spent.is_full()
            && let Ok(clip) = self.waiting.pop()
        {
            _ = self.spent.push(std::mem::replace(&mut self.clip, clip));
            self.frame = 0;
        }
        self.gain.aim(if self.waiting.is_empty() { f32::from_bits(self.volume.load(Relaxed)) } else { 0.0 });
        self.ears.silence();
        self.ears.channels_mut().zip(&self.clip).for_each(|(ear, clip)| self.gain.scale(&clip[self.frame..], ear));
        self.frame = (self.frame + self.ears.frames()).min(self.clip[0].len());
        self.gain.advance(self.ears.frames());
        &self.ears
    }
}

impl Remote {
    pub(crate) fn play(&mut self, clip: Clip) {
        while self.spent.pop().is_ok() {}
        _ = self.waiting.push(clip);
    }

    pub(crate) fn set_volume(&self, db: f64) {
        self.volume.store((dsp::level::db_to_gain(db) as f32).to_bits(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use platform::SoundOutput;

    #[test]
    fn playing_again_and_stopping_make_no_step() {
        let ((mut player, mut remote), mut heard) = (Player::new(48_000, 256), vec![0.0]);
        for level in [1.0, -1.0, 0.0] {
            remote.play([(); 2].map(|()| vec![level; if level == 0.0 { 0 } else { 9000 }]));
            (0..10).for_each(|_| heard.extend(player.next_block().channel(1)));
            assert_eq!(heard.last(), Some(&level));
        }
        assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.01 / 480.0));
    }
}
