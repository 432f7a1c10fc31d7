//! Loads the scans that `Brir` names, and makes banks of filters from them.

use dsp::room::long::Plan;
use dsp::room::{Bank, Between, Scan, highest_order};
use formats::Error;
use formats::scan::{self, LoadedScan};
use node::*;
use platform::Stamp;
use std::sync::Arc;

const BY_SOURCE: &str =
    "the source went round a still head, so here the room turns with the head, and only the source stays put";

pub(super) struct Prepared {
    pub name: String,
    pub scan: Scan,
    pub speakers: Vec<Vec3>,
    pub highest_order: usize,
    /// The gain that normalises it.
    gain: f32,
    warnings: Vec<Fault>,
}

impl Prepared {
    fn bytes(&self) -> f64 {
        (8 * self.scan.speakers().len() * self.scan.yaws().len()) as f64 * self.scan.taps() as f64
    }
}

/// All that a bank is made from.
pub(super) struct Scans {
    pub sets: Vec<Arc<Prepared>>,
    pub plan: Plan,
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
                let (count, first) = (set.scan.speakers().len(), sets.first().unwrap_or(&set).scan.speakers().len());
                if count != first {
                    let cause = format!("it has {count} loudspeakers, and the first set has {first}");
                    return Err(Fault::new("set", Error::new(&file, cause)));
                }
                setup.count_loaded("set", &set, set.bytes())?;
                set.warnings.iter().for_each(|warning| setup.warn(warning.clone()));
                sets.push(set);
            }
        }
        let taps = sets.iter().map(|set| set.scan.taps()).max().ok_or("the list of sets is empty").about("set")?;
        setup.set_tail(taps - 1);
        let mixing_taps = node.mixing_time_ms.map(|milliseconds| setup.frames_in_ms(milliseconds));
        let plan = Bank::plan(taps, sets[0].scan.speakers().len(), setup.block());
        Ok(Self { sets, plan, normalize: node.normalize, mixing_taps })
    }

    /// A set that is not there counts as the last, and an order that is too high as the highest.
    pub fn choose(&self, select: usize, order: Option<usize>, is_nearest: bool) -> Choice {
        let set = select.min(self.sets.len()) - 1;
        let order = order.unwrap_or(usize::MAX).min(self.sets[set].highest_order);
        let is_nearest = is_nearest || self.sets[set].scan.speakers()[0].directions().len() == 1;
        Choice { set, between: if is_nearest { Between::Nearest } else { Between::Harmonics(order) } }
    }

    /// Of a bank of the largest set, the bank that it replaces, and what plays them.
    pub fn playing_bytes(&self) -> f64 {
        let of_bank = |set: &Arc<Prepared>| 2.0 * set.bytes() * (1.0 + 16.0 / set.scan.yaws().len() as f64);
        2.0 * self.sets.iter().map(of_bank).fold(0.0, f64::max)
    }

    pub fn bank(&self, Choice { set, between }: Choice) -> Bank {
        let Prepared { scan, gain, .. } = &*self.sets[set];
        Bank::new(scan, &self.plan, between, self.mixing_taps, if self.normalize { *gain } else { 1.0 })
    }

    pub fn describe(&self, Choice { set, between }: Choice) -> String {
        let Prepared { name, highest_order, .. } = &*self.sets[set];
        match between {
            Between::Harmonics(order) => format!("{name}, order {order} of {highest_order}"),
            Between::Nearest => format!("{name}, nearest angle"),
        }
    }
}

fn prepare(file: &FilePath, clockwise: bool, rate: u32) -> Result<Prepared, Error> {
    let LoadedScan { mut scan, speakers, is_by_source, warnings } = scan::read(file)?;
    let seconds = scan.taps() as f64 / f64::from(scan.rate());
    scan::check_size(scan.yaws().len(), scan.speakers().len(), seconds, rate)
        .map_err(|cause| Error::new(file, cause))?;
    let about = |cause: &str| Fault::new("set", Error::new(file, cause));
    let mut warnings: Vec<_> = warnings.iter().map(|cause| about(cause)).collect();
    if is_by_source {
        warnings.push(about(BY_SOURCE));
    }
    if clockwise {
        scan.mirror();
    }
    // Only of these can it be assumed that the source is ahead at a yaw of zero.
    if (is_by_source || seconds < scan::SHORTEST_ROOM_S) && scan.turns_the_wrong_way() {
        let warning = about("it sounds mirrored: turning left makes a source ahead louder in the left ear");
        warnings.push(warning.fix(format!("try `clockwise: {}`", !clockwise)));
    }
    let scan = scan.resampled(rate);
    let name = match file.to_str() {
        Some("builtin:classroom") => "classroom (simulated)".into(),
        _ => file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
    };
    let gain = scan.mean_power().max(1e-20).sqrt().recip() as f32;
    Ok(Prepared { name, highest_order: highest_order(&scan.yaws()), scan, speakers, gain, warnings })
}
