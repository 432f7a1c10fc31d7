//! `earpatch.Patch`

use crate::given::{self, Given, REGISTRY, judged, with_cache};
use crate::outlets::Reading;
use crate::render::{make_room, missing_channel, no_input_node};
use crate::waiting::{Interruption, wait_for};
use crate::{Samples, raised};
use node::{Mode, Signal};
use patch::graph::Graph;
use platform::{Failure, Outcome, locked};
use pyo3::prelude::*;
use session::{BlockInput, Session, Sound};
use std::sync::{Arc, Mutex};

/// So many frames are over before Ctrl-C would be missed, and are not worth a thread.
const BRIEF_FRAMES: usize = 4096;

#[pyclass(frozen)]
pub struct Offline {
    state: Arc<Mutex<State>>,
    #[pyo3(get)]
    channels: usize,
    #[pyo3(get)]
    latency: u64,
    #[pyo3(get)]
    warnings: Vec<String>,
    works_in_step: bool,
}

struct State {
    name: String,
    sound: Sound,
    session: Session,
    graph: Graph,
    input: Arc<BlockInput>,
    /// Each node's outlets in the last block.
    outlets: Vec<Vec<Signal>>,
}

#[pymethods]
impl Offline {
    #[new]
    fn new(py: Python, given: Given) -> PyResult<Self> {
        wait_for(py, move |_| {
            let (mut config, patch) = (given.config(Mode::Render)?, given.patch()?);
            let input = Arc::new(BlockInput::new(config.block));
            config.platform.sound_input = input.clone();
            let (mut session, sound) = Session::new(REGISTRY.clone(), config);
            let warnings = with_cache(|cache| session.load_sharing(&patch, cache)).warnings()?;
            session.watch();
            let (channels, latency) = (session.output_channels().unwrap_or(0), session.latency());
            let (name, graph) = (patch.source.name.clone(), Graph::new(&patch, &REGISTRY));
            let (works_in_step, outlets) = (session.works_in_step(), Vec::new());
            let state = Arc::new(State { name, sound, session, graph, input, outlets }.into());
            Ok(Self { state, channels, latency, warnings, works_in_step })
        })
    }

    /// Gives interleaved samples, and warnings. `frames` is a whole number of blocks.
    fn process(&self, py: Python, frames: usize, input: Option<(&[u8], usize)>) -> PyResult<(Samples, Vec<String>)> {
        let (state, input) = (self.state.clone(), input.map(|(bytes, channels)| (Samples::of(bytes), channels)));
        let process = move |interruption: &Interruption| locked(&state).process(frames, input, interruption);
        if frames <= BRIEF_FRAMES && !self.works_in_step {
            return py.detach(|| process(&Interruption::default())).map_err(raised);
        }
        wait_for(py, process)
    }

    fn set(&self, py: Python, values: Vec<(String, String)>) -> PyResult<()> {
        let set = || {
            let State { session, graph, .. } = &mut *locked(&self.state);
            given::set(session, graph, &values)
        };
        py.detach(set).map_err(raised)
    }

    fn read(&self, py: Python, name: &str) -> PyResult<Reading> {
        let read = || {
            let (state, (node, outlet)) = (locked(&self.state), given::split(name, "outlet")?);
            let end = state.session.outlet(node, outlet).map_err(Failure::input)?;
            let signal = state.outlets.get(end.node).and_then(|outlets| outlets.get(end.port));
            signal.map(Reading::of).ok_or_else(|| Failure::input(format!("`{name}` has no value before `process`")))
        };
        py.detach(read).map_err(raised)
    }
}

impl State {
    fn process(
        &mut self,
        frames: usize,
        input: Option<(Vec<f32>, usize)>,
        interruption: &Interruption,
    ) -> Outcome<(Samples, Vec<String>)> {
        let (block, wanted) = (self.session.config().block, self.input.channels_read());
        let (input, width) = match input {
            Some(_) if wanted == 0 => return Err(no_input_node(&self.name)),
            Some((_, width)) if width < wanted => return Err(missing_channel(wanted, width)),
            other => other.unwrap_or((Vec::new(), 1)),
        };
        let (channels, mut samples) = (self.session.output_channels().unwrap_or(0), Vec::new());
        make_room(&mut samples, frames as f64 * channels as f64)?;
        self.outlets.resize(self.session.nodes().count(), Vec::new());
        for start in (0..frames).step_by(block) {
            interruption.check()?;
            for channel in 0..wanted {
                let sample = |frame| input.get(frame * width + channel).copied().unwrap_or(0.0);
                self.input.write(channel, 0, (start..start + block).map(sample));
            }
            let mut keep = |node: usize, outlets: &[Signal]| {
                if start + block >= frames {
                    outlets.clone_into(&mut self.outlets[node]);
                }
            };
            samples.extend(self.sound.process_showing(&mut keep).interleaved(channels));
        }
        Ok((Samples(samples), judged(&self.session.poll())?))
    }
}
