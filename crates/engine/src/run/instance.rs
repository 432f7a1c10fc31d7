//! A running node, fenced in so that its faults stay its own.

use node::host::{AnyProcess, Built, Gauges, Inlet, Job, Unwired};
use node::{Block, Buffer, MoreInlets, MoreOutlets, Signal};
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
    frames_done: u64,
    was_set: bool,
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
        Self { process, inlets, frames_done: 0, was_set: false, tap: None, fence, jobs: built.jobs[..].into() }
    }

    /// Changes what an unwired inlet reads, from its item `first` on.
    pub(super) fn set(&mut self, inlet: usize, first: usize, signal: &Signal) {
        if let Unwired::Own(own) = &mut self.inlets[inlet].unwired {
            own.copy_at(first, signal);
        }
        self.was_set = true;
    }

    #[inline]
    pub(super) fn run(&mut self, feeds: &[Option<usize>], wires: &[Signal], outlets: &mut [Signal], mut block: Block) {
        let inlets = MoreInlets { inlets: self.inlets.iter(), feeds: feeds.iter(), wires };
        (block.start, block.was_set) = (self.frames_done, self.was_set);
        self.jobs.iter().filter(|job| job.is_in_step).for_each(|job| job.keep_step(block.time()));
        self.fence.guard(|| self.process.process(inlets, MoreOutlets(outlets.iter_mut()), block));
        self.frames_done += block.frames as u64;
        if self.fence.has_panicked.get() {
            outlets.iter_mut().for_each(Signal::clear);
        } else if outlets.iter_mut().fold(false, |mended, outlet| outlet.mend() | mended) {
            self.fence.guard(|| self.process.reset());
            self.fence.gauges.note_non_finite();
        }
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

impl Drop for Instance {
    fn drop(&mut self) {
        self.jobs.iter().for_each(Job::stop);
    }
}
