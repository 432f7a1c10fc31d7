use super::rig::{self, LayoutParam};
use crate::binaural::{Heads, Preparation};
use dsp::convolve::Convolver;
use dsp::hrir::CrosstalkCanceller;
use dsp::speakers::Layout;
use node::*;
use std::sync::Arc;

/// In metres. The filters grow with the distance between the loudspeakers.
const WIDEST: f64 = 20.0;

node! {
    /// Plays binaural sound on two loudspeakers: each cancels what the other sends to the wrong ear.
    ///
    /// It works for one head, in one place unless a tracker is wired to `listener`. It adds 10 ms of latency.
    CrosstalkCancel {
        settings {
            /// Where the two loudspeakers stand: a list of positions or a file. `Stereo` is at 30° and 1.5 m.
            layout: LayoutParam = Stereo,
            /// The listener's HRIR set. The closer it is to their own ears, the more is cancelled.
            set: FilePath = "builtin:kemar",
            /// Exchanges left and right in the set's directions, for a set whose azimuths grow to the right.
            mirror: bool = false,
            /// Makes the head and its ears so many times as large.
            scale: f64 = 1 => [range(0.5, 2.0)],
        }
        live {
            /// The most that any frequency is raised by. More cancels further into the bass, and works the loudspeakers
            /// harder.
            max_gain_db: f64 = 12 => [range(0.0, 24.0)],
        }
        inlets {
            /// The left ear and the right.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin and faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// A channel for each loudspeaker.
            out: Audio => [main],
        }
    }
}

impl Node for CrosstalkCancel {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let format = setup.format("in");
        if setup.is_wired("in") && (format.channels() != 2 || format.sources().is_some()) {
            let fault = Fault::new("in", format!("this node takes two ears, and is given {format}"));
            return Err(fault.fix("put `Hrir` or `AmbiBinaural` first, or join two channels with `Pack`"));
        }
        let layout = rig::load(&self.layout)?.layout;
        let speakers = pair_of(&layout)?;
        let scale_per_mille = Preparation::per_mille(self.scale);
        let preparation =
            Preparation { normalize: true, mirror: self.mirror, scale_per_mille, ..Preparation::default() };
        let heads = Heads::load(setup, std::slice::from_ref(&self.set), preparation)?.heads;
        let [head] = <[_; 1]>::try_from(heads).map_err(|heads| {
            let cause = format!("{} holds {} sets, and this node takes one", self.set.display(), heads.len());
            Fault::new("set", cause).fix("name one of its files")
        })?;
        let rate = setup.rate() as u32;
        let taps = CrosstalkCanceller::taps(speakers, rate);
        rig::show(setup, &layout, "out");
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        setup.set_shape("out", Format::Speakers(Arc::new(layout)));
        setup.set_tail(taps - 1);
        setup.set_latency(CrosstalkCanceller::latency(rate));
        setup.reserve("layout", Convolver::bytes(4, taps, setup.block()))?;
        let latency_ms = 1000.0 * CrosstalkCanceller::latency(rate) as f64 / setup.rate();
        setup.status().show(format!("{latency_ms:.0} ms of latency"));
        let mut canceller = CrosstalkCanceller::new(head, speakers, setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            canceller.process(inlets.listener, inlets.max_gain_db, inlets.input, outlets.out);
        })
    }
}

fn pair_of(layout: &Layout) -> Result<[Vec3; 2], Fault> {
    let refuse = |cause: String| {
        Err(Fault::new("layout", cause).fix("give two positions in metres, such as `[Aed(15, 0, 1), Aed(-15, 0, 1)]`"))
    };
    let [first, second] = layout.speakers[..] else {
        return refuse(format!("this node feeds two loudspeakers, and the layout has {}", layout.speakers.len()));
    };
    if !(first.is_main() && second.is_main()) {
        return refuse("one of the two loudspeakers is a subwoofer, or stands at the origin".into());
    }
    if first.position.distance(second.position) > WIDEST {
        return refuse(format!("the loudspeakers are more than {WIDEST} m apart"));
    }
    layout.check().about("layout")?;
    Ok([first.position, second.position])
}
