//! Loads the sets that a node's `set` names.

use dsp::hrir::Head;
use engine::node::*;
use formats::Error;
use formats::hrir::{LoadedSet, MOST_SAMPLES};
use std::path::Path;
use std::sync::Arc;

/// A node's sets, in the order of `select`. It is also an exhibit: [`Head::responses`] gives what a plot needs.
pub struct Heads {
    pub names: Vec<String>,
    pub heads: Vec<Arc<Head>>,
}

#[derive(Clone, Copy, Hash)]
pub(crate) struct Preparation {
    pub normalize: bool,
    pub taps: Option<usize>,
    pub mirror: bool,
}

struct Prepared {
    head: Arc<Head>,
    warnings: Vec<Fault>,
}

impl Heads {
    pub(crate) fn load(setup: &mut Setup, set: &[FilePath], preparation: Preparation) -> Result<Self, Fault> {
        let (mut all, mut samples, rate) = (Self { names: Vec::new(), heads: Vec::new() }, 0, setup.rate() as u32);
        for path in set {
            let files =
                if path.is_dir() { formats::hrir::sets_in(path).about("set")? } else { vec![path.to_path_buf()] };
            for file in files {
                let prepared = setup.load(&file, preparation, || preparation.apply(&file, rate)).about("set")?;
                samples += 2 * prepared.head.set().directions().len() * prepared.head.set().taps();
                if samples > 2 * MOST_SAMPLES {
                    let fault = Fault::new("set", format!("with {}, the sets take over a gigabyte", file.display()));
                    return Err(fault.fix("name fewer sets, or shorten them with `taps`"));
                }
                prepared.warnings.iter().for_each(|warning| setup.warn(warning.clone()));
                all.names.push(file.file_stem().unwrap_or_default().to_string_lossy().into_owned());
                all.heads.push(prepared.head.clone());
            }
        }
        if all.heads.is_empty() {
            return Err(Fault::new("set", "the list of sets is empty"));
        }
        Ok(all)
    }

    /// The most taps in any of the sets.
    pub(crate) fn longest(&self) -> usize {
        self.heads.iter().map(|head| head.set().taps()).max().unwrap_or(1)
    }
}

impl Preparation {
    fn apply(self, file: &Path, rate: u32) -> Result<Prepared, Error> {
        let LoadedSet { set, warnings } = formats::hrir::read(file)?;
        let about = |parameter, cause: &str| Fault::new(parameter, Error::new(file, cause));
        let mut warnings: Vec<_> = warnings.iter().map(|cause| about("set", cause)).collect();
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
        if self.mirror {
            set.mirror();
        }
        if set.looks_mirrored() {
            let warning = about("set", "it sounds mirrored: sources on the left are louder in the right ear");
            warnings.push(warning.fix(format!("try `mirror: {}`", !self.mirror)));
        }
        if self.normalize {
            set.normalize();
        }
        Ok(Prepared { head: Arc::new(Head::new(set)), warnings })
    }
}
