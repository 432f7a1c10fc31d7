//! The room that the parameters ask for, as they are written or as their inlets have them.

use super::{Inlets, Room};
use dsp::room::{BANDS, PerBand, Shoebox};
use node::*;
use std::array::from_fn;

const USUAL_RT60_S: f64 = 0.6;
const SHORTEST_RT60_S: f64 = 0.01;
const WALLS: usize = 6;

pub(super) type Banded = Or<f64, PerBand>;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Design {
    size: [f64; 3],
    origin: Option<[f64; 3]>,
    rt60_s: PerBand,
    /// It takes the place of the reverberation time.
    absorption: Option<[PerBand; WALLS]>,
}

/// An inlet has a flat list of numbers. This tells, for each wall, where its own start and whether they are bands.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct WallBands([(usize, bool); WALLS]);

impl WallBands {
    pub fn of(room: &Room, setup: &mut Setup) -> Result<Self, Fault> {
        for (inlet, counts) in
            [("size", &[3][..]), ("origin", &[3]), ("rt60_s", &[1, BANDS]), ("absorption", &[1, WALLS, WALLS * BANDS])]
        {
            if setup.is_wired(inlet) && !counts.contains(&setup.shape(inlet).width()) {
                let counts = Vec::from_iter(counts.iter().map(usize::to_string)).join(" or ");
                return Err(Fault::new(
                    inlet,
                    format!("`{inlet}` takes {counts} numbers, and is given {}", setup.shape(inlet).width()),
                ));
            }
        }
        let count = setup.shape("absorption").width();
        let wired = Self(from_fn(|wall| (wall * (count / WALLS), count > WALLS)));
        Ok(if setup.is_wired("absorption") { wired } else { Self::written(room) })
    }

    /// Whether it can still be used with these parameters.
    pub fn holds(self, room: &Room) -> bool {
        room.absorption.is_none() || self == Self::written(room)
    }

    fn written(room: &Room) -> Self {
        let walls = room.absorption.as_deref().unwrap_or(&[Or::First(0.0)]);
        let is_banded = |wall: &Banded| matches!(wall, Or::Second(_));
        let start = |wall: usize| walls[..wall].iter().map(|wall| if is_banded(wall) { BANDS } else { 1 }).sum();
        Self(from_fn(|wall| (start(wall % walls.len()), is_banded(&walls[wall % walls.len()]))))
    }
}

impl Room {
    pub(super) fn design(&self) -> Design {
        let per_band = |written: &Banded| match *written {
            Or::First(all) => [all; BANDS],
            Or::Second(each) => each,
        };
        let absorption = self.absorption.as_ref().map(|walls| from_fn(|wall| per_band(&walls[wall % walls.len()])));
        let rt60_s = self.rt60_s.as_ref().map_or([USUAL_RT60_S; BANDS], per_band);
        Design { size: self.size, origin: self.origin, rt60_s, absorption }
    }
}

impl Design {
    pub fn at_inlets(inlets: &Inlets, WallBands(walls): WallBands) -> Self {
        let seconds = |given: f64| if given > 0.0 { given.max(SHORTEST_RT60_S) } else { USUAL_RT60_S };
        let has_walls = (0..inlets.absorption.count()).any(|at| inlets.absorption.at(at) > 0.0);
        let wall = |(start, is_banded)| from_fn(|band| inlets.absorption.at(start + if is_banded { band } else { 0 }));
        let rt60_s = from_fn(|band| seconds(inlets.rt60_s.at(band)));
        Self { size: inlets.size, origin: inlets.origin, rt60_s, absorption: has_walls.then(|| walls.map(wall)) }
    }

    /// A value from a wire or from outside is kept within what can be, as any other is within its range.
    pub fn nearest_shoebox(mut self) -> Result<Shoebox, Fault> {
        let size = Vec3::from(self.size);
        self.origin = self.origin.map(|origin| Vec3::from(origin).min(size).into());
        self.shoebox().or_else(|_| {
            let least = Shoebox::with_decay(size, Vec3::ZERO, [0.99 * Shoebox::LONGEST_RT60_S; BANDS]).absorption[0][0];
            self.absorption = self.absorption.map(|walls| walls.map(|wall| wall.map(|share| share.max(least))));
            self.shoebox()
        })
    }

    pub fn shoebox(&self) -> Result<Shoebox, Fault> {
        let size = Vec3::from(self.size);
        let origin = self.origin.map_or(Shoebox::usual_origin(size), Vec3::from);
        let room = match &self.absorption {
            Some(walls) => Shoebox::with_walls(size, origin, walls).about("absorption")?,
            None => Shoebox::with_decay(size, origin, self.rt60_s),
        };
        room.check_inside(Vec3::ZERO, "the origin").about("origin").map(|()| room)
    }
}
