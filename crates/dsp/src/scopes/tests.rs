use super::*;
use crate::geometry::direction;
use crate::testing::noise;
use std::f64::consts::TAU;

const RATE: f64 = 48_000.0;

/// Writes in blocks, and looks about thirty times a second as a window does. Gives every picture.
fn watch<T>(channels: &[Vec<f32>], reach: usize, mut look: impl FnMut(&Tape) -> T) -> Vec<T> {
    let tape = Tape::new(channels.len(), reach);
    let step = |start: usize| {
        for block in (start..channels[0].len().min(start + 1536)).step_by(128) {
            tape.write(channels.iter().map(|channel| &channel[block..channel.len().min(block + 128)]));
        }
        look(&tape)
    };
    (0..channels[0].len()).step_by(1536).map(step).collect()
}

fn sine(hz: f64, gain: f64, late_s: f64, frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| (gain * (TAU * hz * (frame as f64 / RATE - late_s)).sin()) as f32).collect()
}

fn scaled(sound: &[f32], gain: f64) -> Vec<f32> {
    sound.iter().map(|sample| sample * gain as f32).collect()
}

#[track_caller]
fn assert_near(got: impl Into<f64>, expected: f64, within: f64) {
    let got = got.into();
    assert!((got - expected).abs() <= within, "{got} is not {expected}");
}

#[test]
fn a_tape_gives_back_what_is_in_reach_and_silence_beyond_its_ends() {
    let tape = Tape::new(1, 100);
    tape.write([&[1.0, 2.0][..]]);
    assert_eq!(tape.read(0, -1, 4), [0.0, 1.0, 2.0, 0.0]);
    (0..2000).for_each(|block| tape.write([&[0, 1, 2, 3, 4, 5, 6].map(|frame| (2 + 7 * block + frame) as f32)[..]]));
    assert_eq!(tape.read(0, 8000, 6002), Vec::from_iter((8000..14_002).map(|frame| frame as f32)));
    assert_eq!([tape.read(0, 50, 2), tape.read(0, 20_000, 2)], [[0.0; 2]; 2]);
    let mut reader = 0;
    assert_eq!(Vec::from_iter(tape.hops(&mut reader, 30, 40)), [13_950, 13_980]);
    assert_eq!(tape.hops(&mut reader, 30, 40).count(), 0);
}

#[test]
fn a_triggered_sine_stands_still_with_its_level_phase_and_delay() {
    let (mut trigger, hz) = (Trigger::new(RATE, Some(0), 0.0), 441.3);
    let ears = [sine(hz, 0.4, 0.0, 48_000), sine(hz, 0.2, 600e-6, 48_000)];
    for sweep in &watch(&ears, Trigger::reach(RATE), |tape| trigger.sweep(tape, 5.0, 0.2))[1..] {
        assert_eq!((sweep.top, sweep.trigger.map(|trigger| trigger.0)), (0.5, Some(0)));
        for (lane, (gain, late_s)) in sweep.lanes.iter().zip([(0.4, 0.0), (0.2, 600e-6)]) {
            for (column, [low, high]) in lane.iter().enumerate() {
                // It rises through half of its height at a twelfth of a turn.
                let time = 0.005 * ((column as f64 + 0.5) / lane.len() as f64 - 0.25);
                assert_near(
                    0.5 * (low + high) * sweep.top,
                    gain * (TAU * (hz * (time - late_s) + 1.0 / 12.0)).sin(),
                    0.003,
                );
            }
        }
    }
}

#[test]
fn one_sample_is_caught_and_held_until_the_sweep_runs_free() {
    let (mut trigger, mut click) = (Trigger::new(RATE, Some(0), 0.0), vec![0.0; 144_000]);
    click[24_000] = 1.0;
    let sweeps = watch(&[click], Trigger::reach(RATE), |tape| trigger.sweep(tape, 200.0, 0.5));
    let at = |seconds: f64| &sweeps[(seconds * RATE / 1536.0) as usize];
    assert_eq!(at(0.8).lanes[0].iter().position(|ends| ends[1] == 1.0), Some(at(0.8).lanes[0].len() / 4));
    assert_eq!(at(0.8), at(1.9));
    assert!(at(0.4).trigger.is_none() && at(2.5).trigger.is_none() && at(2.7) == at(2.9));
}

#[test]
fn a_holdoff_waits_for_the_start_of_a_burst() {
    let mut bursts = sine(500.0, 0.5, 0.0, 48_000);
    bursts.chunks_mut(9600).step_by(2).for_each(|gap| gap.fill(0.0));
    let mut trigger = Trigger::new(RATE, Some(0), 50.0);
    for sweep in &watch(&[bursts], Trigger::reach(RATE), |tape| trigger.sweep(tape, 20.0, 0.1))[8..] {
        let (before, after) = sweep.lanes[0].split_at(95);
        assert!(before.iter().all(|ends| *ends == [0.0; 2]) && after.iter().any(|ends| ends[1] > 0.99));
    }
}

#[test]
fn a_spectrum_reads_a_sines_frequency_and_level() {
    for (hz, size) in [(997.0, 4096), (63.0, 16_384), (12_345.0, 1024)] {
        let (mut analyser, tones) =
            (SpectrumAnalyser::new(RATE, 2, size), [0.1, 0.01].map(|gain| sine(hz, gain, 0.0, 96_000)));
        let mut all = watch(&tones, SpectrumAnalyser::reach(RATE, size), |tape| analyser.spectrum(tape, 100.0));
        let Spectrum { axis, levels_db, peak } = all.pop().unwrap();
        assert_eq!(peak, Some([hz as f32, -20.0]));
        let band = |hz: f64| (axis.share(hz) * levels_db[0].len() as f64) as usize;
        assert_near(levels_db[0][band(hz)], -20.0, 0.25);
        assert_near(levels_db[1][band(hz)], -40.0, 0.25);
        assert!(levels_db[0][band(hz / 2.0)] < -110.0);
    }
}

#[test]
fn a_spectrogram_has_each_tone_at_its_time_height_and_level() {
    let sound = [sine(300.0, 0.1, 0.0, 48_000), vec![0.0; 24_000], sine(5000.0, 0.01, 0.0, 24_000)].concat();
    let mut analyser = SpectrogramAnalyser::new(RATE, 2048, 2.0);
    let picture =
        watch(&[sound], SpectrumAnalyser::reach(RATE, 2048), |tape| analyser.spectrogram(tape)).pop().unwrap();
    let at = |seconds: f32| picture.columns[(seconds / picture.seconds * picture.columns.len() as f32) as usize];
    for (seconds, hz, db) in [(0.1, 300.0, -20.0), (0.95, 300.0, -20.0), (1.6, 5000.0, -40.0), (1.99, 5000.0, -40.0)] {
        let (level, band) = at(seconds).into_iter().zip(0..).max().unwrap();
        assert_near(f64::from(band) + 0.5, picture.axis.share(hz) * Spectrogram::BANDS as f64, 1.0);
        assert_near(Spectrogram::RANGE_DB * (f64::from(level) / 255.0 - 1.0), db, 0.5);
    }
    assert_eq!([at(1.1), at(1.45)], [[0; Spectrogram::BANDS]; 2]);
}

fn ears_of(left: Vec<f32>, right: Vec<f32>) -> Interaural {
    let mut analyser = EarAnalyser::new(RATE);
    watch(&[left, right], EarAnalyser::reach(RATE), |tape| analyser.follow(tape, 500.0));
    analyser.picture()
}

#[test]
fn the_ears_have_the_delay_and_the_gain_between_them() {
    let near = noise(&mut fastrand::Rng::with_seed(1), 65_536);
    let fourier = crate::fourier::Fourier::exactly(near.len());
    for (late_us, gain) in [(600.0, 0.5), (-260.4, 2.0), (10.4, 1.0)] {
        let mut bins = fourier.spectrum(&near);
        fourier.delay(&mut bins, late_us * 1e-6 * RATE);
        let Interaural { cues, correlation } = ears_of(near.clone(), scaled(&fourier.signal(bins), gain));
        assert_near(cues.unwrap().itd_us, late_us, 2.0);
        assert_near(cues.unwrap().ild_db, -20.0 * gain.log10(), 0.06);
        assert_near(cues.unwrap().coherence, 1.0, 0.0101);
        let top = (0..correlation.len()).max_by(|&a, &b| correlation[a].total_cmp(&correlation[b])).unwrap();
        assert_near(Interaural::REACH_US * (1.0 - 2.0 * top as f64 / (correlation.len() - 1) as f64), late_us, 10.0);
    }
}

#[test]
fn coherence_is_the_share_of_the_power_that_the_ears_have_in_common() {
    let rng = &mut fastrand::Rng::with_seed(2);
    let [common, left, right] = [(); 3].map(|()| noise(rng, 96_000));
    for share in [0.0, 0.3, 0.8f32] {
        let ear =
            |own: &[f32]| common.iter().zip(own).map(|(a, b)| share.sqrt() * a + (1.0 - share).sqrt() * b).collect();
        assert_near(ears_of(ear(&left), ear(&right)).cues.unwrap().coherence, share.into(), 0.025);
    }
    assert_eq!(ears_of(common.clone(), scaled(&common, -1.0)).cues.unwrap().coherence, 1.0);
    assert_eq!(ears_of(common, vec![0.0; 96_000]).cues, Some(Cues { itd_us: 0.0, ild_db: 60.0, coherence: 0.0 }));
    assert_eq!(ears_of(vec![0.0; 9600], vec![0.0; 9600]).cues, None);
}

fn map_of(field: &[Vec<f32>], order: usize) -> EnergyMap {
    let mut analyser = FieldAnalyser::new(RATE, field.len().isqrt() - 1);
    watch(field, FieldAnalyser::reach(RATE), |tape| analyser.map(tape, order, 20.0)).pop().unwrap()
}

#[test]
fn a_plane_wave_is_found_where_it_is_with_its_level() {
    let tone = sine(600.0, 0.1, 0.0, 12_000);
    for (azimuth, elevation) in [(40.0, 20.0), (-133.0, -51.0), (3.0, 75.0)] {
        let gains = crate::ambisonics::Harmonics::new(7).at(direction(azimuth, elevation)).to_vec();
        let field = Vec::from_iter(gains.iter().map(|&gain| scaled(&tone, gain)));
        let maps = [1, 3, 7].map(|order| map_of(&field, order));
        assert!(
            maps.iter().all(|map| map.peak == Some([azimuth as f32, elevation as f32, -23.0])),
            "{:?}",
            maps.map(|map| map.peak)
        );
        // A beam's width is in inverse proportion to its order plus 1.5.
        let area = |(row, levels): (usize, &[u8])| {
            let lit = levels.iter().filter(|&&level| level > 182).count();
            lit as f64 * (0.5 * TAU * row as f64 / (EnergyMap::ROWS - 1) as f64).sin()
        };
        let lit = maps.map(|map| map.levels.chunks(EnergyMap::COLUMNS).enumerate().map(area).sum::<f64>());
        assert_near((lit[0] / lit[1]).sqrt(), 4.5 / 2.5, 0.15);
        assert_near((lit[1] / lit[2]).sqrt(), 8.5 / 4.5, 0.15);
    }
}

#[test]
fn a_first_order_map_has_the_shape_of_the_max_re_beam() {
    // From the left, W and Y are the sound, and Z and X are silent. The beam is 1 + √3 cos γ.
    let tone = sine(600.0, 0.1, 0.0, 12_000);
    let map = map_of(&[tone.clone(), tone, vec![0.0; 12_000], vec![0.0; 12_000]], 7);
    for (column, &level) in
        map.levels[EnergyMap::ROWS / 2 * EnergyMap::COLUMNS..][..EnergyMap::COLUMNS].iter().enumerate()
    {
        let azimuth = TAU * (0.5 - column as f64 / (EnergyMap::COLUMNS - 1) as f64);
        let db = 20.0 * ((1.0 + 3f64.sqrt() * azimuth.sin()) / (1.0 + 3f64.sqrt())).abs().log10();
        assert_near(EnergyMap::RANGE_DB * (f64::from(level) / 255.0 - 1.0), db.max(-EnergyMap::RANGE_DB), 0.05);
    }
    assert_eq!((map.order, map_of(&vec![vec![0.0; 4800]; 4], 1).peak), (1, None));
}
