//! The CIPIC and LISTEN databases, as MATLAB files.

use crate::mat::Array;
use crate::measurements::{LoadedSet, check_samples};
use crate::sound::RATES;
use dsp::Vec3;
use dsp::geometry::grid_direction;
use dsp::hrir::{HrirSet, Measurement};

/// CIPIC's files hold neither their rate nor their angles. These are from its manual, and grow to the right.
const CIPIC_LATERAL_DEGREES: [i8; 25] =
    [-80, -65, -55, -45, -40, -35, -30, -25, -20, -15, -10, -5, 0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 55, 65, 80];
const CIPIC_POLAR_STEPS: usize = 50;
const CIPIC_RATE: u32 = 44_100;
const CIPIC_DISTANCE: f64 = 1.0;
const LISTEN_DISTANCE: f64 = 1.95;

pub(crate) fn set(arrays: &[Array]) -> Result<LoadedSet, String> {
    let find = |name: &str| arrays.iter().find(|array| array.name == name);
    if let (Some(left), Some(right)) = (find("hrir_l"), find("hrir_r")) {
        return cipic([left, right]);
    }
    // Equalised, or raw.
    let kind = ["eq_hrir_S", "hrir_S"].into_iter().find(|kind| find(&format!("l_{kind}.content_m")).is_some());
    let kind = kind.ok_or("it holds neither CIPIC's hrir_l and hrir_r, nor LISTEN's l_eq_hrir_S or l_hrir_S")?;
    let part = |ear: &str, field: &str| {
        let name = format!("{ear}_{kind}.{field}");
        find(&name).ok_or(format!("{name} is missing"))
    };
    let ears = [part("l", "content_m")?, part("r", "content_m")?];
    listen(ears, &part("l", "azim_v")?.values, &part("l", "elev_v")?.values, &part("l", "sampling_hz")?.values)
}

fn cipic(ears: [&Array; 2]) -> Result<LoadedSet, String> {
    if !matches!(ears[0].shape[..], [25, CIPIC_POLAR_STEPS, _]) {
        return Err(format!("hrir_l has the shape {:?}, and CIPIC's is 25 by 50 by taps", ears[0].shape));
    }
    let polar_degrees = (0..CIPIC_POLAR_STEPS).map(|step| -45.0 + 5.625 * step as f64);
    // Interaural-polar coordinates: the poles are at the ears.
    let directions = polar_degrees.flat_map(|polar| {
        CIPIC_LATERAL_DEGREES.map(|lateral| {
            let Vec3 { x: ahead, y: up, z: right } = grid_direction(polar, lateral.into());
            Vec3::new(ahead, -right, up)
        })
    });
    assemble(ears, &directions.collect::<Vec<_>>(), CIPIC_RATE, CIPIC_DISTANCE)
}

fn listen(ears: [&Array; 2], azimuths: &[f32], elevations: &[f32], rate: &[f32]) -> Result<LoadedSet, String> {
    let fits = matches!(ears[0].shape[..], [count, _] if count == azimuths.len() && count == elevations.len());
    if !fits || !azimuths.iter().chain(elevations).all(|angle| angle.abs() <= 360.0) {
        return Err("azim_v and elev_v do not give an angle for each row of content_m".into());
    }
    let rate = rate.first().map(|&hz| hz as u32).filter(|hz| RATES.contains(hz));
    let directions = azimuths.iter().zip(elevations).map(|(&round, &up)| grid_direction(round.into(), up.into()));
    assemble(ears, &directions.collect::<Vec<_>>(), rate.ok_or("sampling_hz is no rate for sound")?, LISTEN_DISTANCE)
}

/// In both databases, the index of the direction runs faster than that of the tap.
fn assemble(ears: [&Array; 2], directions: &[Vec3], rate: u32, distance: f64) -> Result<LoadedSet, String> {
    if ears[0].shape != ears[1].shape {
        return Err(format!("{} and {} differ in their shapes", ears[0].name, ears[1].name));
    }
    ears.iter().try_for_each(|ear| check_samples(&ear.name, &ear.values, |at| at % directions.len()))?;
    let pair = |index| ears.map(|ear| Vec::from_iter(ear.values[index..].iter().step_by(directions.len()).copied()));
    let pairs: Vec<_> = (0..directions.len()).map(pair).collect();
    let measurements = directions.iter().zip(&pairs).map(|(&toward, pair)| Measurement::plain(toward, pair));
    Ok(LoadedSet { set: HrirSet::new(rate, measurements), distance: Some(distance), warnings: Vec::new() })
}
