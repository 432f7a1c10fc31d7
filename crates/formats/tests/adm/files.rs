//! Puts ADM files together, by their specification.

#![allow(dead_code, reason = "each test file uses a part of it")]

/// A track, counted from 1, and the number of its channel, such as `0x3_1001`. The nth row has the UID n.
pub type Row = (u16, u32);

pub fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

pub fn chna(rows: &[Row]) -> Vec<u8> {
    let row = |(&(track, channel), uid): (&Row, u32)| {
        [&track.to_le_bytes(), format!("ATU_{uid:08x}AT_{channel:08x}_01AP_{channel:08x}\0").as_bytes()].concat()
    };
    let counts = [rows.len() as u16; 2].map(u16::to_le_bytes).concat();
    chunk(b"chna", &[counts, rows.iter().zip(1..).flat_map(row).collect()].concat())
}

/// BW64 at 48 kHz, with these chunks after the samples.
pub fn bw64(tracks: u16, samples: &[f32], chunks: &[Vec<u8>]) -> Vec<u8> {
    let format = [3, tracks, 48_000, 0, 0, 0, 4 * tracks, 32].map(u16::to_le_bytes).concat();
    let sizes = [0, 4 * samples.len() as u64, 0, 0].map(u64::to_le_bytes).concat();
    let head = [&b"BW64\xff\xff\xff\xffWAVE"[..], &chunk(b"ds64", &sizes[..28]), &chunk(b"fmt ", &format)].concat();
    let data = samples.iter().flat_map(|sample| sample.to_le_bytes());
    [head, b"data\xff\xff\xff\xff".into(), data.collect(), chunks.concat()].concat()
}

pub fn axml(definitions: &str) -> Vec<u8> {
    let (open, close) = ("<ebuCoreMain><coreMetadata><format>", "</format></coreMetadata></ebuCoreMain>");
    chunk(b"axml", format!("{open}<audioFormatExtended>\n{definitions}</audioFormatExtended>{close}").as_bytes())
}

/// A channel of the file's own, with its pack, its stream and its track format.
pub fn channel(number: u32, inside: &str) -> String {
    let n = format!("{number:08X}");
    format!(
        r#"<audioChannelFormat audioChannelFormatID="AC_{n}" typeLabel="{}">{inside}</audioChannelFormat>
<audioPackFormat audioPackFormatID="AP_{n}"><audioChannelFormatIDRef>AC_{n}</audioChannelFormatIDRef></audioPackFormat>
<audioStreamFormat audioStreamFormatID="AS_{n}"><audioChannelFormatIDRef>AC_{n}</audioChannelFormatIDRef></audioStreamFormat>
<audioTrackFormat audioTrackFormatID="AT_{n}_01"><audioStreamFormatIDRef>AS_{n}</audioStreamFormatIDRef></audioTrackFormat>
"#,
        &n[..4]
    )
}

pub fn object(number: u32, attributes: &str, uids: &[u32], inside: &str) -> String {
    let uids = String::from_iter(uids.iter().map(|uid| format!("<audioTrackUIDRef>ATU_{uid:08X}</audioTrackUIDRef>")));
    format!(r#"<audioObject audioObjectID="AO_{number}" {attributes}>{uids}{inside}</audioObject>"#)
}

pub fn block(start_s: f64, duration_s: f64, inside: &str) -> String {
    let times = format!(r#"rtime="00:00:{start_s:08.5}" duration="00:00:{duration_s:08.5}""#);
    format!("<audioBlockFormat {times}>{inside}</audioBlockFormat>")
}

pub fn lasting(inside: &str) -> String {
    format!("<audioBlockFormat>{inside}</audioBlockFormat>")
}

pub fn polar(azimuth: f64, elevation: f64) -> String {
    format!(
        r#"<position coordinate="azimuth">{azimuth}</position><position coordinate="elevation">{elevation}</position>"#
    )
}

pub fn cartesian(point: &[f64]) -> String {
    let axes = ["X", "Y", "Z"].iter().zip(point);
    axes.map(|(axis, value)| format!(r#"<position coordinate="{axis}">{value}</position>"#)).collect()
}
