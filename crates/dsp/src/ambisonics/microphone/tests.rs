use super::models::*;
use super::*;
use crate::ambisonics::grid::{dense_grid, legendre};
use crate::fourier::Complex64;
use crate::level::{gain_to_db, power_to_db};
use crate::room::SPEED_OF_SOUND;
use crate::testing::any_direction;
use std::f64::consts::TAU;

const RATE: u32 = 48_000;

fn eigenmike(sphere: Sphere) -> Array {
    Array::new(&EIGENMIKE_32, EIGENMIKE_RADIUS, sphere)
}

/// Each order's filter, without the latency.
fn gains(encoding: &Encoding, hz: f64) -> Vec<Complex64> {
    let turn = |at: usize| Complex64::cis(TAU * hz * (encoding.latency as f64 - at as f64) / f64::from(RATE));
    encoding
        .filters
        .iter()
        .map(|taps| taps.iter().enumerate().map(|(at, &tap)| f64::from(tap) * turn(at)).sum())
        .collect()
}

/// The field that is made of a plane wave from any direction.
fn field(array: &Array, encoding: &Encoding, hz: f64) -> impl Fn(Vec3) -> Vec<Complex64> {
    let (x, gains) = (TAU * hz * array.radius / SPEED_OF_SOUND, gains(encoding, hz));
    let strengths = Sphere::Rigid.strengths(x, 40);
    let heard = move |cosine: f64| match array.sphere {
        Sphere::Open { directivity } => (1.0 - directivity + directivity * cosine) * Complex64::cis(x * cosine),
        Sphere::Rigid => (0..40).zip(legendre(cosine)).map(|(n, p)| (2 * n + 1) as f64 * strengths[n] * p).sum(),
    };
    move |source| {
        let capsules = Vec::from_iter(array.capsules.iter().map(|capsule| heard(capsule.dot(source))));
        let mixed = encoding.rows.iter().map(|row| row.iter().zip(&capsules).map(|(a, b)| a * b).sum::<Complex64>());
        mixed.enumerate().map(|(channel, mixed)| gains[order_of(channel)] * mixed).collect()
    }
}

/// The error in each order, against the harmonics of the source's direction and but for a phase that all share.
fn errors_db(array: &Array, order: usize, hz: f64) -> Vec<f64> {
    let (encoding, rng) = (array.encoding(order, USUAL_GAIN_DB, RATE), &mut fastrand::Rng::with_seed(1));
    let (field, mut errors) = (field(array, &encoding, hz), vec![0.0; order + 1]);
    let cases = Vec::from_iter((0..100).map(|_| any_direction(rng)).map(|source| (source, field(source))));
    let shared = Complex64::cis(cases.iter().map(|case| case.1[0]).sum::<Complex64>().arg());
    assert!(encoding.latency == 0 || shared.arg().abs() < 0.05, "the latency is the stated one");
    for (source, got) in cases {
        for (channel, wanted) in Harmonics::new(order).at(source).iter().enumerate() {
            errors[order_of(channel)] += (got[channel] / shared - wanted).norm_sqr() / 100.0;
        }
    }
    errors.into_iter().map(power_to_db).collect()
}

#[test]
fn each_array_carries_the_order_that_its_capsules_allow() {
    let rigid = |angles: &[[f64; 2]]| Array::new(angles, 0.05, Sphere::Rigid).highest_order();
    assert_eq!([&TETRAHEDRAL[..], &ZYLIA, &EIGENMIKE_32, &EIGENMIKE_64].map(rigid), [1, 3, 4, 6]);
    assert_eq!(
        rigid(&[0.0, 60.0, 120.0, 180.0, 240.0, 300.0].map(|azimuth| [azimuth, 0.0])),
        0,
        "a ring has no height"
    );
}

#[test]
fn a_plane_wave_becomes_its_harmonics() {
    let zylia = Array::new(&ZYLIA, ZYLIA_RADIUS, Sphere::Rigid);
    // What is left is aliasing, which grows with the frequency, and the bass that the limit takes.
    for (array, order, hz, most_db) in [
        (Array::tetrahedral(), 1, 100.0, -36.0),
        (Array::tetrahedral(), 1, 1000.0, -16.0),
        (Array { radius: 0.001, ..Array::tetrahedral() }, 1, 1000.0, -37.0),
        (eigenmike(Sphere::Rigid), 1, 400.0, -30.0),
        (eigenmike(Sphere::Rigid), 4, 3000.0, -17.0),
        (eigenmike(Sphere::Open { directivity: 0.0 }), 2, 1500.0, -30.0),
        (eigenmike(Sphere::Open { directivity: 0.5 }), 3, 2000.0, -25.0),
        (zylia, 3, 1800.0, -12.0),
        (Array::new(&EIGENMIKE_64, EIGENMIKE_RADIUS, Sphere::Rigid), 6, 5500.0, -12.0),
    ] {
        let errors = errors_db(&array, order, hz);
        assert!(errors.iter().all(|&db| db < most_db), "{} capsules at {hz} Hz: {errors:.1?}", array.capsules.len());
    }
}

#[test]
fn a_tetrahedral_microphone_has_no_latency_and_its_orders_are_in_step() {
    for radius in [0.008, 0.015, 0.025] {
        let array = Array { radius, ..Array::tetrahedral() };
        let encoding = array.encoding(1, USUAL_GAIN_DB, RATE);
        assert_eq!(encoding.latency, 0);
        for hz in [500.0, 1000.0, 2000.0, 3000.0] {
            let ahead = field(&array, &encoding, hz)(Vec3::X);
            let degrees = (ahead[3] / ahead[0]).arg().to_degrees();
            assert!(degrees.abs() < 5.0, "{degrees}° at {hz} Hz with {radius} m");
        }
    }
}

#[test]
fn above_aliasing_a_diffuse_field_keeps_its_level_in_each_order() {
    for (array, order) in [(Array::tetrahedral(), 1), (eigenmike(Sphere::Rigid), 4)] {
        let (encoding, mut powers) = (array.encoding(order, USUAL_GAIN_DB, RATE), vec![0.0; order + 1]);
        let field = field(&array, &encoding, 14_000.0);
        for (source, weight) in dense_grid(order) {
            field(source).iter().enumerate().for_each(|(at, got)| powers[order_of(at)] += weight * got.norm_sqr());
        }
        assert!(powers.iter().all(|&power| power_to_db(power).abs() < 0.2), "{powers:?}");
    }
}

#[test]
fn noise_is_raised_as_far_as_the_limit_and_no_further() {
    let open = eigenmike(Sphere::Open { directivity: 0.0 });
    for (array, order, limit_db) in
        [(eigenmike(Sphere::Rigid), 4, 12.0), (open, 3, 30.0), (Array::tetrahedral(), 1, 0.0)]
    {
        let encoding = array.encoding(order, limit_db, RATE);
        let noises = (0..2400).flat_map(|step| {
            let (gains, rows) = (gains(&encoding, 10.0 * f64::from(step)), encoding.rows.iter().enumerate());
            rows.map(move |(at, row)| gains[order_of(at)].norm() * row.iter().map(|x| x * x).sum::<f64>().sqrt())
        });
        let most_db = gain_to_db(noises.fold(0.0, f64::max));
        assert!((limit_db - 0.5..limit_db + 0.01).contains(&most_db), "{most_db} dB for {limit_db}");
    }
}
