use super::rig::{self, LayoutParam, Named};
use crate::binaural::{Heads, Preparation, offer_sets};
use dsp::convolve::Convolver;
use dsp::hrir::{FilterSwitch, Interpolation, Renderer, Settings};
use dsp::speakers::{Layout, Speaker};
use formats::responses::Responses;
use node::*;

/// A loudspeaker further than this from all of HeSuVi's gets a warning.
const HESUVI_DEGREES: f64 = 20.0;

node! {
    /// Plays loudspeaker channels on headphones, each from where its loudspeaker would stand.
    ///
    /// Each channel of a sources wire, such as an ADM file's bed, is a loudspeaker at its own place.
    VirtualSpeakers {
        settings {
            /// A name, a file or a list of positions. Without this: the wire's own, or stereo, 5.1, 7.1 or 7.1.4 by count.
            layout: Option<LayoutParam> = None,
            /// An HRIR set, a folder of them or a list; or HeSuVi files, of 14 or 7 channels, or Impulcifer's of 16.
            set: Vec<FilePath> = "builtin:kemar",
            /// Brings the set's mean power, from 200 Hz to 8 kHz, to 0 dB. Otherwise it keeps the level in its file.
            normalize: bool = true,
            /// Keeps only so many samples of an HRIR set's responses, at the engine's rate. Without it, all are kept.
            taps: Option<usize> = None => [range(1.0, 1e7)],
            /// Exchanges left and right in an HRIR set's directions, for a set whose azimuths grow to the right.
            mirror: bool = false,
        }
        live {
            /// The set to listen through, counted from 1.
            select: usize = 1 => [range(1.0, 10_000.0), slider(1.0, 30.0)],
        }
        inlets {
            /// A channel for each loudspeaker.
            input as "in": Audio => [main],
            /// The head. With no wire, the loudspeakers move with it. Those of a HeSuVi file always do.
            listener: Pose => [main],
        }
        outlets {
            /// The left ear and the right.
            out: Audio => [main],
        }
    }
}

impl Node for VirtualSpeakers {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let layout = self.layout(setup)?;
        setup.set_shape("out", Format::Binaural);
        let (names, mut way) = if Responses::is_hesuvi(&self.set[0]) {
            self.recorded(setup, &layout)?
        } else {
            self.placed(setup, &layout)?
        };
        let count = names.len();
        let sources = setup.shape("in").sources().filter(|_| self.layout.is_none()).cloned();
        match (&sources, &way) {
            (None, _) => rig::show(setup, &layout, "in"),
            (_, Way::Recorded(_)) => setup.status().show("a HeSuVi file keeps each source where it was on loading"),
            (_, Way::Placed(..)) => {}
        }
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        offer_sets(setup, names, self.select);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let head = inlets.select.min(count) - 1;
            match &mut way {
                Way::Recorded(switch) => switch.process(head, inlets.input, outlets.out),
                Way::Placed(renderer, positions) => {
                    let moving = positions.iter_mut().zip(sources.iter().flat_map(|sources| sources.iter()));
                    moving.for_each(|(position, source)| *position = source.placing().position);
                    let fade_frames = (0.01 * inlets.block.rate) as usize;
                    let settings = Settings { head, interpolation: Interpolation::Smooth, fade_frames, hold_frames: 0 };
                    let seen = |speaker: usize| inlets.listener.to_head(positions[speaker]);
                    renderer.process(settings, inlets.input, seen, outlets.out);
                }
            }
        })
    }
}

impl VirtualSpeakers {
    fn layout(&self, setup: &mut Setup) -> Result<Layout, Fault> {
        let (format, is_wired) = (setup.format("in"), setup.is_wired("in"));
        let mut layout = match (&self.layout, &format) {
            (_, Format::Ambisonic { .. }) => {
                let fault = Fault::new("in", format!("this node takes loudspeaker channels, and is given {format}"));
                return Err(fault.fix("use `AmbiBinaural`, or put `AmbiDecode` first"));
            }
            (Some(layout), _) => rig::load(layout)?.layout,
            (None, Format::Speakers(layout) | Format::Labelled(layout)) => Layout::clone(layout),
            (None, Format::Sources(sources)) => {
                let speaker = |position| Speaker { position, subwoofer: position == Speaker::SUBWOOFER.position };
                let speakers = sources.iter().map(|source| speaker(source.placing().position)).collect();
                Layout { name: format.to_string(), speakers }
            }
            (None, _) if !is_wired => rig::built_in(Named::Stereo),
            (None, _) => formats::sound::guess_speakers(format.channels())
                .ok_or_else(|| Fault::new("in", format!("{format} has no standard layout")).fix("give a `layout`"))?,
        };
        if layout.speakers.len() != format.channels() && is_wired {
            let cause = format!("the layout has {} channels, and the sound is {format}", layout.speakers.len());
            return Err(Fault::new("layout", cause));
        }
        layout.speakers.truncate(format.channels());
        Ok(layout)
    }

    fn placed(&self, setup: &mut Setup, layout: &Layout) -> Result<(Vec<String>, Way), Fault> {
        let Self { normalize, taps, mirror, .. } = *self;
        let heads = Heads::load(setup, &self.set, Preparation { normalize, taps, mirror, ..Preparation::default() })?;
        setup.set_tail(heads.longest() - 1);
        setup.reserve("set", Convolver::bytes(layout.speakers.len(), heads.longest(), setup.block()))?;
        let renderer = Box::new(Renderer::new(heads.heads, layout.speakers.len(), setup.block()));
        Ok((heads.names, Way::Placed(renderer, layout.speakers.iter().map(|speaker| speaker.position).collect())))
    }

    fn recorded(&self, setup: &mut Setup, layout: &Layout) -> Result<(Vec<String>, Way), Fault> {
        if setup.is_wired("listener") {
            setup.warn(Fault::new("listener", "a HeSuVi file has one head orientation, so it cannot follow the head"));
        }
        if self.mirror || self.taps.is_some() {
            let setting = if self.mirror { "mirror" } else { "taps" };
            return Err(Fault::new(setting, "this is for HRIR sets, not HeSuVi files"));
        }
        let (mut names, mut sets) = (Vec::new(), Vec::new());
        for file in &self.set {
            if !Responses::is_hesuvi(file) {
                return Err(Fault::new("set", format!("{} is not a HeSuVi file, as the first is", file.display())));
            }
            let (mut filters, degrees) = Responses::read(file).about("set")?.hesuvi_for(layout);
            let taps = (filters.taps() as f64 * setup.rate() / f64::from(filters.rate)) as usize;
            setup.count("set", FilterSwitch::bytes(1, layout.speakers.len(), taps, setup.block()))?;
            if degrees > HESUVI_DEGREES && sets.is_empty() {
                let cause =
                    format!("a HeSuVi file holds 7.1 at most, so a loudspeaker is heard {degrees:.0}° from its place");
                setup.warn(Fault::new("set", cause));
            }
            if self.normalize {
                filters.normalize(|_| 1.0 / layout.speakers.len() as f64);
            }
            names.push(file.file_stem().unwrap_or_default().to_string_lossy().into_owned());
            sets.push(filters.resampled(setup.rate() as u32));
        }
        let taps = sets.iter().map(|set| set.taps()).max().unwrap_or(1);
        setup.set_tail(taps - 1);
        Ok((names, Way::Recorded(Box::new(FilterSwitch::new(sets, layout.speakers.len(), setup.block())))))
    }
}

enum Way {
    Placed(Box<Renderer>, Vec<Vec3>),
    Recorded(Box<FilterSwitch>),
}
