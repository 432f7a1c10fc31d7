//! A session that plays. A task in the pool owns it, so that drawing never holds up a command.

use super::playback::{Load, Playback, Played, UNCLAIMED, next_id};
use super::{own_ears, patch_of_text, thrown};
use crate::browser::microphone::{BLOCK, INPUTS, Microphones};
use crate::browser::{page, platform};
use futures::channel::mpsc::UnboundedSender;
use futures::channel::oneshot;
use node::{Mode, Tone, Value};
use platform::{Failure, Next, Outcome, Platform, locked};
use session::{Command, Config, Notice, Report, Session, Snapshot, SoundReading};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, mpsc};
use std::task::Waker;
use ui::Event;
use wasm_bindgen::prelude::*;

const FRAME_S: f64 = 0.033;

type Order = Box<dyn FnOnce(&mut Control) + Send>;

#[wasm_bindgen]
#[derive(Clone)]
pub struct Player {
    #[wasm_bindgen(readonly)]
    pub id: u32,
    orders: mpsc::Sender<Order>,
    waker: Waker,
}

pub struct Control {
    pub session: Session,
    pub window: Option<Window>,
    /// Who waits for the load that is under way.
    loading: Option<oneshot::Sender<Report>>,
    card: SoundReading,
    channels: usize,
    load: Arc<Load>,
    /// The load's blocks and milliseconds when it was last worked out.
    weighed: [u64; 2],
    sampled_s: f64,
    ended: oneshot::Receiver<Played>,
}

pub struct Window {
    pub events: UnboundedSender<Event>,
    /// At most one, so that a slow window skips frames instead of falling behind.
    pub snapshot: Arc<Mutex<Option<Snapshot>>>,
}

impl Player {
    pub fn order(&self, order: impl FnOnce(&mut Control) + Send + 'static) {
        _ = self.orders.send(Box::new(order));
        self.waker.wake_by_ref();
    }

    async fn ask<T: Send + 'static>(
        &self,
        order: impl FnOnce(&mut Control, oneshot::Sender<T>) + Send + 'static,
    ) -> Outcome<T> {
        let (sender, answer) = oneshot::channel();
        self.order(|control| order(control, sender));
        answer.await.map_err(|_| Failure::input("this player has been stopped"))
    }
}

#[wasm_bindgen]
impl Player {
    #[wasm_bindgen(constructor)]
    pub fn new(rate: u32, channels: usize) -> Result<Player, JsError> {
        let (id, load) = (next_id(), Arc::<Load>::default());
        let microphones = Arc::new(Microphones::of(id));
        let platform = Platform { sound_input: microphones.clone(), ..platform() };
        let config = Config::new(Mode::Live, platform.clone()).with_rate_and_block(rate, BLOCK).map_err(thrown)?;
        // Nothing is ever sent. Asking the user first would only hide that.
        let config = Config { allow_send: true, own_ears: Some(platform.path(own_ears::path())), ..config };
        let (mut session, sound) = Session::new(nodes::registry(), config);
        session.obey(Command::LimitFirst);
        let (playback, ended) = Playback::new(Played::Session(sound.into()), microphones.addresses(), load.clone());
        locked(&UNCLAIMED).insert(id, playback);

        let (card, (orders, ordered)) = (SoundReading { rate, ..Default::default() }, mpsc::channel::<Order>());
        let (window, loading, weighed, sampled_s) = Default::default();
        let mut control = Control { session, window, loading, card, channels, load, weighed, sampled_s, ended };
        let step = move || {
            ordered.try_iter().for_each(|order| order(&mut control));
            control.step()
        };
        let player = Self { id, orders, waker: platform.threads.spawn("", Box::new(step)).map_err(thrown)? };
        let waker = player.waker.clone();
        player.order(|control| control.session.waker = waker);
        Ok(player)
    }

    /// How many inputs its worklet has.
    pub fn inputs() -> usize {
        INPUTS
    }

    /// One at a time. It gives the warnings.
    pub async fn load(&self, text: String) -> Result<Vec<String>, JsError> {
        let report = self.ask(move |control, sender| {
            control.loading = Some(sender);
            control.session.obey(Command::Load(patch_of_text(&text).into()));
        });
        report.await.and_then(|report| report.warnings()).map_err(thrown)
    }

    /// With no number it is a bang, and with several a list. Positions are three numbers each.
    pub async fn set(&self, parameter: String, numbers: Vec<f64>, are_positions: bool) -> Result<(), JsError> {
        let value = match (&numbers[..], numbers.as_chunks().0) {
            (_, positions) if are_positions => {
                Value::List(positions.iter().map(|&at| Value::Position(at.into())).collect())
            }
            ([], _) => Value::None,
            (&[number], _) => Value::Number(number),
            _ => Value::List(numbers.iter().copied().map(Value::Number).collect()),
        };
        let set = self.ask(move |control, sender| _ = sender.send(control.session.set_named(&parameter, value)));
        set.await.flatten().map_err(thrown)
    }

    pub async fn recall(&self, preset: String, fade_s: f64) -> Result<(), JsError> {
        let recalled = self.ask(move |control, sender| _ = sender.send(control.session.recall(&preset, fade_s)));
        recalled.await.flatten().map_err(thrown)
    }

    pub async fn blend(&self, from: String, to: String, amount: f64) -> Result<(), JsError> {
        let blended = self.ask(move |control, sender| _ = sender.send(control.session.blend(&from, &to, amount)));
        blended.await.flatten().map_err(thrown)
    }

    /// What the browser tells of where the sound goes.
    pub fn describe(&self, device: String, buffer: usize, dropouts: u32) {
        self.order(move |Control { card, .. }| {
            (card.device, card.buffer, card.dropouts) = (device, buffer, dropouts.into())
        });
    }

    /// Fades out, after which the worklet ends.
    pub fn stop(&self) {
        self.order(|control| control.session.stop());
    }
}

impl Control {
    fn step(&mut self) -> Next {
        if let Some(report) = self.session.finished_load() {
            let (has, wanted) = (self.channels, self.session.output_channels().unwrap_or(0));
            if wanted > has {
                let text = format!("the patch has {wanted} channels, and the browser plays only the first {has}");
                self.tell(Event::Notice(Notice { node: "sound".into(), tone: Tone::Warning, text }));
            }
            match self.loading.take() {
                Some(waiting) => _ = waiting.send(report),
                None => self.tell(Event::Loaded(report.diagnostics)),
            }
        }
        self.session.poll().into_iter().for_each(|notice| self.tell(Event::Notice(notice)));
        if self.ended.try_recv().is_ok_and(|sound| sound.is_some()) {
            return Next::Never;
        }
        let now_s = self.session.config().platform.clock.seconds();
        if now_s - self.sampled_s >= FRAME_S {
            self.sampled_s = now_s;
            self.offer_snapshot();
        }
        Next::At(self.sampled_s + FRAME_S)
    }

    fn offer_snapshot(&mut self) -> Option<()> {
        let place = self.window.as_ref().map(|window| &window.snapshot).filter(|place| locked(place).is_none())?;
        let counts = [&self.load.blocks, &self.load.busy_ms].map(|count| count.load(Relaxed));
        let played_ms = 1e3 * ((counts[0] - self.weighed[0]) * BLOCK as u64) as f32 / self.card.rate as f32;
        if played_ms > 2000.0 {
            self.card.load = (counts[1] - std::mem::replace(&mut self.weighed, counts)[1]) as f32 / played_ms;
        }
        let snapshot = self.session.snapshot(self.card.clone())?;
        *locked(place) = Some(snapshot);
        self.tell(Event::Snapshot);
        Some(())
    }

    fn tell(&self, event: Event) {
        match &event {
            Event::Notice(notice) if notice.tone != Tone::Fine => page::log(&notice.to_string()),
            Event::Loaded(diagnostics) => diagnostics.iter().for_each(|found| page::log(&found.to_string())),
            _ => {}
        }
        self.window.iter().for_each(|window| _ = window.events.unbounded_send(event.clone()));
    }
}
