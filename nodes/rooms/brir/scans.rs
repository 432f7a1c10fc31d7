//! Loads the scans that `Brir` names, and makes banks of filters from them.

use dsp::room::long::Plan;
use dsp::room::{Bank, Between, Ring, Scan, highest_order};
use formats::Error;
use formats::scan::{self, LoadedScan};
use node::*;
use platform::Stamp;
use std::sync::Arc;

const BY_SOURCE: &str =
    "the source went round a still head, so here the room turns with the head, and only the source stays put";

pub(super) struct Prepared {
    pub name: String,
    /// The first is at the first seat, and the most level.
    rings: Vec<Ring>,
    pub speakers: Vec<Vec3>,
    pub highest_order: usize,
    /// The gain that normalises it.
    gain: f32,
    warnings: Vec<Fault>,
}

impl Prepared {
    pub fn scan(&self) -> &Scan {
        &self.rings[0].scan
    }

    fn taps(&self) -> usize {
        self.rings.iter().map(|ring| ring.scan.taps()).max().unwrap_or(1)
    }

    /// Of so many angles.
    fn bytes(&self, angles: usize) -> f64 {
        (8 * self.scan().speakers().len()) as f64 * angles as f64 * self.taps() as f64
    }

    fn angles(&self) -> usize {
        self.rings.iter().map(angles).sum()
    }
}

fn angles(ring: &Ring) -> usize {
    ring.scan.speakers()[0].directions().len()
}

/// A fit has some responses more than its ring.
fn angles_in_bank(ring: &Ring) -> usize {
    angles(ring) + if angles(ring) > 1 { 16 } else { 1 }
}

/// All that a bank is made from.
pub(super) struct Scans {
    pub sets: Vec<Arc<Prepared>>,
    pub plan: Plan,
    pub tail: usize,
    normalize: bool,
    mixing_taps: Option<usize>,
}

/// What the live parameters come to.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub set: usize,
    pub between: Between,
}

impl Scans {
    pub fn load(setup: &mut Setup, node: &super::Brir) -> Result<Self, Fault> {
        let (mut sets, rate) = (Vec::<Arc<Prepared>>::new(), setup.rate() as u32);
        for path in &node.set {
            let sofas = scan::sound_files(path)
                .is_ok_and(|sounds| sounds.is_empty())
                .then(|| formats::hrir::sets_in(path).ok());
            for file in sofas.flatten().unwrap_or_else(|| vec![path.clone()]) {
                let listed = scan::listed_files(&file);
                let in_folder = scan::sound_files(&file).unwrap_or_default();
                listed.iter().chain(&in_folder).for_each(|sound| setup.depend_on(sound));
                let versions = Vec::from_iter(listed.iter().map(Stamp::of));
                let set = setup
                    .load(&file, (node.clockwise, versions), || prepare(&file, node.clockwise, rate))
                    .about("set")?;
                let (count, first) =
                    (set.scan().speakers().len(), sets.first().unwrap_or(&set).scan().speakers().len());
                if count != first {
                    let cause = format!("it has {count} loudspeakers, and the first set has {first}");
                    return Err(Fault::new("set", Error::new(&file, cause)));
                }
                setup.count_loaded("set", &set, set.bytes(set.angles()))?;
                set.warnings.iter().for_each(|warning| setup.warn(warning.clone()));
                sets.push(set);
            }
        }
        let taps = sets.iter().map(|set| set.taps()).max().ok_or("the list of sets is empty").about("set")?;
        setup.set_tail(taps - 1);
        let mixing_taps = node.mixing_time_ms.map(|milliseconds| setup.frames_in_ms(milliseconds));
        let plan = Bank::plan(taps, sets[0].scan().speakers().len(), setup.block());
        Ok(Self { sets, plan, tail: taps - 1, normalize: node.normalize, mixing_taps })
    }

    /// A set that is not there counts as the last, and an order that is too high as the highest.
    pub fn choose(&self, select: usize, order: Option<usize>, is_nearest: bool) -> Choice {
        let set = select.min(self.sets.len()) - 1;
        let order = order.unwrap_or(usize::MAX).min(self.sets[set].highest_order);
        let is_nearest = is_nearest || matches!(&self.sets[set].rings[..], [ring] if angles(ring) == 1);
        Choice { set, between: if is_nearest { Between::Nearest } else { Between::Harmonics(order) } }
    }

    pub fn has_pitches(&self) -> bool {
        self.sets.iter().any(|set| set.rings.windows(2).any(|pair| pair[0].seat == pair[1].seat))
    }

    /// Of a bank of the largest set, the bank that it replaces, and what plays them.
    pub fn playing_bytes(&self) -> f64 {
        let of_bank = |set: &Arc<Prepared>| 2.0 * set.bytes(set.rings.iter().map(angles_in_bank).sum());
        2.0 * self.sets.iter().map(of_bank).fold(0.0, f64::max)
    }

    pub fn bank(&self, Choice { set, between }: Choice) -> Bank {
        let Prepared { rings, gain, .. } = &*self.sets[set];
        Bank::new(rings, &self.plan, between, self.mixing_taps, if self.normalize { *gain } else { 1.0 })
    }

    pub fn describe(&self, Choice { set, between }: Choice) -> String {
        let Prepared { name, highest_order, rings, .. } = &*self.sets[set];
        let seats = || rings.chunk_by(|a, b| a.seat == b.seat);
        let counts = [(seats().count(), "seats"), (seats().map(<[_]>::len).max().unwrap_or(1), "pitches")];
        let several = counts.into_iter().filter(|count| count.0 > 1).map(|(count, what)| format!(", {count} {what}"));
        let name = format!("{name}{}", String::from_iter(several));
        match between {
            Between::Harmonics(order) => format!("{name}, order {order} of {highest_order}"),
            Between::Nearest => format!("{name}, nearest angle"),
        }
    }
}

fn prepare(file: &FilePath, clockwise: bool, rate: u32) -> Result<Prepared, Error> {
    let LoadedScan { mut scan, pitch, mut others, speakers, is_by_source, warnings } = scan::read(file)?;
    let seconds = scan.taps() as f64 / f64::from(scan.rate());
    scan::check_size(scan.yaws().len(), scan.speakers().len(), seconds, rate)
        .map_err(|cause| Error::new(file, cause))?;
    let about = |cause: &str| Fault::new("set", Error::new(file, cause));
    let mut warnings: Vec<_> = warnings.iter().map(|cause| about(cause)).collect();
    if is_by_source {
        warnings.push(about(BY_SOURCE));
    }
    let all_angles = scan.yaws().len() + others.iter().map(angles_in_bank).sum::<usize>();
    if let Err(cause) = scan::check_size(all_angles, scan.speakers().len(), seconds, rate) {
        others.clear();
        warnings.push(about(&format!("only its first seat and most level pitch are used: {cause}")));
    }
    if clockwise {
        scan.mirror();
        others.iter_mut().for_each(|ring| ring.scan.mirror());
    }
    // Only of these can it be assumed that the source is ahead at a yaw of zero.
    if (is_by_source || seconds < scan::SHORTEST_ROOM_S) && scan.turns_the_wrong_way() {
        let warning = about("it sounds mirrored: turning left makes a source ahead louder in the left ear");
        warnings.push(warning.fix(format!("try `clockwise: {}`", !clockwise)));
    }
    let rings = [Ring { seat: Vec3::ZERO, pitch, scan }].into_iter().chain(others);
    let rings = Vec::from_iter(rings.map(|ring| Ring { scan: ring.scan.resampled(rate), ..ring }));
    let name = match file.to_str() {
        Some("builtin:classroom") => "classroom (simulated)".into(),
        _ => file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
    };
    // One gain for all, so that a seat near a loudspeaker stays louder.
    let gain = rings[0].scan.mean_power().max(1e-20).sqrt().recip() as f32;
    let highest_order = rings.iter().map(|ring| highest_order(&ring.scan.yaws())).max().unwrap_or(0);
    Ok(Prepared { name, highest_order, rings, speakers, gain, warnings })
}
