//! A phone's own sensor, as the W3C's Device Orientation gives it to a page.

use super::{from_sensor_axes, plausible};
use dsp::{Pose, Quat};

/// A packet is the four angles of [`pose`], as little-endian doubles.
pub fn decode(packet: &[u8]) -> Result<Pose, String> {
    match packet.as_chunks() {
        (&[alpha, beta, gamma, screen], []) => pose([alpha, beta, gamma, screen].map(f64::from_le_bytes)),
        _ => Err(format!("a packet of {} bytes", packet.len())),
    }
}

/// From alpha, beta and gamma, and the angle by which the phone has been turned anticlockwise under its picture. The
/// pose's x is toward the top of that picture, and its z out of the screen.
pub fn pose(degrees: [f64; 4]) -> Result<Pose, String> {
    let [alpha, beta, gamma, screen] = degrees.map(|angle| plausible(angle).map(f64::to_radians));
    let phone = Quat::from_rotation_z(alpha?) * Quat::from_rotation_x(beta?) * Quat::from_rotation_y(gamma?);
    let [x, y, z, w] = (phone * Quat::from_rotation_z(-screen?)).to_array();
    from_sensor_axes([w, x, y, z])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pose::Calibration;
    use dsp::geometry::yaw_pitch_roll;

    fn head(from: [f64; 4], to: [f64; 4]) -> [f64; 3] {
        let mut calibration = Calibration::by_gravity();
        calibration.apply(pose(from).unwrap());
        calibration.zero();
        yaw_pitch_roll(calibration.apply(pose(to).unwrap()).orientation)
    }

    #[test]
    fn a_turn_is_a_yaw_and_a_tip_is_a_pitch_however_the_phone_is_held() {
        for (from, to, wanted) in [
            // Flat, tilted and upright.
            ([100.0, 0.0, 0.0, 0.0], [130.0, 0.0, 0.0, 0.0], [30.0, 0.0, 0.0]),
            ([100.0, 40.0, 0.0, 0.0], [70.0, 60.0, 0.0, 0.0], [-30.0, 20.0, 0.0]),
            ([350.0, 90.0, 0.0, 0.0], [20.0, 110.0, 0.0, 0.0], [30.0, 20.0, 0.0]),
            // Its right edge goes down.
            ([100.0, 0.0, 0.0, 0.0], [100.0, 0.0, 25.0, 0.0], [0.0, 0.0, 25.0]),
            // With its top to the left, the far edge is the right one. The picture has turned with it, and then not.
            ([10.0, 0.0, -20.0, 90.0], [40.0, 0.0, -40.0, 90.0], [30.0, 20.0, 0.0]),
            ([10.0, 0.0, -70.0, 0.0], [40.0, 0.0, -90.0, 0.0], [30.0, 20.0, 0.0]),
        ] {
            let got = head(from, to);
            assert!(got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-9), "{to:?} gives {got:?}");
        }
    }

    #[test]
    fn what_is_not_four_angles_is_refused() {
        assert!(decode(&[0; 31]).is_err() && pose([f64::NAN, 0.0, 0.0, 0.0]).is_err() && decode(&[0; 32]).is_ok());
    }
}
