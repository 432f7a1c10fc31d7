//! What the nodes with a `layout` share.

use dsp::ambisonics::Decoding;
use dsp::speakers::{Feeds, Layout, Speaker};
use formats::layout::Rig;
use node::*;
use std::sync::Arc;

pub(crate) type LayoutParam = Or<Named, Or<FilePath, Vec<Vec3>>>;

choice! {
    Named {
        /// Left and right, at 30°.
        Stereo,
        /// Front left and right, then back left and right.
        Quad,
        /// The same four, anticlockwise from the front left.
        Square,
        /// L, R, C, subwoofer, and left and right at 110°.
        Surround51,
        /// L, R, C, subwoofer, left and right at 135°, and left and right at 90°.
        Surround71,
        /// 7.1, then a quad at 45° of elevation.
        Surround714,
        /// A quad above, then one below.
        Cube,
        /// 12 loudspeakers, evenly spread.
        Icosahedron,
        /// 20 loudspeakers, evenly spread.
        Dodecahedron,
        /// The top of a cube, a ring of 8 anticlockwise from the front, and the bottom of the cube.
        Rig484,
    }
}

choice! {
    Decoder {
        /// The layout file's own decoder if it has one, mode matching on a regular layout, and otherwise AllRAD.
        Auto,
        /// Decodes to a dense virtual array, and pans that. It suits any layout.
        AllRad,
        /// Each loudspeaker plays what arrives from its direction. It suits only regular layouts.
        Sampling,
        /// Rebuilds the sound field at the centre. It gets loud where a layout has gaps.
        ModeMatching,
    }
}

/// The layout that a choice is named after.
pub(crate) fn built_in(choice: impl std::fmt::Debug) -> Layout {
    Layout::named(&format!("{choice:?}")).expect("choices are named as layouts are")
}

pub(crate) fn load(layout: &LayoutParam) -> Result<Rig, Fault> {
    match layout {
        Or::First(named) => Ok(built_in(named).into()),
        Or::Second(Or::First(file)) => formats::layout::read(file).about("layout"),
        Or::Second(Or::Second(positions)) => {
            Ok(Layout { name: "listed".into(), speakers: positions.iter().copied().map(Speaker::at).collect() }.into())
        }
    }
}

/// One matrix, or a low and a high one.
pub(crate) fn decoder(rig: &Rig, choice: Decoder, order: usize, max_re: bool) -> Result<Vec<Vec<Vec<f64>>>, Fault> {
    let decoding = match choice {
        Decoder::Auto => None,
        Decoder::AllRad => Some(Decoding::AllRad),
        Decoder::Sampling => Some(Decoding::Sampling),
        Decoder::ModeMatching => Some(Decoding::ModeMatching),
    };
    rig.matrices(decoding, order, max_re).about("layout")
}

/// Makes `out` the feeds of a rig, with more subwoofers after its own channels.
pub(super) fn connect(
    setup: &mut Setup,
    rig: &Rig,
    subwoofers: &[Vec3],
    crossover_hz: f64,
    align: bool,
) -> Result<Feeds, Fault> {
    let mut layout = rig.layout.clone();
    layout.speakers.extend(subwoofers.iter().map(|&position| Speaker { position, subwoofer: true }));
    let feeds = Feeds::new(&layout, crossover_hz, align || rig.align, setup.rate(), setup.block());
    setup.count("layout", 4.0 * layout.speakers.len() as f64 * (feeds.tail() + setup.block()) as f64)?;
    show(setup, &layout, "out");
    setup.set_tail(feeds.tail());
    setup.set_shape("out", Format::Speakers(Arc::new(layout)));
    Ok(feeds)
}

/// Puts loudspeakers in the 3D view.
pub(super) fn show(setup: &mut Setup, layout: &Layout, sound: &'static str) {
    for (channel, speaker) in layout.speakers.iter().enumerate().filter(|(_, speaker)| **speaker != Speaker::ABSENT) {
        let label = format!("{}{}", channel + 1, if speaker.subwoofer { " sub" } else { "" });
        setup.add_to_scene(Prop::Speaker { at: speaker.position, label, sound, channel });
    }
}
