//! Plays an ADM programme: each part goes from its track to its outlet, with its gain and its place.

use super::Outlets;
use dsp::geometry::aed;
use dsp::speakers::Speaker;
use formats::sound::adm::{Adm, Part, Timeline, Use};
use node::*;

/// Short enough to keep an attack, and long enough not to click.
const GAIN_STEP_MS: f64 = 5.0;
/// A gain that changes is looked up this often. No block is shorter.
const GAIN_FRAMES: usize = 16;

pub(super) struct Programme {
    routes: Vec<Route>,
    /// Those of the first routes.
    sources: Option<Sources>,
    rate: f64,
    /// The length of the file.
    frames: u64,
    looped: bool,
    /// Where in the file the last block ended.
    reached: Option<u64>,
    /// Closed while a `Source` is soloed.
    gate: Ramp,
}

struct Route {
    track: usize,
    outlet: Outlet,
    channel: usize,
    weight: f64,
    timeline: Timeline,
    /// For a loudspeaker that stands where those of layouts do.
    fixed_at: Option<Vec3>,
    gain: Ramp,
}

#[derive(Clone, Copy)]
enum Outlet {
    Out,
    Locked,
    Field,
}

impl Programme {
    /// Sets the shapes of the outlets. The sources are in the order of `tracks`, if that has any.
    pub fn new(setup: &mut Setup, adm: &Adm, tracks: &[usize], frames: u64, looped: bool) -> Result<Self, Fault> {
        let Adm { programme, is_fixed } = adm;
        setup.count("file", programme.bytes())?;
        let mut parts = Vec::from_iter(&programme.parts);
        parts.sort_by_key(|part| (!part.role.is_source(), tracks.iter().position(|&track| track == part.track)));
        let (count, field) = (programme.sources().count(), programme.order().map(Format::ambisonic));
        let gain = Ramp::new(setup.frames_in_ms(GAIN_STEP_MS));
        let route = |(index, Part { track, role, timeline, .. }): (usize, &Part)| {
            let (outlet, channel, weight) = match *role {
                Use::Harmonic(acn, convention) => {
                    (if count == 0 { Outlet::Out } else { Outlet::Field }, acn, 1.0 / convention.gain(acn))
                }
                Use::Ear(ear) => (if count == 0 && field.is_none() { Outlet::Out } else { Outlet::Locked }, ear, 1.0),
                _ => (Outlet::Out, index, 1.0),
            };
            let [azimuth, elevation, _] = aed(timeline.spot(0.0).position);
            let fixed_at = match role {
                Use::Subwoofer => Some(Speaker::SUBWOOFER.position),
                _ => is_fixed.then(|| Speaker::toward(azimuth, elevation).position),
            };
            Route { track: *track, outlet, channel, weight, timeline: timeline.clone(), fixed_at, gain }
        };
        let routes = Vec::from_iter(parts.iter().copied().enumerate().map(route));

        let source = |at: usize| SourceChannel::new(&parts[at].name, (setup.name(), at), routes[at].placing(0.0));
        let sources = (count > 0).then(|| Sources::new((0..count).map(source)));
        if let Some(field) = field.clone().filter(|_| count > 0) {
            setup.set_shape("field", field);
        }
        setup.set_shape("out", sources.clone().map(Format::Sources).or(field).unwrap_or(Format::Binaural));
        let beside = |name, is_it: fn(&Route) -> bool| routes.iter().any(is_it).then_some(name);
        let field = beside("; the sound field leaves by `field`", |route| matches!(route.outlet, Outlet::Field));
        let ears = beside("; the binaural sound leaves by `locked`", |route| matches!(route.outlet, Outlet::Locked));
        setup.status().show(format!("{programme}{}{}", field.unwrap_or_default(), ears.unwrap_or_default()));
        Ok(Self { routes, sources, rate: setup.rate(), frames, looped, reached: None, gate: setup.ramp() })
    }

    /// `tracks` is the block that has brought the file to `end_s`.
    pub fn process(&mut self, block: Block, tracks: &Buffer, end_s: f64, outlets: &mut Outlets) {
        let (end, length) = ((end_s * self.rate).round() as u64, block.frames as u64);
        let start = match self.reached {
            reached if reached == Some(end) || !block.clock.is_moving => end,
            _ if self.looped => (end + self.frames - length % self.frames) % self.frames,
            // The playhead stops at the end of the file, within a block.
            Some(reached) if end == self.frames && reached + length >= end => reached,
            _ => end.saturating_sub(length),
        };
        // It has started or jumped, or it stands still, and none of those is heard.
        let is_new = self.reached.replace(end) != Some(start) || !block.clock.is_moving;
        let time_s = |ahead: usize| match start + ahead as u64 {
            frame if self.looped => (frame % self.frames) as f64 / self.rate,
            // What a resampler rings on with belongs to the last frame.
            frame => frame.min(self.frames - 1) as f64 / self.rate,
        };
        let (start_s, last_s) = (time_s(0), time_s(block.frames - 1));
        let wraps = self.looped && start + length > self.frames;

        let mut buffers = [&mut *outlets.out, &mut *outlets.locked, &mut *outlets.field];
        buffers.iter_mut().for_each(|buffer| buffer.silence());
        for Route { track, outlet, channel, weight, timeline, gain, .. } in &mut self.routes {
            let (sound, out) = (tracks.channel(*track), buffers[*outlet as usize].channel_mut(*channel));
            let (first, steady_until_s) = timeline.gain(start_s);
            if is_new {
                gain.jump((first * *weight) as f32);
            }
            let step = if steady_until_s > last_s && !wraps { block.frames } else { GAIN_FRAMES };
            for (index, (sound, out)) in sound.chunks(step).zip(out.chunks_mut(step)).enumerate() {
                gain.aim((*weight * if index == 0 { first } else { timeline.gain(time_s(index * step)).0 }) as f32);
                gain.scale_add(sound, out);
                gain.advance(step);
            }
        }
        if let Some(sources) = &self.sources {
            sources.iter().zip(&self.routes).for_each(|(source, route)| source.place(route.placing(start_s)));
            self.gate.aim(f32::from(!block.has_solo));
            let gate = self.gate;
            for buffer in buffers {
                self.gate = gate;
                self.gate.apply(buffer.samples_mut(), block.frames);
            }
        }
    }
}

impl Route {
    fn placing(&self, time_s: f64) -> Placing {
        self.fixed_at.map(Placing::at).unwrap_or_else(|| {
            let spot = self.timeline.spot(time_s);
            Placing { width: spot.width, ..Placing::at(spot.position) }
        })
    }
}
