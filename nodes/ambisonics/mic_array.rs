use crate::rooms::pace;
use dsp::ambisonics::microphone::{Array, ArrayEncoder, Sphere, models};
use dsp::ambisonics::{MOST_ORDER, channel_count, order_of};
use dsp::room::long::Path;
use dsp::sinc::ResponseResampler;
use formats::Error;
use formats::responses::Responses;
use node::*;
use std::ops::RangeInclusive;

const MOST_CAPSULES: usize = 256;
const RADII: RangeInclusive<f64> = 0.001..=0.5;
/// Capsules whose distances from the centre differ by more than this share are not on a sphere.
const ROUNDNESS: f64 = 0.05;
const LONGEST_FILTER_S: f64 = 2.0;

node! {
    /// Makes a sound field of a microphone array's capsules (A-format).
    ///
    /// A tetrahedral microphone adds no latency. A sphere adds 10 ms, to keep its orders in step. A sound that is a
    /// field already, as `Player` makes of a take that names its capsules, is passed on.
    MicArray {
        settings {
            /// The microphone. Without this: `Rigid` if there are `capsules`, or else the one with as many as the inlet.
            model: Option<Model> = None,
            /// Where each channel's capsule is, from the centre. It takes the place of the model's own.
            capsules: Option<Vec<Vec3>> = None,
            /// From the centre to the capsules. Without this: their own distance, or the model's; 0.015 if tetrahedral.
            radius: Option<f64> = None => [unit("m"), range(*RADII.start(), *RADII.end())],
            /// Of capsules in free air: 0 is omnidirectional, as `Open` is without this, and 0.5 a cardioid, as
            /// `Tetrahedral` is.
            directivity: Option<f64> = None => [range(0.0, 1.0)],
            /// The order of the result. Without this: the highest that the capsules carry.
            order: Option<usize> = None => [range(0.0, MOST_ORDER as f64)],
            /// Limits the radial filters: no channel has more noise than this above one capsule's. More gives the higher
            /// orders more bass.
            max_gain_db: f64 = 12 => [unit("dB"), range(0.0, 40.0)],
            /// For any other array: a sound file with a filter from each capsule to each AmbiX channel.
            filters: Option<FilePath> = None,
        }
        inlets {
            /// A channel for each capsule.
            input as "in": Audio => [main],
        }
        outlets {
            /// The sound field.
            out: Audio => [main],
        }
    }
}

choice! {
    Model {
        /// Four cardioids: front left up, front right down, back left down, back right up.
        Tetrahedral,
        /// The em32 of mh acoustics, to order 4.
        Eigenmike,
        /// The em64 of mh acoustics, to order 6.
        Eigenmike64,
        /// The 19 capsules of Zylia's ZM-1, to order 3.
        Zylia,
        /// Omnidirectional `capsules` in a hard sphere.
        Rigid,
        /// `capsules` in free air, facing outward.
        Open,
    }
}

impl Model {
    const KNOWN: [Self; 4] = [Self::Tetrahedral, Self::Eigenmike, Self::Eigenmike64, Self::Zylia];

    fn array(self) -> Array {
        match self {
            Self::Tetrahedral => Array::tetrahedral(),
            Self::Eigenmike => Array::new(&models::EIGENMIKE_32, models::EIGENMIKE_RADIUS, Sphere::Rigid),
            Self::Eigenmike64 => Array::new(&models::EIGENMIKE_64, models::EIGENMIKE_RADIUS, Sphere::Rigid),
            Self::Zylia => Array::new(&models::ZYLIA, models::ZYLIA_RADIUS, Sphere::Rigid),
            Self::Rigid => Array::new(&[], 0.0, Sphere::Rigid),
            Self::Open => Array::new(&[], 0.0, Sphere::Open { directivity: 0.0 }),
        }
    }
}

impl Node for MicArray {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let format = setup.format("in");
        let encoder = match (&format, &self.filters) {
            (Format::Ambisonic { .. }, _) => {
                self.pass(setup, &format);
                None
            }
            (_, Some(file)) => Some(self.by_filters(setup, file)?),
            (_, None) => Some(self.by_geometry(setup)?),
        };
        Ok(Encoding(encoder))
    }
}

impl MicArray {
    fn pass(&self, setup: &mut Setup, format: &Format) {
        let passed = format!("this is {format} already, and is passed on");
        let is_usual = self.max_gain_db == dsp::ambisonics::microphone::USUAL_GAIN_DB && self.order.is_none();
        if !is_usual || self.filters.is_some() || self.first_measure().is_some() {
            let fault = Fault::new("in", format!("{passed}, so the settings do nothing"));
            setup.warn(fault.fix("for a take's capsules, say `Player(format: Capsules)`"));
        }
        setup.status().show(passed);
    }

    fn first_measure(&self) -> Option<&'static str> {
        let given = [self.capsules.is_some(), self.radius.is_some(), self.directivity.is_some()];
        ["capsules", "radius", "directivity"].into_iter().zip(given).find(|found| found.1).map(|found| found.0)
    }

    fn by_geometry(&self, setup: &mut Setup) -> Result<ArrayEncoder, Fault> {
        let (format, is_wired) = (setup.format("in"), setup.is_wired("in"));
        let fits = |model: &Model| model.array().capsules.len() == format.channels() || !is_wired;
        let model = self.model.or(self.capsules.as_ref().map(|_| Model::Rigid));
        let model = model.or_else(|| Model::KNOWN.into_iter().find(fits)).ok_or_else(|| {
            Fault::new("in", format!("no known microphone gives {format}")).fix("give its `capsules`, or `filters`")
        })?;
        let array = self.array(model)?;
        let count = array.capsules.len();
        if count != format.channels() && is_wired {
            return Err(Fault::new("in", format!("the microphone has {count} capsules, and the sound is {format}")));
        }
        let highest = array.highest_order();
        if highest == 0 && self.order.is_none() {
            return Err(Fault::new(
                "capsules",
                "a field needs four or more, spread over the sphere and not in one plane",
            ));
        }
        let order = self.order_up_to(highest)?;
        setup.set_shape("out", Format::ambisonic(order));
        // The filters last 20 ms at most.
        setup.reserve("order", 64.0 * (channel_count(order) * (setup.frames_in_ms(20.0) + setup.block())) as f64)?;
        let encoding = array.encoding(order, self.max_gain_db, setup.rate() as u32);
        setup.set_tail(encoding.taps() - 1);
        setup.set_latency(encoding.latency);
        let latency = match encoding.latency {
            0 => "no latency".into(),
            frames => format!("{:.0} ms of latency", 1000.0 * frames as f64 / setup.rate()),
        };
        setup.status().show(format!("{model:?}: {count} capsules to order {order}, with {latency}"));
        Ok(encoding.encoder(setup.block(), pace(setup)))
    }

    fn array(&self, model: Model) -> Result<Array, Fault> {
        let mut array = model.array();
        if let Some(capsules) = &self.capsules {
            if capsules.len() > MOST_CAPSULES {
                return Err(Fault::new("capsules", format!("there may be {MOST_CAPSULES}, not {}", capsules.len())));
            }
            array.radius = capsules.iter().map(|capsule| capsule.length()).sum::<f64>() / capsules.len() as f64;
            let is_on_sphere = |capsule: &Vec3| (capsule.length() / array.radius - 1.0).abs() <= ROUNDNESS;
            if let Some(index) = capsules.iter().position(|capsule| !is_on_sphere(capsule)) {
                let fault = Fault::new("capsules", format!("capsule {} is not on a sphere with the others", index + 1));
                return Err(fault.fix("an array of another shape needs `filters`"));
            }
            array.capsules = capsules.iter().map(|capsule| capsule.normalize()).collect();
        }
        if array.capsules.is_empty() {
            return Err(Fault::new("capsules", format!("`{model:?}` needs the place of each capsule")));
        }
        array.radius = self.radius.unwrap_or(array.radius);
        if !RADII.contains(&array.radius) {
            let cause = format!("they are {:.4} m out, not {} to {}", array.radius, RADII.start(), RADII.end());
            return Err(Fault::new("capsules", cause).fix("give a `radius`"));
        }
        match (&mut array.sphere, self.directivity) {
            (Sphere::Open { directivity }, Some(given)) => *directivity = given,
            (Sphere::Rigid, Some(_)) => {
                let fault = Fault::new("directivity", "capsules in a hard sphere are omnidirectional");
                return Err(fault.fix("say `model: Open`"));
            }
            (_, None) => {}
        }
        Ok(array)
    }

    fn order_up_to(&self, highest: usize) -> Result<usize, Fault> {
        match self.order.unwrap_or(highest) {
            order if order > highest => Err(Fault::new("order", format!("this array carries order {highest} at most"))),
            order => Ok(order),
        }
    }

    fn by_filters(&self, setup: &mut Setup, file: &FilePath) -> Result<ArrayEncoder, Fault> {
        if let Some(setting) = self.model.map(|_| "model").or(self.first_measure()) {
            return Err(Fault::new(setting, "this does not go with `filters`, which say all about the array"));
        }
        let fail = |cause: String| Fault::new("filters", Error::new(file, cause));
        let responses = Responses::read(file).about("filters")?;
        // With no wire the capsules cannot be counted, and there is only silence to filter.
        let responses = match setup.is_wired("in") {
            true => responses,
            false => {
                Responses { channels: vec![vec![0.0]; channel_count(self.order.unwrap_or(1).max(1))], ..responses }
            }
        };
        let capsules = setup.shape("in").width();
        let (stored, packing) = matrix(&responses, capsules).map_err(fail)?;
        let order = self.order_up_to(order_of(stored[0].len() - 1))?;
        let (channels, seconds) = (channel_count(order), stored[0][0].len() as f64 / f64::from(responses.rate));
        if seconds > LONGEST_FILTER_S {
            return Err(fail(format!("its filters last {seconds:.1} s, and may last {LONGEST_FILTER_S} s")));
        }
        setup.set_shape("out", Format::ambisonic(order));
        let frames = seconds * setup.rate() + setup.block() as f64;
        setup.reserve("filters", (12 * capsules * channels + 16 * (capsules + channels)) as f64 * frames)?;

        let (from, to) = (responses.rate, setup.rate() as u32);
        let mut resampler = (from != to).then(|| ResponseResampler::new(stored[0][0].len(), from, to));
        let mut at_rate = |taps: &[f32]| resampler.as_mut().map_or(taps, |resampler| resampler.resample(taps)).to_vec();
        let filters = Vec::from_iter(stored.iter().flat_map(|row| &row[..channels]).map(|taps| at_rate(taps)));
        let paths =
            filters.iter().enumerate().map(|(at, taps)| Path { input: at / channels, output: at % channels, taps });
        setup.set_tail(filters[0].len() - 1);
        setup.status().show(format!("{capsules} capsules to order {order}, from {packing}"));
        Ok(ArrayEncoder::of_filters(&Vec::from_iter(paths), [capsules, channels], setup.block(), pace(setup)))
    }
}

/// For each capsule, its filter to each harmonic.
type Matrix<'a> = Vec<Vec<&'a [f32]>>;

/// With words for how the file holds it.
fn matrix(file: &Responses, capsules: usize) -> Result<(Matrix<'_>, &'static str), String> {
    let (count, frames) = (file.channels.len(), file.frames());
    let is_field = |channels| (1..=MOST_ORDER).any(|order| channel_count(order) == channels);
    if count.is_multiple_of(capsules) && is_field(count / capsules) {
        let rows = file.channels.chunks(count / capsules).map(|row| row.iter().map(Vec::as_slice).collect());
        return Ok((rows.collect(), "a channel for each filter"));
    }
    if is_field(count) && frames.is_multiple_of(capsules) {
        let taps = frames / capsules;
        let row = |capsule: usize| file.channels.iter().map(|all| &all[capsule * taps..][..taps]).collect();
        return Ok(((0..capsules).map(row).collect(), "a channel for each harmonic"));
    }
    let needs = format!("{capsules} times 4, 9, 16... channels, or 4, 9, 16... channels in {capsules} equal parts");
    Err(format!("{capsules} capsules need {needs}; this is {count} channels of {frames} frames"))
}

/// With no encoder, the sound is passed on.
struct Encoding(Option<ArrayEncoder>);

impl Process<MicArray> for Encoding {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        match &mut self.0 {
            Some(encoder) => encoder.process(inlets.input, outlets.out),
            None => outlets.out.samples_mut().copy_from_slice(inlets.input.samples()),
        }
    }

    fn reset(&mut self) {
        self.0.iter_mut().for_each(ArrayEncoder::clear);
    }
}
