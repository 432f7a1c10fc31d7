//! Records a card's input sample for sample, on the card's own clock, as measuring needs.

use crate::sound::Error;
use crate::sound::cards::{Card, Rate};
use crate::sound::patience::Stream;
use rtrb::{Consumer, RingBuffer};

/// How long the queue can go without being collected.
const QUEUE_S: usize = 8;

/// Dropping it closes the card.
pub struct Tape {
    _stream: Stream,
    queue: Consumer<f32>,
    /// What has been collected, for each of the channels that were asked for.
    pub channels: Vec<Vec<f32>>,
}

impl Tape {
    /// `channels` are the card's, counted from 0. `buffer` is the frames in each callback.
    pub fn start(device: Option<&str>, channels: &[usize], rate: u32, buffer: u32) -> Result<Self, Error> {
        let card = Card::find_input(device, channels, Rate::Demanded(rate))?;
        if card.config.sample_rate != rate {
            return Err(Error::OtherRate { device: card.description, has: card.config.sample_rate });
        }
        let mut queue = None;
        let stream = card.open(buffer, |config| {
            let (mut producer, consumer) = RingBuffer::new(QUEUE_S * rate as usize * channels.len());
            queue = Some(consumer);
            card.input_stream(config, channels, move |frame| _ = producer.push_entire_slice(frame), drop)
        })?;
        let channels = vec![Vec::new(); channels.len()];
        Ok(Self { _stream: stream, queue: queue.expect("a stream was built"), channels })
    }

    /// Takes in what has arrived, and says how many frames there are now.
    pub fn collect(&mut self) -> usize {
        for _ in 0..self.queue.slots() / self.channels.len() {
            self.channels.iter_mut().for_each(|channel| channel.extend(self.queue.pop()));
        }
        self.channels[0].len()
    }
}
