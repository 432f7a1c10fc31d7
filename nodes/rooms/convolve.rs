use crate::binaural::offer_sets;
use dsp::room::long::{LongConvolver, Path, Plan, Response};
use dsp::sinc::ResponseResampler;
use formats::Error;
use formats::responses::{LabelledResponses, Responses};
use node::*;
use std::sync::Arc;

const SWITCH_MS: f64 = 25.0;

node! {
    /// Filters a sound with impulse responses of up to 30 s, such as a room's. It adds no latency.
    ///
    /// Mono in gives an output for each channel of the file. N channels with N filters, or with one, are each filtered.
    /// With a multiple of N the file is a matrix: from the first input to each output, then from the second, and so on.
    /// True stereo is therefore left to left, left to right, right to left, right to right.
    Convolve {
        settings {
            /// A sound file or a SOFA file of one measurement, or a list of them. `select` chooses among several.
            file: Vec<FilePath>,
            /// Brings the mean power of the outputs, from 200 Hz to 8 kHz, to 0 dB. Otherwise the file sets the level.
            normalize: bool = false,
            /// Takes the file as a matrix even if it has one filter for each input. The filtered inputs are then
            /// summed.
            matrix: bool = false,
        }
        live {
            /// The file to listen through, counted from 1. What is ringing goes on in the new one.
            select: usize = 1 => [range(1.0, 10_000.0), slider(1.0, 10.0)],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The filtered sound.
            out: Audio => [main],
        }
    }
}

/// For each path its input, its output and its channel in the file; and the format that comes out.
type Wiring = (Vec<[usize; 3]>, Format);

impl Node for Convolve {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (input, rate) = (setup.format("in"), setup.rate() as u32);
        let (mut files, mut out, mut taps_in_all) = (Vec::new(), None, 0.0);
        for file in &self.file {
            let fail = |cause: String| Fault::new("file", Error::new(file, cause));
            let filters = setup.load(file, rate, || Filters::read(file, rate)).about("file")?;
            let samples: usize = filters.channels.iter().map(Vec::len).sum();
            setup.count_loaded("file", &filters, 4.0 * samples as f64)?;
            crate::warn_about(setup, "file", file, &filters.warnings);
            let (paths, format) = self.wiring(&input, &filters).map_err(fail)?;
            let first: &Format = out.get_or_insert(format.clone());
            if first.channels() != format.channels() {
                return Err(fail(format!("this gives {format}, but the first file gives {first}")));
            }
            taps_in_all += paths.len() as f64 * filters.channels[0].len() as f64;
            files.push((filters, paths));
        }
        let out = out.ok_or_else(|| Fault::new("file", "the list of files is empty"))?;

        let taps = files.iter().map(|(filters, _)| filters.channels[0].len()).max().unwrap_or(1);
        setup.set_shape("out", out.clone());
        setup.reserve("file", 8.0 * taps_in_all + 16.0 * (input.channels() + out.channels()) as f64 * taps as f64)?;
        let plan = Plan::new(taps, files.iter().map(|(_, paths)| paths.len()).max().unwrap_or(1), setup.block());
        let response = |(filters, paths): &(Arc<Filters>, Vec<[usize; 3]>)| {
            let paths =
                paths.iter().map(|&[input, output, channel]| Path { input, output, taps: &filters.channels[channel] });
            let power = || dsp::hrir::band_power(paths.clone().map(|path| path.taps), filters.channels[0].len(), rate);
            let gain = if self.normalize { (out.channels() as f64 / power().max(1e-20)).sqrt() } else { 1.0 };
            Response::new(&plan, paths, gain as f32)
        };
        let responses = files.iter().map(response).collect();
        let convolver = LongConvolver::new(&plan, [input.channels(), out.channels()], 1, super::pace(setup));
        let names = self.file.iter().map(|file| file.file_stem().unwrap_or_default().to_string_lossy().into_owned());
        offer_sets(setup, names.collect(), self.select);
        setup.set_tail(taps - 1);
        Ok(Filtering { convolver, responses, chosen: None, switch_frames: setup.frames_in_ms(SWITCH_MS) })
    }
}

impl Convolve {
    fn wiring(&self, input: &Format, filters: &Filters) -> Result<Wiring, String> {
        let (inputs, count) = (input.channels(), filters.channels.len());
        if !self.matrix && (count == inputs || count == 1) {
            return Ok(((0..inputs).map(|channel| [channel, channel, channel % count]).collect(), input.clone()));
        }
        if count % inputs != 0 {
            return Err(format!(
                "{count} filters do not fit {input}: give one, one for each channel, or a multiple of that"
            ));
        }
        let outputs = count / inputs;
        let plain = Format::Channels(outputs);
        let format = plain.as_ambisonic().filter(|_| filters.is_ambisonic && inputs == 1).unwrap_or(plain);
        Ok(((0..count).map(|channel| [channel / outputs, channel % outputs, channel]).collect(), format))
    }
}

/// A file at the engine's rate. One that says it is a sound field has been made AmbiX.
struct Filters {
    channels: Vec<Vec<f32>>,
    is_ambisonic: bool,
    warnings: Vec<String>,
}

impl Filters {
    fn read(file: &FilePath, rate: u32) -> Result<Self, Error> {
        let LabelledResponses { responses, is_ambisonic, warnings } = Responses::read_as_labelled(file)?;
        let Responses { rate: stored, mut channels } = responses;
        let seconds = channels[0].len() as f64 / f64::from(stored);
        if seconds > formats::scan::LONGEST_S {
            return Err(Error::new(file, format!("it lasts {seconds:.1} s, and a filter may last 30 s")));
        }
        if 12.0 * seconds * f64::from(rate) * channels.len() as f64 > node::MOST_BYTES {
            return Err(Error::new(file, format!("at {rate} Hz its filters need more memory than a patch may take")));
        }
        if stored != rate {
            let mut resampler = ResponseResampler::new(channels[0].len(), stored, rate);
            channels.iter_mut().for_each(|channel| *channel = resampler.resample(channel).to_vec());
        }
        Ok(Self { channels, is_ambisonic, warnings })
    }
}

struct Filtering {
    convolver: LongConvolver,
    responses: Vec<Response>,
    chosen: Option<usize>,
    switch_frames: usize,
}

impl Process<Convolve> for Filtering {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let wanted = inlets.select.min(self.responses.len()) - 1;
        if self.convolver.is_settled() && self.chosen.replace(wanted) != Some(wanted) {
            self.convolver.fade_to([(wanted, 1.0)].into_iter(), self.switch_frames);
        }
        self.convolver.process(inlets.input, |index| &self.responses[index], outlets.out);
    }

    fn reset(&mut self) {
        self.convolver.clear();
    }
}
