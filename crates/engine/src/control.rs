//! The control thread's side: it loads patches, sends changes to the runner, and drops what comes back.

use crate::load::{Loader, Prepared};
use crate::plan::live_values;
use crate::plan::{Draft, Plan};
use crate::run::{Message, Runner, Tap};
use crate::transport::Steering;
use crate::{Automated, ClockReading, LiveValue, Report, Transport};
use node::host::{Built, Config, FileCache, Job, Library};
use node::{Length, Request, Requests, Shape, Signal, Tone, Value, WireType};
use patch::graph::End;
use patch::{Patch, Registry};
use platform::{ErrorKind, Failure, Next, Outcome};
use rtrb::{Consumer, Producer, RingBuffer};
use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::task::Waker;

/// Changes that may wait for a runner that has stalled.
const MOST_WAITING: usize = 16_384;
/// Patches that may wait for it. Of any more, only the newest is kept.
const MOST_PROGRAMS: usize = 8;

const LONGEST_FADE_S: f64 = 3600.0;

/// Something that a running node has to say.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub node: String,
    pub tone: Tone,
    pub text: String,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let label = match self.tone {
            Tone::Fine => "",
            Tone::Warning => "warning: ",
            Tone::Failure => "error: ",
        };
        write!(f, "{label}{}: {}", self.node, self.text)
    }
}

pub struct Engine {
    registry: Registry,
    config: Config,
    /// Shared with a load that is under way.
    plan: Option<Arc<Plan>>,
    loading: Option<Receiver<Prepared>>,
    next: Option<Arc<Patch>>,
    /// Programs that the runner has not taken yet.
    programs: usize,
    /// A patch that has loaded, and waits for there to be fewer of them.
    held: Option<Draft>,
    library: Library,
    messages: Producer<Message>,
    /// What did not fit in the queue.
    backlog: VecDeque<Message>,
    spent: Consumer<Message>,
    /// Nodes whose workers may have more to say after they have left the patch.
    awaited: Vec<Arc<Built>>,
    steering: Steering,
    /// The preset that was last recalled.
    recalled: Option<String>,
    automated: Vec<Automated>,
}

impl Engine {
    /// The runner goes to the audio thread. It is silent until a patch is loaded.
    pub fn new(registry: Registry, config: Config) -> (Self, Runner) {
        const QUEUE: usize = 4096;
        let ((messages, received), (returned, spent)) = (RingBuffer::new(QUEUE), RingBuffer::new(QUEUE));
        let steering = Steering::new(config.rate);
        let runner = Runner::new(&config, received, returned, steering.frame.clone());
        let (library, backlog) = (Library::new(), VecDeque::new());
        let (plan, loading, next, programs, held, awaited) = Default::default();
        let engine = Self {
            registry,
            config,
            plan,
            loading,
            next,
            programs,
            held,
            library,
            messages,
            backlog,
            spent,
            awaited,
            steering,
            recalled: None,
            automated: Vec::new(),
        };
        (engine, runner)
    }

    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// It counts from the next load.
    pub fn allow_send(&mut self, allowed: bool) {
        self.config.allow_send = allowed;
    }

    /// Builds what differs from the patch that is playing, and fades to it.
    pub fn load(&mut self, patch: &Patch) -> Report {
        (self.loading, self.next) = (None, None);
        let prepared = self.loader().prepare(patch);
        self.accept(prepared)
    }

    /// As [`load`](Self::load), on another thread, so that the patch that is playing can still be steered. One patch
    /// is loaded at a time, and of those that come meanwhile only the newest follows it.
    pub fn load_in_background(&mut self, patch: Patch) {
        self.next = Some(patch.into());
    }

    /// Goes on with [loading](Self::load_in_background), and reports on a patch that is done. Call it with every poll, and
    /// when `waker` has been woken.
    pub fn finished_load(&mut self, waker: &Waker) -> Option<Report> {
        if let Some(patch) = self.next.take_if(|_| self.loading.is_none()) {
            let ((sender, loading), waker) = (mpsc::channel(), waker.clone());
            let mut work = Some((self.loader(), patch.clone()));
            let step = move || {
                work.take().into_iter().for_each(|(loader, patch)| _ = sender.send(loader.prepare(&patch)));
                waker.wake_by_ref();
                Next::Never
            };
            if self.config.platform.threads.spawn("loader", Box::new(step)).is_err() {
                return Some(self.load(&patch));
            }
            self.loading = Some(loading);
        }
        let done = self.loading.as_ref()?.try_recv();
        self.loading.take_if(|_| !matches!(done, Err(TryRecvError::Empty)))?;
        // A patch that has waited for this one can start now.
        self.next.iter().for_each(|_| waker.wake_by_ref());
        done.ok().map(|prepared| self.accept(prepared))
    }

    fn loader(&self) -> Loader {
        let (registry, config) = (self.registry.clone(), self.config.clone());
        Loader { registry, config, before: self.plan.clone().unwrap_or_default(), library: self.library.clone() }
    }

    fn accept(&mut self, Prepared { draft, report, library }: Prepared) -> Report {
        (self.held, self.library) = (draft.or(self.held.take()), library);
        self.flush();
        self.library.retain(|_, data| data.strong_count() > 0);
        report
    }

    /// As [`load`](Self::load), but files that are in the cache are not read again.
    pub fn load_sharing(&mut self, patch: &Patch, cache: &FileCache) -> Report {
        cache.lend_to(&mut self.library);
        let report = self.load(patch);
        cache.keep(&self.library);
        report
    }

    fn start(&mut self, mut draft: Draft) {
        let fresh = draft.plan.nodes.iter().filter(|node| node.kept_from.is_none());
        for built in fresh.map(|node| &node.built) {
            for job in built.jobs.iter().filter(|job| !job.is_in_step) {
                job.spawn(&built.name, &self.config.platform)
                    .unwrap_or_else(|failure| built.status.fail(failure.cause));
            }
            self.awaited.extend(built.jobs.iter().any(|job| job.is_awaited).then(|| built.clone()));
        }
        let before = self.plan.take();
        if !before.as_ref().is_some_and(|before| draft.plan.is_wired_as(before)) {
            self.backlog.push_back(Message::Play(Box::new(draft.program(before.as_deref(), &self.config))));
            self.programs += 1;
        }
        for (node, planned) in draft.plan.nodes.iter().enumerate() {
            for (inlet, param) in before.iter().flat_map(|before| planned.changed_inlets(before)) {
                let end = End { node, port: inlet };
                self.backlog.extend(live_values::message(&planned.built, end, None, &planned.values[param]));
            }
        }
        self.backlog.extend(before.iter().flat_map(|before| draft.plan.inherit_live_values(before)));
        self.backlog.extend(draft.plan.cue_messages(before.as_deref()));
        self.backlog.extend((!self.automated.is_empty()).then(|| draft.plan.automation_message(&self.automated)));
        self.backlog.extend(self.steering.order_for_load().map(Message::Clock));
        self.plan = Some(Arc::new(draft.plan));
    }

    /// The nodes that are playing, in the patch's order.
    pub fn nodes(&self) -> impl Iterator<Item = &Arc<Built>> {
        self.plan.iter().flat_map(|plan| &plan.nodes).map(|node| &node.built)
    }

    pub fn node(&self, name: &str) -> Option<&Arc<Built>> {
        self.find(name).map(|(_, built)| built)
    }

    /// How many channels the outputs have, if there are any.
    pub fn output_channels(&self) -> Option<usize> {
        let inlets = self.nodes().flat_map(|node| node.ports.inlets.iter().zip(&node.inlet_shapes));
        inlets.filter(|(port, _)| port.audible).map(|(_, shape)| shape.width()).max()
    }

    /// Until the sources and their tails end. After that there may still be [echoes](Self::echo_gap).
    pub fn length(&self) -> Length {
        self.plan.as_deref().map_or(Length::Silent, Plan::length)
    }

    /// By how many frames the nodes say that they delay the sound.
    pub fn latency(&self) -> u64 {
        self.plan.as_deref().map_or(0, Plan::latency)
    }

    /// For how many frames it rings after its input has ended, leaving aside [echoes](Self::echo_gap).
    pub fn tail(&self) -> u64 {
        self.plan.as_deref().map_or(0, Plan::longest_tail)
    }

    /// If the patch has a loop: for how many frames it must be silent before no echo can follow.
    pub fn echo_gap(&self) -> Option<u64> {
        self.plan.as_ref()?.echo_gap()
    }

    /// Sets a live parameter until the patch changes it, or bangs an inlet. False if the value does not fit there.
    pub fn set(&mut self, node: &str, inlet: &str, value: &Value) -> bool {
        self.set_all(&[LiveValue { node: node.into(), inlet: inlet.into(), item: None, value: value.clone() }])
            .is_empty()
    }

    /// Makes these changes in the same block, and says why any of them could not be made.
    pub fn set_all(&mut self, values: &[LiveValue]) -> Vec<Failure> {
        if let Err(refusal) = self.plan_to_change() {
            return vec![refusal];
        }
        let refusals = values.iter().filter_map(|value| self.queue(value).err()).map(Failure::input).collect();
        self.flush();
        refusals
    }

    /// From now on the runner asks these for their inlets' values, in this patch and the next.
    pub fn automate(&mut self, automated: Vec<Automated>) {
        self.automated = automated;
        self.send_all(self.plan.as_ref().map(|plan| plan.automation_message(&self.automated)));
    }

    /// Takes note of a value that an inlet has from its [automation](Self::automate), as if it had been set.
    pub fn note(&mut self, value: &LiveValue) -> Outcome {
        self.plan_to_change()?.set(value).map(drop).map_err(Failure::input)
    }

    /// All that has been set, and that the patch has not changed since.
    pub fn live_values(&self) -> Vec<LiveValue> {
        self.plan.as_deref().map_or(Vec::new(), Plan::live_values)
    }

    /// What a live parameter has been set to, or else what the patch says. One with a wire has neither.
    pub fn present_value(&self, node: &str, inlet: &str) -> Option<Signal> {
        let plan = self.plan.as_ref()?;
        plan.present_value(*plan.inlets_called(node, inlet).ok()?.first()?)
    }

    /// Where an outlet is among the [nodes](Self::nodes), or why there is no such outlet.
    pub fn outlet(&self, node: &str, outlet: &str) -> Result<End, String> {
        self.plan.as_ref().ok_or("no patch is playing")?.outlet_called(node, outlet)
    }

    fn plan_to_change(&mut self) -> Outcome<&mut Plan> {
        self.flush();
        if self.backlog.len() > MOST_WAITING {
            let cause = "values are coming faster than the sound can take them, so some are left out";
            return Err(Failure::new(ErrorKind::Limit, cause));
        }
        self.plan.as_mut().map(Arc::make_mut).ok_or_else(|| Failure::input("no patch is playing"))
    }

    /// Whether a patch has been asked for that is not playing yet.
    pub fn is_loading(&self) -> bool {
        self.loading.is_some() || self.next.is_some() || self.held.is_some()
    }

    pub fn presets(&self) -> impl Iterator<Item = &str> {
        self.plan.iter().flat_map(|plan| plan.presets.iter()).map(|preset| &*preset.name)
    }

    /// The preset that was last recalled, until one of its values is changed.
    pub fn preset(&self) -> Option<&str> {
        let plan = self.plan.as_ref()?;
        self.recalled.as_deref().filter(|name| plan.preset(name).is_ok_and(|preset| plan.is_as_in(preset)))
    }

    /// Takes each of a preset's parameters from where it is to its value there.
    pub fn recall(&mut self, name: &str, fade_s: f64) -> Outcome {
        if !(0.0..=LONGEST_FADE_S).contains(&fade_s) {
            return Err(Failure::input(format!("a fade takes from 0 to {LONGEST_FADE_S} seconds")));
        }
        self.send_preset(name, (fade_s * f64::from(self.config.rate)).round() as u64, false)
    }

    /// As a recall at once, but what the command line has set stays.
    pub fn start_with(&mut self, preset: &str) -> Outcome {
        self.send_preset(preset, 0, true)
    }

    fn send_preset(&mut self, name: &str, frames: u64, is_start: bool) -> Outcome {
        let plan = self.plan_to_change()?;
        let messages = plan.recall(plan.preset(name).map_err(Failure::input)?, frames, is_start);
        self.recalled = Some(name.into());
        self.send_all(messages);
        Ok(())
    }

    /// Sets what lies so far between two presets, from 0 to 1.
    pub fn blend(&mut self, from: &str, to: &str, amount: f64) -> Outcome {
        if !(0.0..=1.0).contains(&amount) {
            return Err(Failure::input("the amount of a blend is from 0 to 1"));
        }
        let plan = self.plan_to_change()?;
        let [from, to] = [from, to].map(|name| plan.preset(name).map_err(Failure::input));
        let messages = plan.blend([from?, to?], amount);
        self.recalled = None;
        self.send_all(messages);
        Ok(())
    }

    fn grant_requests(&mut self) {
        let askers =
            Vec::from_iter(self.nodes().filter_map(|node| Some((node.clone(), node.published::<Requests>()?))));
        for (asker, requests) in askers {
            for request in requests.take() {
                self.grant(&asker.name, request).unwrap_or_else(|refusal| asker.status.warn(refusal.cause));
            }
        }
    }

    fn grant(&mut self, asker: &str, request: Request) -> Outcome {
        match request {
            Request::Turn { target, ends, share } => {
                let value = self.plan.as_ref().and_then(|plan| plan.turned(asker, &target, ends, share));
                self.set_all(value.as_slice()).pop().map_or(Ok(()), Err)
            }
            Request::Recall { preset, fade_s } => {
                let name = self.presets().nth(preset).map(String::from);
                self.recall(
                    &name.ok_or_else(|| Failure::input(format!("there is no preset number {}", preset + 1)))?,
                    fade_s,
                )
            }
            Request::Blend { from, to, amount } => self.blend(&from, &to, amount),
        }
    }

    fn queue(&mut self, value: &LiveValue) -> Result<(), String> {
        if self.clock_inlet(&value.node, &value.inlet).is_some() {
            return self.queue_transport(Transport::of(value)?);
        }
        let messages = self.plan.as_mut().map(Arc::make_mut).map_or(Ok(Vec::new()), |plan| plan.set(value));
        messages.map(|messages| self.backlog.extend(messages))
    }

    fn clock_inlet(&self, node: &str, inlet: &str) -> Option<WireType> {
        Transport::inlet_type(node, inlet)
            .filter(|_| self.plan.iter().all(|plan| plan.inlets_called(node, inlet).is_err()))
    }

    /// The same can be [set](Self::set) as `clock.play`, `clock.pause`, `clock.locate` and `clock.loop`.
    pub fn steer(&mut self, transport: Transport) -> Outcome {
        self.queue_transport(transport).map(|()| self.flush()).map_err(Failure::input)
    }

    fn queue_transport(&mut self, transport: Transport) -> Result<(), String> {
        let tail = self.tail();
        let orders = self.steering.orders(transport, tail);
        orders.map(|orders| self.backlog.extend(orders.into_iter().map(Message::Clock)))
    }

    pub fn clock(&self) -> ClockReading {
        self.steering.reading()
    }

    /// The numbers that have been set in a node and are not the patch's, by inlet.
    pub fn numbers_set(&self, node: &str) -> Vec<(usize, f64)> {
        let Some((plan, (at, _))) = self.plan.as_ref().zip(self.find(node)) else { return Vec::new() };
        let set = plan.nodes[at].outside.iter().filter_map(|(&(inlet, item), value)| match (item, value.items()) {
            (None, &[Value::Number(number)]) => Some((inlet, number)),
            _ => None,
        });
        set.collect()
    }

    /// What an inlet takes, or why there is no such inlet.
    pub fn inlet_type(&self, node: &str, inlet: &str) -> Result<WireType, String> {
        if let Some(wire) = self.clock_inlet(node, inlet) {
            return Ok(wire);
        }
        let plan = self.plan.as_ref().ok_or("no patch is playing")?;
        let first = plan.inlets_called(node, inlet)?.first().copied();
        let first = first.ok_or_else(|| format!("`{node}.{inlet}` leads nowhere"))?;
        Ok(plan.nodes[first.node].built.ports.inlets[first.port].wire)
    }

    /// Turns on the probes, the taps and the timing of each node, which cost a little.
    pub fn watch(&mut self, watched: bool) {
        self.send(Message::Watch(watched));
    }

    /// The first two channels of an audio outlet, until its node is built again or tapped elsewhere.
    pub fn tap(&mut self, node: &str, outlet: usize) -> Option<Consumer<[f32; 2]>> {
        let is_audio = |built: &Built| matches!(built.outlet_shapes.get(outlet), Some(Shape::Audio(_)));
        let (node, _) = self.find(node).filter(|(_, built)| is_audio(built))?;
        let (frames, heard) = RingBuffer::new(self.config.rate as usize / 2);
        self.send(Message::Tap { node, tap: Some(Tap { outlet, frames }) });
        Some(heard)
    }

    /// Drops what the runner is done with, and collects what nodes have to say. Call it many times a second.
    pub fn poll(&mut self) -> Vec<Notice> {
        self.flush();
        self.grant_requests();
        let finished =
            Vec::from_iter(self.awaited.extract_if(.., |node| node.jobs.iter().all(|job| job.has_finished())));
        self.nodes().chain(&finished).flat_map(|built| notices_of(built)).collect()
    }

    /// Ends every node, and waits for those that have files to finish. Stop the runner first.
    pub fn finish(&mut self) -> Vec<Notice> {
        self.nodes().chain(&self.awaited).flat_map(|built| &built.jobs).for_each(Job::finish);
        self.poll()
    }

    fn find(&self, name: &str) -> Option<(usize, &Arc<Built>)> {
        let plan = self.plan.as_ref()?;
        plan.by_name.get(name).map(|&index| (index, &plan.nodes[index].built))
    }

    fn send(&mut self, message: Message) {
        self.send_all([message]);
    }

    fn send_all(&mut self, messages: impl IntoIterator<Item = Message>) {
        self.backlog.extend(messages);
        self.flush();
    }

    fn flush(&mut self) {
        while let Ok(spent) = self.spent.pop() {
            self.programs -= usize::from(matches!(spent, Message::Play(_)));
        }
        // A load that is under way counts on the plan that it started from.
        if let Some(draft) = self.held.take_if(|_| self.programs < MOST_PROGRAMS && self.loading.is_none()) {
            self.start(draft);
        }
        // In one piece, so that what was set together is heard together.
        let count = self.messages.slots().min(self.backlog.len());
        if let Ok(slots) = self.messages.write_chunk_uninit(count) {
            slots.fill_from_iter(self.backlog.drain(..count));
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // Workers that keep step with a render end with its runner.
        let jobs = self.nodes().chain(&self.awaited).flat_map(|built| &built.jobs);
        jobs.filter(|job| !job.is_in_step).for_each(Job::finish);
    }
}

fn notices_of(built: &Built) -> impl Iterator<Item = Notice> {
    if built.has_panicked() {
        built.status.fail("it crashed, which is a bug in it, and has stopped until the patch is saved again");
    } else if built.gauges.take_non_finite() {
        built.status.warn("it gave a value that is not a number, which was left out");
    }
    built.status.take_unread().into_iter().map(|(tone, text)| Notice { node: built.name.clone(), tone, text })
}
