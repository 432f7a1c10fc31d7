//! What every node that places sources does with its inlets `in`, `positions` and `listener`.

use node::*;

/// Positions as the head sees them.
pub(crate) struct HeadFrame(Box<[Vec3]>);

impl HeadFrame {
    /// For a node with the inlets `positions` and `listener`. `sound` is the inlet that has the sources' channels.
    pub fn new(setup: &mut Setup, sound: Option<&'static str>) -> Self {
        warn_if_turned_twice(setup, "positions");
        setup.add_to_scene(Prop::Sources { positions: "positions", sound });
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        Self(vec![Vec3::X; setup.shape("positions").width()].into())
    }

    pub fn locate(&mut self, in_room: &[Vec3], listener: &Pose) -> &[Vec3] {
        self.0.iter_mut().zip(in_room).for_each(|(seen, &position)| *seen = listener.to_head(position));
        &self.0
    }
}

pub(crate) fn warn_if_turned_twice(setup: &mut Setup, inlet: &str) {
    if setup.shape(inlet).is_head_relative() && setup.is_wired("listener") {
        let cause = format!("what arrives at `{inlet}` is already relative to the head, so the listener applies twice");
        setup.warn(Fault::new("listener", cause).fix("wire the tracker to only one of the two nodes"));
    }
}

/// Pairs each channel with its position.
pub(crate) struct Placement {
    head: HeadFrame,
    /// The sources' sound, when that is not the inlet's as it stands.
    mix: Option<Buffer>,
}

impl Placement {
    pub fn new(setup: &mut Setup) -> Result<Self, Fault> {
        let (format, count) = (setup.format("in"), setup.shape("positions").width());
        if matches!(format, Format::Ambisonic { .. }) {
            let fault = Fault::new("in", format!("this node places sources, and is given {format}"));
            return Err(fault.fix("decode it with `AmbiBinaural`, or take channels from it with `Pick`"));
        }
        let matched = format.channels() == count;
        if !matched && count > 1 && setup.is_wired("in") {
            let fault = Fault::new("positions", format!("there are {count} positions, but the sound is {format}"));
            return Err(fault.fix("give one position for each channel, or one for them all"));
        }
        setup.count("positions", (count * (size_of::<Vec3>() + if matched { 0 } else { 4 * setup.block() })) as f64)?;
        let mix = (!matched).then(|| Buffer::new(count, setup.block()));
        Ok(Self { head: HeadFrame::new(setup, Some("in")), mix })
    }

    /// The number of sources.
    pub fn count(&self) -> usize {
        self.head.0.len()
    }

    /// One channel and one head-relative position for each source.
    pub fn sources<'a>(&'a mut self, sound: &'a Buffer, in_room: &[Vec3], listener: &Pose) -> (&'a Buffer, &'a [Vec3]) {
        let sound = self.mix.as_mut().map_or(sound, |mix| mix_to_mono(sound, mix));
        (sound, self.head.locate(in_room, listener))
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
