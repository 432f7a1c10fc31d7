//! Room scans in SOFA files.

use super::places::axes;
use super::{Kind, Rows, Sofa, Variable};
use crate::measurements::{self, LoadedScan};
use dsp::Vec3;
use dsp::geometry::{aed, direction};
use dsp::hrir::{HrirSet, Measurement};
use dsp::room::{Ring, Scan};

/// Places and angles that differ by less than these are the same.
const SAME_PLACE: f64 = 0.05;
const SAME_DEGREES: f64 = 0.01;
/// A ring of measurements may wobble by so much.
const RING_DEGREES: f64 = 2.0;
/// The nearest seat is looked for in every block.
const MOST_RINGS: usize = 2048;

/// Where things were for one measurement.
struct Take {
    index: usize,
    listener: Vec3,
    source: Vec3,
    /// The azimuth and elevation of the nose in the room, and of the source from the head.
    nose: [f64; 3],
    toward: [f64; 3],
}

/// The takes of a source in one place, each with the yaw that it stands for.
type Stand<'a> = Vec<(f64, &'a Take)>;

/// The takes at one seat and one pitch.
struct Round {
    seat: Vec3,
    pitch: f64,
    takes: Vec<Take>,
}

impl Sofa {
    pub(crate) fn scan(&self) -> Result<LoadedScan, String> {
        let has_two_ears = matches!(self.shape("Data.IR")?.as_deref(), Some([_, 2, ..]));
        if !has_two_ears || matches!(self.kind(), Kind::Headphones | Kind::Harmonics | Kind::Directivity | Kind::Other)
        {
            return Err(self.refusal("a room's impulse responses at two ears"));
        }
        let (rows, rate) = (self.rows_of_data()?, self.rate()?);
        let (takes, mut warnings) = (self.takes(rows.count)?, Vec::new());
        let is_by_source = is_by_source(&takes);
        let rounds = rounds(takes, is_by_source);
        let (seat, stands) = (rounds[0].seat, stands(&rounds[0].takes, is_by_source));
        let longest = (rows.taps as f64 + rows.delays.iter().copied().fold(0.0, f64::max)) / f64::from(rate);
        measurements::check_size(stands[0].len(), stands.len() * rows.emitters, longest, rate)?;
        let scan =
            rows.scan(&stands, rate).ok_or("its sources were not all measured with the same turns of the head")?;

        let offsets = self.emitter_offsets(rows.emitters)?;
        let speaker = |take: &Take, offset: Vec3| match is_by_source {
            true => Vec3::X * take.toward[2].max(1.0),
            false => take.source + offset - seat,
        };
        let speakers = stands.iter().flat_map(|stand| offsets.iter().map(|&offset| speaker(stand[0].1, offset)));
        // A full turn may well end where it began.
        if stands[0].len() > scan.yaws().len() + 1 {
            warnings.push("some angles were measured more than once, and the first measurement of each is used".into());
        }

        let (mut others, mut used) = (Vec::new(), rounds[0].takes.len());
        for round in &rounds[1..] {
            let own = self::stands(&round.takes, is_by_source);
            let twin = |stand: &Stand| own.iter().find(|other| is_by_source || is_one_source(stand[0].1, other[0].1));
            let twins: Option<Vec<_>> = stands.iter().map(|stand| twin(stand).cloned()).collect();
            if let Some((scan, twins)) = twins.and_then(|twins| Some((rows.scan(&twins, rate)?, twins))) {
                used += twins.iter().map(Vec::len).sum::<usize>();
                others.push(Ring { seat: round.seat - seat, pitch: round.pitch, scan });
            }
        }
        if used < rows.count {
            let which = match is_by_source {
                true => format!("at an elevation of {:.0}°", rounds[0].pitch),
                false if rounds.len() == MOST_RINGS => format!("of the first {MOST_RINGS} seats and pitches"),
                false => "that have the same loudspeakers as the first".into(),
            };
            warnings.push(format!("of {} measurements, the {used} {which} are used", rows.count));
        }
        Ok(LoadedScan { scan, pitch: rounds[0].pitch, others, speakers: speakers.collect(), is_by_source, warnings })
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

impl Rows {
    /// A loudspeaker for each emitter of each stand, if they all have the yaws of the first.
    fn scan(&self, stands: &[Stand], rate: u32) -> Option<Scan> {
        let Self { emitters, taps, ref samples, ref delays, .. } = *self;
        let set = |stand: &Stand, emitter: usize| {
            let measurement = |&(yaw, _): &(f64, &Take)| {
                let nose = direction(yaw, 0.0);
                let is_it = |other: &&(f64, &Take)| direction(other.0, 0.0).distance(nose) < SAME_DEGREES.to_radians();
                let index = stand.iter().find(is_it)?.1.index;
                let rows = [0, 1].map(|ear| (2 * index + ear) * emitters + emitter);
                let responses = rows.map(|row| &samples[row * taps..][..taps]);
                Some(Measurement { direction: nose, responses, delays: rows.map(|row| delays[row]) })
            };
            Some(HrirSet::new(rate, stands[0].iter().map(measurement).collect::<Option<Vec<_>>>()?))
        };
        let sets = stands.iter().flat_map(|stand| (0..emitters).map(move |emitter| set(stand, emitter)));
        sets.collect::<Option<_>>().map(Scan::new)
    }
}

fn is_one_source(a: &Take, b: &Take) -> bool {
    a.source.distance(b.source) < SAME_PLACE
}

/// Whether, at the first seat, the source went round a head that did not turn.
fn is_by_source(takes: &[Take]) -> bool {
    let first = &takes[0];
    let seated = || takes.iter().filter(|take| take.listener.distance(first.listener) < SAME_PLACE);
    let varies = |angles: fn(&Take) -> [f64; 3]| {
        let level = |take| direction(angles(take)[0], 0.0);
        seated().any(|take| level(take).distance(level(first)) > SAME_DEGREES.to_radians())
    };
    // A nod alone changes the azimuth of a source at the side.
    let only_nods = seated().any(|take| (take.nose[1] - first.nose[1]).abs() >= RING_DEGREES)
        && seated().all(|take| is_one_source(take, first));
    !varies(|take| take.nose) && varies(|take| take.toward) && !only_nods
}

/// Seat by seat, from the most level pitch on. A source's elevation is no pitch, so then each seat has one round.
fn rounds(mut takes: Vec<Take>, is_by_source: bool) -> Vec<Round> {
    let (mut rounds, tilt) = (Vec::new(), |take: &Take| if is_by_source { take.toward[1] } else { take.nose[1] });
    while let Some(seat) = takes.first().map(|take| take.listener).filter(|_| rounds.len() < MOST_RINGS) {
        let mut seated = Vec::from_iter(takes.extract_if(.., |take| take.listener.distance(seat) < SAME_PLACE));
        let next = std::iter::from_fn(|| {
            let pitch = seated.iter().map(tilt).min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
            let takes = seated.extract_if(.., |take| (tilt(take) - pitch).abs() < RING_DEGREES).collect();
            Some(Round { seat, pitch, takes })
        });
        let most = if is_by_source { 1 } else { MOST_RINGS - rounds.len() };
        rounds.extend(next.take(most));
    }
    rounds
}

/// A source that stands in several places while the head turns is several loudspeakers.
fn stands(takes: &[Take], is_by_source: bool) -> Vec<Stand<'_>> {
    let mut stands: Vec<Stand> = Vec::new();
    for take in takes {
        let entry = (if is_by_source { -take.toward[0] } else { take.nose[0] }, take);
        match stands.iter_mut().find(|stand| is_by_source || is_one_source(stand[0].1, take)) {
            Some(stand) => stand.push(entry),
            None => stands.push(vec![entry]),
        }
    }
    stands
}
