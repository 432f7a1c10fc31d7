//! `earpatch measure headphones`, `rig` and `scan`

use super::SweepOptions;
use super::studio::Desk;
use super::turntable::{Driver, Motor, Neck};
use crate::cli::destination::Destination;
use crate::cli::filters::{Band, read_layout, usual_taps};
use crate::cli::report::tell;
use crate::cli::values::{PathArg, between, channel, channel_pair, count};
use crate::follower;
use dsp::geometry::direction;
use formats::Inputs;
use formats::sofa_writer::{self, Credits};
use lab::measure::{self, Session, Sweeps, Turntable, Wiring};
use lab::signals::sets;
use patch::Registry;
use platform::{Failure, Outcome};
use serde_json::{Value, json};
use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;
use std::time::SystemTime;

const LIVE_DB: f64 = -20.0;

#[derive(clap::Args)]
struct Live {
    /// The file to write. Its takes are kept in a folder beside it, and the same command resumes them
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// The sound card that plays
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// The sound card that records
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// The input channels of the microphones in the ears
    #[arg(long, value_name = "LEFT,RIGHT", default_value = "1,2", value_parser = channel_pair)]
    ears: [usize; 2],
    /// A spare output and the input that a cable joins it to, to carry the timing markers
    #[arg(long, value_name = "OUT,IN", value_parser = channel_pair)]
    loopback: Option<[usize; 2]>,
    /// Frames in the cards' buffers
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = count(16, 16_384))]
    buffer: usize,
    #[command(flatten)]
    sweep: SweepOptions,
    /// Ask nothing: go straight on, and take a faulty take again
    #[arg(long)]
    yes: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Live {
    /// `work` measures, writes the file, and says what it holds.
    fn conduct(
        &self,
        extensions: &[&str],
        sweeps: Sweeps,
        outputs: &[usize],
        procedure: Value,
        work: impl FnOnce(&mut Session) -> Outcome<String>,
    ) -> Outcome {
        Destination::check(&self.output, extensions, &Inputs::default())?;
        let is_taken = |[output, input]: [usize; 2]| outputs.contains(&output) || self.ears.contains(&input);
        if self.ears[0] == self.ears[1] || self.loopback.is_some_and(is_taken) {
            return Err(Failure::input("each ear, and each end of --loopback, needs a channel of its own"));
        }
        let (output, input) = (self.device.clone(), self.input.clone());
        let mut desk = Desk { output, input, buffer: self.buffer as u32, is_unattended: self.yes };
        let wiring = Wiring { ears: self.ears, loopback: self.loopback };
        let mut session = Session::open(&mut desk, &self.output, sweeps, wiring, json!([procedure, outputs]))?;
        let (holds, file, folder) =
            (work(&mut session)?, self.output.to_string_lossy(), session.folder.display().to_string());
        let report = json!({"file": file, "holds": holds, "folder": folder, "takes": session.finish()?});
        tell(self.json, format!("{file}: {holds}; the takes are in {folder}"), report)
    }

    fn destination(&self) -> Outcome<Destination> {
        Destination::claim(&self.output, &["wav", "sofa"], &Inputs::default())
    }
}

fn credits(title: &str) -> Credits {
    Credits::default().with("Title", title).after("Measured with earpatch")
}

#[derive(clap::Args)]
pub struct Headphones {
    #[command(flatten)]
    live: Live,
    /// The output channels of the headphones
    #[arg(long, value_name = "LEFT,RIGHT", default_value = "1,2", value_parser = channel_pair)]
    outputs: [usize; 2],
    /// How many times they are put on; the responses are averaged
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = count(1, 20))]
    seatings: usize,
    #[command(flatten)]
    band: Band,
}

impl Headphones {
    pub fn run(self) -> Outcome {
        let (sweeps, rate) = (self.live.sweep.sweeps([2.0, 0.5, LIVE_DB], false)?, self.live.sweep.rate);
        let design = self.band.design(usual_taps(rate), true, rate)?;
        self.live.conduct(&["wav"], sweeps, &self.outputs, "headphones".into(), |session| {
            let filters = measure::headphones(session, self.outputs, self.seatings, design)?;
            self.live.destination()?.sound(&filters, rate)?;
            Ok("a correction for HeadphoneEq".into())
        })
    }
}

#[derive(clap::Args)]
pub struct Rig {
    #[command(flatten)]
    live: Live,
    /// The loudspeakers, in the order of the outputs: a name, or an IEM JSON or AmbDec file
    #[arg(long, default_value = "Rig484")]
    layout: PathArg,
    /// The input channel of the measuring microphone
    #[arg(long, value_name = "N", default_value = "1", value_parser = channel)]
    microphone: usize,
    /// The equalizers.wav of an earlier session, in place of the measuring microphone
    #[arg(long, value_name = "FILE")]
    equalizers: Option<PathArg>,
    /// How much of each loudspeaker's response is equalised
    #[arg(long, value_name = "MS", default_value_t = 20.0, value_parser = between(1.0, 40.0))]
    gate_ms: f64,
    #[command(flatten)]
    band: Band,
    /// The length of the head's responses
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = count(64, 1 << 17))]
    taps: usize,
    /// Let each sweep end before the next starts
    #[arg(long)]
    no_overlap: bool,
}

impl Rig {
    pub fn run(self) -> Outcome {
        let (layout, rate) = (read_layout(&self.layout)?.layout, self.live.sweep.rate);
        Inputs::of(self.equalizers.iter().chain([&self.layout])).refuse_to_replace(&self.live.output)?;
        let (outputs, directions): (Vec<_>, Vec<_>) = layout.mains().unzip();
        let rig = measure::Rig {
            outputs,
            microphone: self.microphone,
            equalizers: self.equalizers.as_deref().cloned(),
            gate_s: self.gate_ms / 1000.0,
            design: self.band.design(usual_taps(rate), false, rate)?,
            taps: self.taps,
        };
        let sweeps = self.live.sweep.sweeps([10.0, 0.5, LIVE_DB], !self.no_overlap)?;
        self.live.conduct(&["sofa", "wav"], sweeps, &rig.outputs, json!({"rig": self.microphone}), |session| {
            let (filters, file) = (rig.measure(session)?, self.live.destination()?);
            if file.extension == "wav" {
                file.sound(&filters.pairs.concat(), rate)?;
            } else {
                let distance = lab::table::mean(rig.outputs.iter().map(|&at| layout.speakers[at].position.length()));
                let set = sets::from_pairs(&directions, &filters);
                file.bytes(sofa_writer::hrir_set(&set, distance, &credits(&layout.name), SystemTime::now()))?;
            }
            Ok(format!("a head's responses to {} loudspeakers", directions.len()))
        })
    }
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("turning").args(["turntable", "turntable_osc", "tracker"]))]
pub struct Scan {
    #[command(flatten)]
    live: Live,
    /// The output channel of the loudspeaker
    #[arg(long, value_name = "N", default_value = "1", value_parser = channel)]
    speaker: usize,
    /// Where the loudspeaker is from the head at yaw 0: azimuth, elevation and distance
    #[arg(long, value_name = "A,E,D", default_value = "0,0,2", allow_hyphen_values = true, value_delimiter = ',')]
    #[arg(value_parser = between(-360.0, 360.0))]
    source: Vec<f64>,
    /// How many yaws, evenly spaced; 2N+1 round the circle support order N
    #[arg(long, value_name = "N", default_value_t = 72, value_parser = count(2, 360))]
    angles: usize,
    /// The degrees that they cover; less than 360 is centred on straight ahead
    #[arg(long, value_name = "DEGREES", default_value_t = 360.0, value_parser = between(40.0, 360.0))]
    span: f64,
    /// A shell command that turns the table to {yaw}, in degrees to the left [default: you are asked to turn it]
    #[arg(long, value_name = "COMMAND")]
    turntable: Option<String>,
    /// Send each yaw as an OSC float, as in 127.0.0.1:9000/turntable/yaw
    #[arg(long, value_name = "HOST:PORT/ADDRESS", value_parser = osc_target)]
    turntable_osc: Option<(SocketAddr, String)>,
    /// Turn your own head, followed by a tracker such as 'OpenTrack(port: 4242)'
    #[arg(long, value_name = "NODE")]
    tracker: Option<String>,
    /// How long to wait after each turn [default: 3 after OSC, else 0.5]
    #[arg(long, value_name = "S", value_parser = between(0.0, 600.0))]
    settle_s: Option<f64>,
    /// The length of the responses [default: until they sink into the noise]
    #[arg(long, value_name = "N", value_parser = count(64, 1 << 20))]
    taps: Option<usize>,
}

fn osc_target(text: &str) -> Result<(SocketAddr, String), String> {
    let (host, address) = text.split_at(text.find('/').ok_or("give an address too, as in 127.0.0.1:9000/yaw")?);
    let found = host.to_socket_addrs().map_err(|cause| cause.to_string())?.next();
    Ok((found.ok_or("that host has no address")?, address.into()))
}

impl Scan {
    pub fn run(self, registry: Registry) -> Outcome {
        let speaker = match self.source[..] {
            [azimuth, elevation, distance] if distance > 0.0 => distance * direction(azimuth, elevation),
            _ => return Err(Failure::input("--source is an azimuth, an elevation and a distance above 0")),
        };
        let (first, steps) = if self.span == 360.0 { (0.0, self.angles) } else { (-self.span / 2.0, self.angles - 1) };
        let step = self.span / steps as f64;
        let yaws: Vec<_> = (0..self.angles).map(|index| first + step * index as f64).collect();
        let (sweeps, mut turntable) =
            (self.live.sweep.sweeps([10.0, 3.0, LIVE_DB], false)?, self.turntable(step, registry)?);
        let procedure = json!({"scan": self.angles, "span": self.span});
        self.live.conduct(&["sofa"], sweeps, &[self.speaker], procedure, |session| {
            let set = measure::scan(session, &mut *turntable, self.speaker, &yaws, self.taps)?;
            let bytes = sofa_writer::scan(&set, speaker, &credits("A room scan"), SystemTime::now());
            self.live.destination()?.bytes(bytes)?;
            Ok(format!("a scan of {} angles and {:.2} s", yaws.len(), set.taps() as f64 / f64::from(set.rate())))
        })
    }

    fn turntable(&self, step: f64, registry: Registry) -> Outcome<Box<dyn Turntable>> {
        if let Some(node) = &self.tracker {
            return Ok(Box::new(Neck {
                follower: follower::of_node(node, registry)?,
                tolerance: (0.4 * step).min(3.0),
            }));
        }
        let (driver, settle_s) = match (self.turntable.clone(), self.turntable_osc.clone()) {
            (Some(command), _) if command.contains("{yaw}") => (Driver::Command(command), 0.5),
            (Some(_), _) => return Err(Failure::input("the --turntable command needs {yaw} where the angle goes")),
            (_, Some((to, address))) => (Driver::Osc { to, address }, 3.0),
            _ if self.live.yes => {
                return Err(Failure::input("with --yes, give --turntable, --turntable-osc or --tracker"));
            }
            _ => (Driver::Person, 0.5),
        };
        Ok(Box::new(Motor { driver, settle: Duration::from_secs_f64(self.settle_s.unwrap_or(settle_s)) }))
    }
}
