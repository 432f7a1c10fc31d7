//! The `chna` and `axml` chunks that make each channel an object of the Audio Definition Model (ITU-R BS.2076).

use super::trail::Point;
use dsp::geometry::aed;

/// Times are counted in the last of their five decimals, so that each block starts exactly where the last one ended.
const TICKS_PER_S: u64 = 100_000;
const OBJECTS: &str = r#"typeLabel="0003" typeDefinition="Objects""#;
const PCM: &str = r#"formatLabel="0001" formatDefinition="PCM""#;

/// Numbers up to 0x1000 belong to the common definitions.
fn number(object: usize) -> String {
    format!("{:04X}", 0x1001 + object)
}

fn track(object: usize) -> String {
    format!("ATU_{:08X}", object + 1)
}

pub(super) fn chna(objects: usize) -> Vec<u8> {
    let row = |object: usize| {
        let names = format!("{}AT_0003{id}_01AP_0003{id}\0", track(object), id = number(object));
        [&(object as u16 + 1).to_le_bytes(), names.as_bytes()].concat()
    };
    (objects as u16).to_le_bytes().repeat(2).into_iter().chain((0..objects).flat_map(row)).collect()
}

pub(super) fn axml(objects: &[(String, Vec<Point>)], rate: u32, bits: usize) -> String {
    let ticks = |frame: u64| (frame * TICKS_PER_S).div_ceil(rate.into());
    let references = (0..objects.len()).map(|at| format!("<audioObjectIDRef>AO_{}</audioObjectIDRef>\n", number(at)));
    // The schema wants all elements of one kind together.
    let mut kinds = <[String; 6]>::default();
    for (object, (name, points)) in objects.iter().enumerate() {
        let (id, uid, name) = (number(object), track(object), escaped(name));
        let pack = format!("<audioPackFormatIDRef>AP_0003{id}</audioPackFormatIDRef>");
        let channel = format!("<audioChannelFormatIDRef>AC_0003{id}</audioChannelFormatIDRef>");
        let format = format!("<audioTrackFormatIDRef>AT_0003{id}_01</audioTrackFormatIDRef>");
        let (start, duration) = (clock(0), clock(ticks(points.last().map_or(0, |point| point.0))));
        // Renderers widen an object whose distance is below 1, so each has its own farthest place as the unit.
        let unit = points.iter().map(|point| point.1.position.length()).fold(1e-3, f64::max);
        let blocks = blocks(&id, points, unit, ticks);
        let elements = [
            format!(
                "<audioObject audioObjectID=\"AO_{id}\" audioObjectName=\"{name}\" start=\"{start}\" \
                duration=\"{duration}\">{pack}<audioTrackUIDRef>{uid}</audioTrackUIDRef></audioObject>\n"
            ),
            format!(
                "<audioPackFormat audioPackFormatID=\"AP_0003{id}\" audioPackFormatName=\"{name}\" {OBJECTS}>\
                {channel}<absoluteDistance>{unit:.6}</absoluteDistance></audioPackFormat>\n"
            ),
            format!(
                "<audioChannelFormat audioChannelFormatID=\"AC_0003{id}\" audioChannelFormatName=\"{name}\" \
                {OBJECTS}>\n{blocks}</audioChannelFormat>\n"
            ),
            format!(
                "<audioStreamFormat audioStreamFormatID=\"AS_0003{id}\" audioStreamFormatName=\"{name}\" {PCM}>\
                {channel}{format}</audioStreamFormat>\n"
            ),
            format!(
                "<audioTrackFormat audioTrackFormatID=\"AT_0003{id}_01\" audioTrackFormatName=\"{name}\" {PCM}>\
                <audioStreamFormatIDRef>AS_0003{id}</audioStreamFormatIDRef></audioTrackFormat>\n"
            ),
            format!(
                "<audioTrackUID UID=\"{uid}\" sampleRate=\"{rate}\" bitDepth=\"{bits}\">{format}{pack}</audioTrackUID>\n"
            ),
        ];
        kinds.iter_mut().zip(elements).for_each(|(all, element)| *all += &element);
    }
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<ebuCoreMain xmlns="urn:ebu:metadata-schema:ebuCore_2017"><coreMetadata><format>
<audioFormatExtended version="ITU-R_BS.2076-2">
<audioProgramme audioProgrammeID="APR_1001" audioProgrammeName="Scene">
<audioContentIDRef>ACO_1001</audioContentIDRef>
</audioProgramme>
<audioContent audioContentID="ACO_1001" audioContentName="Sources">
{}</audioContent>
{}</audioFormatExtended>
</format></coreMetadata></ebuCoreMain>
"#,
        String::from_iter(references),
        kinds.concat()
    )
}

/// An object reaches a block's place at the block's end, and is at the first block's from the start.
fn blocks(id: &str, points: &[Point], unit: f64, ticks: impl Fn(u64) -> u64) -> String {
    let (mut xml, mut start, mut count) = (String::new(), 0, 0);
    for &(frame, place) in points {
        let ([azimuth, elevation, distance], end) = (aed(place.position), ticks(frame));
        if end == start && count > 0 {
            continue;
        }
        count += 1;
        let (rtime, duration, distance) = (clock(start), clock(end - start), distance / unit);
        let width = if place.width > 0.0 { format!("<width>{:.2}</width>", place.width.min(360.0)) } else { "".into() };
        xml += &format!(
            "<audioBlockFormat audioBlockFormatID=\"AB_0003{id}_{count:08X}\" rtime=\"{rtime}\" duration=\"{duration}\">\
            <position coordinate=\"azimuth\">{azimuth:.4}</position>\
            <position coordinate=\"elevation\">{elevation:.4}</position>\
            <position coordinate=\"distance\">{distance:.6}</position>{width}</audioBlockFormat>\n"
        );
        start = end;
    }
    xml
}

fn clock(ticks: u64) -> String {
    let seconds = ticks / TICKS_PER_S;
    format!("{:02}:{:02}:{:02}.{:05}", seconds / 3600, seconds / 60 % 60, seconds % 60, ticks % TICKS_PER_S)
}

/// XML has no way at all to write most control characters.
fn escaped(name: &str) -> String {
    let name = name.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
    name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
