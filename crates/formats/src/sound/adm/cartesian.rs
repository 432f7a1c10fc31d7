//! From ADM's cube to angles, by section 10 of ITU-R BS.2127. The corners of the cube are loudspeakers: the front ones
//! at 30°, the back ones at 110°, and the upper ones 30° up.

use dsp::Vec3;
use std::f64::consts::FRAC_PI_2;

/// The azimuth, the elevation, and a distance that is 1 on the cube's faces.
pub(super) fn polar(Vec3 { x, y, z }: Vec3) -> [f64; 3] {
    let (side, reach) = (x.abs(), x.abs().max(y.abs()));
    if reach < 1e-10 {
        return [0.0, if z.abs() < 1e-10 { 0.0 } else { 90f64.copysign(z) }, z.abs()];
    }
    // The azimuths at the ends of the wall that the point faces, and how far along that wall it is.
    let (from, to, along): (f64, f64, _) = match () {
        () if y >= side => (0.0, 30.0, side / reach),
        () if y > -side => (30.0, 110.0, (1.0 - y / reach) / 2.0),
        () => (110.0, 250.0, (1.0 - side / reach) / 2.0),
    };
    // The wall pans by sine and cosine, and the tangent law says where that is heard.
    let (sin, cos) = (along * FRAC_PI_2).sin_cos();
    let off_middle = ((sin - cos) / (sin + cos) * ((to - from) / 2.0).to_radians().tan()).atan().to_degrees();
    let slope = z.abs().atan2(reach).to_degrees();
    let elevation = if slope > 45.0 { 30.0 + (slope - 45.0) * 60.0 / 45.0 } else { slope * 30.0 / 45.0 };
    [((from + to) / 2.0 + off_middle).copysign(-x), elevation.copysign(z), reach.max(z.abs())]
}

/// The width in degrees of a box that has this size along x, y and z.
pub(super) fn width(point: Vec3, size: Vec3) -> f64 {
    let [azimuth, elevation, _] = polar(point);
    let ((sin_az, cos_az), (sin_el, cos_el)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    let seen_along = |axis: Vec3| (axis * size).length().min(1.0);
    let across = seen_along(Vec3::new(cos_az, sin_az, 0.0));
    let away = seen_along(Vec3::new(-sin_az * cos_el, cos_az * cos_el, sin_el));
    let (by_across, by_away) = (2.0 * across.asin(), 2.0 * (1.0 - 2.0 * away).acos());
    (by_across + across * (by_away - by_across).max(0.0)).to_degrees()
}

/// A source grows as it comes into the room, and in the middle it is all around.
pub(super) fn widened(width: f64, distance: f64) -> f64 {
    let size = 0.2 + 0.8 * width / 360.0;
    let [at_wall, here] = [1.0, distance.min(1.0)].map(|distance| 4.0 * size.atan2(distance).to_degrees());
    width + (360.0 - width) * (here - at_wall) / (360.0 - at_wall)
}
