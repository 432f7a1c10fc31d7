//! What every node that places sources does with its inlets `in`, `positions` and `listener`.

use node::*;

/// Where the sources are: as a sources wire says, with any positions that the node is given in place of its own.
pub(crate) struct Places {
    /// Those of `in`, if it has one for each position.
    wire: Option<Sources>,
    takes_positions: bool,
    is_head_relative: bool,
    in_room: Box<[Placing]>,
}

impl Places {
    /// `sound` is the inlet whose channels the window shows as their levels.
    pub fn new(setup: &mut Setup, sound: Option<&'static str>) -> Self {
        let wire = setup.shape("in").sources().cloned();
        let takes_positions = wire.is_none() || setup.is_given("positions");
        let from = if takes_positions { "positions" } else { "in" };
        let (count, is_head_relative) = (setup.shape(from).width(), setup.shape(from).is_head_relative());
        warn_if_turned_twice(setup, from);
        if takes_positions {
            setup.add_to_scene(Prop::Sources { positions: "positions", sound });
        }
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        let (wire, in_room) = (wire.filter(|wire| wire.len() == count), vec![Placing::at(Vec3::X); count].into());
        Self { wire, takes_positions, is_head_relative, in_room }
    }

    pub fn count(&self) -> usize {
        self.in_room.len()
    }

    pub fn wire(&self) -> Option<&Sources> {
        self.wire.as_ref()
    }

    /// Whether a listener has been applied to them already.
    pub fn is_head_relative(&self) -> bool {
        self.is_head_relative
    }

    /// `positions` are the node's own.
    #[inline]
    pub fn follow(&mut self, positions: &[Vec3]) -> &[Placing] {
        for (placing, source) in self.in_room.iter_mut().zip(self.wire.iter().flat_map(|wire| wire.iter())) {
            *placing = source.placing();
        }
        if self.takes_positions {
            self.in_room.iter_mut().zip(positions).for_each(|(placing, &position)| placing.position = position);
        }
        &self.in_room
    }
}

pub(crate) fn warn_if_turned_twice(setup: &mut Setup, inlet: &str) {
    if setup.shape(inlet).is_head_relative() && setup.is_wired("listener") {
        let cause = format!("what arrives at `{inlet}` is already relative to the head, so the listener applies twice");
        setup.warn(Fault::new("listener", cause).fix("wire the tracker to only one of the two nodes"));
    }
}

/// Pairs each channel with its place. A renderer takes [`Voices`](crate::voices::Voices) in place of this.
pub(crate) struct Placement {
    pub places: Places,
    /// The sources' sound, when that is not the inlet's as it stands.
    mix: Option<Buffer>,
}

impl Placement {
    pub fn new(setup: &mut Setup) -> Result<Self, Fault> {
        let format = setup.format("in");
        if matches!(format, Format::Ambisonic { .. }) {
            let fault = Fault::new("in", format!("this node places sources, and is given {format}"));
            return Err(fault.fix("decode it with `AmbiBinaural`, or take channels from it with `Pick`"));
        }
        let places = Places::new(setup, Some("in"));
        let (count, matched) = (places.count(), format.channels() == places.count());
        if !matched && count > 1 && setup.is_wired("in") {
            let fault = Fault::new("positions", format!("there are {count} positions, but the sound is {format}"));
            return Err(fault.fix("give one position for each channel, or one for them all"));
        }
        // A stereo file in one place is usual. More channels with no place at all are an oversight.
        if !matched && format.channels() > 2 && !setup.is_given("positions") {
            let cause =
                format!("these {} channels have no positions, so they are mixed to one source", format.channels());
            let fix = "give a position for each channel, or pass each sound through a `Source`";
            setup.warn(Fault::new("in", cause).fix(fix));
        }
        setup.count(
            "positions",
            (count * (size_of::<Placing>() + if matched { 0 } else { 4 * setup.block() })) as f64,
        )?;
        Ok(Self { places, mix: (!matched).then(|| Buffer::new(count, setup.block())) })
    }

    /// The number of sources.
    pub fn count(&self) -> usize {
        self.places.count()
    }

    /// That of a wire with a channel for each source.
    pub fn format(&self) -> Format {
        self.places.wire().cloned().map_or(Format::Channels(self.count()), Format::Sources)
    }

    /// One channel and one place in the room for each source.
    #[inline]
    pub fn sources<'a>(&'a mut self, sound: &'a Buffer, positions: &[Vec3]) -> (&'a Buffer, &'a [Placing]) {
        (self.mix.as_mut().map_or(sound, |mix| mix_to_mono(sound, mix)), self.places.follow(positions))
    }
}

/// Puts the mean in the first channel of `mix`, so that a stereo file is as loud as its mono version.
pub(crate) fn mix_to_mono<'a>(sound: &Buffer, mix: &'a mut Buffer) -> &'a Buffer {
    let share = 1.0 / sound.channel_count() as f32;
    mix.silence();
    for channel in sound.channels() {
        mix.channel_mut(0).iter_mut().zip(channel).for_each(|(sum, sample)| *sum += share * sample);
    }
    mix
}
