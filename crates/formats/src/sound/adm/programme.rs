//! What an ADM file plays.

use super::block::{Block, Place};
use super::{Timeline, Unrendered, cartesian};
use crate::description::rounded;
use crate::sound::{Content, Role};
use dsp::ambisonics::{Convention, order_of};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub struct Programme {
    pub name: Option<String>,
    /// In the order of their tracks. No two have the same name.
    pub parts: Vec<Part>,
    unrendered: Unrendered,
}

/// One use of a track. A track may have several, or none.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub name: String,
    /// Counted from 0.
    pub track: usize,
    pub role: Use,
    pub timeline: Timeline,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Object,
    /// A channel of a bed.
    Speaker,
    Subwoofer,
    /// A channel in ACN numbering, with a convention's weight.
    Harmonic(usize, Convention),
    /// The left ear, 0, or the right, 1.
    Ear(usize),
}

impl Use {
    pub fn is_source(self) -> bool {
        matches!(self, Self::Object | Self::Speaker | Self::Subwoofer)
    }
}

impl Programme {
    pub(super) fn new(name: Option<String>, mut parts: Vec<Part>, unrendered: Unrendered) -> Self {
        parts.sort_by_key(|part| part.track);
        // For each name that is taken, the last number that was tried after it.
        let mut taken = BTreeMap::<String, usize>::new();
        for part in &mut parts {
            let stem = part.name.clone();
            while taken.contains_key(&part.name) {
                part.name = format!("{stem} {}", taken.entry(stem.clone()).and_modify(|last| *last += 1).or_default());
            }
            taken.insert(part.name.clone(), 1);
        }
        Self { name: name.filter(|name| !name.is_empty()), parts, unrendered }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Part> + Clone {
        self.parts.iter().filter(|part| part.role.is_source())
    }

    /// The highest of its ambisonic packs.
    pub fn order(&self) -> Option<usize> {
        let order = |part: &Part| if let Use::Harmonic(acn, _) = part.role { Some(order_of(acn)) } else { None };
        self.parts.iter().filter_map(order).max()
    }

    /// The memory that its blocks take.
    pub fn bytes(&self) -> f64 {
        let lists =
            BTreeMap::from_iter(self.parts.iter().map(|part| &part.timeline.blocks).map(|all| (all.as_ptr(), all)));
        lists.values().map(|blocks| (blocks.len() * size_of::<Block>()) as f64).sum()
    }

    pub(in crate::sound) fn warning(&self) -> Option<String> {
        let names = Vec::from_iter(self.unrendered.iter().copied()).join(", ");
        (!names.is_empty()).then(|| format!("its ADM asks for what is not rendered: {names}"))
    }

    /// What the tracks are, if each is one thing all along and together they are a bed, a sound field or two ears.
    pub(in crate::sound) fn content(&self, tracks: usize, length_s: f64) -> Option<Content> {
        let mut roles = vec![Role::Unused; tracks];
        for part in &self.parts {
            let [azimuth, elevation, _] = match part.timeline.unchanging(length_s)?.place {
                Place::Polar(place) => place,
                Place::Cartesian(point) => cartesian::polar(point),
            };
            let role = match part.role {
                Use::Object => return None,
                Use::Speaker => Role::Toward(rounded(azimuth), rounded(elevation)),
                Use::Subwoofer => Role::speaker("LFE")?,
                Use::Harmonic(acn, convention) => Role::Harmonic(acn, convention),
                Use::Ear(ear) => Role::Ear(ear),
            };
            if std::mem::replace(&mut roles[part.track], role) != Role::Unused {
                return None;
            }
        }
        let content = Role::content(&roles).ok()?;
        let is_plain =
            roles == [Role::Ear(0), Role::Ear(1)] || roles.iter().all(|role| matches!(role, Role::Toward(..)));
        (content != Content::Plain || is_plain).then_some(content)
    }
}

impl fmt::Display for Programme {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let counted = |thing: &str, is_one: fn(Use) -> bool| match self.parts.iter().filter(|p| is_one(p.role)).count()
        {
            0 => None,
            1 => Some(format!("1 {thing}")),
            count => Some(format!("{count} {thing}s")),
        };
        let kinds = [
            counted("object", |role| role == Use::Object),
            counted("bed channel", |role| matches!(role, Use::Speaker | Use::Subwoofer)),
            self.order().map(|order| format!("a sound field of order {order}")),
            counted("binaural channel", |role| matches!(role, Use::Ear(_))),
        ];
        f.write_str(&Vec::from_iter(kinds.into_iter().flatten()).join(", "))
    }
}
