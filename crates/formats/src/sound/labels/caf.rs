//! Core Audio's channel layouts, in a CAF or an AIFF, and the adaptor matrix of extended AmbiX.

use super::{Content, Field, Label, Role, in_mask, words};
use crate::sound::chunks::Chunks;
use dsp::Vec3;
use dsp::ambisonics::{Convention, MOST_ORDER, channel_count};

const ADAPTOR_IDS: [&[u8]; 2] =
    [b"\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89", b"IEM.AT/AMBIX/XML"];
/// In a CAF's description, the flag of samples that have their low byte first.
const LITTLE_ENDIAN: u64 = 2;
const FIRST_SPEAKER_TAG: u32 = 108;

/// The loudspeakers of each layout tag from 108, by name or as azimuth/elevation. Empty ones are not of loudspeakers.
const SPEAKER_TAGS: &str = "\
    L R Ls Rs, 72/0 -72/0 144/0 -144/0 C, 60/0 -60/0 120/0 -120/0 C Cs, 45/0 -45/0 135/0 -135/0 C Cs 90/0 -90/0, \
    45/-35 -45/-35 135/-35 -135/-35 45/35 -45/35 135/35 -135/35, L R C, C L R, L R C Cs, C L R Cs, L R C Ls Rs, \
    L R Ls Rs C, L C R Ls Rs, C L R Ls Rs, L R C LFE Ls Rs, L R Ls Rs C LFE, L C R Ls Rs LFE, C L R Ls Rs LFE, \
    L R C LFE Ls Rs Cs, L R C LFE Ls Rs Lc Rc, C Lc Rc L R Ls Rs LFE, L R C LFE Ls Rs Rls Rrs, L R Ls Rs C LFE Lc Rc, \
    L R C LFE Ls Rs Lt Rt, L R Cs, L R Ls Rs, L R LFE, L R LFE Cs, L R LFE Ls Rs, L R C LFE, L R C LFE Cs, \
    L R Ls Rs LFE, L R Ls Rs C Cs, L R Ls Rs C Rls Rrs, C L R Ls Rs Cs, C L R Ls Rs Cs LFE, C L R Ls Rs Rls Rrs, \
    C L R Ls Rs Rls Rrs Cs, , , , L R Ls Rs C Lc Rc, C LFE, L C R, L C R Cs, L C R LFE, L R Cs LFE, L C R Cs LFE, \
    L C R Ls Rs Cs, L C R Ls Rs Rls Rrs, L C R Ls Rs LFE Cs, L C R Ls Rs LFE Ts, L C R Ls Rs LFE Vhc, \
    L C R Ls Rs LFE Rls Rrs, L C R Ls Rs LFE Lc Rc, L C R Ls Rs LFE Lsd Rsd, L C R Ls Rs LFE Lw Rw, \
    L C R Ls Rs LFE Vhl Vhr, L C R Ls Rs LFE Cs Ts, L C R Ls Rs LFE Cs Vhc, L C R Ls Rs LFE Ts Vhc, C L R LFE, \
    C L R Cs LFE, Lc Rc L R Ls Rs, C L R Rls Rrs Ts, C Cs L R Rls Rrs, Lc Rc L R Ls Rs LFE, C L R Rls Rrs Ts LFE, \
    C Cs L R Rls Rrs LFE, Lc C Rc L R Ls Rs, Lc C Rc L R Ls Rs LFE, Lc Rc L R Ls Rs Rls Rrs, Lc C Rc L R Ls Cs Rs, \
    Lc Rc L R Ls Rs Rls Rrs LFE, Lc C Rc L R Ls Cs Rs LFE, C L R Ls Rs LFE Cs, C L R Ls Rs Rls Rrs LFE, \
    C L R Ls Rs LFE Vhl Vhr, L R Rls Rrs, L R C Rls Rrs, L R C LFE Rls Rrs, L R C LFE Cs Ls Rs, \
    L R C LFE Rls Rrs Ls Rs, , , L R C LFE Ls Rs Rls Rrs Vhl Vhr Ltr Rtr, \
    L R C LFE Ls Rs Rls Rrs Lw Rw Vhl Vhr Ltm Rtm Ltr Rtr, L R C LFE Ls Rs Ltm Rtm, L R C LFE Ls Rs Vhl Vhr Ltr Rtr, \
    L R C LFE Ls Rs Rls Rrs Ltm Rtm, L R Cs C, L R Ls Rs Cs C, L R Ls Rs Cs C LFE, L C R Ls Cs Rs LFE, \
    L R Ls Rs Rls Rrs C LFE, L R Rls Rrs Ls Rs C LFE Vhl Vhr Ltr Rtr, L R Rls Rrs Ls Rs C LFE Vhl Vhr Ltm Rtm Ltr Rtr, \
    Lc Rc C LFE Rls Rrs L R Cs LFE Lss Rss Vhl Vhr Vhc Ts Ltr Rtr Ltm Rtm Ctr Cb BFL BFR, L R C LFE Ls Rs Vhl Vhr, \
    L R C LFE Rls Rrs LFE Lss Rss Vhl Vhr Ctr, L R C LFE Ls Rs Vhl Vhr Lts Rts, \
    L R C LFE Ls Rs Vhl Vhr Vhc Lts Rts Ts, L R C LFE 110/0 -110/0 150/0 -150/0 Vhl Vhr Vhc Lts Rts Ts, \
    L R C LFE Rls Rrs Lss Rss Vhl Vhr Ltr Rtr, , L C R Rls Rrs, L C R Rls Rrs LFE, L C R Ls Rs Cs LFE, \
    L C R Ls Rs Rls Rrs LFE, L R Rls Rrs C, L R Rls Rrs C LFE, L R Ls Rs C Cs LFE, L R Rls Rrs Ls Rs C LFE";

pub(in crate::sound) fn label(chunks: &Chunks, channels: usize) -> Option<Label> {
    if let Some(chunk) = chunks.bodies(b"uuid").find(|chunk| ADAPTOR_IDS.iter().any(|id| chunk.starts_with(id))) {
        let flags = chunks.body(b"desc").and_then(|format| chunks.number(&format, 12, 4).ok()).unwrap_or(0);
        let content = adaptor(&chunk[16..], flags & LITTLE_ENDIAN != 0, channels);
        return Some(Label { source: "AmbiX adaptor matrix", content });
    }
    let layout = Vec::from_iter(words(&chunks.body(b"chan").or_else(|| chunks.body(b"CHAN"))?));
    let content = match layout[..] {
        [0, _, _, ref descriptions @ ..] => described(descriptions, channels).transpose()?,
        [0x1_0000, 0, ..] => return None,
        [0x1_0000, mask, ..] => in_mask(mask, channels),
        // "Unknown" and "discrete" say nothing.
        [tag, ..] if matches!(tag >> 16, 147 | 0xffff) => return None,
        [tag, ..] => tagged(tag >> 16, channels),
        [] => Err("it is cut short".into()),
    };
    Some(Label { source: "channel layout", content })
}

fn tagged(tag: u32, channels: usize) -> Result<Content, String> {
    let role = |name: &str| match name.split_once('/') {
        Some((azimuth, elevation)) => Some(Role::Toward(azimuth.parse().ok()?, elevation.parse().ok()?)),
        None => Role::speaker(name),
    };
    match tag {
        104 => Err("it is mid and side, which is not made left and right".into()),
        100..=106 if channels <= 2 => Ok(Content::Plain),
        107 => Content::field(Convention::FuMa, channels),
        190 => Content::field(Convention::AmbiX, channels),
        191 => Content::field(Convention::N3d, channels),
        _ => {
            let names = tag.checked_sub(FIRST_SPEAKER_TAG).and_then(|row| SPEAKER_TAGS.split(", ").nth(row as usize));
            let roles = names.and_then(|names| names.split(' ').map(role).collect::<Option<Vec<_>>>());
            let roles = roles.filter(|roles| roles.len() == channels);
            Role::content(&roles.ok_or(format!("the tag {tag} is not known for {channels} channels"))?)
        }
    }
}

/// Each channel has a label, flags, and three coordinates. `None` if none of them has a direction.
fn described(words: &[u32], channels: usize) -> Result<Option<Content>, String> {
    let descriptions = words.as_chunks::<5>().0;
    if descriptions.len() < channels {
        return Err(format!("it describes {} of {channels} channels", descriptions.len()));
    }
    let role = |&[label, flags, a, b, c]: &[u32; 5]| {
        let coordinates = [a, b, c].map(|bits| f64::from(f32::from_bits(bits)));
        let role = if label == 100 { placed(flags, coordinates) } else { labelled(label) };
        role.ok_or(format!("the label {label} is not known, or has no place"))
    };
    let roles = descriptions[..channels].iter().map(role).collect::<Result<Vec<_>, _>>()?;
    Role::content(&roles).map(|content| (content != Content::Plain).then_some(content))
}

fn labelled(label: u32) -> Option<Role> {
    const FIRST: [&str; 18] = [
        "L", "R", "C", "LFE", "Ls", "Rs", "Lc", "Rc", "Cs", "Lsd", "Rsd", "Ts", "Vhl", "Vhc", "Vhr", "Ltr", "Ctr",
        "Rtr",
    ];
    let index = (label & 0xffff) as usize;
    match label {
        0 => Some(Role::Unused),
        1..=18 => Role::speaker(FIRST[index - 1]),
        33..=39 => Role::speaker(["Rls", "Rrs", "Lw", "Rw", "LFE", "Lt", "Rt"][index - 33]),
        49..=56 => Role::speaker(["Ltm", "Ts", "Rtm", "Ltr", "Ctr", "Rtr", "Lss", "Rss"][index - 49]),
        200..=203 => Some(Role::Harmonic([0, 3, 1, 2][index - 200], Convention::FuMa)),
        208 | 301 => Some(Role::Ear(0)),
        209 | 302 => Some(Role::Ear(1)),
        42 | 206 | 207 | 400 | 0x1_0000..=0x1_ffff | u32::MAX => Some(Role::Plain),
        0x2_0000..=0x2_ffff => Some(Role::Harmonic(index, Convention::AmbiX)),
        0x3_0000..=0x3_ffff => Some(Role::Harmonic(index, Convention::N3d)),
        _ => None,
    }
}

/// Core Audio's x and its azimuth grow to the right, and its y to the front.
fn placed(flags: u32, [a, b, c]: [f64; 3]) -> Option<Role> {
    let [azimuth, elevation] = match flags & 3 {
        1 => Vec3::new(b, -a, c).try_normalize().map(dsp::geometry::aed).map(|aed| [aed[0], aed[1]])?,
        2 | 3 => [0.0 - a, b],
        _ => return None,
    };
    (azimuth + elevation).is_finite().then_some(Role::Toward(azimuth, elevation))
}

/// Rows, columns, and gains row by row. Channels beyond the last column are not part of the field.
fn adaptor(bytes: &[u8], is_little_endian: bool, channels: usize) -> Result<Content, String> {
    let mut numbers = words(bytes).map(|word| if is_little_endian { word.swap_bytes() } else { word });
    let [rows, columns] = [(); 2].map(|()| numbers.next().unwrap_or(0) as usize);
    let order = rows.isqrt().saturating_sub(1);
    if order > MOST_ORDER || rows != channel_count(order) || !(1..=channels).contains(&columns) {
        return Err(format!("{rows} rows and {columns} columns make no sound field of {channels} channels"));
    }
    let gains = numbers.take(rows * columns).map(|bits| f64::from(f32::from_bits(bits)));
    let mut paths = Vec::from_iter(gains.enumerate().map(|(at, gain)| (at % columns, at / columns, gain)));
    if paths.len() < rows * columns || !paths.iter().all(|path| path.2.abs() <= 1000.0) {
        return Err("it is cut short, or has gains that are not numbers".into());
    }
    paths.retain(|path| path.2 != 0.0);
    Ok(Content::Field(Field { convention: Convention::AmbiX, order, paths, head_locked: None }))
}
