//! Gathers products from several inputs, so that one pass over the sums adds them all.

use super::Spectrum;
use super::products::{AT_ONCE, add_products};
use pulp::Arch;

pub struct Batch<'a> {
    arch: Arch,
    terms: [[&'a Spectrum; 2]; AT_ONCE],
    count: usize,
    sums: &'a mut Spectrum,
}

impl<'a> Batch<'a> {
    /// `sums` has a spectrum for each output, end to end.
    pub fn new(arch: Arch, sums: &'a mut Spectrum) -> Self {
        Self { arch, terms: [[&[]; 2]; AT_ONCE], count: 0, sums }
    }

    /// A term is a signal's spectrum, and those of its filters for each output.
    #[inline]
    pub fn add(&mut self, terms: impl Iterator<Item = [&'a Spectrum; 2]>) {
        for term in terms {
            self.terms[self.count] = term;
            self.count += 1;
            if self.count == AT_ONCE {
                self.sums();
            }
        }
    }

    /// With every term so far in them.
    pub fn sums(&mut self) -> &mut Spectrum {
        let terms = &mut self.terms[..std::mem::take(&mut self.count)];
        let Some(length) = terms.first().map(|[signal, _]| signal.len()) else { return self.sums };
        let mut rest = &mut *self.sums;
        while rest.len() > 2 * length {
            add_products::<2>(self.arch, terms, rest);
            rest = &mut rest[2 * length..];
            terms.iter_mut().for_each(|[_, filters]| *filters = &filters[2 * length..]);
        }
        (if rest.len() > length { add_products::<2> } else { add_products::<1> })(self.arch, terms, rest);
        self.sums
    }
}
