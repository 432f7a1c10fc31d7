//! What the control thread knows of a running node.

use super::{Length, Needs, Stamp};
use crate::node::{Fault, Kind, Life, Ports, Prop, Question, Shape, Status, Value};
use crate::run::{Gauges, Probe};
use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub struct Built {
    pub name: String,
    pub kind: Arc<Kind>,
    pub ports: Ports,
    pub inlet_shapes: Vec<Shape>,
    pub outlet_shapes: Vec<Shape>,
    pub status: Status,
    pub props: Vec<Prop>,
    pub(crate) exhibits: Vec<Arc<dyn Any + Send + Sync>>,
    pub(crate) warnings: Vec<Fault>,
    pub(crate) length: Length,
    pub(crate) tail: u64,
    pub(crate) files: Vec<(PathBuf, Stamp)>,
    pub(crate) answers: Vec<(Question, bool)>,
    /// Parameters, each with the most that it was built for.
    pub(crate) ceilings: Vec<(usize, f64)>,
    /// Keeps what it loaded in the library.
    pub(crate) data: Vec<Arc<dyn Any + Send + Sync>>,
    pub(crate) needs: Needs,
    /// It stopped short of allocating, until the whole patch is known to fit. Only its shapes can be used.
    pub(crate) is_put_off: bool,
    pub(crate) gauges: Arc<Gauges>,
    pub(crate) life: Life,
}

impl Built {
    /// As it is before the node has had its say.
    pub(super) fn new(name: &str, kind: &Arc<Kind>, ports: &Ports, values: &[Value], inlet_shapes: Vec<Shape>) -> Self {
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
            exhibits: Vec::new(),
            warnings: Vec::new(),
            length: Length::Silent,
            tail: 0,
            files: values.iter().flat_map(Value::files).map(|file| (file.to_owned(), Stamp::of(file))).collect(),
            answers: Vec::new(),
            ceilings: Vec::new(),
            data: Vec::new(),
            needs: Needs::default(),
            is_put_off: false,
            gauges: Arc::default(),
            life: Life::default(),
        }
    }

    /// What the node offered through [`Setup::exhibit`](crate::node::Setup::exhibit).
    pub fn exhibit<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.exhibits.iter().find_map(|exhibit| exhibit.clone().downcast().ok())
    }

    /// The memory that it counts against the budget, with the data that it may share.
    pub fn bytes(&self) -> f64 {
        self.needs.own + self.needs.shared.iter().map(|data| data.1).sum::<f64>()
    }

    /// Whether it would send to another machine if it were allowed to.
    pub fn wants_to_send(&self) -> bool {
        self.answers.contains(&(Question::MaySend, false))
    }

    /// Probes follow their ports only while the engine is [watched](crate::Engine::watch).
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
