//! Each kernel beside the least time that its arithmetic, or its reading from memory, must take.

use crate::{least_seconds, machine};
use devices::local;
use dsp::convolve::{Batch, Filter, History, Transform};
use dsp::geometry::direction;
use dsp::hrir::{Head, Interpolation, Renderer, Settings};
use dsp::room::long::{LongConvolver, Pace, Path, Plan, Response};
use dsp::room::{Acoustics, Capacity, Resolution, RoomRenderer, Shoebox};
use dsp::source::Placing;
use dsp::{Buffer, Mixer, Vec3, vectors};
use serde_json::{Value, json};
use std::hint::black_box;
use std::sync::Arc;

const BLOCK: usize = 128;
const TAPS: usize = 256;
const CHANNELS: usize = 64;
/// Third order.
const FIELD: usize = 16;
/// The multiply-adds and the bytes of one complex number in a product.
const PRODUCT: usize = 4;
const COMPLEX: usize = 8;

struct Work {
    name: &'static str,
    seconds: f64,
    operations: usize,
    /// The bytes that must be read, and how many bytes in all they are taken from.
    bytes: usize,
    footprint: usize,
}

pub fn all() -> Value {
    let speed = machine::operations_per_s();
    let works = [
        transform(8),
        transform(1),
        products(),
        moving_sources(),
        long_convolver(),
        mixer(),
        echoes(),
        #[cfg(feature = "camera")]
        layer(),
        peak(),
    ];
    let rows = works.map(|Work { name, seconds, operations, bytes, footprint }| {
        json!([name, seconds, operations as f64 / speed, bytes as f64 / machine::bytes_per_s(footprint)])
    });
    json!({"path": vectors::name(), "operations_per_s": speed, "kernels": rows})
}

fn each(calls: usize, mut call: impl FnMut()) -> f64 {
    dsp::flush_denormals(|| least_seconds(15, || (0..calls).for_each(|_| call())) / calls as f64)
}

fn noise(channels: usize, frames: usize) -> Buffer {
    let mut sound = Buffer::new(channels, frames);
    sound.samples_mut().fill_with(|| fastrand::f32() - 0.5);
    sound
}

/// Two blocks of real samples are one of complex numbers, and a radix-2 butterfly is six multiply-adds.
fn transform_operations(block: usize) -> usize {
    3 * block * block.ilog2() as usize
}

fn transform(channels: usize) -> Work {
    let (transform, sound) = (Transform::for_channels(BLOCK, channels), noise(2, BLOCK));
    let mut spectrum = transform.spectra(1);
    let seconds = each(10_000, || transform.forward(sound.channel(0), sound.channel(1), black_box(&mut spectrum)));
    let name = if channels == 1 { "Transform of 256 samples, realfft" } else { "Transform of 256 samples, fast path" };
    Work { name, seconds, operations: transform_operations(BLOCK), bytes: COMPLEX * BLOCK, footprint: 16_384 }
}

fn products() -> Work {
    let transform = Transform::for_channels(BLOCK, CHANNELS);
    let channel = |_| (History::new(&transform, TAPS), Filter::new(&transform, 2, TAPS));
    let (channels, mut sums) = (Vec::from_iter((0..CHANNELS).map(channel)), transform.spectra(2));
    let seconds = each(300, || {
        let mut batch = Batch::new(vectors::best(), &mut sums);
        channels.iter().for_each(|(history, filter)| batch.add(history.terms(filter)));
        batch.sums();
    });
    let (operations, bytes) = (CHANNELS * 2 * TAPS * PRODUCT, CHANNELS * 3 * TAPS * COMPLEX);
    Work { name: "Products of 64 channels with two ears", seconds, operations, bytes, footprint: bytes }
}

fn moving_sources() -> Work {
    const FADE_BLOCKS: usize = 4;
    let set = formats::hrir::read(&local("builtin:kemar")).expect("it is built in").set;
    let mut renderer = Renderer::new(vec![Arc::new(Head::new(set))], CHANNELS, BLOCK);
    let settings =
        Settings { head: 0, interpolation: Interpolation::Smooth, fade_frames: FADE_BLOCKS * BLOCK, hold_frames: 0 };
    let places = Vec::from_iter((0..1536).map(|step| direction(f64::from(step) * 360.0 / 1536.0, 3.0)));
    let (sound, mut ears, mut step) = (noise(CHANNELS, BLOCK), Buffer::new(2, BLOCK), 0);
    let seconds = each(100, || {
        step += 1;
        renderer.process(settings, &sound, |source| places[(24 * source + step) % places.len()], &mut ears);
    });
    // An ear's new filter takes 3 parts, 12 taps of delay and 6 steps for the treble, and is then transformed.
    let new_filter = 21 * TAPS + TAPS / BLOCK * transform_operations(BLOCK);
    let operations = CHANNELS * (transform_operations(BLOCK) + 4 * TAPS * PRODUCT + 2 * new_filter / FADE_BLOCKS);
    let bytes = CHANNELS * 5 * TAPS * COMPLEX;
    Work { name: "A block of 64 moving sources", seconds, operations, bytes, footprint: bytes }
}

fn long_convolver() -> Work {
    let (plan, responses) = (Plan::new(96_000, 2, BLOCK), noise(2, 96_000));
    let paths = responses.channels().enumerate().map(|(output, taps)| Path { input: 0, output, taps });
    let (response, mut convolver) =
        (Response::new(&plan, paths, 1.0), LongConvolver::new(&plan, [1, 2], 1, Pace::AtOnce));
    convolver.fade_to([(0, 1.0)].into_iter(), 0);
    let (sound, mut ears) = (noise(1, BLOCK), Buffer::new(2, BLOCK));
    (0..1024).for_each(|_| convolver.process(&sound, |_| &response, &mut ears));
    let seconds = each(1024, || convolver.process(&sound, |_| &response, &mut ears));
    let sum = |of: fn(usize, usize) -> usize| plan.partitions().map(|(size, count)| of(size, count)).sum();
    Work {
        name: "A block of a 2 s stereo room",
        seconds,
        operations: sum(|size, count| 3 * transform_operations(size) * BLOCK / size + 2 * count * BLOCK * PRODUCT),
        bytes: sum(|_, count| 3 * count * BLOCK * COMPLEX),
        footprint: sum(|size, count| 3 * count * size * COMPLEX),
    }
}

fn mixer() -> Work {
    let mut mixer = Mixer::new(CHANNELS, FIELD, crate::RATE as f64, BLOCK);
    let (sound, mut field, mut gain) = (noise(CHANNELS, BLOCK), Buffer::new(FIELD, BLOCK), 1.0);
    let seconds = each(300, || {
        gain = 2.01 - gain;
        (0..CHANNELS).for_each(|source| mixer.aim(source, [gain; FIELD]));
        mixer.process(&sound, &mut field);
    });
    let (name, bytes) = ("Gliding gains from 64 sources to 16 channels", 4 * CHANNELS * BLOCK);
    Work { name, seconds, operations: 2 * CHANNELS * FIELD * BLOCK, bytes, footprint: bytes }
}

fn echoes() -> Work {
    // The direct sound and three reflections make so many images, and each is read between samples with so many taps.
    const IMAGES: usize = 63;
    const DELAY_TAPS: usize = 16;
    let (size, rt60_s) = (Vec3::new(9.0, 7.0, 3.0), [0.1; dsp::room::BANDS]);
    let room = Shoebox::with_decay(size, Shoebox::usual_origin(size), rt60_s);
    let resolution = Resolution { reflections: 3, order: 3, rate: crate::RATE as f64, block: BLOCK };
    let acoustics = Acoustics::new(room.clone(), resolution, Capacity::needed(&room, resolution));
    let mut renderer = RoomRenderer::new(acoustics, resolution, &vec![None; CHANNELS], Pace::AtOnce);
    let places = Vec::from_iter((0..CHANNELS).map(|source| Placing::at(direction(5.0 * source as f64, 0.0))));
    let (sound, mut field) = (noise(CHANNELS, BLOCK), Buffer::new(FIELD, BLOCK));
    let seconds = each(10, || {
        field.silence();
        renderer.add(&sound, &places, Vec3::ZERO, &mut field);
    });
    let (name, samples) = ("Echoes of 64 still sources in `Room`, to third order", CHANNELS * IMAGES * BLOCK);
    Work { name, seconds, operations: samples * (DELAY_TAPS + FIELD), bytes: 4 * samples, footprint: 4 * samples }
}

#[cfg(feature = "camera")]
fn layer() -> Work {
    use tracking::face::layers::{Image, Kernel, Layer};
    const SIDE: usize = 24;
    let kernel = |side: usize, inputs: usize| {
        let [weights, biases] = [side * side * inputs, 1].map(|count| noise(count, CHANNELS).samples().to_vec());
        Kernel { side, stride: 1, lead: side / 2, weights, biases }
    };
    let [input, mut output] = [(); 2].map(|()| Image::new(SIDE, CHANNELS));
    let mut layer = Layer::new(&input, Some(&kernel(3, 1)), &kernel(1, CHANNELS), &[0.1; CHANNELS]);
    let seconds = each(30, || layer.apply(&input, Some(&input), &mut output));
    let values = SIDE * SIDE * CHANNELS;
    let name = "A face network's layer, 24 × 24 × 64";
    Work { name, seconds, operations: values * (9 + CHANNELS), bytes: 4 * values, footprint: 8 * values }
}

fn peak() -> Work {
    let sound = noise(CHANNELS, BLOCK);
    let (seconds, samples) =
        (each(3000, || _ = black_box(dsp::level::peak(black_box(sound.samples())))), CHANNELS * BLOCK);
    let name = "Checking that 64 channels are finite";
    Work { name, seconds, operations: samples, bytes: 4 * samples, footprint: 4 * samples }
}
