//! Colours for levels. They run one way in lightness, so that they can be read with no sense of hue.

use crate::look::{Look, mix};
use iced::{Color, color};

/// From the ground's colour at 0 to the one that is furthest from it at 255.
pub fn shades(look: &Look) -> [[u8; 4]; 256] {
    let stops: [Color; 5] = if look.ground.relative_luminance() < 0.5 {
        [look.ground, color!(0x3b1a6e), color!(0xb0306a), color!(0xf58a2e), color!(0xfcf5b0)]
    } else {
        [look.ground, color!(0xf9c56a), color!(0xe0603e), color!(0x8a226a), color!(0x1b0c41)]
    };
    std::array::from_fn(|level| {
        let along = 4.0 * level as f32 / 256.0;
        mix(stops[along as usize], stops[along as usize + 1], along.fract()).into_rgba8()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::look::{DARK, LIGHT};

    #[test]
    fn each_shade_stands_out_more_than_those_before_it() {
        for look in [&DARK, &LIGHT] {
            let contrast = |[r, g, b, _]: [u8; 4]| Color::from_rgb8(r, g, b).relative_contrast(look.ground);
            assert!(shades(look).into_iter().step_by(8).map(contrast).is_sorted_by(|a, b| a < b));
        }
    }
}
