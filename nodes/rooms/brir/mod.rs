mod scans;

use crate::binaural::offer_sets;
use dsp::room::{Bank, HIGHEST_ORDER, ScanPlayer};
use node::*;
use rtrb::{Consumer, Producer, RingBuffer};
use scans::{Choice, Scans};
use std::sync::Arc;

node! {
    /// Plays loudspeakers in a scanned room to headphones. The room stays put as the head turns.
    ///
    /// A scan has binaural room impulse responses for each yaw of a head, and circular harmonics join them smoothly.
    /// Pitch and position are followed if the scan has several pitches or seats. It adds no latency.
    Brir {
        settings {
            /// A SOFA file, a folder of WAVs numbered by angle, a pyBinSim filter list, a 720-channel WAV, or a list of
            /// these. The built-in classroom is simulated.
            set: Vec<FilePath> = "builtin:classroom",
            /// Brings each set's mean power, from 200 Hz to 8 kHz, to 0 dB. Otherwise it keeps the level in its file.
            normalize: bool = true,
            /// For a set whose angles grow to the right.
            clockwise: bool = false,
            /// From this long into the responses, the tail no longer follows the head. That saves time and memory.
            mixing_time_ms: Option<f64> = None => [unit("ms"), range(1.0, 30_000.0)],
        }
        live {
            /// The order of the circular harmonics. Without it, the highest that the set supports.
            order: Order = None => [range(1.0, HIGHEST_ORDER as f64), slider(1.0, 35.0)],
            /// The set to listen through, counted from 1.
            select: usize = 1 => [range(1.0, 10_000.0), slider(1.0, 10.0)],
            /// What is heard between measured angles.
            interpolation: Interpolation = Smooth,
        }
        inlets {
            /// One channel for each loudspeaker. For one loudspeaker, several are mixed to mono.
            input as "in": Audio => [main],
            /// The head. With no wire, it faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// The left ear and the right.
            out: Audio => [main],
        }
    }
}

choice! {
    Interpolation {
        /// The sum of circular harmonics up to `order`.
        Smooth,
        /// The nearest measurement, with a crossfade when that changes, as in the SoundScape Renderer and pyBinSim.
        Nearest,
    }
}

/// An order that may be left out. On a wire, that is 0.
#[derive(Clone, Copy)]
pub struct Order(Option<usize>);

impl Param for Order {
    fn param_type() -> ParamType {
        Option::<usize>::param_type()
    }

    fn from_value(value: &Value) -> Self {
        Self(Param::from_value(value))
    }
}

impl Live for Order {
    const WIRE: WireType = WireType::Number;
    type In<'a> = Self;

    fn read(signal: &Signal, _: f64, most: f64) -> Self {
        Self(Some(usize::read(signal, 0.0, most)).filter(|&order| order > 0))
    }
}

impl Node for Brir {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let scans = Arc::new(Scans::load(setup, self)?);
        let poorest = scans.sets.iter().min_by_key(|set| set.highest_order).expect("there is a set");
        if let Some(order) = self.order.0.filter(|&order| order > poorest.highest_order) {
            let (name, angles, highest) = (&poorest.name, poorest.scan().yaws().len(), poorest.highest_order);
            let cause = format!("the {angles} angles of {name} cannot support order {order}; the highest is {highest}");
            return Err(Fault::new("order", cause).fix("lower `order`, or leave it out"));
        }
        setup.rebuild_above("order", poorest.highest_order as f64);
        let (format, speakers) = (setup.format("in"), poorest.scan().speakers().len());
        let is_field = matches!(format, Format::Ambisonic { .. });
        if is_field || (format.channels() != speakers && speakers > 1 && setup.is_wired("in")) {
            let fault = Fault::new("in", format!("the set has {speakers} loudspeaker(s), but the sound is {format}"));
            return Err(fault.fix("give one channel for each loudspeaker"));
        }

        let choice = scans.choose(self.select, self.order.0, self.interpolation == Interpolation::Nearest);
        for (channel, &at) in scans.sets[choice.set].speakers.iter().enumerate() {
            setup.add_to_scene(Prop::Speaker { at, label: (channel + 1).to_string(), sound: "in", channel });
        }
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        offer_sets(setup, scans.sets.iter().map(|set| set.name.clone()).collect(), self.select);
        setup.set_shape("out", Format::Binaural);
        setup.reserve("set", scans.playing_bytes() + ScanPlayer::bytes_of_copy(&scans.plan, speakers))?;
        setup.status().show(scans.describe(choice));
        Ok(Listening {
            player: ScanPlayer::new(scans.bank(choice), &scans.plan, [1, speakers], setup.rate(), super::pace(setup)),
            mix: (format.channels() != speakers).then(|| Buffer::new(speakers, setup.block())),
            maker: BankMaker::start(setup, scans.clone()),
            scans,
            choice,
        })
    }
}

/// A worker that makes and drops banks. The old bank plays on for as long as that takes.
struct BankMaker {
    requests: Producer<Request>,
    banks: Consumer<Box<Bank>>,
    worker: Wake,
    is_busy: bool,
}

enum Request {
    Make(Choice),
    Drop(Box<Bank>),
}

impl BankMaker {
    fn start(setup: &mut Setup, scans: Arc<Scans>) -> Self {
        // At most one of each request is ever waiting.
        let ((requests, mut waiting), (mut made, banks), status) =
            (RingBuffer::new(2), RingBuffer::new(1), setup.status());
        let worker = setup.start(move |_: &Time| {
            while let Ok(request) = waiting.pop() {
                match request {
                    Request::Make(choice) => {
                        _ = made.push(Box::new(scans.bank(choice)));
                        status.show(scans.describe(choice));
                    }
                    Request::Drop(bank) => drop(bank),
                }
            }
            Next::WhenWoken
        });
        Self { requests, banks, worker, is_busy: false }
    }

    fn ask(&mut self, request: Request) -> bool {
        self.requests.push(request).inspect(|()| self.worker.wake()).is_ok()
    }
}

struct Listening {
    player: ScanPlayer,
    scans: Arc<Scans>,
    /// What is playing, or being made.
    choice: Choice,
    maker: BankMaker,
    mix: Option<Buffer>,
}

impl Listening {
    fn follow(&mut self, wanted: Choice) {
        self.player.retire().map(|bank| self.maker.ask(Request::Drop(bank)));
        if !self.maker.is_busy && self.player.is_free() && std::mem::replace(&mut self.choice, wanted) != wanted {
            self.maker.is_busy = self.maker.ask(Request::Make(wanted));
        }
        if let Ok(bank) = self.maker.banks.pop() {
            self.player.change(bank);
            self.maker.is_busy = false;
        }
    }
}

impl Process<Brir> for Listening {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        self.follow(self.scans.choose(inlets.select, inlets.order.0, inlets.interpolation == Interpolation::Nearest));
        let sound = self.mix.as_mut().map_or(inlets.input, |mix| crate::placement::mix_to_mono(inlets.input, mix));
        self.player.process(sound, inlets.listener, &[0.0], outlets.out);
    }

    fn reset(&mut self) {
        self.player.clear();
    }
}
