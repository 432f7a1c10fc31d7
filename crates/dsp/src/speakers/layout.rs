//! Where loudspeakers stand.

use crate::Vec3;
use crate::geometry::grid_direction;

/// The distance of the built-in layouts' loudspeakers.
const RADIUS: f64 = 1.5;
/// Loudspeakers nearer than this in angle cannot be told apart.
const LEAST_DEGREES: f64 = 0.1;

/// Loudspeakers in channel order.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub name: String,
    pub speakers: Vec<Speaker>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speaker {
    pub position: Vec3,
    pub subwoofer: bool,
}

impl Speaker {
    /// A channel that a layout skips.
    pub const ABSENT: Self = Self::at(Vec3::ZERO);
    pub const SUBWOOFER: Self = Self { position: Vec3::new(RADIUS, 0.0, -0.5), subwoofer: true };

    pub const fn at(position: Vec3) -> Self {
        Self { position, subwoofer: false }
    }

    /// At the distance of the built-in layouts.
    pub fn toward(azimuth: f64, elevation: f64) -> Self {
        Self::at(RADIUS * grid_direction(azimuth, elevation).normalize())
    }

    /// Whether sources are panned to it.
    pub fn is_main(&self) -> bool {
        !self.subwoofer && *self != Self::ABSENT
    }
}

impl Layout {
    pub const MOST_CHANNELS: usize = 256;
    pub const NAMES: [&str; 10] = [
        "Stereo",
        "Quad",
        "Square",
        "Surround51",
        "Surround71",
        "Surround714",
        "Cube",
        "Icosahedron",
        "Dodecahedron",
        "Rig484",
    ];

    /// One of the [`NAMES`](Self::NAMES), in any case. Surround channels are in the order of a WAV file.
    pub fn named(name: &str) -> Option<Self> {
        let name = Self::NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(name))?;
        let toward = |direction: Vec3| Speaker::at(RADIUS * direction.normalize());
        let ring = |azimuths: &[f64], elevation| -> Vec<_> {
            azimuths.iter().map(|&azimuth| Speaker::toward(azimuth, elevation)).collect()
        };
        let four = |elevation| ring(&[45.0, -45.0, 135.0, -135.0], elevation);
        let surround =
            |rest: &[f64]| [ring(&[30.0, -30.0, 0.0], 0.0), vec![Speaker::SUBWOOFER], ring(rest, 0.0)].concat();
        let (corner, golden) = (0.5f64.sqrt().atan().to_degrees(), (1.0 + 5f64.sqrt()) / 2.0);
        let rectangles = |a: f64, b: f64| -> Vec<_> {
            let corners = [(a, b), (-a, b), (a, -b), (-a, -b)].into_iter();
            corners.flat_map(|(a, b)| [[0.0, a, b], [a, b, 0.0], [b, 0.0, a]].map(|at| toward(at.into()))).collect()
        };
        let speakers = match name {
            "Stereo" => ring(&[30.0, -30.0], 0.0),
            "Quad" => four(0.0),
            "Square" => ring(&[45.0, 135.0, -135.0, -45.0], 0.0),
            "Surround51" => surround(&[110.0, -110.0]),
            "Surround71" => surround(&[135.0, -135.0, 90.0, -90.0]),
            "Surround714" => [surround(&[135.0, -135.0, 90.0, -90.0]), four(45.0)].concat(),
            "Cube" => [four(corner), four(-corner)].concat(),
            "Icosahedron" => rectangles(1.0, golden),
            "Dodecahedron" => [four(corner), four(-corner), rectangles(golden, 1.0 / golden)].concat(),
            _ => [four(corner), ring(&[0.0, 45.0, 90.0, 135.0, 180.0, -135.0, -90.0, -45.0], 0.0), four(-corner)]
                .concat(),
        };
        Some(Self { name: name.into(), speakers })
    }

    /// The built-in 5.1, 7.1 or 7.1.4 that has just these loudspeakers, and for each of its channels ours.
    pub fn as_surround(&self) -> Option<(Self, Vec<usize>)> {
        let surrounds = ["Surround51", "Surround71", "Surround714"].into_iter().filter_map(Self::named);
        surrounds.filter(|surround| surround.speakers.len() == self.speakers.len()).find_map(|surround| {
            let channel = |speaker| self.speakers.iter().position(|own| own == speaker);
            let channels = surround.speakers.iter().map(channel).collect::<Option<_>>()?;
            Some((surround, channels))
        })
    }

    /// The channel and the direction of each loudspeaker that sources are panned to.
    pub fn mains(&self) -> impl Iterator<Item = (usize, Vec3)> {
        let mains = self.speakers.iter().enumerate().filter(|(_, speaker)| speaker.is_main());
        mains.map(|(channel, speaker)| (channel, crate::geometry::direction_of(speaker.position)))
    }

    /// Says why sources cannot be panned on this layout, if they cannot.
    pub fn check(&self) -> Result<(), String> {
        if self.speakers.len() > Self::MOST_CHANNELS {
            return Err(format!("a layout may have {} channels, not {}", Self::MOST_CHANNELS, self.speakers.len()));
        }
        for (second, direction) in self.mains() {
            let is_twin = |other: &(usize, Vec3)| other.1.dot(direction) > LEAST_DEGREES.to_radians().cos();
            if let Some((first, _)) = self.mains().find(is_twin).filter(|twin| twin.0 < second) {
                return Err(format!("loudspeakers {} and {} are in the same direction", first + 1, second + 1));
            }
        }
        self.mains().next().map(drop).ok_or_else(|| "the layout has no loudspeaker to pan to".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solids_are_regular() {
        for (name, count, edges, cosine) in [
            ("cube", 8, 3, 1.0 / 3.0),
            ("icosahedron", 12, 5, 0.2f64.sqrt()),
            ("dodecahedron", 20, 3, 5f64.sqrt() / 3.0),
        ] {
            let layout = Layout::named(name).unwrap();
            let neighbours = |from: Vec3| layout.mains().filter(|to| (to.1.dot(from) - cosine).abs() < 1e-9).count();
            assert_eq!(layout.mains().map(|main| neighbours(main.1)).collect::<Vec<_>>(), vec![edges; count]);
        }
    }
}
