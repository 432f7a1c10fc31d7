//! Labels that describe each channel on its own.

use super::places::Place;
use super::{Content, Field};
use dsp::ambisonics::{Convention, MOST_ORDER, channel_count, order_of};
use dsp::speakers::{Layout, Speaker};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Speaker(Place),
    /// A loudspeaker at an azimuth and an elevation.
    Toward(f64, f64),
    /// A channel in ACN numbering, with a convention's weight.
    Harmonic(usize, Convention),
    /// The left ear, 0, or the right, 1, of headphones.
    Ear(usize),
    /// It has no direction.
    Plain,
    Unused,
}

impl Role {
    pub(in crate::sound) fn speaker(name: &str) -> Option<Self> {
        Place::named(name).map(Self::Speaker)
    }

    /// What the channels are together.
    pub(crate) fn content(roles: &[Self]) -> Result<Content, String> {
        let is_speaker = |role: &Self| matches!(role, Self::Speaker(_) | Self::Toward(..));
        let is_front = |role: &Self, side| match *role {
            Self::Speaker(place) => place.name() == ["FL", "FR"][side] || place.is_downmix(),
            other => other == Self::Toward([30.0, -30.0][side], 0.0),
        };
        match roles {
            _ if roles.iter().any(|role| matches!(role, Self::Harmonic(..))) => field(roles).map(Content::Field),
            [_] => Ok(Content::Plain),
            [left, right] if is_front(left, 0) && is_front(right, 1) => Ok(Content::Plain),
            _ if !roles.iter().any(is_speaker) => Ok(Content::Plain),
            _ => layout(roles).map(Content::Speakers),
        }
    }
}

fn field(roles: &[Role]) -> Result<Field, String> {
    let (mut paths, mut ears, mut named) = (Vec::new(), [None; 2], Convention::AmbiX);
    for (stored, &role) in roles.iter().enumerate() {
        match role {
            Role::Harmonic(acn, convention) => {
                let most = channel_count(if convention == Convention::FuMa { 3 } else { MOST_ORDER });
                if acn >= most || paths.iter().any(|path: &(_, usize, _)| path.1 == acn) {
                    return Err(format!("channel {} is a harmonic that is too high, or there already", stored + 1));
                }
                named = convention;
                paths.push((stored, acn, 1.0 / convention.gain(acn)));
            }
            Role::Ear(ear) if ears[ear].is_none() => ears[ear] = Some(stored),
            Role::Unused => {}
            _ => return Err(format!("channel {} is not part of the sound field that others are", stored + 1)),
        }
    }
    if ears[0].is_some() != ears[1].is_some() {
        return Err("it has one half of a head-locked pair".into());
    }
    let order = paths.iter().map(|path| order_of(path.1)).max().unwrap_or(0);
    Ok(Field { convention: named, order, paths, head_locked: ears[0].zip(ears[1]).map(Into::into) })
}

fn layout(roles: &[Role]) -> Result<Layout, String> {
    if roles.len() > Layout::MOST_CHANNELS {
        return Err(format!("it names more than {} loudspeakers", Layout::MOST_CHANNELS));
    }
    let has = |name: &str| roles.iter().any(|role| matches!(role, Role::Speaker(place) if place.name() == name));
    let (mut names, mut speakers) = (Vec::new(), Vec::new());
    for (role, number) in roles.iter().zip(1..) {
        let (name, speaker) = match *role {
            Role::Speaker(place) => (place.name().into(), place.speaker(has)),
            Role::Toward(azimuth, elevation) => (format!("{azimuth}/{elevation}"), Speaker::toward(azimuth, elevation)),
            Role::Unused => ("-".into(), Speaker::ABSENT),
            _ => return Err(format!("channel {number} is not for a loudspeaker, as others are")),
        };
        names.push(name);
        speakers.push(speaker);
    }
    let layout = Layout { name: names.join(" "), speakers };
    layout.check().map(|()| layout)
}
