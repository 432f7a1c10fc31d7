//! The directions that are fitted: rings around the axis through the ears. Only the spectrum tells one ring's apart.

use dsp::Vec3;

/// Degrees to the left of the median plane.
pub const RINGS: [f64; 7] = [-50.0, -30.0, -15.0, 0.0, 15.0, 30.0, 50.0];
/// On each ring, from 45° below the front, over the head, to 45° below the back.
pub const PLACES: usize = 25;
const FIRST: f64 = -45.0;
const STEP: f64 = 11.25;
/// A fit fades out over so many degrees beyond the grid.
const MARGIN: f64 = 35.0;

/// The angle around a ring: 0 in front, 90 above and 180 behind.
pub fn polar(place: usize) -> f64 {
    FIRST + STEP * place as f64
}

pub fn direction(ring: usize, place: usize) -> Vec3 {
    toward(RINGS[ring], polar(place))
}

/// The inverse of [`angles`].
pub fn toward(lateral: f64, polar: f64) -> Vec3 {
    let ((side, radius), (up, ahead)) = (lateral.to_radians().sin_cos(), polar.to_radians().sin_cos());
    Vec3::new(radius * ahead, side, radius * up)
}

/// Ring by ring.
pub fn directions() -> impl Iterator<Item = Vec3> {
    (0..RINGS.len()).flat_map(|ring| (0..PLACES).map(move |place| direction(ring, place)))
}

/// The lateral angle, and the polar one from -90 to 270.
pub fn angles(toward: Vec3) -> [f64; 2] {
    let polar = toward.z.atan2(toward.x).to_degrees();
    [toward.y.clamp(-1.0, 1.0).asin().to_degrees(), (polar + 90.0).rem_euclid(360.0) - 90.0]
}

pub fn degrees_apart(polar: f64, other: f64) -> f64 {
    ((polar - other + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// The ring and the place, with fractions, and how many degrees outside the grid a direction is.
fn locate(toward: Vec3) -> ([f64; 2], f64) {
    let ([lateral, angle], last) = (angles(toward), RINGS.len() - 1);
    let (on_ring, on_place) = (lateral.clamp(RINGS[0], RINGS[last]), angle.clamp(FIRST, polar(PLACES - 1)));
    let below = RINGS.partition_point(|&ring| ring <= on_ring).min(last) - 1;
    let ring = below as f64 + (on_ring - RINGS[below]) / (RINGS[below + 1] - RINGS[below]);
    ([ring, (on_place - FIRST) / STEP], (lateral - on_ring).abs().max((angle - on_place).abs()))
}

pub fn nearest(toward: Vec3) -> [usize; 2] {
    locate(toward).0.map(|at| at.round() as usize)
}

/// Four of the [`directions`] with weights that sum to one, and the share of the fit that applies there.
pub fn around(toward: Vec3) -> ([(usize, f32); 4], f32) {
    let ([ring, place], outside) = locate(toward);
    let sides = |at: f64, count: usize| {
        let low = (at as usize).min(count - 2);
        [(low, 1.0 - (at - low as f64)), (low + 1, at - low as f64)]
    };
    let (rings, places) = (sides(ring, RINGS.len()), sides(place, PLACES));
    let corner = |index: usize| {
        let ((ring, across), (place, along)) = (rings[index / 2], places[index % 2]);
        (ring * PLACES + place, (across * along) as f32)
    };
    (std::array::from_fn(corner), 1.0 - dsp::level::ease(outside / MARGIN) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_direction_is_its_own_and_the_fit_ends_before_the_poles() {
        for (index, toward) in directions().enumerate() {
            let (corners, share) = around(toward);
            assert!(corners.iter().any(|&(at, weight)| at == index && weight > 0.999) && share > 0.999);
            assert_eq!(nearest(toward), [index / PLACES, index % PLACES]);
        }
        assert_eq!([Vec3::Y, -Vec3::Z].map(|pole| around(pole).1), [0.0; 2]);
    }
}
