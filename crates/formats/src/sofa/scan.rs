//! Room scans in SOFA files.

use super::places::axes;
use super::{Kind, Rows, Sofa, Variable};
use crate::measurements::{self, LoadedScan};
use dsp::Vec3;
use dsp::geometry::{aed, direction};
use dsp::hrir::{HrirSet, Measurement};
use dsp::room::Scan;

/// Places and angles that differ by less than these are the same.
const SAME_PLACE: f64 = 0.05;
const SAME_DEGREES: f64 = 0.01;
/// A ring of measurements may wobble by so much.
const RING_DEGREES: f64 = 2.0;

/// Where things were for one measurement.
struct Take {
    index: usize,
    listener: Vec3,
    source: Vec3,
    /// The azimuth and elevation of the nose in the room, and of the source from the head.
    nose: [f64; 3],
    toward: [f64; 3],
}

impl Sofa {
    pub(crate) fn scan(&self) -> Result<LoadedScan, String> {
        let has_two_ears = matches!(self.shape("Data.IR")?.as_deref(), Some([_, 2, ..]));
        if !has_two_ears || matches!(self.kind(), Kind::Headphones | Kind::Harmonics | Kind::Directivity | Kind::Other)
        {
            return Err(self.refusal("a room's impulse responses at two ears"));
        }
        let (Rows { count, emitters, taps, samples, delays }, rate) = (self.rows_of_data()?, self.rate()?);
        let (mut takes, mut warnings) = (self.takes(count)?, Vec::new());
        let seat = takes[0].listener;
        takes.retain(|take| take.listener.distance(seat) < SAME_PLACE);
        let varies = |takes: &[Take], angles: fn(&Take) -> [f64; 3]| {
            let level = |take| direction(angles(take)[0], 0.0);
            takes.iter().any(|take| level(take).distance(level(&takes[0])) > SAME_DEGREES.to_radians())
        };
        let is_by_source = !varies(&takes, |take| take.nose) && varies(&takes, |take| take.toward);
        let tilt = |take: &Take| if is_by_source { take.toward[1] } else { take.nose[1] };
        let level = takes.iter().map(tilt).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        takes.retain(|take| (tilt(take) - level).abs() < RING_DEGREES);
        if takes.len() < count {
            let kept = takes.len();
            warnings.push(format!(
                "of {count} measurements, the {kept} at the first seat and an elevation of {level:.0}° are used"
            ));
        }

        // A source that stands in several places while the head turns is several loudspeakers.
        let mut stands: Vec<Vec<(f64, &Take)>> = Vec::new();
        for take in &takes {
            let entry = (if is_by_source { -take.toward[0] } else { take.nose[0] }, take);
            match stands.iter_mut().find(|stand| is_by_source || stand[0].1.source.distance(take.source) < SAME_PLACE) {
                Some(stand) => stand.push(entry),
                None => stands.push(vec![entry]),
            }
        }
        let longest = (taps as f64 + delays.iter().copied().fold(0.0, f64::max)) / f64::from(rate);
        measurements::check_size(stands[0].len(), stands.len() * emitters, longest, rate)?;

        let (mut sets, mut speakers, offsets) = (Vec::new(), Vec::new(), self.emitter_offsets(emitters)?);
        for (stand, emitter) in stands.iter().flat_map(|stand| (0..emitters).map(move |emitter| (stand, emitter))) {
            let measurement = |&(yaw, _): &(f64, &Take)| {
                let nose = direction(yaw, 0.0);
                let is_it = |other: &&(f64, &Take)| direction(other.0, 0.0).distance(nose) < SAME_DEGREES.to_radians();
                let rows = [0, 1].map(|ear| Some((2 * stand.iter().find(is_it)?.1.index + ear) * emitters + emitter));
                let rows = [rows[0]?, rows[1]?];
                let responses = rows.map(|row| &samples[row * taps..][..taps]);
                Some(Measurement { direction: nose, responses, delays: rows.map(|row| delays[row]) })
            };
            let all: Option<Vec<_>> = stands[0].iter().map(measurement).collect();
            let all = all.ok_or("its sources were not all measured with the same turns of the head")?;
            sets.push(HrirSet::new(rate, all));
            speakers.push(if is_by_source {
                Vec3::X * stand[0].1.toward[2].max(1.0)
            } else {
                stand[0].1.source + offsets[emitter] - seat
            });
        }
        // A full turn may well end where it began.
        if stands[0].len() > sets[0].directions().len() + 1 {
            warnings.push("some angles were measured more than once, and the first measurement of each is used".into());
        }
        Ok(LoadedScan { scan: Scan::new(sets), speakers, is_by_source, warnings })
    }

    fn takes(&self, count: usize) -> Result<Vec<Take>, String> {
        let [sources, listeners, view, up] =
            ["SourcePosition", "ListenerPosition", "ListenerView", "ListenerUp"].map(|name| self.rows(name, count));
        let (sources, listeners, view, up) = (sources?, listeners?, view?, up?);
        let take = |index| {
            let point =
                |places: &Option<Variable>| places.as_ref().map_or(Vec3::ZERO, |places| places.point(index, places));
            let (listener, source) = (point(&listeners), point(&sources));
            // A radius of zero stands for one that is not known, and leaves the angles good.
            let is_level = |all: &&Variable| all.is_spherical() && all.row(index).z == 0.0;
            let angles = |places: &Option<Variable>| places.as_ref().filter(is_level).map(|all| all.angles(index, all));
            let (offset, head) =
                (angles(&sources).unwrap_or(source - listener), axes(view.as_ref(), up.as_ref(), index));
            let toward = aed(Vec3::from_array(head.map(|axis| axis.dot(offset))));
            Take { index, listener, source, nose: aed(angles(&view).unwrap_or(head[0])), toward }
        };
        Ok((0..count).map(take).collect())
    }

    /// Where each emitter is from its source, in the first measurement.
    fn emitter_offsets(&self, emitters: usize) -> Result<Vec<Vec3>, String> {
        let Some(mut places) =
            self.variable("EmitterPosition")?.filter(|found| found.shape.starts_with(&[emitters, 3]))
        else {
            return Ok(vec![Vec3::ZERO; emitters]);
        };
        places.values = places.values.iter().copied().step_by(places.values.len() / (3 * emitters)).collect();
        Ok((0..emitters).map(|emitter| places.point(emitter, &places)).collect())
    }
}
