//! Reads Google's Spherical Video metadata from MP4 and Matroska, where there is no ffprobe to ask. It is given in
//! ffprobe's words.

use crate::ffmpeg::SideData;
use crate::matroska::{self, elements, whole};
use crate::mp4::{boxes, sample_entry, start_of};
use platform::FileReader;

/// Matroska's ids.
const VIDEO: u64 = 0xe0;
const STEREO_MODE: u64 = 0x53b8;
const PROJECTION: u64 = 0x7670;
const PROJECTION_TYPE: u64 = 0x7671;
const PROJECTION_PRIVATE: u64 = 0x7672;

pub(crate) fn side_data(file: &FileReader) -> Vec<SideData> {
    let found = of_matroska(&file.bytes_at(0, matroska::HEAD_BYTES)).or_else(|| of_mp4(file));
    found.into_iter().flatten().flatten().collect()
}

fn of_mp4(file: &FileReader) -> Option<[Option<SideData>; 2]> {
    let mut tracks = boxes(file, boxes(file, 0..file.size, b"moov").next()?, b"trak");
    tracks.find_map(|track| {
        let entry = sample_entry(file, track.clone())?;
        // The first version is XML, and always equirectangular.
        let xml = Vec::from_iter(boxes(file, track, b"uuid").flat_map(|body| start_of(file, body)));
        let stereo = match (after(&entry, b"st3d").and_then(|body| body.get(4)), after(&xml, b"StereoMode>")) {
            (Some(0), _) => None,
            (Some(1), _) | (None, Some([b't', b'o', b'p', ..])) => stereo("top and bottom", false),
            (Some(2), _) | (None, Some([b'l', b'e', b'f', b't', ..])) => stereo("side by side", false),
            (Some(4), _) => stereo("side by side", true),
            (Some(mode), _) => stereo(&format!("mode {mode}"), false),
            (None, _) => None,
        };
        let mut kinds = (1..).zip([b"equi", b"cbmp", b"mshp"]);
        let sphere = after(&entry, b"sv3d").and_then(|sphere| after(sphere, b"prhd"));
        let mapping = kinds.find_map(|(kind, name)| mapping(kind, after(sphere?, name)?));
        (stereo.is_some() || mapping.is_some()).then_some([stereo, mapping])
    })
}

fn of_matroska(head: &[u8]) -> Option<[Option<SideData>; 2]> {
    let video = matroska::tracks(head).find_map(|track| elements(track, VIDEO).next())?;
    let stereo = elements(video, STEREO_MODE).next().and_then(|mode| match whole(mode) {
        0 => None,
        mode @ (1 | 11) => stereo("side by side", mode == 11),
        mode @ (2 | 3) => stereo("top and bottom", mode == 2),
        mode => stereo(&format!("mode {mode}"), false),
    });
    let mapping = elements(video, PROJECTION).next().and_then(|projection| {
        let details = elements(projection, PROJECTION_PRIVATE).next().unwrap_or_default();
        mapping(whole(elements(projection, PROJECTION_TYPE).next()?), details)
    });
    Some([stereo, mapping])
}

fn stereo(packing: &str, is_right_first: bool) -> Option<SideData> {
    let (packing, inverted) = (packing.into(), is_right_first.into());
    Some(SideData { side_data_type: "Stereo 3D".into(), packing, inverted, ..SideData::default() })
}

/// `kind` is Matroska's number for it. Both containers have the same details, after a word of version and flags.
fn mapping(kind: u64, details: &[u8]) -> Option<SideData> {
    let word = |index: usize| details.get(4 * index..4 * index + 4).map_or(0, whole);
    let (projection, padding) = match kind {
        1 if (1..5).all(|bound| word(bound) == 0) => ("equirectangular", 0),
        1 => ("tiled equirectangular", 0),
        2 => ("cubemap", word(2)),
        3 => ("a mesh", 0),
        _ => return None,
    };
    let (projection, padding) = (projection.into(), padding as f64);
    Some(SideData { side_data_type: "Spherical Mapping".into(), projection, padding, ..SideData::default() })
}

fn after<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<&'a [u8]> {
    Some(&bytes[bytes.windows(mark.len()).position(|window| window == mark)? + mark.len()..])
}
