//! `earpatch filters sh2bin`

use crate::cli::destination::Destination;
use crate::cli::report::tell;
use crate::cli::sets::read_set;
use crate::cli::values::{PathArg, rate};
use crate::terminal::say;
use clap::{ValueEnum, value_parser};
use dsp::ambisonics::binaural::{self, MOST_TAPS, design};
use dsp::ambisonics::{Convention, Decoding, MOST_ORDER};
use dsp::hrir::{EarFilters, Head};
use dsp::speakers::Layout;
use formats::headphones::Correction;
use formats::layout::Rig;
use formats::responses::Responses;
use formats::sh2bin::{self, FilterSet, USUAL_TAPS};
use formats::sound::Reader;
use formats::{Error, Inputs};
use platform::{Failure, FilePath, Outcome};

#[derive(clap::Args)]
pub struct Sh2bin {
    /// An HRIR set; or, with --layout, loudspeaker-to-ear responses: a stereo file for each loudspeaker, one stereo
    /// file with them in sequence, or one file with them side by side
    #[arg(required = true)]
    input: Vec<PathArg>,
    /// The WAV file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// The ambisonic order
    #[arg(long, default_value_t = 3, value_parser = value_parser!(u32).range(1..=MOST_ORDER as i64))]
    order: u32,
    /// How the filters lie in the file
    #[arg(long, default_value = "sequential", ignore_case = true)]
    packing: Packing,
    /// How they are made from an HRIR set [default: magls, or speakers with --layout]
    #[arg(long, ignore_case = true)]
    method: Option<Method>,
    /// The loudspeakers, real or virtual: a name such as Cube or Rig484, or an IEM JSON or AmbDec file
    #[arg(long, required_if_eq("method", "speakers"))]
    layout: Option<PathArg>,
    /// Taper the higher orders. Measured loudspeakers always have this
    #[arg(long)]
    max_re: bool,
    /// Give sound from all around the colour that it has through the HRIR set
    #[arg(long)]
    diffuse_correction: bool,
    /// A headphone correction to fold in: an FIR file, or an AutoEq ParametricEQ.txt
    #[arg(long, value_name = "FILE")]
    headphones: Option<PathArg>,
    /// Make the filters for N3D signals, not SN3D
    #[arg(long)]
    n3d: bool,
    /// The length of each filter
    #[arg(long, default_value_t = USUAL_TAPS as u32, value_parser = value_parser!(u32).range(1..=1 << 17))]
    taps: u32,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48000, value_parser = rate)]
    rate: u32,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Packing {
    /// Stereo, with the filters one after another
    Sequential,
    /// A channel for each harmonic, with the left ear and then the right
    Transposed,
    /// A channel for each harmonic, with the left ear only
    Symmetric,
    /// Mono, with the left ear's filters one after another. `AmbiBinaural` takes it as `Symmetric`
    SymmetricMono,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    Magls,
    #[value(alias = "leastsquares")]
    LeastSquares,
    Speakers,
}

impl Sh2bin {
    pub fn run(self) -> Outcome {
        let inputs = Inputs::of(self.input.iter().chain(&self.headphones).chain(&self.layout));
        let destination = Destination::claim(&self.output, &["wav"], &inputs)?;
        let rig = self.layout.as_deref().map(read_layout).transpose()?;
        let headphones = self.headphones.as_ref().map(|file| Correction::read(file, self.rate)).transpose()?;
        let is_sound = Reader::open(&self.input[0]).is_ok();
        let mut filters = match rig {
            Some(rig) if is_sound => self.through_loudspeakers(rig)?,
            None if is_sound => {
                return Err(Failure::input("responses of loudspeakers need --layout, to say where they stood"));
            }
            _ => self.through_head(rig)?,
        };
        if let Some(headphones) = headphones {
            filters.follow_with(&headphones.responses(self.rate));
        }
        if self.n3d {
            filters.scale(|channel| 1.0 / Convention::N3d.gain(channel));
        }
        let (dropped, kept) = filters.trim(self.taps as usize);
        if kept < 0.9 {
            say!("warning: {} taps keep only {:.0} % of the energy; raise --taps", self.taps, 100.0 * kept);
        }
        let packing = match self.packing {
            Packing::Sequential => sh2bin::Packing::Sequential,
            Packing::Transposed => sh2bin::Packing::Transposed,
            Packing::Symmetric => sh2bin::Packing::Symmetric,
            Packing::SymmetricMono => sh2bin::Packing::SymmetricMono,
        };
        destination.sound(&sh2bin::pack(&filters, packing), self.rate)?;

        let (file, holds) = (self.output.to_string_lossy(), FilterSet::describe(&filters, packing));
        let report = serde_json::json!({"file": file, "holds": holds, "dropped_taps": dropped, "energy_kept": kept});
        let silence = if dropped > 0 { format!("; {dropped} taps of leading silence dropped") } else { String::new() };
        tell(self.json, format_args!("{file}: {holds}{silence}"), report)
    }

    fn through_head(&self, rig: Option<Rig>) -> Outcome<EarFilters> {
        let ([file], order) = (&self.input[..], self.order as usize) else {
            return Err(Failure::input("give one HRIR set, or sound files with --layout"));
        };
        let method = match (self.method, rig) {
            (None | Some(Method::Speakers), Some(rig)) => {
                let bands = rig.matrices(None, order, self.max_re).map_err(Failure::input)?;
                binaural::Method::speakers(&rig.layout, &bands[bands.len() - 1])
            }
            (_, Some(_)) => return Err(Failure::input("--layout goes only with --method speakers")),
            (Some(Method::LeastSquares), None) => binaural::Method::LeastSquares,
            (_, None) => binaural::Method::MagLs,
        };
        let loaded = read_set(file)?;
        if loaded.set.taps() as u64 * u64::from(self.rate) > MOST_TAPS as u64 * u64::from(loaded.set.rate()) {
            return Err(Error::new(file, format!("responses of more than {MOST_TAPS} taps are too long to fit")).into());
        }
        Ok(design(&Head::new(loaded.set.resampled(self.rate)), order, &method, self.max_re, self.diffuse_correction))
    }

    /// As Binelli, Pinardi, Nili and Farina (2018): an AllRAD decoder, then each loudspeaker's measured responses.
    fn through_loudspeakers(&self, rig: Rig) -> Outcome<EarFilters> {
        if self.diffuse_correction || self.method.is_some_and(|method| method != Method::Speakers) {
            return Err(Failure::input("--method and --diffuse-correction need an HRIR set"));
        }
        let decoding = rig.decoder.is_none().then_some(Decoding::AllRad);
        let bands = rig.matrices(decoding, self.order as usize, true).map_err(Failure::input)?;
        let rows: Vec<_> = rig.layout.mains().map(|main| bands[bands.len() - 1][main.0].clone()).collect();
        let (files, mut pairs) = (self.input.len(), Vec::new());
        if files != 1 && files != rows.len() {
            return Err(Failure::input(format!("there are {files} files for {} loudspeakers", rows.len())));
        }
        for file in &self.input {
            let measured =
                Responses::read(file)?.into_pairs(rows.len() / files).map_err(|cause| Error::new(file, cause))?;
            pairs.extend(measured.resampled(self.rate).pairs);
        }
        let longest = pairs.iter().map(|pair| pair[0].len()).max().unwrap_or(0);
        pairs.iter_mut().flatten().for_each(|response| response.resize(longest, 0.0));
        Ok(EarFilters { rate: self.rate, pairs }.behind(&rows))
    }
}

pub fn read_layout(path: &FilePath) -> Outcome<Rig> {
    match path.to_str().and_then(Layout::named) {
        Some(layout) => Ok(layout.into()),
        None if path.exists() => Ok(formats::layout::read(path)?),
        None => Err(Error::new(path, format!("this is neither a file nor one of {}", Layout::NAMES.join(", "))).into()),
    }
}
