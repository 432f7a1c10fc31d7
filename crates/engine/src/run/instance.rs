//! A running node, fenced in so that its faults stay its own.

use super::Glide;
use node::host::{AnyProcess, Built, Gauges, Inlet, Job, Unwired};
use node::{Block, Buffer, Live, MoreInlets, MoreOutlets, Signal};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Copies the first two channels of an outlet, for a scope.
pub(crate) struct Tap {
    pub outlet: usize,
    pub frames: rtrb::Producer<[f32; 2]>,
}

pub(crate) struct Instance {
    process: Box<dyn AnyProcess>,
    inlets: Box<[Inlet]>,
    /// By inlet. One that is over stays until the next takes its place, since nothing is freed here.
    glides: Box<[Option<Box<Glide>>]>,
    is_gliding: bool,
    frames_done: u64,
    was_set: bool,
    solo_inlet: Option<usize>,
    pub is_soloed: bool,
    pub tap: Option<Tap>,
    fence: Fence,
    jobs: Box<[Arc<Job>]>,
}

/// Every call into a node goes through this.
struct Fence {
    has_panicked: Cell<bool>,
    gauges: Arc<Gauges>,
}

impl Fence {
    /// `None` if the node panics, now or ever before.
    #[inline]
    fn guard<T>(&self, call: impl FnOnce() -> T) -> Option<T> {
        if self.has_panicked.get() {
            return None;
        }
        let note = |_: &_| {
            self.has_panicked.set(true);
            self.gauges.note_panic();
        };
        catch_unwind(AssertUnwindSafe(call)).inspect_err(note).ok()
    }
}

impl Instance {
    pub fn new(process: Box<dyn AnyProcess>, inlets: Box<[Inlet]>, built: &Built) -> Self {
        let fence = Fence { has_panicked: Cell::new(false), gauges: built.gauges.clone() };
        let (solo_inlet, jobs) = (built.solo_inlet, built.jobs[..].into());
        let is_soloed =
            solo_inlet.is_some_and(|inlet| matches!(&inlets[inlet].unwired, Unwired::Own(own) if is_on(own)));
        let glides = inlets.iter().map(|_| None).collect();
        Self {
            process,
            inlets,
            glides,
            is_gliding: false,
            frames_done: 0,
            was_set: false,
            solo_inlet,
            is_soloed,
            tap: None,
            fence,
            jobs,
        }
    }

    /// Changes what an unwired inlet reads, from its item `first` on.
    pub(super) fn set(&mut self, inlet: usize, first: usize, signal: &Signal) {
        if let Unwired::Own(own) = &mut self.inlets[inlet].unwired {
            own.copy_at(first, signal);
        }
        // A glide goes on only with the items that are not set.
        if let Some(glide) = self.glides[inlet].as_mut().filter(|glide| !glide.is_over()) {
            [&mut glide.from, &mut glide.to].into_iter().for_each(|end| end.copy_at(first, signal));
        }
        self.was_set = true;
        if self.solo_inlet == Some(inlet) {
            self.is_soloed = is_on(signal);
        }
    }

    /// Hands back the inlet's last glide in its place.
    pub(super) fn start_glide(&mut self, inlet: usize, glide: &mut Option<Box<Glide>>) {
        if let (Unwired::Own(own), Some(new)) = (&self.inlets[inlet].unwired, glide.as_mut()) {
            new.from.copy_from(own);
            std::mem::swap(&mut self.glides[inlet], glide);
            self.is_gliding = true;
        }
    }

    fn glide(&mut self, frames: usize) {
        self.is_gliding = false;
        for (index, (inlet, glide)) in self.inlets.iter_mut().zip(&mut self.glides).enumerate() {
            if let (Unwired::Own(own), Some(glide)) =
                (&mut inlet.unwired, glide.as_mut().filter(|glide| !glide.is_over()))
            {
                glide.advance(frames, own);
                (self.was_set, self.is_gliding) = (true, true);
                self.is_soloed = if self.solo_inlet == Some(index) { is_on(own) } else { self.is_soloed };
            }
        }
    }

    #[inline]
    pub(super) fn run(&mut self, feeds: &[Option<usize>], wires: &[Signal], outlets: &mut [Signal], mut block: Block) {
        if self.is_gliding {
            self.glide(block.frames);
        }
        let inlets = MoreInlets { inlets: self.inlets.iter(), feeds: feeds.iter(), wires };
        if let Some(inlet) = self.solo_inlet {
            self.is_soloed = feeds[inlet].map_or(self.is_soloed, |slot| is_on(&wires[slot]));
        }
        (block.start, block.was_set) = (self.frames_done, self.was_set);
        self.jobs.iter().filter(|job| job.is_in_step).for_each(|job| job.keep_step(block.time()));
        self.fence.guard(|| self.process.process(inlets, MoreOutlets(outlets.iter_mut()), block));
        self.frames_done += block.frames as u64;
        if self.fence.has_panicked.get() {
            outlets.iter_mut().for_each(Signal::clear);
        } else if outlets.iter_mut().fold(false, |mended, outlet| outlet.mend() | mended) {
            self.reset();
            self.fence.gauges.note_non_finite();
        }
    }

    /// Says whether it could. Its samples are left for the caller to check.
    #[inline]
    pub(super) fn go_on(&mut self, block: &Block, out: &mut [f32]) -> bool {
        let can = !self.was_set
            && !self.is_gliding
            && self.frames_done > 0
            && self.fence.guard(|| self.process.go_on(block, out)).is_some();
        self.frames_done += if can { block.frames as u64 } else { 0 };
        can
    }

    /// A bang that was sent from outside lasts one block.
    #[inline]
    pub(super) fn end_bangs(&mut self) {
        if std::mem::take(&mut self.was_set) {
            for inlet in &mut self.inlets {
                if let Unwired::Own(Signal::Bang(bang)) = &mut inlet.unwired {
                    *bang = false;
                }
            }
        }
    }

    pub(super) fn reset(&mut self) {
        self.fence.guard(|| self.process.reset());
    }

    pub(super) fn is_ready(&mut self) -> bool {
        self.fence.guard(|| self.process.is_ready()).unwrap_or(true)
    }

    pub(super) fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        self.fence.guard(|| self.process.take_over(&mut *old.process, channels));
    }

    pub(super) fn close_loop(&mut self, sound: &Buffer) {
        self.fence.guard(|| self.process.close_loop(sound));
    }

    pub(super) fn measure(&mut self, busy_s: f64, feeds: &[Option<usize>], wires: &[Signal], outlets: &[Signal]) {
        let inlets = MoreInlets { inlets: self.inlets.iter(), feeds: feeds.iter(), wires };
        self.fence.gauges.record(busy_s, inlets, outlets);
        if let Some(Tap { outlet, frames }) = &mut self.tap {
            let sound = outlets[*outlet].audio();
            let second = sound.channel(1.min(sound.channel_count() - 1));
            sound.channel(0).iter().zip(second).for_each(|(&a, &b)| _ = frames.push([a, b]));
        }
    }
}

fn is_on(signal: &Signal) -> bool {
    <bool as Live>::read(signal, 0.0, 1.0)
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.jobs.iter().for_each(Job::stop);
    }
}
