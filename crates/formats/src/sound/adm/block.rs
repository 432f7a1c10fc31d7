//! An `audioBlockFormat`: where a channel is, and how loud, for a stretch of time.

use super::Unrendered;
use super::document::{Channel, Kind};
use super::values::{flag, gain, number, quoted, seconds};
use super::xml::{Tag, Xml};
use dsp::Vec3;
use dsp::ambisonics::{Convention, MOST_ORDER};

/// Times are rounded in writing, so blocks that miss each other by less than this still meet.
pub(super) const SLACK_S: f64 = 1e-3;
const FARTHEST: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Block {
    /// From the start of its object.
    pub start_s: f64,
    pub end_s: f64,
    /// How long it takes to get here from the block before.
    pub glide_s: f64,
    pub place: Place,
    /// In degrees.
    pub width: f64,
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    /// Azimuth, elevation, and a distance that is 1 at the loudspeakers.
    Polar([f64; 3]),
    /// In a cube from -1 to 1, with x to the right and y ahead.
    Cartesian(Vec3),
}

impl Default for Block {
    fn default() -> Self {
        let place = Place::Polar([0.0, 0.0, 1.0]);
        Self { start_s: 0.0, end_s: f64::INFINITY, glide_s: 0.0, place, width: 0.0, gain: 1.0 }
    }
}

impl Block {
    /// What does not change from block to block goes to `channel`.
    pub fn read(xml: &mut Xml, tag: &Tag, channel: &mut Channel) -> Result<Self, String> {
        let start_s = tag.read("rtime", seconds)?.unwrap_or(0.0);
        let duration_s = tag.read("duration", seconds)?;
        let mut block = Self { start_s, end_s: start_s + duration_s.unwrap_or(f64::INFINITY), ..Self::default() };
        let (mut coordinates, mut is_cartesian, mut extent) = ([None; 6], false, [0.0; 3]);
        let (mut jump_s, mut order, mut degree) = (None, None, None);
        let highest = MOST_ORDER as f64;
        xml.children(|xml, tag| {
            match tag.name() {
                b"position" => read_coordinate(xml, &tag, &mut coordinates, channel)?,
                b"cartesian" => is_cartesian = xml.read(&tag, flag)?,
                b"gain" => block.gain = gain(xml, &tag)?,
                b"width" => extent[0] = xml.read(&tag, number(0.0..=360.0))?,
                b"depth" => extent[1] = xml.read(&tag, number(0.0..=FARTHEST))?,
                b"height" => extent[2] = xml.read(&tag, number(0.0..=360.0))?,
                b"jumpPosition" => {
                    let length_s = tag.read("interpolationLength", seconds)?.unwrap_or(0.0);
                    jump_s = xml.read(&tag, flag)?.then_some(length_s);
                }
                b"speakerLabel" => channel.is_lfe |= xml.read(&tag, |label| Ok(label.contains("LFE")))?,
                b"order" => order = Some(xml.read(&tag, number(0.0..=highest))?),
                b"degree" => degree = Some(xml.read(&tag, number(-highest..=highest))?),
                b"normalization" => channel.convention = Some(xml.read(&tag, convention)?),
                _ => note_unrendered(xml, &tag, &mut channel.unrendered)?,
            }
            Ok(())
        })?;

        match (channel.kind, order.zip(degree)) {
            (Kind::Harmonics, Some((n, m))) if m.abs() <= n && n.fract() == 0.0 && m.fract() == 0.0 => {
                channel.acn = Some((n * n + n + m) as usize);
            }
            (Kind::Harmonics, _) => return Err("a harmonic needs a whole order, and a degree no larger".into()),
            (Kind::Speakers, _) if channel.is_lfe => {}
            (Kind::Speakers | Kind::Objects, _) => block.place = place(coordinates, is_cartesian)?,
            (Kind::Binaural | Kind::Matrix, _) => {}
        }
        block.width = match block.place {
            Place::Polar(_) => extent[0],
            Place::Cartesian(point) => super::cartesian::width(point, extent.into()),
        };
        channel.unrendered.extend((extent[1] > 0.0).then_some("depth"));
        channel.unrendered.extend((extent[2] > 0.0).then_some("height"));
        if let (Kind::Objects, Some(duration_s)) = (channel.kind, duration_s) {
            block.glide_s = jump_s.unwrap_or(duration_s).min(duration_s);
        }
        Ok(block)
    }

    /// Puts it after a channel's other blocks.
    pub fn follow(mut self, blocks: &mut Vec<Self>, unrendered: &mut Unrendered) -> Result<(), String> {
        match blocks.last_mut() {
            Some(last) if self.start_s < last.start_s || self.start_s == last.start_s && last.end_s.is_infinite() => {
                return Err("it starts no later than the block before".into());
            }
            Some(last) if self.start_s < last.end_s + SLACK_S => {
                if last.end_s.is_finite() && last.end_s > self.start_s + SLACK_S {
                    unrendered.insert("the overlap of blocks");
                }
                last.end_s = self.start_s;
                last.glide_s = last.glide_s.min(last.end_s - last.start_s);
            }
            // After a silence there is nowhere to glide from.
            _ => self.glide_s = 0.0,
        }
        blocks.push(self);
        Ok(())
    }
}

fn read_coordinate(xml: &mut Xml, tag: &Tag, all: &mut [Option<f64>; 6], channel: &mut Channel) -> Result<(), String> {
    // A bound says how far off a real loudspeaker may stand.
    if tag.get("bound")?.is_some() {
        return Ok(());
    }
    if channel.kind == Kind::Objects && tag.get("screenEdgeLock")?.is_some() {
        channel.unrendered.insert("screenEdgeLock");
    }
    let (index, range) = match tag.get("coordinate")?.as_deref().unwrap_or_default() {
        "azimuth" => (0, -360.0..=360.0),
        "elevation" => (1, -90.0..=90.0),
        "distance" => (2, 0.0..=FARTHEST),
        "X" => (3, -FARTHEST..=FARTHEST),
        "Y" => (4, -FARTHEST..=FARTHEST),
        "Z" => (5, -FARTHEST..=FARTHEST),
        other => return Err(format!("position: {} is not a coordinate", quoted(other))),
    };
    all[index] = Some(xml.read(tag, number(range))?);
    Ok(())
}

/// The coordinates that are there count for more than the flag, which loudspeakers lack.
fn place([azimuth, elevation, distance, x, y, z]: [Option<f64>; 6], is_cartesian: bool) -> Result<Place, String> {
    match (azimuth.zip(elevation), x.zip(y)) {
        (polar, Some((x, y))) if is_cartesian || polar.is_none() => {
            Ok(Place::Cartesian(Vec3::new(x, y, z.unwrap_or(0.0)).clamp(Vec3::NEG_ONE, Vec3::ONE)))
        }
        (Some((azimuth, elevation)), _) => Ok(Place::Polar([azimuth, elevation, distance.unwrap_or(1.0)])),
        _ => Err("a position needs an azimuth and an elevation, or X and Y".into()),
    }
}

pub(super) fn convention(text: &str) -> Result<Convention, String> {
    match text {
        "SN3D" => Ok(Convention::AmbiX),
        "N3D" => Ok(Convention::N3d),
        "FuMa" => Ok(Convention::FuMa),
        _ => Err(format!("{} is not SN3D, N3D or FuMa", quoted(text))),
    }
}

/// Notes an element of a block, a pack or an object, if it is not rendered and asks for more than its default.
pub(super) fn note_unrendered(xml: &mut Xml, tag: &Tag, unrendered: &mut Unrendered) -> Result<(), String> {
    let mut is_set = || xml.read(tag, |text| flag(text).or_else(|_| Ok(number(-FARTHEST..=FARTHEST)(text)? != 0.0)));
    let (name, is_asked) = match tag.name() {
        b"diffuse" => ("diffuse", is_set()?),
        b"objectDivergence" => ("objectDivergence", is_set()?),
        b"channelLock" => ("channelLock", is_set()?),
        b"screenRef" => ("screenRef", is_set()?),
        b"headLocked" => ("headLocked", is_set()?),
        b"nfcRefDist" => ("nfcRefDist", is_set()?),
        b"positionOffset" => ("positionOffset", is_set()?),
        b"equation" => ("equation", true),
        b"alternativeValueSetIDRef" => ("alternativeValueSet", true),
        b"headphoneVirtualise" => {
            let has_ratio = tag.read("DRR", number(-FARTHEST..=FARTHEST))?.is_some_and(|db| db < 130.0);
            ("headphoneVirtualise", has_ratio || tag.read("bypass", flag)? == Some(true))
        }
        b"zoneExclusion" => {
            let mut has_zone = false;
            xml.children(|_, _| {
                has_zone = true;
                Ok(())
            })?;
            ("zoneExclusion", has_zone)
        }
        _ => return Ok(()),
    };
    unrendered.extend(is_asked.then_some(name));
    Ok(())
}
