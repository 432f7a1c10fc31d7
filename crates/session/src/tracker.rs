//! A tracker that runs with no patch around it.

use crate::{Config, Notice, Report, Session, Sound};
use dsp::Pose;
use node::host::Built;
use node::{Mode, Tone, WireType};
use patch::{Patch, Registry, Source};
use platform::{Failure, Outcome, Platform};
use std::sync::Arc;

pub struct Tracker {
    sound: Sound,
    session: Session,
    pub node: Arc<Built>,
    blocks: u32,
}

impl Tracker {
    /// The time of one [step](Self::step).
    pub const STEP_S: f64 = 0.01;

    /// `node` is written as in a patch. `origin` names it in messages.
    pub fn patch(origin: &str, node: &str, platform: &Platform) -> Patch {
        let mut patch = Patch::parse(Source::new("", r#"Patch(nodes: {"tracker": Puck()})"#, platform.path("")));
        patch.set(origin, &format!("tracker={node}"));
        patch
    }

    /// The patch holds nothing but the tracker. `judge` sees how it has loaded.
    pub fn start(
        patch: &Patch,
        registry: Registry,
        (mode, platform): (Mode, Platform),
        judge: impl FnOnce(Report) -> Outcome,
    ) -> Outcome<Self> {
        let (mut session, sound) =
            Session::new(registry, Config { rate: 12_800, block: 128, ..Config::new(mode, platform) });
        judge(session.load(patch))?;
        session.watch();
        let has_pose = |node: &&Arc<Built>| node.ports.outlets.first().is_some_and(|port| port.wire == WireType::Pose);
        let node = session.nodes().filter(has_pose).last().cloned();
        let node = node.ok_or(Failure::input("that node gives no pose; `earpatch nodes` lists the trackers"))?;
        Ok(Self { sound, session, node, blocks: 0 })
    }

    /// Gives the pose that a patch would get, and `tell` what the node has to say, unless it has failed.
    pub fn step(&mut self, mut tell: impl FnMut(Notice)) -> Outcome<Pose> {
        self.sound.process();
        for notice in self.session.poll() {
            if notice.tone == Tone::Failure {
                return Err(Failure::input(notice.text));
            }
            tell(notice);
        }
        self.blocks += 1;
        Ok(Pose { time: f64::from(self.blocks - 1) / 100.0, ..self.node.outlet_probes()[0].pose() })
    }
}
