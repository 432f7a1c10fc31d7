//! Loads the sets that a node's `set` names.

use dsp::hrir::{Head, Shell};
use formats::Error;
use formats::hrir::{LoadedSet, MOST_SAMPLES};
use node::*;
use std::sync::Arc;

/// Distances count as different when they are this many times apart.
const DISTINCT_RATIO: f64 = 1.05;
/// For a set that does not say how far away it was measured.
const USUAL_DISTANCE: f64 = 1.5;

/// A node's sets, in the order of `select`.
pub struct Heads {
    pub names: Vec<String>,
    pub heads: Vec<Arc<Head>>,
    /// For each of `heads`, all the distances that it was loaded at.
    pub(super) shells: Vec<Vec<Shell>>,
}

#[derive(Clone, Copy, Default, Hash)]
pub(crate) struct Preparation {
    pub normalize: bool,
    pub taps: Option<usize>,
    pub mirror: bool,
    /// Loads every distance, and takes files that all differ in their distances as one head.
    pub near_field: bool,
    /// The size of the head, if it is not as measured.
    pub scale_per_mille: Option<u32>,
}

struct Prepared {
    /// The main one first.
    shells: Vec<Shell>,
    warnings: Vec<Fault>,
}

impl Heads {
    pub(crate) fn load(setup: &mut Setup, set: &[FilePath], preparation: Preparation) -> Result<Self, Fault> {
        let (mut all, rate) = (Self { names: Vec::new(), heads: Vec::new(), shells: Vec::new() }, setup.rate() as u32);
        // Several sets are there to be compared, so of those only the built-in head gives way.
        let (own_ears, is_alone) = (setup.own_ears(), |files: &[FilePath]| set.len() == 1 && files.len() == 1);
        for path in set {
            let files = if path.is_dir() { formats::hrir::sets_in(path).about("set")? } else { vec![path.clone()] };
            for file in &files {
                let (file, preparation) = match &own_ears {
                    Some(own) if is_alone(&files) || file.builtin() == Some("kemar") => (
                        own.clone(),
                        Preparation { mirror: preparation.mirror && file.builtin().is_some(), ..preparation },
                    ),
                    _ => (file.clone(), preparation),
                };
                let prepared = setup.load(&file, preparation, || preparation.apply(&file, rate)).about("set")?;
                let bytes = prepared.shells.iter().map(|shell| shell.head.bytes()).sum();
                let fix = |fault: Fault| fault.fix("name fewer sets, or shorten them with `taps`");
                setup.count_loaded("set", &prepared, bytes).map_err(fix)?;
                prepared.warnings.iter().for_each(|warning| setup.warn(warning.clone()));
                all.names.push(formats::hrir::name_of(&file));
                all.heads.push(prepared.shells[0].head.clone());
                all.shells.push(prepared.shells.clone());
            }
        }
        if all.heads.is_empty() {
            return Err(Fault::new("set", "the list of sets is empty"));
        }
        let mut joined = all.shells.concat();
        joined.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        if preparation.near_field && joined.windows(2).all(|pair| pair[0].distance > DISTINCT_RATIO * pair[1].distance)
        {
            let (names, heads) = (vec![all.names.join(" + ")], vec![joined[0].head.clone()]);
            return Ok(Self { names, heads, shells: vec![joined] });
        }
        Ok(all)
    }

    /// The most taps in any of the sets.
    pub(crate) fn longest(&self) -> usize {
        self.heads.iter().map(|head| head.set().taps()).max().unwrap_or(1)
    }
}

impl Preparation {
    /// A node's `scale`, as `scale_per_mille`.
    pub(crate) fn per_mille(scale: f64) -> Option<u32> {
        Some((1000.0 * scale).round() as u32).filter(|&scale| scale != 1000)
    }

    fn apply(self, file: &FilePath, rate: u32) -> Result<Prepared, Error> {
        let (sets, mut warnings) = (formats::hrir::read_distances(file, self.near_field)?, Vec::new());
        let shells =
            sets.into_iter().map(|set| self.shell(file, set, rate, &mut warnings)).collect::<Result<_, _>>()?;
        warnings.dedup();
        Ok(Prepared { shells, warnings })
    }

    fn shell(
        self,
        file: &FilePath,
        mut loaded: LoadedSet,
        rate: u32,
        warnings: &mut Vec<Fault>,
    ) -> Result<Shell, Error> {
        let about = |parameter, cause: &str| Fault::new(parameter, Error::new(file, cause));
        if self.mirror {
            loaded.set.mirror();
        }
        let fix = format!("try `mirror: {}`", !self.mirror);
        warnings.extend(loaded.mirror_warning().map(|cause| about("set", cause).fix(fix)));
        let LoadedSet { set, distance, warnings: oddities } = loaded;
        let set = set.enlarged(self.scale_per_mille.map_or(1.0, |scale| f64::from(scale) / 1000.0));
        warnings.extend(oddities.iter().map(|cause| about("set", cause)));
        if self.near_field && distance.is_none() {
            let cause = format!("it does not say how far away it was measured, so {USUAL_DISTANCE} m is assumed");
            warnings.push(about("set", &cause));
        }
        if 2 * set.directions().len() as u64 * set.taps() as u64 * u64::from(rate / set.rate())
            > 2 * MOST_SAMPLES as u64
        {
            return Err(Error::new(file, format!("the set is too large to take from {} to {rate} Hz", set.rate())));
        }

        let mut set = set.resampled(rate);
        if let Some(kept) = self.taps.map(|taps| set.truncate(taps)).filter(|&kept| kept < 0.5) {
            let cause = format!("so few taps keep only {:.0} % of the responses' energy", 100.0 * kept);
            if kept < 1e-4 {
                return Err(Error::new(file, format!("{cause}; raise `taps`")));
            }
            warnings.push(about("taps", &cause));
        }
        if self.normalize {
            set.normalize();
        }
        Ok(Shell { distance: distance.unwrap_or(USUAL_DISTANCE), head: Arc::new(Head::new(set)) })
    }
}
