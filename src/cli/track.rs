//! `earpatch track`

use super::{catch_interrupt, values};
use crate::cli::values::PathArg;
use crate::terminal::{print_diagnostics, say};
use devices::desktop;
use formats::pose_table::Writer;
use formats::{Inputs, OutputFile};
use node::{Journal, Mode, Tone};
use patch::Registry;
use platform::{Failure, Outcome};
use session::Tracker;
use std::sync::atomic::Ordering::Acquire;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Track {
    /// The tracker as in a patch, such as 'FaceTracker(video: "clip.avi")' or 'OpenTrack(port: 4242)'
    node: String,
    /// The pose table to write, with a row for each frame or packet; it is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// Stop after this long; by default, at the end of a video or on Ctrl-C
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    seconds: Option<f64>,
}

impl Track {
    pub fn run(self, registry: Registry) -> Outcome {
        let (is_interrupted, patch) = (catch_interrupt(), Tracker::patch("track", &self.node, &desktop()));
        let mut inputs = Inputs::default();
        let mut tracker = Tracker::start(&patch, registry.clone(), (Mode::Render, desktop()), |report| {
            inputs = Inputs::of(&report.files);
            print_diagnostics(&report)
        })?;
        let (output, file) = OutputFile::create(&self.output, &inputs)?;
        let mut table = Writer::new(file).map_err(|cause| output.failure(&cause))?;
        let is_live = tracker.node.published::<Journal>().is_some_and(|journal| !journal.is_recorded.load(Acquire));
        if is_live {
            tracker = Tracker::start(&patch, registry, (Mode::Live, desktop()), |_| Ok(()))?;
        }
        let (journal, seconds) = (tracker.node.published::<Journal>(), self.seconds.unwrap_or(f64::INFINITY));
        if journal.is_none() && seconds.is_infinite() {
            return Err(Failure::input(format!("`{}` never ends; give `--seconds`", tracker.node.kind.name)));
        }
        let (mut rows, mut tracked, start) = (0u64, 0u64, Instant::now());
        loop {
            let latest = tracker.step(|notice| say!("{notice}"))?;
            if is_live {
                std::thread::sleep(Duration::from_secs_f64(latest.time).saturating_sub(start.elapsed()));
            } else if is_interrupted() {
                return Err(Failure::system("interrupted; nothing was written"));
            }
            let has_ended = journal.as_ref().is_some_and(|journal| journal.has_ended.load(Acquire));
            let poses = journal.as_ref().map_or(vec![latest], |journal| journal.take());
            for pose in poses.iter().filter(|pose| pose.time < seconds) {
                (rows, tracked) = (rows + 1, tracked + u64::from(pose.is_tracked()));
                table.write(pose).map_err(|cause| output.failure(&cause))?;
            }
            if has_ended || latest.time >= seconds || is_interrupted() {
                break;
            }
        }
        if let Some((Tone::Fine, status)) = tracker.node.status.current().filter(|_| is_live) {
            say!("tracker: {status}");
        }
        if rows == 0 {
            return Err(Failure::system(format!("no pose arrived, so {} was not written", self.output.display())));
        }
        table.flush().map_err(|cause| output.failure(&cause))?;
        drop(table);
        output.keep()?;
        say!("{}: {rows} rows, {tracked} of them tracked", self.output.display());
        Ok(())
    }
}
