//! A rectangular room, and the images of a source in its walls (Allen and Berkley, 1979).

use super::{BANDS, PerBand, SPEED_OF_SOUND};
use crate::Vec3;

/// Within this distance a source's level stops rising.
const NEAREST: f64 = 0.25;
/// 60 dB, in nepers of energy.
pub(super) const DECAY_NEPERS: f64 = 6.0 * std::f64::consts::LN_10;

#[derive(Clone, Debug, PartialEq)]
pub struct Shoebox {
    pub size: Vec3,
    /// Where the origin of all positions is, from the back right floor corner.
    pub origin: Vec3,
    /// The share of energy that is lost at the front, back, left and right walls, the ceiling and the floor.
    pub absorption: [PerBand; 6],
    /// Between bare walls, sound that grazes them lingers beyond the decay time. In a furnished room it is scattered,
    /// so after its first reflection an image fades with the length of its path, whichever way that runs.
    pub is_furnished: bool,
}

/// A source as seen after some reflections.
#[derive(Clone, Copy)]
pub(super) struct Image {
    flips: Vec3,
    shift: Vec3,
    /// The amplitude that the walls leave.
    pub gains: PerBand,
    pub reflections: usize,
}

impl Shoebox {
    pub const LONGEST_RT60_S: f64 = 20.0;

    /// Off centre, so that echoes do not coincide, and at the height of a seated listener's ears if there is room.
    pub fn usual_origin(size: Vec3) -> Vec3 {
        Vec3::new(0.42 * size.x, 0.45 * size.y, (0.45 * size.z).min(1.2))
    }

    /// A furnished room with the same absorption on every wall, by Eyring's formula.
    pub fn with_decay(size: Vec3, origin: Vec3, rt60_s: PerBand) -> Self {
        let mut room = Self { size, origin, absorption: [[0.0; BANDS]; 6], is_furnished: true };
        room.absorption = [rt60_s.map(|seconds| 1.0 - (-DECAY_NEPERS / room.reflections_per_s() / seconds).exp()); 6];
        room
    }

    /// Takes one absorption for all walls, or one for each.
    pub fn with_walls(size: Vec3, origin: Vec3, walls: &[PerBand]) -> Result<Self, String> {
        if !matches!(walls.len(), 1 | 6) {
            let count = walls.len();
            return Err(format!(
                "there are {count} walls; give one for all, or front, back, left, right, ceiling and floor"
            ));
        }
        let absorption = std::array::from_fn(|wall| walls[wall % walls.len()]);
        let room = Self { size, origin, absorption, is_furnished: false };
        if room.longest_rt60_s() > Self::LONGEST_RT60_S {
            let longest = Self::LONGEST_RT60_S;
            return Err(format!("the walls absorb so little that the room would ring for over {longest} s"));
        }
        Ok(room)
    }

    /// `what` names the position in the error.
    pub fn check_inside(&self, position: Vec3, what: &str) -> Result<(), String> {
        if self.inside(position) == position {
            return Ok(());
        }
        let (Vec3 { x, y, z }, size) = (self.origin + position, self.size);
        let room = format!("a room of {} by {} by {} m", size.x, size.y, size.z);
        Err(format!("{what} is at ({x:.2}, {y:.2}, {z:.2}) from the corner, outside {room}"))
    }

    /// A simulated classroom, of an ordinary size and reverberation.
    pub fn classroom() -> Self {
        Self::with_decay(Vec3::new(9.0, 7.0, 3.0), Vec3::new(3.8, 3.1, 1.2), [0.7, 0.65, 0.6, 0.6, 0.55, 0.45])
    }

    fn areas(&self) -> [f64; 6] {
        std::array::from_fn(|wall| self.size.element_product() / self.size[wall / 2])
    }

    fn reflections_per_s(&self) -> f64 {
        SPEED_OF_SOUND * self.areas().iter().sum::<f64>() / (4.0 * self.size.element_product())
    }

    /// By Eyring's formula.
    pub fn rt60_s(&self) -> PerBand {
        std::array::from_fn(|band| {
            let kept: f64 =
                self.areas().iter().zip(&self.absorption).map(|(area, wall)| area * (1.0 - wall[band])).sum();
            DECAY_NEPERS / self.reflections_per_s() / (kept / self.areas().iter().sum::<f64>()).ln().abs()
        })
    }

    pub fn longest_rt60_s(&self) -> f64 {
        self.rt60_s().into_iter().fold(0.0, f64::max)
    }

    /// Whether every wall treats all bands alike.
    pub(super) fn is_grey(&self) -> bool {
        self.absorption.iter().all(|wall| wall.iter().all(|&share| share == wall[0]))
    }

    /// The nearest point that is in the room.
    pub fn inside(&self, position: Vec3) -> Vec3 {
        position.clamp(-self.origin, self.size - self.origin)
    }

    /// The back right floor corner, and the one opposite.
    pub fn corners(&self) -> [Vec3; 2] {
        [-self.origin, self.size - self.origin]
    }

    /// The source itself, and then every image of up to so many reflections that is not silent.
    pub(super) fn images(&self, most: usize) -> Vec<Image> {
        let cells = || -(most as i32)..=most as i32;
        let all = cells().flat_map(|x| cells().flat_map(move |y| cells().map(move |z| self.image([x, y, z]))));
        let mut images: Vec<_> = all.filter(|image| image.reflections <= most && image.gains != [0.0; BANDS]).collect();
        images.sort_by_key(|image| image.reflections);
        images
    }

    /// The image in the copy of the room that is so many rooms away along each axis.
    fn image(&self, cell: [i32; 3]) -> Image {
        let mut image = Image { flips: Vec3::ONE, shift: Vec3::ZERO, gains: [1.0; BANDS], reflections: 0 };
        for (axis, rooms) in cell.into_iter().enumerate() {
            image.shift[axis] = f64::from(rooms) * self.size[axis];
            if rooms % 2 != 0 {
                image.flips[axis] = -1.0;
                image.shift[axis] += self.size[axis] - 2.0 * self.origin[axis];
            }
            for bounce in 0..rooms.abs() {
                let wall = &self.absorption[2 * axis + usize::from((rooms < 0) == (bounce % 2 == 0))];
                image.gains.iter_mut().zip(wall).for_each(|(gain, lost)| *gain *= (1.0 - lost).sqrt());
                image.reflections += 1;
            }
        }
        if self.is_furnished && image.reflections > 1 {
            let path = (Vec3::from(cell.map(f64::from)) * self.size).length();
            image.gains = self.nepers_per_metre().map(|loss| (-loss * path / 2.0).exp());
        }
        image
    }

    /// The energy that a diffuse field loses.
    pub(super) fn nepers_per_metre(&self) -> PerBand {
        self.rt60_s().map(|seconds| DECAY_NEPERS / SPEED_OF_SOUND / seconds.max(1e-6))
    }

    /// No image of so many reflections is farther from a listener in the room.
    pub(super) fn farthest_image(&self, reflections: usize) -> f64 {
        self.size.length() + reflections as f64 * self.size.max_element()
    }
}

impl Image {
    pub fn of(&self, source: Vec3) -> Vec3 {
        self.flips * source + self.shift
    }

    /// The way that sound left the source itself, if it seems to leave this image in some direction.
    pub fn unmirrored(&self, direction: Vec3) -> Vec3 {
        self.flips * direction
    }
}

/// The amplitude at a distance from a source, which is 1 at a metre.
pub(super) fn spreading(distance: f64) -> f64 {
    1.0 / distance.max(NEAREST)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wall_mirrors_the_source_and_takes_its_own_share() {
        let absorption = [0.19, 0.36, 0.51, 0.64, 0.75, 0.84].map(|share| [share; BANDS]);
        let room = Shoebox::with_walls(Vec3::new(9.0, 7.0, 3.0), Vec3::new(4.0, 3.0, 1.0), &absorption).unwrap();
        let images = room.images(6);
        assert_eq!(images.len(), 377, "the centred octahedral number");
        for (place, gain) in [
            ([9.0, 0.0, 0.0], 0.9),
            ([-9.0, 0.0, 0.0], 0.8),
            ([1.0, 8.0, 0.0], 0.7),
            ([1.0, -6.0, 0.0], 0.6),
            ([1.0, 0.0, 4.0], 0.5),
            ([1.0, 0.0, -2.0], 0.4),
            ([27.0, 0.0, -2.0], 0.9 * 0.8 * 0.9 * 0.4),
        ] {
            let image = images.iter().find(|image| image.of(Vec3::X) == place.into()).unwrap();
            assert!((image.gains[0] - gain).abs() < 1e-12, "{place:?}");
        }
    }

    #[test]
    fn the_decay_time_is_eyrings() {
        let room = Shoebox::with_walls(Vec3::new(9.0, 7.0, 3.0), Vec3::ONE, &[[0.2; BANDS]]).unwrap();
        assert!((room.rt60_s()[0] - 0.161 * 189.0 / (-222.0 * 0.8f64.ln())).abs() < 1e-3);
        assert!((Shoebox::with_decay(room.size, room.origin, room.rt60_s()).absorption[3][2] - 0.2).abs() < 1e-12);
    }
}
