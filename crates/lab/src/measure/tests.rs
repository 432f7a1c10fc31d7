//! The live procedures from end to end, in a studio whose every response is known.

use super::*;
use crate::signals::inverse::Kirkeby;
use crate::signals::{clock, excerpt};
use devices::local;
use dsp::ambisonics::Decoding;
use dsp::analysis::itd_us;
use dsp::biquad::{Band, Cascade, Curve};
use dsp::fourier::{Fourier, band_levels_db, centres, convolve};
use dsp::geometry::{aed, direction};
use dsp::hrir::{EarFilters, Head, Interpolation};
use dsp::speakers::Layout;
use platform::{Failure, Outcome};
use std::cell::Cell;
use std::path::Path;

const RATE: u32 = 48_000;
/// The command line's defaults.
const DESIGN: Kirkeby = Kirkeby { band_hz: [50.0, 16_000.0], boost_db: 20.0, taps: 4096, minimum_phase: false };

/// Its loudspeakers distort, its microphones hiss, and its input has an unknown delay and a clock 50 ppm fast.
struct Simulated<'a> {
    /// The response from an output to an input.
    path: &'a dyn Fn(usize, usize) -> Vec<f32>,
    rng: fastrand::Rng,
    plays: usize,
    /// The play in which samples are lost, and the one at which the power fails.
    mishaps: [usize; 2],
    said: String,
}

impl<'a> Simulated<'a> {
    fn new(path: &'a dyn Fn(usize, usize) -> Vec<f32>) -> Self {
        Self { path, rng: fastrand::Rng::with_seed(1), plays: 0, mishaps: [0; 2], said: String::new() }
    }

    fn session(&mut self, folder: &Path, seconds: f64, overlap: bool) -> Session<'_> {
        let sweeps = Sweeps { rate: RATE, band_hz: [20.0, 20_000.0], seconds, silence_s: 0.15, overlap, db: -12.0 };
        Session::open(self, &local(folder.join("out")), sweeps, Wiring { ears: [0, 1], loopback: None }, "test".into())
            .unwrap()
    }
}

impl Studio for Simulated<'_> {
    fn play(&mut self, programme: &Programme, inputs: &[usize]) -> Outcome<Vec<Vec<f32>>> {
        self.plays += 1;
        if self.plays == self.mishaps[1] {
            return Err(Failure::system("the power failed"));
        }
        let (delay, frames) = (2000.0 + 9000.0 * self.rng.f64(), programme.frames + 20_000);
        let mut air = vec![vec![0.0; frames]; inputs.len()];
        for output in 0..programme.channels() {
            let feed = programme.channel(output);
            let Some(start) = feed.iter().position(|&x| x != 0.0) else { continue };
            let end = feed.iter().rposition(|&x| x != 0.0).unwrap();
            let sound: Vec<_> = feed[start..=end].iter().map(|x| x + 0.2 * x * x - 0.2 * x * x * x).collect();
            for (sum, &input) in air.iter_mut().zip(inputs) {
                sum[start..]
                    .iter_mut()
                    .zip(convolve(&sound, &(self.path)(output, input)))
                    .for_each(|(sum, x)| *sum += x);
            }
        }
        let mut record = |air: &Vec<f32>| {
            let mut heard = clock::resample(air, -delay, 1.0 / (1.0 + 50e-6), frames);
            if self.plays == self.mishaps[0] {
                heard.drain(frames / 2..frames / 2 + 64);
            }
            heard.into_iter().map(|x| (x + 3e-4 * (self.rng.f32() - 0.5)).clamp(-1.0, 1.0)).collect()
        };
        Ok(air.iter().map(&mut record).collect())
    }

    fn tell(&mut self, news: &str) {
        self.said += &format!("{news}\n");
    }

    fn request(&mut self, _: &str) -> Outcome {
        Ok(())
    }

    fn ask(&mut self, _: &str, usual: bool) -> Outcome<bool> {
        Ok(usual)
    }
}

/// Each has its own level, distance and colour.
fn transducer(index: usize) -> Vec<f32> {
    let rng = &mut fastrand::Rng::with_seed(index as u64 + 7);
    let bands = [400.0, 2500.0, 8000.0].map(|hz| Band {
        curve: Curve::Peak,
        hz: hz * (1.0 + rng.f64()),
        db: 12.0 * rng.f64() - 6.0,
        q: 1.5,
    });
    let response = Cascade::new(-14.0 - 6.0 * rng.f64(), &bands, RATE.into()).response(1000);
    [vec![0.0; rng.usize(100..300)], response].concat()
}

fn kemar() -> Head {
    Head::new(formats::hrir::read(&local("builtin:kemar")).unwrap().set)
}

fn levels_db(response: &[f32]) -> Vec<f64> {
    band_levels_db(&Fourier::new(16_384).powers(response), RATE, &centres(200.0, 12_900.0, 6.0), 6.0)
}

#[test]
fn a_rig_gives_the_third_order_filters_of_its_head_within_a_decibel() {
    let (layout, head, folder) = (Layout::named("Rig484").unwrap(), kemar(), tempfile::tempdir().unwrap());
    let pair = |(_, toward)| [0, 1].map(|ear| head.responses(toward, Interpolation::Nearest).channel(ear).to_vec());
    let known = EarFilters { rate: RATE, pairs: layout.mains().map(pair).collect() };
    let path = |output: usize, input: usize| {
        if input == 2 { transducer(output) } else { convolve(&transducer(output), &known.pairs[output][input]) }
    };
    let mut studio = Simulated::new(&path);
    let rig =
        Rig { outputs: (0..16).collect(), microphone: 2, equalizers: None, gate_s: 0.02, design: DESIGN, taps: 512 };
    let measured = rig.measure(&mut studio.session(folder.path(), 1.5, true)).unwrap();
    assert!(studio.said.contains("drift +50.0 ppm"), "{}", studio.said);

    let decoder = formats::layout::Rig::from(layout).matrices(Some(Decoding::AllRad), 3, true).unwrap().remove(0);
    let [got, expected] = [measured, known.clone()].map(|filters| filters.behind(&decoder).pairs.concat());
    let errors =
        got.iter().zip(&expected).flat_map(|(got, expected)| levels_db(got).into_iter().zip(levels_db(expected)));
    let worst = errors.map(|(got, expected)| (got - expected).abs()).fold(0.0, f64::max);
    println!("the worst sixth of an octave is {worst:.2} dB off");
    assert!(got.len() == 32 && worst < 1.0, "{worst} dB");
}

#[test]
fn corrected_headphones_are_flat_and_a_take_with_a_gap_is_made_again() {
    let path = |output, input| if output == input { transducer(output) } else { vec![0.0] };
    let (mut studio, folder) = (Simulated { mishaps: [2, 0], ..Simulated::new(&path) }, tempfile::tempdir().unwrap());
    let design = Kirkeby { minimum_phase: true, ..DESIGN };
    let filters = headphones(&mut studio.session(folder.path(), 1.0, false), [0, 1], 2, design).unwrap();
    assert_eq!(studio.said.matches("lost samples").count(), 1, "{}", studio.said);
    let levels = [0, 1].map(|ear| levels_db(&convolve(&filters[ear], &transducer(ear)))).concat();
    assert!(levels.iter().all(|db| (db - levels[0]).abs() < 0.3), "{levels:?}");
}

#[test]
fn the_level_check_stops_what_would_clip_or_not_be_heard() {
    for (gain, complaint) in [(6.0, "would clip"), (0.0, "not heard")] {
        let path = |_, _| vec![gain];
        let (mut studio, folder) = (Simulated::new(&path), tempfile::tempdir().unwrap());
        let error = headphones(&mut studio.session(folder.path(), 1.0, false), [0, 1], 1, DESIGN).unwrap_err();
        assert!(error.to_string().contains(complaint) && studio.plays == 1, "{error}");
    }
}

struct Motor<'a>(&'a Cell<f64>);

impl Turntable for Motor<'_> {
    fn turn(&mut self, wanted: &[f64]) -> Outcome<usize> {
        self.0.set(wanted[0]);
        Ok(0)
    }
}

#[test]
fn an_interrupted_scan_resumes_and_holds_each_yaw_at_one_time() {
    let (head, yaw, folder) = (kemar(), Cell::new(0.0), tempfile::tempdir().unwrap());
    let heard = |yaw: f64, ear| {
        let pair = head.responses(direction(45.0 - yaw, 0.0), Interpolation::Nearest);
        convolve(pair.channel(ear), &[vec![0.3], vec![0.0; 999], vec![0.1]].concat())
    };
    let path = |_, ear| heard(yaw.get(), ear);
    let (mut studio, yaws) = (Simulated { mishaps: [0, 5], ..Simulated::new(&path) }, [0.0, 45.0, 135.0, 225.0, 315.0]);
    assert!(scan(&mut studio.session(folder.path(), 1.0, false), &mut Motor(&yaw), 0, &yaws, None).is_err());
    let set = scan(&mut studio.session(folder.path(), 1.0, false), &mut Motor(&yaw), 0, &yaws, None).unwrap();
    assert_eq!(studio.plays, 8, "two level checks, five takes and the failure");

    let mut delays = Vec::new();
    for (index, yaw) in yaws.into_iter().enumerate() {
        assert!((aed(set.directions()[index])[0].rem_euclid(360.0) - yaw).abs() < 1e-6);
        let known = [heard(yaw, 0), heard(yaw, 1)];
        assert!((itd_us(set.pair(index), RATE.into()) - itd_us([&known[0], &known[1]], RATE.into())).abs() < 5.0);
        assert!(levels_db(set.pair(index)[0]).iter().zip(levels_db(&known[0])).all(|(got, db)| (got - db).abs() < 0.5));
        delays.push(itd_us([&excerpt(&known[0], -20, set.taps()), set.pair(index)[0]], RATE.into()));
    }
    assert!(delays.iter().all(|us| (us - delays[0]).abs() < 100.0), "{delays:?}");
}

#[test]
fn an_overlapped_sequence_is_taken_apart_however_late_it_was_recorded() {
    let sweeps =
        Sweeps { rate: RATE, band_hz: [20.0, 20_000.0], seconds: 1.0, silence_s: 0.1, overlap: true, db: -6.0 };
    let played = Vec::from_iter((0..3).map(|output| sweeps.sequence(&[0, 1, 2]).channel(output)));
    let mut heard = vec![0.0; played[0].len() + 40_000];
    for (index, channel) in played.iter().enumerate() {
        heard[30_000..].iter_mut().zip(convolve(channel, &transducer(index))).for_each(|(sum, x)| *sum += x);
    }
    let (folder, recording) =
        (tempfile::tempdir().unwrap(), formats::responses::Responses { rate: RATE, channels: vec![heard] });
    crate::files::save_wav(&local(folder.path().join("sweeps.wav")), &played, RATE).unwrap();
    let (responses, cut) =
        Sequence::read(&local(folder.path().join("sweeps.wav"))).unwrap().deconvolve(&recording).unwrap();
    for (index, response) in responses.iter().enumerate() {
        let kept = cut.apply(response, None, false);
        assert_eq!(crate::signals::peak_at(&kept), 30_000 + crate::signals::peak_at(&transducer(index)));
        assert!(
            levels_db(&kept[29_000..])
                .iter()
                .zip(levels_db(&transducer(index)))
                .all(|(got, db)| (got - db).abs() < 0.2)
        );
    }
}

#[test]
fn a_dead_microphone_fails_the_level_check_and_swapped_ones_leave_no_take_behind() {
    let folder = tempfile::tempdir().unwrap();
    let attempt = |hears: fn(usize, usize) -> bool| {
        let path = |output, input| if hears(output, input) { transducer(output) } else { vec![0.0] };
        headphones(&mut Simulated::new(&path).session(folder.path(), 0.5, false), [0, 1], 1, DESIGN)
    };
    assert!(attempt(|_, input| input == 0).unwrap_err().to_string().contains("nothing was heard at input 2"));
    assert!(attempt(|output, input| output != input).unwrap_err().to_string().contains("the other ear"));
    assert!(attempt(|output, input| output == input).is_ok());
}
