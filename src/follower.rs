//! A tracker that is named on the command line, running with no patch around it.

use crate::failure::{Failure, Outcome};
use crate::terminal::say;
use dsp::Pose;
use engine::diagnostic::Source;
use engine::node::{Registry, Tone, WireType};
use engine::patch::Patch;
use engine::{Built, Config, Engine, Mode, Runner};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

const NAME: &str = "tracker";
/// A block is 10 ms.
const RATE: u32 = 12_800;

/// Dropping it stops the tracker.
pub struct Follower(Arc<Mutex<Trail>>);

#[derive(Default)]
struct Trail {
    poses: Vec<Pose>,
    failure: Option<String>,
}

impl Follower {
    /// `node` is written as in a patch.
    pub fn start(node: &str, registry: Registry) -> Outcome<Self> {
        let text = format!(r#"Patch(nodes: {{"{NAME}": Puck()}}, wires: [])"#);
        let mut patch = Patch::parse(Source { text, ..Source::default() });
        patch.set("--tracker", &format!("{NAME}={node}"));
        Self::of(&patch, registry)
    }

    /// The patch holds nothing but the tracker.
    pub fn of(patch: &Patch, registry: Registry) -> Outcome<Self> {
        let (mut engine, runner) = Engine::new(registry, Config { rate: RATE, block: 128, ..Config::new(Mode::Live) });
        crate::cli::print_diagnostics(&engine.load(patch))?;
        let has_pose = |node: &&Arc<Built>| node.ports.outlets.first().is_some_and(|port| port.wire == WireType::Pose);
        let Some(node) = engine.nodes().filter(has_pose).last().cloned() else {
            return Err(Failure::input("that node gives no pose; `earpatch nodes` lists the trackers"));
        };
        engine.watch(true);
        let trail = Arc::default();
        let shared = Arc::downgrade(&trail);
        std::thread::spawn(move || follow(engine, runner, &node, &shared));
        Ok(Self(trail))
    }

    /// A pose for each 10 ms since this was last called, or why the tracker has failed.
    pub fn poses(&self) -> Result<Vec<Pose>, String> {
        let mut trail = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        trail.failure.take().map_or_else(|| Ok(std::mem::take(&mut trail.poses)), Err)
    }
}

fn follow(mut engine: Engine, mut runner: Runner, node: &Built, trail: &Weak<Mutex<Trail>>) {
    let start = Instant::now();
    for block in 1.. {
        let Some(trail) = trail.upgrade() else { return };
        runner.process();
        let mut trail = trail.lock().unwrap_or_else(PoisonError::into_inner);
        trail.poses.push(Pose { time: start.elapsed().as_secs_f64(), ..node.outlet_probes()[0].pose() });
        for news in engine.poll() {
            if news.tone == Tone::Failure { trail.failure = Some(news.text) } else { say!("{news}") }
        }
        drop(trail);
        std::thread::sleep(Duration::from_millis(10 * block).saturating_sub(start.elapsed()));
    }
}
