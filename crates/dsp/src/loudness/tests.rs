//! The cases of EBU Tech 3341 and 3342 that are made of a 1 kHz tone, to their tolerances.

use super::*;
use crate::level::db_to_gain;
use std::f64::consts::TAU;

const BLOCK: usize = 16;
const OFF: f64 = f64::NEG_INFINITY;

/// The readings after each block of a stereo tone, whose parts each have their seconds and their peak in dB.
fn play(meter: &mut Meter, parts: &[(f64, f64)], is_paused: bool) -> Vec<Readings> {
    let rate = meter.rate as f64;
    let second = Vec::from_iter((0..meter.rate).map(|frame| (TAU * 1000.0 * frame as f64 / rate).sin()));
    let gains = parts.iter().flat_map(|&(s, db)| std::iter::repeat_n(db_to_gain(db), (s * rate).round() as usize));
    let tone = Vec::from_iter(gains.zip(second.iter().cycle()).map(|(gain, sample)| (gain * sample) as f32));
    let mut block = Buffer::new(2, BLOCK);
    let next = |samples: &[f32]| {
        block.channels_mut().for_each(|channel| channel.copy_from_slice(samples));
        meter.process(&block, is_paused)
    };
    tone.chunks_exact(BLOCK).map(next).collect()
}

fn stereo(rate: f64) -> Meter {
    Meter::new(&[1.0; 2], rate, BLOCK)
}

fn after(parts: &[(f64, f64)]) -> Readings {
    play(&mut stereo(48_000.0), parts, false).pop().unwrap()
}

#[track_caller]
fn assert_reads(got: f64, wanted: f64) {
    assert!((got - wanted).abs() <= 0.1, "{got}, not {wanted}");
}

#[test]
fn a_steady_tone_reads_its_level_at_any_rate() {
    for rate in [8000.0, 11_025.0, 44_100.0, 48_000.0, 192_000.0] {
        for db in [-23.0, -33.0] {
            let read = play(&mut stereo(rate), &[(20.0, db)], false).pop().unwrap();
            [read.momentary, read.short_term, read.integrated].into_iter().for_each(|lufs| assert_reads(lufs, db));
        }
    }
}

#[test]
fn both_gates_leave_out_what_is_quiet() {
    assert_reads(after(&[(10.0, -36.0), (60.0, -23.0), (10.0, -36.0)]).integrated, -23.0);
    assert_reads(after(&[(10.0, -72.0), (10.0, -36.0), (60.0, -23.0), (10.0, -36.0), (10.0, -72.0)]).integrated, -23.0);
    assert_reads(after(&[(20.0, -26.0), (20.1, -20.0), (20.0, -26.0)]).integrated, -23.0);
    assert_eq!(after(&[(1.0, -71.0)]).integrated, SILENCE_LUFS);
}

#[test]
fn the_windows_have_their_lengths() {
    let read = play(&mut stereo(48_000.0), &[(1.34, -20.0), (1.66, -30.0)].repeat(5), false);
    read[3 * 48_000 / BLOCK..].iter().for_each(|read| assert_reads(read.short_term, -23.0));
    let read = play(&mut stereo(48_000.0), &[(0.18, -20.0), (0.22, -30.0)].repeat(25), false);
    read[48_000 / BLOCK..].iter().for_each(|read| assert_reads(read.momentary, -23.0));
}

#[test]
fn the_maxima_find_a_burst_wherever_it_starts() {
    let (mut short, mut momentary) = (stereo(48_000.0), stereo(48_000.0));
    for step in (0..20).map(f64::from) {
        assert_reads(after(&[(0.15 * step, OFF), (3.0, -23.0), (1.0, OFF)]).max_short_term, -23.0);
        assert_reads(after(&[(0.02 * step, OFF), (0.4, -23.0), (1.0, OFF)]).max_momentary, -23.0);
        let db = step - 38.0;
        let parts =
            |length_s: f64| [(length_s * step / 20.0, OFF), (length_s, db), (length_s * (1.0 - step / 20.0), OFF)];
        assert_reads(play(&mut short, &parts(3.0), false).pop().unwrap().max_short_term, db);
        assert_reads(play(&mut momentary, &parts(0.4), false).pop().unwrap().max_momentary, db);
    }
    assert_reads(after(&[(0.005, OFF), (0.4, -23.0), (1.0, OFF)]).max_momentary, -23.0);
}

#[test]
fn the_range_spans_the_passages_that_pass_its_gate() {
    let cases: [(&[f64], f64); 4] = [
        (&[-20.0, -30.0], 10.0),
        (&[-20.0, -15.0], 5.0),
        (&[-40.0, -20.0], 20.0),
        (&[-50.0, -35.0, -20.0, -35.0, -50.0], 15.0),
    ];
    for (levels, range) in cases {
        assert_reads(after(&Vec::from_iter(levels.iter().map(|&db| (20.0, db)))).range_lu, range);
    }
}

#[test]
fn nothing_from_a_pause_or_from_before_a_restart_counts() {
    let mut meter = stereo(48_000.0);
    play(&mut meter, &[(4.003, -10.0)], false);
    meter.restart();
    assert_reads(play(&mut meter, &[(4.0, -23.0)], false).pop().unwrap().integrated, -23.0);
    assert_reads(play(&mut meter, &[(1.0, -10.0)], true).pop().unwrap().momentary, -10.0);
    let read = play(&mut meter, &[(4.0, -23.0)], false).pop().unwrap();
    [read.integrated, read.max_momentary, read.max_short_term].into_iter().for_each(|lufs| assert_reads(lufs, -23.0));
}
