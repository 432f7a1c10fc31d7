//! `earpatch analyze`

mod latency;

use super::options::EngineOptions;
use super::report::ReportOptions;
use super::sets::read_set;
use super::values::{self, between};
use crate::cli::values::PathArg;
use crate::terminal::say;
use dsp::Vec3;
use dsp::hrir::Head;
use formats::Inputs;
use formats::responses::Responses;
use lab::analyze::{self, Bench, PatchUnderTest, Subject};
use node::Mode;
use patch::graph::Graph;
use patch::{Registry, Source};
use platform::{Failure, FilePath, Outcome};
use session::PatchFile;

#[derive(clap::Subcommand)]
pub enum Analyze {
    /// ITD, ILD and the pinna's detail by direction, for an HRIR set or any patch
    Cues {
        /// An HRIR set or a patch
        subject: PathArg,
        #[command(flatten)]
        probe: Probe,
        #[command(flatten)]
        common: Common,
    },
    /// A renderer's ITD, ILD and spectral errors against a reference
    Compare {
        /// A patch or an HRIR set; --set and --source-node apply to this one
        subject: PathArg,
        /// An HRIR set or a patch
        reference: PathArg,
        #[command(flatten)]
        probe: Probe,
        #[command(flatten)]
        common: Common,
    },
    /// Each ear's spectrum against elevation
    Spectrum {
        /// An HRIR set or a patch
        subject: PathArg,
        /// Where the source rises
        #[arg(long, default_value_t = 0.0, allow_negative_numbers = true, value_parser = between(-360.0, 360.0))]
        azimuth: f64,
        #[command(flatten)]
        common: Common,
    },
    /// Decay times, direct-to-reverberant ratio and interaural correlation
    Room {
        /// An impulse response, a scan (at the yaw nearest to 0) or a patch
        subject: PathArg,
        #[command(flatten)]
        common: Common,
    },
    /// The mean and the worst time that each node takes
    Cpu {
        /// A patch file, or the name of a built-in patch
        patch: PathArg,
        /// How much sound to time
        #[arg(long, value_name = "S", default_value_t = 10.0, value_parser = values::seconds)]
        seconds: f64,
        #[command(flatten)]
        common: Common,
    },
    /// The time from an OSC pose to the sound that it changes
    Latency(latency::Latency),
}

#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    report: ReportOptions,
    /// The patch's node whose sound is replaced by the test's [default: its first source]
    #[arg(long, value_name = "NODE")]
    source_node: Option<String>,
    #[command(flatten)]
    engine: EngineOptions,
}

#[derive(clap::Args)]
pub struct Probe {
    /// Use a tone in place of an impulse, up to the 1500 Hz at which the ears still compare its timing
    #[arg(long, value_name = "HZ", value_parser = between(50.0, 1500.0))]
    tone_hz: Option<f64>,
    /// The rings to measure [default: a set's own directions, or -30,0,30,60]
    #[arg(long, value_name = "E,E..", value_delimiter = ',', allow_hyphen_values = true, value_parser = between(-90.0, 90.0))]
    elevations: Vec<f64>,
    /// The degrees between azimuths on those rings [default: 5]
    #[arg(long, value_name = "DEGREES", value_parser = between(0.5, 180.0))]
    step: Option<f64>,
}

impl Probe {
    fn directions(&self, measured: Option<Vec<Vec3>>) -> Vec<Vec3> {
        let own = measured.filter(|_| self.elevations.is_empty() && self.step.is_none());
        own.unwrap_or_else(|| analyze::rings(&self.elevations, self.step))
    }
}

impl Analyze {
    pub fn run(self, registry: Registry) -> Outcome {
        match self {
            Self::Cues { subject, probe, common } => common.deliver(&[&subject], &registry, || {
                let mut subject = common.subject(&subject, &registry, true)?;
                let directions = probe.directions(subject.directions());
                analyze::cues(&mut subject, &directions, probe.tone_hz)
            }),
            Self::Compare { subject, reference, probe, common } => {
                common.deliver(&[&subject, &reference], &registry, || {
                    let mut subject = common.subject(&subject, &registry, true)?;
                    let mut reference = common.subject(&reference, &registry, false)?;
                    let directions = probe.directions(reference.directions());
                    analyze::compare(&mut subject, &mut reference, &directions, probe.tone_hz)
                })
            }
            Self::Spectrum { subject, azimuth, common } => common.deliver(&[&subject], &registry, || {
                analyze::spectrum(&mut common.subject(&subject, &registry, true)?, azimuth)
            }),
            Self::Room { subject, common } => common.deliver(&[&subject], &registry, || {
                let Responses { rate, channels } = common.room(&subject, &registry)?;
                analyze::room(&subject.to_string_lossy(), &channels, rate)
            }),
            Self::Cpu { patch, seconds, common } => {
                common.deliver(&[&patch], &registry, || analyze::cpu(&common.bench(&patch, &registry, true)?, seconds))
            }
            Self::Latency(verb) => verb.run(&registry),
        }
    }
}

/// Whatever is not there at all is looked for among the built-in patches, unless it is named as data is.
fn is_patch(path: &FilePath) -> bool {
    let is_data = path.exists() || path.to_string_lossy().starts_with(formats::hrir::BUILTIN);
    path.extension().map_or(!is_data, |extension| extension.eq_ignore_ascii_case("ron"))
}

impl Common {
    /// No report takes the place of a subject, or of anything that a patch among them names.
    fn deliver(
        &self,
        subjects: &[&FilePath],
        registry: &Registry,
        make: impl FnOnce() -> Outcome<lab::Report>,
    ) -> Outcome {
        let patches = subjects.iter().filter(|subject| is_patch(subject));
        let files =
            patches.flat_map(|patch| [&self.engine.settings[..], &[]].map(|settings| PatchFile::find(patch, settings)));
        let patches = files.flatten().flat_map(|file| file.read());
        let named = patches.flat_map(|patch| Graph::new(&patch, registry).flattened().files);
        self.report.deliver(&Inputs::of(named.chain(subjects.iter().map(|&subject| subject.clone()))), make)
    }

    fn subject(&self, path: &FilePath, registry: &Registry, takes_settings: bool) -> Outcome<Subject> {
        if is_patch(path) {
            return Ok(Subject::Patch(Box::new(self.bench(path, registry, takes_settings)?)));
        }
        if takes_settings {
            self.refuse_settings(path)?;
        }
        Ok(Subject::Set { name: path.display().to_string(), head: Box::new(Head::new(read_set(path)?.set)) })
    }

    fn refuse_settings(&self, path: &FilePath) -> Outcome {
        if self.source_node.is_some() || !self.engine.settings.is_empty() {
            let name = path.display();
            return Err(Failure::input(format!("--set and --source-node need a patch, and {name} is not one")));
        }
        Ok(())
    }

    fn bench(&self, path: &FilePath, registry: &Registry, takes_settings: bool) -> Outcome<Bench> {
        self.bench_of(Source::clone(&PatchFile::find(path, &[])?.read()?.source), registry, takes_settings)
    }

    fn bench_of(&self, text: Source, registry: &Registry, takes_settings: bool) -> Outcome<Bench> {
        let (settings, source) =
            if takes_settings { (self.engine.settings.clone(), self.source_node.clone()) } else { Default::default() };
        let config = self.engine.config(Mode::Render);
        let (registry, cache) = (registry.clone(), Default::default());
        let (bench, warnings) = Bench::new(PatchUnderTest { text, settings, registry, config, source, cache })?;
        warnings.iter().for_each(|warning| say!("{warning}\n"));
        Ok(bench)
    }

    fn room(&self, path: &FilePath, registry: &Registry) -> Outcome<Responses> {
        if is_patch(path) {
            let mut bench = self.bench(path, registry, true)?;
            return Ok(Responses { channels: bench.response()?, rate: bench.config().rate });
        }
        self.refuse_settings(path)?;
        let is_scan =
            path.extension().is_none_or(|kind| ["sofa", "txt"].iter().any(|name| kind.eq_ignore_ascii_case(name)));
        if !is_scan && !path.is_dir() {
            return Ok(Responses::read(path)?);
        }
        let scan = formats::scan::read(path)?.scan;
        let (set, yaws) = (&scan.speakers()[0], scan.yaws());
        let ahead = (0..yaws.len()).min_by(|&a, &b| yaws[a].abs().total_cmp(&yaws[b].abs())).unwrap_or(0);
        Ok(Responses { rate: set.rate(), channels: set.pair(ahead).map(<[f32]>::to_vec).into() })
    }
}
