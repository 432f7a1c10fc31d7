//! Where a SOFA file's sources are, as its listener sees them.

use super::{Sofa, Variable};
use dsp::Vec3;
use dsp::geometry::grid_direction;

/// Distances this many times apart belong to different series of measurements.
const SERIES_RATIO: f64 = 1.1;
/// A measurement of another series is kept if the chosen series has none this near.
const GAP_DEGREES: f64 = 20.0;

/// Measurements by number, with their unit vectors, and the distance that they were made at if that is known.
pub(super) struct Series {
    pub directions: Vec<(usize, Vec3)>,
    pub distance: Option<f64>,
}

/// The main series of measurements. With `all_distances`, the others that are not sparse follow it.
pub(super) fn series(
    sofa: &Sofa,
    count: usize,
    all_distances: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<Series>, String> {
    let read = |name| sofa.rows(name, count);
    let sources = read("SourcePosition")?.ok_or("SourcePosition is missing")?;
    let (listener, view, up) = (read("ListenerPosition")?, read("ListenerView")?, read("ListenerUp")?);

    let says_nothing = ["Type", "Units"].iter().all(|name| !sources.attributes.contains_key(*name));
    if says_nothing || !sources.is_spherical() && sources.is_in("deg") {
        warnings.push("SourcePosition has no clear Type and Units, and is taken as x, y and z".into());
    }

    let (mut directions, mut distances) = (Vec::new(), Vec::new());
    for index in 0..count {
        let head = listener.as_ref().map_or(Vec3::ZERO, |listener| listener.point(index, listener));
        let offset = sources.point(index, &sources) - head;
        // A radius of zero stands for one that is not known, and leaves the angles good.
        let is_unknown = sources.is_spherical() && sources.row(index).z == 0.0;
        let toward = if is_unknown { Some(sources.angles(index, &sources)) } else { offset.try_normalize() };
        let toward = toward.ok_or_else(|| format!("the source of measurement {} is at the listener", index + 1))?;
        let [ahead, left, above] = axes(view.as_ref(), up.as_ref(), index);
        directions.push(Vec3::new(toward.dot(ahead), toward.dot(left), toward.dot(above)));
        distances.push(if is_unknown { 0.0 } else { offset.length() });
    }
    if count > 1 && directions.iter().all(|other| other.abs_diff_eq(directions[0], 1e-6)) {
        return Err(format!("all {count} measurements have one direction, so this is not a set of HRIRs"));
    }

    let ratio = series_ratio(&directions, &distances);
    let [near, far] = ranges(&distances, ratio, 2)[0];
    let (mut kept, others): (Vec<_>, Vec<_>) =
        directions.into_iter().enumerate().partition(|&(index, _)| (near..=far).contains(&distances[index]));
    let nearby = GAP_DEGREES.to_radians().cos();
    let fills_gap =
        |other: &&(usize, Vec3)| distances[other.0] == 0.0 || kept.iter().all(|one| one.1.dot(other.1) < nearby);
    kept.extend(others.iter().filter(fills_gap).copied().collect::<Vec<_>>());
    if kept.len() < count && !all_distances {
        warnings.push(format!("it was measured at several distances, and those at {far:.2} m are used"));
    }
    let mut all = vec![Series { directions: kept, distance: (far > 0.0).then_some((near + far) / 2.0) }];
    for [near, far] in
        ranges(&distances, ratio, 8).into_iter().filter(|range| all_distances && range[1] != far && range[1] > 0.0)
    {
        let directions = others.iter().filter(|other| (near..=far).contains(&distances[other.0])).copied().collect();
        all.push(Series { directions, distance: Some((near + far) / 2.0) });
    }
    Ok(all)
}

/// Where many directions come again at other distances, those are different series, however close they are.
fn series_ratio(directions: &[Vec3], distances: &[f64]) -> f64 {
    let rounded = directions.iter().map(|direction| (*direction * 1e4).round().as_i64vec3().to_array());
    let mut places = Vec::from_iter(rounded.zip(distances));
    places.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(b.1)));
    let again = places.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1 / pair[0].1);
    let steps = Vec::from_iter(again.filter(|&ratio| ratio > 1.005));
    if 3 * steps.len() < places.len() {
        SERIES_RATIO
    } else {
        steps.into_iter().map(f64::sqrt).fold(SERIES_RATIO, f64::min)
    }
}

/// From the farthest in, the range of distances of each series that is at most so many times smaller than the largest.
fn ranges(distances: &[f64], ratio: f64, most_times_smaller: usize) -> Vec<[f64; 2]> {
    let mut sorted = distances.to_vec();
    sorted.sort_by(f64::total_cmp);
    let series = || sorted.chunk_by(|near, far| *far <= near * ratio);
    let largest = series().map(<[f64]>::len).max().unwrap_or(0);
    let large = series().rev().filter(|one| most_times_smaller * one.len() >= largest);
    large.map(|one| [one[0], one[one.len() - 1]]).collect()
}

/// The listener's own x, y and z. ListenerUp shares ListenerView's coordinate type unless it states its own.
pub(super) fn axes(view: Option<&Variable>, up: Option<&Variable>, index: usize) -> [Vec3; 3] {
    let Some(view) = view else { return Vec3::AXES };
    let usual = if view.is_spherical() { view.angles(index, view) } else { Vec3::X };
    let ahead = view.point(index, view).normalize_or(usual);
    let up = up.map_or(Vec3::Z, |up| up.point(index, if up.attributes.contains_key("Type") { up } else { view }));
    // Many files leave the default (0, 0, 1) in ListenerUp beside a spherical view.
    let is_default = up.abs_diff_eq(Vec3::X, 1e-9) && view.is_spherical() && ahead.z.abs() < 0.99;
    let up = if is_default || up.cross(ahead).length() < 1e-6 { Vec3::Z } else { up };
    let left = up.cross(ahead).normalize_or(Vec3::Y);
    [ahead, left, ahead.cross(left)]
}

impl Variable {
    pub(super) fn is_spherical(&self) -> bool {
        match self.attributes.get("Type") {
            Some(kind) => kind.eq_ignore_ascii_case("spherical"),
            None => self.is_in("deg") || self.is_in("rad"),
        }
    }

    fn is_in(&self, unit: &str) -> bool {
        self.attributes.get("Units").is_some_and(|units| units.to_lowercase().starts_with(unit))
    }

    /// A single row serves for every measurement.
    pub(super) fn row(&self, index: usize) -> Vec3 {
        Vec3::from_slice(&self.values[3 * index % self.values.len()..])
    }

    pub(super) fn angles(&self, index: usize, typed: &Self) -> Vec3 {
        let row = self.row(index) * if typed.is_in("rad") { 1f64.to_degrees() } else { 1.0 };
        grid_direction(row.x, row.y)
    }

    /// A row as a cartesian point, in the coordinate type that `typed` states.
    pub(super) fn point(&self, index: usize, typed: &Self) -> Vec3 {
        if typed.is_spherical() { self.row(index).z * self.angles(index, typed) } else { self.row(index) }
    }
}
