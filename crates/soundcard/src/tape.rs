//! Records a card's input sample for sample, on the card's own clock, as measuring needs.

use crate::devices::{Card, Direction};
use crate::hosts::Stream;
use crate::{Error, with_sample_type};
use cpal::traits::DeviceTrait;
use cpal::{FromSample, SizedSample, StreamConfig};
use rtrb::{Consumer, Producer, RingBuffer};
use std::time::Duration;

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
        let wanted = channels.iter().max().map_or(1, |last| last + 1);
        let card = Card::find(Direction::Input, device, wanted, rate)?;
        if usize::from(card.config.channels) < wanted {
            return Err(Error::TooFewChannels { device: card.description, has: card.config.channels.into(), wanted });
        }
        if card.config.sample_rate != rate {
            return Err(Error::OtherRate { device: card.description, has: card.config.sample_rate });
        }
        let mut queue = None;
        let stream = card.open(buffer, |config| {
            let (producer, consumer) = RingBuffer::new(QUEUE_S * rate as usize * channels.len());
            queue = Some(consumer);
            with_sample_type!(card.format, build_stream(&card, config, channels.to_vec(), producer))
        })?;
        Ok(Self {
            _stream: stream,
            queue: queue.expect("a stream was built"),
            channels: vec![Vec::new(); channels.len()],
        })
    }

    /// Takes in what has arrived, and says how many frames there are now.
    pub fn collect(&mut self) -> usize {
        for _ in 0..self.queue.slots() / self.channels.len() {
            self.channels.iter_mut().for_each(|channel| channel.extend(self.queue.pop()));
        }
        self.channels[0].len()
    }
}

fn build_stream<T: SizedSample>(
    card: &Card,
    config: StreamConfig,
    channels: Vec<usize>,
    mut queue: Producer<f32>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let on_data = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        for frame in samples.chunks_exact(config.channels.into()) {
            if let Ok(room) = queue.write_chunk_uninit(channels.len()) {
                room.fill_from_iter(channels.iter().map(|&channel| frame[channel].to_sample::<f32>()));
            }
        }
    };
    // A broken stream stops calling, which shows in what is collected.
    card.device.build_input_stream(config, on_data, |_| {}, Some(Duration::from_secs(3)))
}
