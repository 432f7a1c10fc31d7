//! Responses whose receivers are the harmonics of a sound field, as in AmbisonicsDRIR.

use super::Sofa;
use crate::sound::{Content, Role};
use dsp::ambisonics::{Convention, order_of};

impl Sofa {
    /// What the `count` responses of one measurement are, by the attributes of `Data.IR`.
    pub(crate) fn receivers(&self, count: usize) -> Result<Content, String> {
        let attributes = self.file.attributes_of("Data.IR")?;
        let stated = |name| attributes.get(name).map(String::as_str).or(self.attribute(name)).map(str::to_lowercase);
        let (ordering, weights) = match (stated("ChannelOrdering"), stated("Normalization")) {
            (Some(ordering), Some(weights)) => (ordering, weights),
            (None, _) if !self.convention().starts_with("Ambisonics") => return Ok(Content::Plain),
            _ => return Err("Data.IR lacks ChannelOrdering or Normalization".into()),
        };
        if self.shape("Data.IR")?.is_none_or(|shape| shape.get(1) != Some(&count)) {
            return Err("it has more than one emitter".into());
        }
        // MaxN is FuMa without the 3 dB that it takes off W.
        let (convention, first) = match &*weights {
            "sn3d" => (Convention::AmbiX, Convention::AmbiX),
            "n3d" => (Convention::N3d, Convention::N3d),
            "fuma" => (Convention::FuMa, Convention::FuMa),
            "maxn" => (Convention::FuMa, Convention::AmbiX),
            _ => return Err(format!("the Normalization `{weights}` is not known")),
        };
        let acns =
            |order: Convention| Ok::<_, String>(order.coding(count)?.paths_to_ambix().map(|path| path.1).collect());
        let harmonics: Vec<usize> = match &*ordering {
            "acn" => acns(Convention::AmbiX)?,
            "fuma" => acns(Convention::FuMa)?,
            "sid" => acns(Convention::AmbiX)?.into_iter().map(acn_of_sid).collect(),
            _ => return Err(format!("the ChannelOrdering `{ordering}` is not known")),
        };
        if harmonics.len() != count {
            return Err(format!("{count} receivers are no whole order"));
        }
        let role = |acn| Role::Harmonic(acn, if acn == 0 { first } else { convention });
        Role::content(&Vec::from_iter(harmonics.into_iter().map(role)))
    }
}

/// Daniel's single index takes the degrees of an order from the highest down, the cosine before the sine.
fn acn_of_sid(sid: usize) -> usize {
    let order = order_of(sid);
    let (within, middle) = (sid - order * order, order * order + order);
    let degree = order - within / 2;
    if within.is_multiple_of(2) { middle + degree } else { middle - degree }
}
