//! What the control thread knows of a running node.

use super::{Gauges, Kind, Needs, Probe};
use crate::worker::Job;
use crate::{Fault, Length, LiveRoom, Ports, Prop, Shape, Status, Value};
use platform::{FilePath, Stamp};
use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

/// Something that a node asked. It is built again only if an answer that it was given changes.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    IsWired(usize),
    /// Whether a parameter has a value from the patch, and not its default.
    IsWritten(usize),
    IsInLoop,
    MaySend,
}

pub type Condition = Box<dyn Fn(&[Value]) -> bool + Send + Sync>;

pub type TailWith = Box<dyn Fn(&[Value]) -> Result<usize, Fault> + Send + Sync>;

pub struct Built {
    pub name: String,
    pub kind: Arc<Kind>,
    pub ports: Ports,
    pub inlet_shapes: Vec<Shape>,
    pub outlet_shapes: Vec<Shape>,
    pub status: Status,
    pub props: Vec<Prop>,
    pub published: Vec<Arc<dyn Any + Send + Sync>>,
    pub warnings: Vec<Fault>,
    pub length: Length,
    pub tail: u64,
    pub latency: u64,
    pub files: Vec<(FilePath, Stamp)>,
    pub answers: Vec<(Question, bool)>,
    /// What new values of its live parameters must pass, if it is to go on with them.
    pub conditions: Vec<Condition>,
    /// How long it would ring with values that cues give it, or why it cannot have them.
    pub tail_with: Option<TailWith>,
    /// Whether it can take over from a node that had other sources.
    pub carries_sources_over: bool,
    /// Whether it starts with the state of the node that it takes the place of.
    pub takes_state_over: bool,
    /// Files that it has made, and that a pack is to hold.
    pub packed_along: Vec<(FilePath, Vec<u8>)>,
    /// Whether it can go on with no look at its inlets.
    pub plays_in_place: bool,
    /// Whether it makes its patch a timed piece.
    pub keeps_time: bool,
    pub solo_inlet: Option<usize>,
    /// Keeps what it loaded in the library.
    pub data: Vec<Arc<dyn Any + Send + Sync>>,
    pub needs: Needs,
    /// It stopped short of allocating, until the whole patch is known to fit. Only its shapes can be used.
    pub is_put_off: bool,
    pub gauges: Arc<Gauges>,
    pub jobs: Vec<Arc<Job>>,
}

impl Built {
    /// As it is before the node has had its say.
    pub fn new(name: &str, kind: &Arc<Kind>, ports: &Ports, values: &[Value], inlet_shapes: Vec<Shape>) -> Self {
        let outlet_shapes = ports.outlets.iter().map(|outlet| {
            inlet_shapes.iter().find(|shape| shape.wire() == outlet.wire).cloned().unwrap_or(Shape::plain(outlet.wire))
        });
        Self {
            name: name.to_owned(),
            kind: kind.clone(),
            ports: ports.clone(),
            outlet_shapes: outlet_shapes.collect(),
            inlet_shapes,
            status: Status::default(),
            props: Vec::new(),
            published: Vec::new(),
            warnings: Vec::new(),
            length: Length::Silent,
            tail: 0,
            latency: 0,
            files: values.iter().flat_map(Value::files).map(|file| (file.to_owned(), Stamp::of(file))).collect(),
            answers: Vec::new(),
            conditions: Vec::new(),
            tail_with: None,
            carries_sources_over: false,
            takes_state_over: false,
            packed_along: Vec::new(),
            plays_in_place: false,
            keeps_time: false,
            solo_inlet: None,
            data: Vec::new(),
            needs: Needs::default(),
            is_put_off: false,
            gauges: Arc::default(),
            jobs: Vec::new(),
        }
    }

    /// What the node offered through [`Setup::publish`](crate::Setup::publish).
    pub fn published<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.published.iter().find_map(|one| one.clone().downcast().ok())
    }

    /// As it is now, if its live parameters change it.
    pub fn current_tail(&self) -> u64 {
        self.published::<LiveRoom>().map_or(self.tail, |room| room.tail())
    }

    pub fn has_panicked(&self) -> bool {
        self.gauges.has_panicked() || self.jobs.iter().any(|job| job.has_panicked())
    }

    /// The memory that it counts against the budget, with the data that it may share.
    pub fn bytes(&self) -> f64 {
        self.needs.own + self.needs.shared.iter().map(|data| data.1).sum::<f64>()
    }

    /// Whether it would send to another machine if it were allowed to.
    pub fn wants_to_send(&self) -> bool {
        self.answers.contains(&(Question::MaySend, false))
    }

    /// Probes follow their ports only while the engine is watched.
    pub fn inlet_probes(&self) -> &[Probe] {
        &self.gauges.inlets
    }

    pub fn outlet_probes(&self) -> &[Probe] {
        &self.gauges.outlets
    }

    /// The time spent in this node while it was watched.
    pub fn busy(&self) -> Duration {
        self.gauges.busy()
    }
}
