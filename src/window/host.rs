//! The control thread behind the window. It owns the engine, and leaves loading and the sound card to other
//! threads, so that mute, volume and OSC always act at once.

use super::snapshot::{Sampler, Snapshot};
use crate::edit::{Document, Jack};
use crate::failure::{Failure, Outcome};
use crate::live::{Stage, StageOptions, Watcher};
use crate::terminal::say;
use engine::diagnostic::Diagnostic;
use engine::node::Value;
use engine::patch::Patch;
use engine::{Config, Engine, News, Report};
use iced::futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use soundcard::{DeviceName, Direction};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const FRAME: Duration = Duration::from_millis(33);

pub enum Order {
    /// The patch, and the file to watch for it.
    Load(Box<Patch>, PathBuf),
    /// Until the patch itself changes that value.
    Set(Jack, Value),
    Volume(f32),
    Device(Option<String>),
    ListDevices,
    Tap(Option<Jack>),
    Pictures(bool),
    AllowSend(bool),
    Stop,
}

#[derive(Clone, Debug)]
pub enum Event {
    Loaded(Vec<Diagnostic>),
    /// The patch or a file that it names has been saved.
    FileChanged,
    /// There is a [snapshot](Host::take_snapshot) that differs from the last.
    Snapshot,
    Devices(Vec<DeviceName>),
    News(News),
    /// The time is up, or the program was told to end.
    Ended,
}

#[derive(Clone)]
pub struct Host {
    orders: Sender<Order>,
    /// Holds at most one, so that a slow window skips frames instead of falling behind.
    snapshot: Arc<Mutex<Option<Snapshot>>>,
}

pub struct HostThread(JoinHandle<Outcome>);

impl Host {
    /// The sound starts here, before there is a window.
    pub fn start(
        document: &Document,
        config: Config,
        options: &StageOptions,
        is_interrupted: fn() -> bool,
    ) -> Outcome<(Self, UnboundedReceiver<Event>, HostThread)> {
        let ((orders, received), (events, heard)) = (mpsc::channel(), unbounded());
        let (mut engine, runner) = Engine::new(document.registry().clone(), config);
        let mut watcher = Watcher::new();
        let (report, patch_path) = (engine.load(document.patch()), document.file().path.clone());
        let inputs = document.file().inputs(&report.files);
        note_load(report, &patch_path, &mut watcher, &events);
        engine.watch(true);
        let stage = Stage::start(engine, runner, options, &inputs)?;

        let host = Self { orders, snapshot: Arc::default() };
        let worker =
            Worker { stage, watcher, patch_path, sampler: Sampler::new(), events, snapshot: host.snapshot.clone() };
        Ok((host, heard, HostThread(std::thread::spawn(move || worker.run(&received, is_interrupted)))))
    }

    pub fn order(&self, order: Order) {
        _ = self.orders.send(order);
    }

    pub fn take_snapshot(&self) -> Option<Snapshot> {
        self.snapshot.lock().ok()?.take()
    }
}

impl HostThread {
    pub fn stop(self, host: &Host) -> Outcome {
        host.order(Order::Stop);
        self.0.join().unwrap_or_else(|_| Err(Failure::Other("the control thread crashed".into())))
    }
}

struct Worker {
    stage: Stage,
    watcher: Watcher,
    patch_path: PathBuf,
    sampler: Sampler,
    events: UnboundedSender<Event>,
    snapshot: Arc<Mutex<Option<Snapshot>>>,
}

impl Worker {
    fn run(mut self, orders: &Receiver<Order>, is_interrupted: fn() -> bool) -> Outcome {
        let (mut sampled, mut has_ended) = (Instant::now(), false);
        loop {
            let waiting: Vec<Order> =
                orders.recv_timeout(Duration::from_millis(4)).into_iter().chain(orders.try_iter()).collect();
            for order in waiting {
                match order {
                    Order::Stop => return self.stage.stop(|news| say!("{news}")),
                    order => self.obey(order),
                }
            }
            if let Some(report) = self.stage.engine.finished_load() {
                note_load(report, &self.patch_path, &mut self.watcher, &self.events);
            }
            if self.watcher.has_changed() {
                self.tell(Event::FileChanged);
            }
            for news in self.stage.poll() {
                say!("{news}");
                self.tell(Event::News(news));
            }
            if (self.stage.has_ended() || is_interrupted()) && !std::mem::replace(&mut has_ended, true) {
                self.tell(Event::Ended);
            }
            if sampled.elapsed() >= FRAME && self.snapshot.lock().is_ok_and(|slot| slot.is_none()) {
                sampled = Instant::now();
                if let (Some(snapshot), Ok(mut slot)) = (self.sampler.sample(&mut self.stage), self.snapshot.lock()) {
                    *slot = Some(snapshot);
                    self.tell(Event::Snapshot);
                }
            }
        }
    }

    fn obey(&mut self, order: Order) {
        let engine = &mut self.stage.engine;
        match order {
            Order::Load(patch, path) => {
                engine.load_in_background(*patch);
                self.patch_path = path;
            }
            Order::Set(jack, value) => _ = engine.set(&jack.node, &jack.port, &value),
            Order::AllowSend(allowed) => engine.allow_send(allowed),
            Order::Volume(gain) => self.stage.set_volume(gain),
            Order::Device(device) => self.stage.move_to(device),
            Order::ListDevices => {
                let events = self.events.clone();
                let list = move || events.unbounded_send(Event::Devices(soundcard::list(Direction::Output)));
                _ = std::thread::Builder::new().spawn(list);
            }
            Order::Tap(outlet) => self.sampler.tap(outlet),
            Order::Pictures(wanted) => self.sampler.wants_pictures = wanted,
            Order::Stop => {}
        }
    }

    fn tell(&self, event: Event) {
        _ = self.events.unbounded_send(event);
    }
}

fn note_load(report: Report, patch: &Path, watcher: &mut Watcher, events: &UnboundedSender<Event>) {
    watcher.watch(report.files.into_iter().chain([patch.to_owned()]));
    _ = events.unbounded_send(Event::Loaded(report.diagnostics));
}
