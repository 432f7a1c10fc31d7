//! `earpatch track`

use super::{catch_interrupt, print_diagnostics, values};
use crate::failure::{Failure, Outcome};
use crate::output_file::{Inputs, OutputFile};
use crate::terminal::say;
use dsp::Pose;
use engine::diagnostic::Source;
use engine::node::{Registry, Tone, WireType};
use engine::patch::Patch;
use engine::{Built, Config, Engine, Mode, Report, Runner};
use formats::pose_table::Writer;
use nodes::trackers::Journal;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::TryRecvError;
use std::time::{Duration, Instant};

const NAME: &str = "tracker";
/// A block is 10 ms, which is also the spacing of the rows of a node that has no frames or packets.
const RATE: u32 = 12_800;

#[derive(clap::Args)]
pub struct Track {
    /// The tracker as in a patch, such as 'FaceTracker(video: "clip.avi")' or 'OpenTrack(port: 4242)'
    node: String,
    /// The pose table to write, with a row for each frame or packet; it is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Stop after this long; by default, at the end of a video or on Ctrl-C
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    seconds: Option<f64>,
}

impl Track {
    pub fn run(self, registry: Registry) -> Outcome {
        let is_interrupted = catch_interrupt();
        let (offline, report) = Session::load(&self.node, registry.clone(), Mode::Render);
        print_diagnostics(&report)?;
        let node = offline.node();
        if node.ports.outlets.first().is_none_or(|outlet| outlet.wire != WireType::Pose) {
            return Err(Failure::Input(format!(
                "`{}` gives no pose; `earpatch nodes` lists the trackers",
                node.kind.name
            )));
        }
        let (output, file) = OutputFile::create(&self.output, &Inputs::of(&report.files))?;
        let mut table = Writer::new(file).map_err(|cause| output.failure(&cause))?;
        let (mut rows, mut tracked) = (0u64, 0u64);
        let mut write = |pose: Pose| {
            (rows, tracked) = (rows + 1, tracked + u64::from(pose.is_tracked()));
            table.write(&pose).map_err(|cause| output.failure(&cause))
        };
        let seconds = self.seconds.unwrap_or(f64::INFINITY);
        match node.exhibit::<Journal>() {
            Some(journal) if journal.is_recorded() => offline.replay(&journal, seconds, is_interrupted, &mut write)?,
            Some(_) => Session::load(&self.node, registry, Mode::Live).0.listen(seconds, is_interrupted, &mut write)?,
            None if seconds.is_finite() => offline.sample(seconds, is_interrupted, &mut write)?,
            None => return Err(Failure::Input(format!("`{}` never ends; give `--seconds`", node.kind.name))),
        }
        if rows == 0 {
            return Err(Failure::Other(format!("no pose arrived, so {} was not written", self.output.display())));
        }
        table.flush().map_err(|cause| output.failure(&cause))?;
        drop(table);
        output.keep()?;
        say!("{}: {rows} rows, {tracked} of them tracked", self.output.display());
        Ok(())
    }
}

/// A patch of the one node.
struct Session {
    engine: Engine,
    runner: Runner,
}

impl Session {
    fn load(node: &str, registry: Registry, mode: Mode) -> (Self, Report) {
        let text = format!(r#"Patch(nodes: {{"{NAME}": Puck()}}, wires: [])"#);
        let mut patch = Patch::parse(Source { text, ..Source::default() });
        patch.set("track", &format!("{NAME}={node}"));
        let (mut engine, runner) = Engine::new(registry, Config { rate: RATE, block: 128, ..Config::new(mode) });
        let report = engine.load(&patch);
        (Self { engine, runner }, report)
    }

    fn node(&self) -> Arc<Built> {
        self.engine.node(NAME).expect("the patch has loaded").clone()
    }

    /// Prints what the node has to say.
    fn tell(&mut self) -> Outcome {
        for news in self.engine.poll() {
            if news.tone == Tone::Failure {
                return Err(Failure::Input(news.text));
            }
            say!("{news}");
        }
        Ok(())
    }

    /// Runs a block, and gives the time at its start unless that is past `seconds`.
    fn step(&mut self, block: u64, seconds: f64, is_interrupted: impl Fn() -> bool) -> Outcome<Option<f64>> {
        if is_interrupted() {
            return Err(Failure::Other("interrupted; nothing was written".into()));
        }
        let time = (block * self.runner.process().frames() as u64) as f64 / f64::from(RATE);
        self.tell().map(|()| Some(time).filter(|time| *time < seconds))
    }

    fn replay(
        mut self,
        journal: &Journal,
        seconds: f64,
        is_interrupted: impl Fn() -> bool + Copy,
        write: &mut impl FnMut(Pose) -> Outcome,
    ) -> Outcome {
        let poses = journal.read();
        for block in 0.. {
            let goes_on = self.step(block, seconds, is_interrupted)?.is_some();
            poses.try_iter().filter(|pose| pose.time < seconds).try_for_each(&mut *write)?;
            if !goes_on || poses.try_recv() == Err(TryRecvError::Disconnected) {
                break;
            }
        }
        Ok(())
    }

    fn sample(
        mut self,
        seconds: f64,
        is_interrupted: impl Fn() -> bool + Copy,
        write: &mut impl FnMut(Pose) -> Outcome,
    ) -> Outcome {
        self.engine.watch(true);
        let (node, mut block) = (self.node(), 0);
        while let Some(time) = self.step(block, seconds, is_interrupted)? {
            write(Pose { time, ..node.outlet_probes()[0].pose() })?;
            block += 1;
        }
        Ok(())
    }

    fn listen(
        mut self,
        seconds: f64,
        is_interrupted: impl Fn() -> bool,
        write: &mut impl FnMut(Pose) -> Outcome,
    ) -> Outcome {
        let (node, start) = (self.node(), Instant::now());
        let poses = node.exhibit::<Journal>().expect("the node had a journal offline").read();
        while start.elapsed().as_secs_f64() < seconds && !is_interrupted() {
            std::thread::sleep(Duration::from_millis(10));
            poses.try_iter().try_for_each(&mut *write)?;
            self.tell()?;
        }
        if let Some((Tone::Fine, status)) = node.status.current() {
            say!("{NAME}: {status}");
        }
        Ok(())
    }
}
