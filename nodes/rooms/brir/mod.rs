mod placing;
mod scans;

use crate::binaural::offer_sets;
use crate::maker::Maker;
use dsp::room::{Bank, HIGHEST_ORDER, ScanPlayer, ScanSize};
use node::*;
use placing::Placer;

use scans::{Choice, Scans};
use std::sync::Arc;

node! {
    /// Plays loudspeakers in a scanned room to headphones. The room stays put as the head turns.
    ///
    /// A scan has binaural room impulse responses for each yaw of a head, and circular harmonics join them smoothly.
    /// Pitch and position are followed if the scan has several pitches or seats. It adds no latency.
    ///
    /// Sources are panned between the scan's loudspeakers. If it has only one, the room is turned for each source.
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
            /// Where the sources are. Without this and without a sources wire, the channels feed the loudspeakers.
            positions: Vec<Vec3> = [Aed(0, 0, 1)],
        }
        inlets {
            /// Sources, or one channel for each loudspeaker. For one loudspeaker, several are mixed to mono.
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
        let has_sources = format.sources().is_some() || setup.is_given("positions");
        if is_field || (!has_sources && format.channels() != speakers && speakers > 1 && setup.is_wired("in")) {
            let fault = Fault::new("in", format!("the set has {speakers} loudspeaker(s), but the sound is {format}"));
            return Err(fault.fix("give one channel for each loudspeaker"));
        }

        let choice = scans.choose(self.select, self.order.0, self.interpolation == Interpolation::Nearest);
        for (channel, &at) in scans.sets[choice.set].speakers.iter().enumerate() {
            setup.add_to_scene(Prop::Speaker { at, label: (channel + 1).to_string(), sound: "in", channel });
        }
        let placer = has_sources.then(|| Placer::new(setup, &scans, speakers)).transpose()?;
        match &placer {
            Some(placer) => {
                setup.set_tail(scans.tail + placer.voices.tail(setup.rate()));
                setup.carry_sources_over();
            }
            None => setup.add_to_scene(Prop::Listener { pose: "listener" }),
        }
        let size =
            ScanSize { copies: placer.as_ref().map_or(1, Placer::copies), speakers, has_pitches: scans.has_pitches() };
        offer_sets(setup, scans.sets.iter().map(|set| set.name.clone()).collect(), self.select);
        setup.set_shape("out", Format::Binaural);
        setup.reserve("set", scans.playing_bytes() + size.bytes(&scans.plan))?;
        setup.status().show(scans.describe(choice));
        let (status, all) = (setup.status(), scans.clone());
        let maker = Maker::start(setup, move |choice| {
            Some(Arc::new(all.bank(choice))).inspect(|_| status.show(all.describe(choice)))
        });
        Ok(Listening {
            player: ScanPlayer::new(scans.bank(choice), &scans.plan, size, setup.rate(), super::pace(setup)),
            mix: (!has_sources && format.channels() != speakers).then(|| Buffer::new(speakers, setup.block())),
            maker,
            placer,
            scans,
            choice: Some(choice),
        })
    }
}

struct Listening {
    player: ScanPlayer,
    scans: Arc<Scans>,
    /// What is playing, or being made.
    choice: Option<Choice>,
    maker: Maker<Choice, Arc<Bank>>,
    mix: Option<Buffer>,
    placer: Option<Placer>,
}

impl Listening {
    fn follow(&mut self, wanted: Choice) {
        self.player.retire().into_iter().for_each(|bank| self.maker.dispose_of(bank));
        if !self.maker.is_busy() && self.player.is_free() && self.choice.replace(wanted) != Some(wanted) {
            self.maker.order(wanted);
        }
        self.maker.take().into_iter().for_each(|bank| self.player.change(bank));
    }
}

impl Process<Brir> for Listening {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let wanted = self.scans.choose(inlets.select, inlets.order.0, inlets.interpolation == Interpolation::Nearest);
        self.follow(wanted);
        let (sound, turns) = match (&mut self.placer, &mut self.mix) {
            (Some(placer), _) => placer.place(inlets.input, inlets.positions, wanted.set),
            (None, Some(mix)) => (crate::placement::mix_to_mono(inlets.input, mix), &[0.0][..]),
            (None, None) => (inlets.input, &[0.0][..]),
        };
        self.player.process(sound, inlets.listener, turns, outlets.out);
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        let (Some(placer), Some(before)) = (&mut self.placer, &mut old.placer) else { return };
        let voices = placer.voices.take_over(&mut before.voices, channels);
        if placer.has_copy_for_each_voice() && placer.voices.placement.places.wire().is_some() {
            self.player.take_over(&mut old.player, voices);
        } else {
            self.player.take_over(&mut old.player, [[0, 0]].into_iter());
        }
        // A bank that is being made goes to the old node, so this one asks again.
        self.choice = old.choice.filter(|_| !old.maker.is_busy());
    }

    fn reset(&mut self) {
        self.player.clear();
    }
}
