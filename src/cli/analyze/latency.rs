//! `earpatch analyze latency`

use super::Common;
use crate::cli::measure::card_error;
use crate::cli::values::{PathArg, count};
use devices::local;
use devices::sound::{NULL_DEVICE, Playback, Rate, Request, Tape};
use dsp::Buffer;
use lab::analyze::latency::{self, BEGUN, Jump, change_at};
use node::Mode;
use patch::{Registry, Source};
use platform::{Failure, Outcome, SoundOutput};
use rtrb::{Consumer, Producer, RingBuffer};
use session::Session;
use std::net::UdpSocket;
use std::time::{Duration, Instant};

const PLAIN: &str = r#"Patch(
    nodes: {"tone": Signal(), "head": Puck(), "ears": Hrir(), "out": Output()},
    wires: ["tone -> ears -> out", "head -> ears.listener"],
)"#;
/// The head jumps between this yaw and its opposite.
const YAW: f32 = 50.0;
/// Poses are repeated, as a tracker's would be.
const PACKET_GAP: Duration = Duration::from_millis(20);
const HOLD_S: f64 = 0.4;

#[derive(clap::Args)]
pub struct Latency {
    /// A patch, whose first tracker becomes an OscTracker [default: one source through Hrir]
    patch: Option<PathArg>,
    /// The sound card to play a quiet tone on
    #[arg(long, value_name = "NAME", default_value = NULL_DEVICE)]
    device: String,
    /// Frames in the card's buffer
    #[arg(long, value_name = "N", value_parser = count(16, 16_384))]
    buffer: Option<usize>,
    /// A sound card whose first input hears the left output, to measure the card's own delay too
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// How many times the head jumps
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = count(1, 500))]
    jumps: usize,
    #[command(flatten)]
    common: Common,
}

/// Notes when each block was begun and finished, and its left ear.
struct Stopwatch {
    sound: session::Sound,
    blocks: Producer<[Instant; 2]>,
    left: Producer<f32>,
}

impl SoundOutput for Stopwatch {
    fn next_block(&mut self) -> &Buffer {
        let (begun, block) = (Instant::now(), self.sound.next_block());
        block.channel(0).iter().for_each(|&sample| _ = self.left.push(sample));
        _ = self.blocks.push([begun, Instant::now()]);
        block
    }
}

struct Observations {
    rate: f64,
    block: usize,
    queues: (Consumer<[Instant; 2]>, Consumer<f32>),
    blocks: Vec<[Instant; 2]>,
    left: Vec<f32>,
    /// With it, how many frames it had at each time.
    tape: Option<(Tape, Vec<(Instant, usize)>)>,
}

impl Latency {
    pub fn run(self, registry: &Registry) -> Outcome {
        self.common.deliver(&Vec::from_iter(self.patch.as_deref()), registry, || self.measure(registry))
    }

    fn measure(&self, registry: &Registry) -> Outcome<lab::Report> {
        let plain = Source::new("one source through Hrir", PLAIN, local(""));
        let mut bench = match &self.patch {
            Some(path) => self.common.bench(path, registry, true)?,
            None => self.common.bench_of(plain, registry, true)?,
        };
        let network = |cause| Failure::system(format!("cannot use the loopback network: {cause}"));
        let socket = UdpSocket::bind("127.0.0.1:0").map_err(network)?;
        let free = UdpSocket::bind("127.0.0.1:0").and_then(|other| other.local_addr()).map_err(network)?;
        bench.play(&latency::tone(), true)?;
        bench.replace_tracker(&format!("OscTracker(port: {})", free.port()))?;
        let ((mut session, sound), rate, block) = (bench.load(Mode::Live)?, bench.config().rate, bench.config().block);

        let ((blocks, times), (left, samples)) = (RingBuffer::new(rate as usize), RingBuffer::new(8 * rate as usize));
        let buffer = self.buffer.or((self.device == NULL_DEVICE).then_some(block)).map(|frames| frames as u32);
        let request =
            Request { device: Some(self.device.clone()), rate: Rate::Demanded(rate), block, channels: 2, buffer };
        let (playback, opened) = Playback::start(Stopwatch { sound, blocks, left }, request, None);
        opened.map_err(card_error)?;
        let tape = self.input.as_deref().map(|name| Tape::start(Some(name), &[0], rate, buffer.unwrap_or(256)));
        let tape = tape.transpose().map_err(card_error)?.map(|tape| (tape, Vec::new()));
        let queues = (times, samples);
        let mut seen = Observations { rate: rate.into(), block, queues, blocks: Vec::new(), left: Vec::new(), tape };

        let mut jumps = Vec::new();
        for turn in 0..=self.jumps {
            let args = [if turn % 2 == 0 { YAW } else { -YAW }, 0.0, 0.0].map(rosc::OscType::Float).into();
            let message = rosc::OscPacket::Message(rosc::OscMessage { addr: "/ypr".into(), args });
            let packet = rosc::encoder::encode(&message).expect("the message is valid");
            // Golden steps meet every part of a block. The first pose is given time to be found.
            let hold = if turn == 0 { 1.5 } else { HOLD_S + (turn as f64 * 0.618).fract() * block as f64 / seen.rate };
            let sent = Instant::now();
            for repeat in 1.. {
                socket.send_to(&packet, free).map_err(network)?;
                seen.watch_until(sent + (repeat * PACKET_GAP).min(Duration::from_secs_f64(hold)), &mut session)?;
                if sent.elapsed().as_secs_f64() >= hold {
                    break;
                }
            }
            if turn > 0 {
                jumps.push(seen.jump(sent, bench.name())?);
            }
        }
        let buffer_ms = 1000.0 * playback.stats().buffer as f64 / f64::from(playback.card.rate);
        Ok(latency::report(bench.name(), &jumps, &playback.card.description, buffer_ms))
    }
}

impl Observations {
    fn watch_until(&mut self, end: Instant, session: &mut Session) -> Outcome {
        while Instant::now() < end {
            std::thread::sleep(Duration::from_micros(500));
            self.blocks.extend(std::iter::from_fn(|| self.queues.0.pop().ok()));
            self.left.extend(std::iter::from_fn(|| self.queues.1.pop().ok()));
            if let Some((tape, counts)) = &mut self.tape {
                let frames = tape.collect();
                counts.push((Instant::now(), frames));
            }
        }
        session.check()
    }

    fn jump(&self, sent: Instant, name: &str) -> Outcome<Jump> {
        let since = |time: Instant| 1000.0 * ((time - sent).as_secs_f64() - (sent - time).as_secs_f64());
        let ms = |frames: usize| 1000.0 * frames as f64 / self.rate;
        let start = self.blocks.partition_point(|block| block[1] < sent).saturating_sub(2) * self.block;
        let rendered = |share| {
            let frame = start + change_at(&self.left[start..self.blocks.len() * self.block], share)?;
            let [begun, finished] = self.blocks[frame / self.block];
            Some([since(begun), since(finished) + ms(frame % self.block)])
        };
        let unmoved = || Failure::input(format!("the left ear of {name} did not change when the head turned"));
        let ([block_ms, change_ms], [_, half_way_ms]) = rendered(BEGUN).zip(rendered(0.5)).ok_or_else(unmoved)?;
        let heard = |(tape, counts): &(Tape, Vec<(Instant, usize)>)| {
            let counts = &counts[counts.partition_point(|count| count.0 < sent).saturating_sub(1)..];
            let frame = counts[0].1 + change_at(&tape.channels[0][counts[0].1..], 0.5)?;
            // A frame was recorded no later than any delivery of it implies.
            let implied =
                counts.iter().filter(|count| count.1 > frame).map(|&(time, frames)| since(time) - ms(frames - frame));
            implied.reduce(f64::min)
        };
        let unheard = || Failure::input("--input did not hear the tone change; is it joined to the left output?");
        let heard_ms = self.tape.as_ref().map(|tape| heard(tape).ok_or_else(unheard)).transpose()?;
        Ok(Jump { block_ms, change_ms, half_way_ms, heard_ms })
    }
}
