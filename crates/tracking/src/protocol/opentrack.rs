//! opentrack's "UDP over network": six doubles. Centimetres left, up and back; degrees right, up and tilting left.

use dsp::geometry::orientation;
use dsp::{Pose, Vec3};

use super::{plausible, quoted};

pub fn decode(packet: &[u8]) -> Result<Pose, String> {
    let (&[left, up, back, yaw, pitch, roll], []) = packet.as_chunks::<8>() else {
        return Err(format!("{} bytes, not opentrack's 48: {}", packet.len(), quoted(packet)));
    };
    let number = |bytes| plausible(f64::from_le_bytes(bytes));
    let position = Vec3::new(-number(back)?, number(left)?, number(up)?) / 100.0;
    Ok(Pose::new(position, orientation(-number(yaw)?, number(pitch)?, -number(roll)?)))
}
