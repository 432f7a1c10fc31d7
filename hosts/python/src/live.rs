//! `earpatch.Live`

use crate::given::{self, Given, REGISTRY, judged};
use crate::outlets::Reading;
use crate::raised;
use crate::waiting::wait_for;
use desktop::stage::{Stage, StageOptions};
use devices::sound::NULL_DEVICE;
use node::Mode;
use patch::graph::Graph;
use platform::{Failure, Outcome, locked};
use pyo3::prelude::*;
use session::Notice;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

const BETWEEN_POLLS: Duration = Duration::from_millis(10);
/// For a script that does not come back to hear them.
const MOST_NOTICES: usize = 100;

/// It is empty once it has been stopped.
type Shared = Mutex<Option<Playing>>;

#[pyclass(frozen)]
pub struct Live {
    playing: Arc<Shared>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

struct Playing {
    stage: Stage,
    graph: Graph,
    notices: Vec<Notice>,
}

#[pymethods]
impl Live {
    #[new]
    fn new(py: Python, given: Given, device: Option<String>, buffer: Option<u32>) -> PyResult<Self> {
        wait_for(py, move |_| {
            let (config, patch, mut warnings) = (given.config(Mode::Live)?, given.patch()?, Vec::new());
            let wants_card = device.as_deref() != Some(NULL_DEVICE);
            let options = StageOptions { device, buffer, ..StageOptions::default() };
            let judge = |report: &session::Report| report.warnings().map(|said| warnings = said);
            let mut stage = Stage::start(REGISTRY.clone(), config, &patch, &options, judge)?;
            // An experiment must not run on in silence.
            if let Some(cause) = stage.why_unheard.take().filter(|_| wants_card) {
                return Err(Failure::device(format!("{cause}; `device=\"null\"` plays with no sound")));
            }
            stage.session.watch();
            let graph = Graph::new(&patch, &REGISTRY);
            let playing = Arc::new(Mutex::new(Some(Playing { stage, graph, notices: Vec::new() })));
            let polled = Arc::downgrade(&playing);
            let thread = std::thread::Builder::new().name("earpatch".into());
            thread.spawn(move || while poll(&polled).is_some() {}).map_err(Failure::system)?;
            Ok(Self { playing, warnings })
        })
    }

    /// Gives its warnings.
    fn load(&self, py: Python, given: Given) -> PyResult<Vec<String>> {
        let playing = self.playing.clone();
        wait_for(py, move |_| {
            let patch = given.patch()?;
            with(&playing, |playing| {
                let warnings = playing.stage.session.load(&patch).warnings()?;
                playing.graph = Graph::new(&patch, &REGISTRY);
                Ok(warnings)
            })
        })
    }

    fn set(&self, py: Python, values: Vec<(String, String)>) -> PyResult<()> {
        let set = |playing: &mut Playing| given::set(&mut playing.stage.session, &playing.graph, &values);
        py.detach(|| with(&self.playing, set)).map_err(raised)
    }

    fn read(&self, py: Python, name: &str) -> PyResult<Reading> {
        let read = |Playing { stage, .. }: &mut Playing| {
            let (node, outlet) = given::split(name, "outlet")?;
            let end = stage.session.outlet(node, outlet).map_err(Failure::input)?;
            let node = stage.session.nodes().nth(end.node).expect("an outlet is of a node");
            Reading::probed(&node.outlet_probes()[end.port], &node.outlet_shapes[end.port])
        };
        py.detach(|| with(&self.playing, read)).map_err(raised)
    }

    /// Those since the last call. It raises if a node has failed.
    fn take_warnings(&self, py: Python) -> PyResult<Vec<String>> {
        let take = |playing: &mut Playing| judged(&std::mem::take(&mut playing.notices));
        py.detach(|| with(&self.playing, take)).map_err(raised)
    }

    /// Gives the last warnings.
    fn stop(&self, py: Python) -> PyResult<Vec<String>> {
        let stop = || {
            let Some(Playing { stage, mut notices, .. }) = locked(&self.playing).take() else { return Ok(Vec::new()) };
            stage.stop(|notice| notices.push(notice))?;
            judged(&notices)
        };
        py.detach(stop).map_err(raised)
    }
}

fn with<T>(playing: &Shared, act: impl FnOnce(&mut Playing) -> Outcome<T>) -> Outcome<T> {
    act(locked(playing).as_mut().ok_or_else(|| Failure::input("the patch has been stopped"))?)
}

/// Gives nothing once there is no more to do.
fn poll(playing: &Weak<Shared>) -> Option<()> {
    std::thread::sleep(BETWEEN_POLLS);
    let playing = playing.upgrade()?;
    let mut playing = locked(&playing);
    let Playing { stage, notices, .. } = playing.as_mut()?;
    notices.extend(stage.poll());
    notices.truncate(MOST_NOTICES);
    Some(())
}
