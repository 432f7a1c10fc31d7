//! The filter sets of an `AmbiBinaural`: read from files, or designed from heads.

use super::{AmbiBinaural, Method, Packing};
use crate::binaural::{Heads, Preparation};
use crate::speakers;
use dsp::ambisonics::binaural::{self, MOST_TAPS, design, diffuse_power, mirror_left_ear};
use dsp::ambisonics::{Convention, channel_count};
use dsp::hrir::{EarFilters, FilterSwitch};
use formats::sh2bin::{self, FilterSet};
use node::*;

#[derive(Default)]
pub(super) struct FilterSets {
    pub names: Vec<String>,
    /// Each set as it is, and then in its symmetric form.
    pub forms: Vec<EarFilters>,
}

impl FilterSets {
    pub fn load(node: &AmbiBinaural, setup: &mut Setup, order: usize) -> Result<Self, Fault> {
        let mut sets = Self::default();
        if node.filters.is_empty() {
            sets.design(node, setup, order)?;
        } else if node.set.iter().any(|set| set.builtin().is_none()) {
            return Err(Fault::new("filters", "ready filters have their head in them").fix("give `set` or `filters`"));
        } else {
            sets.read(node, setup, order)?;
        }
        Ok(sets)
    }

    fn design(&mut self, node: &AmbiBinaural, setup: &mut Setup, order: usize) -> Result<(), Fault> {
        let preparation = Preparation { taps: node.taps, mirror: node.mirror, ..Preparation::default() };
        let heads = Heads::load(setup, &node.set, preparation)?;
        if heads.longest() > MOST_TAPS {
            let fault = Fault::new("set", format!("responses of {} taps are too long to fit", heads.longest()));
            return Err(fault.fix(format!("set `taps` to {MOST_TAPS} or less")));
        }
        let method = match node.method {
            Method::MagLs => binaural::Method::MagLs,
            Method::LeastSquares => binaural::Method::LeastSquares,
            Method::Speakers => {
                let rig = speakers::load(&node.layout)?;
                let mut bands = speakers::decoder(&rig, node.decoder, order, node.max_re)?;
                binaural::Method::speakers(&rig.layout, &bands.pop().expect("a decoder has a band"))
            }
        };
        let bytes = FilterSwitch::bytes(2 * heads.heads.len(), channel_count(order), heads.longest(), setup.block());
        setup.reserve("set", bytes)?;
        for (name, head) in heads.names.iter().zip(&heads.heads) {
            let options = (order, format!("{method:?}"), node.max_re, node.diffuse_correction);
            let make = || design(head, order, &method, node.max_re, node.diffuse_correction);
            self.add(node, name, setup.derive(head, options, make));
        }
        Ok(())
    }

    fn read(&mut self, node: &AmbiBinaural, setup: &mut Setup, order: usize) -> Result<(), Fault> {
        let packing = match node.packing {
            Packing::Auto => None,
            Packing::Sequential => Some(sh2bin::Packing::Sequential),
            Packing::Transposed => Some(sh2bin::Packing::Transposed),
            Packing::Symmetric => Some(sh2bin::Packing::Symmetric),
        };
        if node.method != Method::MagLs || node.max_re || node.diffuse_correction || node.mirror {
            let cause = "`method`, `max_re`, `diffuse_correction` and `mirror` do nothing to ready filters";
            setup.warn(Fault::new("filters", cause));
        }
        let (mut found, mut parts) = (Vec::new(), Vec::new());
        for path in &node.filters {
            let files =
                if path.is_dir() { sh2bin::sets_in(path, node.taps).about("filters")? } else { vec![path.clone()] };
            for file in files {
                // A list may name every file of a set that is split.
                if parts.contains(&file) {
                    continue;
                }
                let set = FilterSet::read(&file, packing, node.taps).about("filters")?;
                parts.extend(set.files.iter().filter(|part| **part != file).cloned());
                set.files.iter().for_each(|file| setup.depend_on(file));
                found.push(format!("{}: {}", set.name, FilterSet::describe(&set.filters, set.packing)));
                let FilterSet { name, mut filters, .. } = set;
                filters.pairs.truncate(channel_count(order));
                if node.n3d {
                    filters.scale(|channel| Convention::N3d.gain(channel));
                }
                let taps = (filters.taps() as f64 * setup.rate() / f64::from(filters.rate)) as usize;
                setup.count("filters", FilterSwitch::bytes(2, filters.pairs.len(), taps, setup.block()))?;
                self.add(node, &name, filters.resampled(setup.rate() as u32));
            }
        }
        setup.status().announce(found.join("; "));
        Ok(())
    }

    fn add(&mut self, node: &AmbiBinaural, name: &str, mut filters: EarFilters) {
        let mut symmetric = filters.clone();
        mirror_left_ear(&mut symmetric);
        if node.normalize {
            filters.normalize(diffuse_power);
            symmetric.normalize(diffuse_power);
        }
        self.names.push(name.into());
        self.forms.extend([filters, symmetric]);
    }
}
