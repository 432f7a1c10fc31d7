//! One plug-in on one track, in any format. No panic gets out of its methods.

use crate::control::{self, Control, Track};
use crate::log;
use crate::processor::{Call, MOST_CHANNELS};
use crate::project::Project;
use crate::shared::Shared;
use devices::{JoinedThreads, Sleeper};
use platform::{Failure, Outcome, locked};
use session::Config;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const BETWEEN_POLLS: Duration = Duration::from_millis(20);
const PATIENCE_TO_END: Duration = Duration::from_secs(10);

static INSTANCES: AtomicUsize = AtomicUsize::new(0);

pub struct Instance {
    pub shared: Arc<Shared>,
    /// It is taken away to end the control thread.
    control: Arc<Mutex<Option<Control>>>,
    thread: Option<JoinHandle<()>>,
    workers: Arc<JoinedThreads>,
}

/// Gives nothing after a panic, which Rust has printed.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn crash() -> Failure {
    Failure::system("the plug-in crashed, which is a bug in it")
}

impl Instance {
    /// `ask_host` is called from any thread, when there is news for the main one.
    pub fn new(ask_host: impl Fn() + Send + Sync + 'static) -> Outcome<Self> {
        #[cfg(feature = "camera")]
        crate::editor::own_program().into_iter().for_each(devices::camera::serve_with);
        let (shared, sleeper) = (Arc::new(Shared::new(Box::new(ask_host))), Arc::<Sleeper>::default());
        let (platform, workers) = devices::shared_desktop();
        let control = guarded(|| Control::new(shared.clone(), platform, sleeper.clone().into())).ok_or_else(crash)?;
        let control = Arc::new(Mutex::new(Some(control)));
        let polled = control.clone();
        let poll = move || {
            while locked(&polled).as_mut().map(|control| guarded(|| control.poll())).is_some() {
                sleeper.sleep(BETWEEN_POLLS);
            }
        };
        let thread = std::thread::Builder::new().name("earpatch".into()).stack_size(devices::STACK_BYTES);
        let thread = Some(thread.spawn(poll).map_err(Failure::system)?);
        INSTANCES.fetch_add(1, Relaxed);
        Ok(Self { shared, control, thread, workers })
    }

    fn with_control<T>(&self, act: impl FnOnce(&mut Control) -> Outcome<T>) -> Outcome<T> {
        let outcome = guarded(|| locked(&self.control).as_mut().map(act)).flatten();
        outcome.unwrap_or_else(|| Err(crash())).inspect_err(|failure| log(failure))
    }

    fn tell_control(&self, act: impl FnOnce(&mut Control)) {
        _ = self.with_control(|control| {
            act(control);
            Ok(())
        });
    }

    pub fn activate(&self, rate: f64, [inputs, outputs]: [usize; 2]) -> Outcome {
        self.with_control(|control| {
            let rate = Some(rate.round() as u32).filter(|rate| Config::RATES.contains(rate));
            let rate = rate.ok_or_else(|| Failure::input("the sample rate has to be from 8000 to 192000 Hz"))?;
            self.shared.wants_reset.store(false, Relaxed);
            control.activate(Some(Track { rate, inputs, outputs }));
            Ok(())
        })
    }

    pub fn deactivate(&self) {
        self.tell_control(|control| control.activate(None));
    }

    /// On the main thread.
    pub fn set_offline(&self, is_offline: bool) {
        self.shared.wants_offline.store(is_offline, Relaxed);
        self.tell_control(Control::follow_mode);
    }

    pub fn save(&self) -> Outcome<Vec<u8>> {
        self.with_control(|control| control.project().bytes())
    }

    /// After a refusal, nothing has changed.
    pub fn load(&self, stream: impl Read) -> Outcome {
        self.with_control(|control| Project::read(stream).map(|project| control.open(project)))
    }

    pub fn open_editor(&self) -> Outcome {
        self.with_control(Control::open_editor)
    }

    pub fn close_editor(&self) {
        self.tell_control(Control::close_editor);
    }

    /// Live, it never allocates, frees, locks or waits.
    pub fn process(&self, call: &mut impl Call) {
        let start = Instant::now();
        if guarded(|| self.play(call)).flatten().is_none() {
            guarded(|| call.with_outputs(&mut |_, out| out.fill(0.0)));
        }
        guarded(|| call.automate(usize::MAX, &self.shared.bank));
        self.shared.buffer.store(call.frames() as u32, Relaxed);
        self.shared.frames.fetch_add(call.frames() as u64, Relaxed);
        self.shared.busy_ns.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
    }

    fn play(&self, call: &mut impl Call) -> Option<()> {
        let shared = &*self.shared;
        if shared.wants_offline.load(Relaxed) {
            self.prepare_bounce(call);
            return shared.await_processor().as_mut().map(|processor| processor.process(call, shared));
        }
        let mut processor = shared.processor.try_lock()?;
        // One that is left over from a bounce would wait for the disk.
        let processor = processor.as_mut().filter(|processor| !processor.is_offline)?;
        if shared.wants_reset.swap(false, Relaxed) {
            processor.reset();
        }
        processor.process(call, shared);
        Some(())
    }

    /// A bounce starts from a patch that has just been built, as a render does.
    fn prepare_bounce(&self, call: &impl Call) {
        let is_reset = self.shared.wants_reset.swap(false, Relaxed);
        let is_playing = call.transport().is_some_and(|(_, is_playing)| is_playing);
        let state = self.shared.await_processor().as_ref().map(|processor| {
            let starts = is_reset || is_playing && !processor.has_seen_transport_play;
            (processor.is_offline, processor.has_played && starts)
        });
        match state {
            Some((false, _)) => self.tell_control(Control::follow_mode),
            Some((true, true)) => self.tell_control(Control::restart),
            _ => {}
        }
    }
}

/// Whether a track may have so many channels.
pub fn takes_channels(count: usize) -> bool {
    (1..=MOST_CHANNELS).contains(&count)
}

impl Drop for Instance {
    fn drop(&mut self) {
        guarded(|| {
            let control = locked(&self.control).take();
            *self.shared.await_processor() = None;
            drop(control);
        });
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            _ = thread.join();
        }
        if !self.workers.join(PATIENCE_TO_END) {
            log("a device's driver does not answer, so its thread is left running");
        }
        if INSTANCES.fetch_sub(1, Relaxed) == 1 {
            #[cfg(feature = "camera")]
            devices::camera::await_closing(PATIENCE_TO_END);
        }
        control::release_unused_files();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bank::Bank;

    /// It panics when its input is read, if it has none.
    struct Faulty(Option<Vec<f32>>, Vec<f32>);

    impl Call for Faulty {
        fn frames(&self) -> usize {
            self.1.len()
        }

        fn transport(&self) -> Option<(f64, bool)> {
            None
        }

        fn input(&self, channel: usize) -> Option<&[f32]> {
            Some(self.0.as_deref().expect("this is the test's panic")).filter(|_| channel == 0)
        }

        fn with_outputs(&mut self, write: &mut dyn FnMut(usize, &mut [f32])) {
            write(0, &mut self.1);
        }

        fn automate(&mut self, _: usize, _: &Bank) {}
    }

    #[test]
    fn a_panic_on_either_side_is_silence_or_a_refusal_and_the_plug_in_goes_on() {
        let instance = Instance::new(|| {}).unwrap();
        instance.activate(48_000.0, [1, 2]).unwrap();
        let mut call = Faulty(None, vec![1.0; 512]);
        instance.process(&mut call);
        assert_eq!(call.1, [0.0; 512]);
        assert_eq!(instance.with_control::<()>(|_| panic!("this is the test's panic")), Err(crash()));

        call.0 = Some(vec![0.1; 512]);
        instance.process(&mut call);
        assert!(dsp::level::peak(&call.1) > 0.01 && instance.save().is_ok());
    }
}
