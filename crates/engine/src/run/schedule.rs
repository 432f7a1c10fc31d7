//! The flat list of steps that makes one block.

use super::fade::{Fade, Fader};
use super::instance::Instance;
use node::{Audio, Block, Buffer, PortType, Signal, add_sound};
use platform::Clock;
use std::mem::{replace, swap};
use std::ops::Range;

/// Numbers other than `node` are places in [`Schedule::wires`].
pub(crate) enum Step {
    Run {
        node: usize,
        inlets: Box<[Option<usize>]>,
        outlets: Box<[usize]>,
    },
    Add {
        sources: Box<[(usize, Fade)]>,
        into: usize,
        mono_spread: usize,
    },
    /// Sources go side by side, with fades or into channels that they share.
    LineUp {
        routes: Box<[Route]>,
        into: usize,
    },
    /// One wire's sources go to their channels, from the `first` on.
    Place {
        from: usize,
        into: usize,
        first: usize,
    },
    /// A node makes those channels itself if it can, and then the two steps that run it and place them are passed over.
    GoOn {
        node: usize,
        into: usize,
        channels: Range<usize>,
    },
    Mend(usize),
    MergeBangs {
        sources: Box<[usize]>,
        into: usize,
    },
    Play {
        from: usize,
        fade: Fade,
    },
    CloseLoop {
        node: usize,
        from: usize,
    },
    /// The next steps make a sound that nobody hears, and are only taken for the meters.
    Rest {
        steps: usize,
    },
}

/// From a channel of a wire to a channel of the sum.
pub(crate) struct Route {
    pub slot: usize,
    pub from: usize,
    pub to: usize,
    pub fade: Fade,
}

pub(crate) struct Schedule {
    pub steps: Vec<Step>,
    /// The nodes that are heard, and can be soloed.
    pub soloists: Vec<usize>,
    pub has_wired_solo: bool,
    pub wires: Vec<Signal>,
    /// A running node's outlets are moved here, so that it can write them while it reads the other wires.
    pub outlets: Vec<Signal>,
    pub output: Buffer,
}

impl Schedule {
    pub(super) fn run(
        &mut self,
        instances: &mut [Option<Box<Instance>>],
        fader: &Fader,
        block: Block,
        watch: Option<&dyn Clock>,
        show: &mut dyn FnMut(usize, &[Signal]),
    ) {
        let Self { steps, wires, outlets: taken, output, .. } = self;
        output.silence();
        let mut ahead = &steps[..];
        while let Some(step) = ahead.split_off_first() {
            match step {
                Step::Rest { .. } if watch.is_some() => {}
                Step::Rest { steps } => ahead = &ahead[*steps..],
                Step::Run { node: index, inlets, outlets } => {
                    let Some(node) = &mut instances[*index] else { continue };
                    let taken = &mut taken[..outlets.len()];
                    exchange(taken, outlets, wires);
                    let started = watch.map(|clock| (clock, clock.seconds()));
                    node.run(inlets, wires, taken, block);
                    if let Some((clock, started)) = started {
                        node.measure(clock.seconds() - started, inlets, wires, taken);
                        show(*index, taken);
                    }
                    node.end_bangs();
                    exchange(taken, outlets, wires);
                }
                Step::Add { sources, into, mono_spread } => {
                    let mut sum = replace(&mut wires[*into], Signal::Bang(false));
                    sum.clear();
                    for &(from, fade) in sources {
                        add_sound(wires[from].audio(), Audio::write(&mut sum), *mono_spread, |a, b| {
                            fader.add(fade, a, b)
                        });
                    }
                    // Finite samples can add up to more than a float holds.
                    if sources.len() > 1 {
                        sum.mend();
                    }
                    wires[*into] = sum;
                }
                Step::LineUp { routes, into } => {
                    let mut sum = replace(&mut wires[*into], Signal::Bang(false));
                    sum.clear();
                    for Route { slot, from, to, fade } in routes {
                        fader.add(*fade, wires[*slot].audio().channel(*from), Audio::write(&mut sum).channel_mut(*to));
                    }
                    sum.mend();
                    wires[*into] = sum;
                }
                Step::Place { from, into, first } => {
                    let Ok([from, into]) = wires.get_disjoint_mut([*from, *into]) else { continue };
                    let sound = from.audio().samples();
                    Audio::write(into).samples_mut()[first * block.frames..][..sound.len()].copy_from_slice(sound);
                }
                Step::GoOn { node, into, channels } => {
                    let samples = channels.start * block.frames..channels.end * block.frames;
                    let out = &mut Audio::write(&mut wires[*into]).samples_mut()[samples];
                    if watch.is_none() && instances[*node].as_mut().is_some_and(|node| node.go_on(&block, out)) {
                        ahead = &ahead[2..];
                    }
                }
                Step::Mend(slot) => _ = wires[*slot].mend(),
                Step::MergeBangs { sources, into } => {
                    wires[*into] = Signal::Bang(sources.iter().any(|&from| wires[from].is_bang()));
                }
                Step::Play { from, fade } => add_sound(wires[*from].audio(), output, 2, |a, b| fader.add(*fade, a, b)),
                Step::CloseLoop { node, from } => {
                    instances[*node].iter_mut().for_each(|node| node.close_loop(wires[*from].audio()));
                }
            }
        }
        // Sums of finite samples can still overflow.
        dsp::level::zero_non_finite(output.samples_mut());
    }
}

#[inline]
fn exchange(taken: &mut [Signal], slots: &[usize], wires: &mut [Signal]) {
    taken.iter_mut().zip(slots).for_each(|(taken, &slot)| swap(taken, &mut wires[slot]));
}
