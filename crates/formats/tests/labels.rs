//! What WAV and CAF files say of their channels. The files are put together here, by their specifications.

use devices::local;
use dsp::ambisonics::Convention;
use dsp::geometry::aed;
use earpatch_formats::sound::{Basis, Content, Meaning, Reader, Stated};
use std::f64::consts::SQRT_2;
use tempfile::NamedTempFile;

const PCM_GUID: &[u8] = b"\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const B_FORMAT_GUID: &[u8] = b"\x01\0\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
const ADAPTOR_ID: &[u8] = b"\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89";
/// For each stored channel, its AmbiX channel and the gain to it.
const AMBIX: [(usize, f64); 4] = [(0, 1.0), (1, 1.0), (2, 1.0), (3, 1.0)];
const FUMA: [(usize, f64); 4] = [(0, SQRT_2), (3, 1.0), (1, 1.0), (2, 1.0)];
const N3D: [(usize, f64); 4] = [(0, 1.0), (1, 0.577_350), (2, 0.577_350), (3, 0.577_350)];

fn wav(channels: u16, mask: u32, guid: &[u8], more: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let chunk =
        |name: &[u8; 4], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat();
    let fields = [0xfffe, channels, 48_000, 0, 0, 0, 2 * channels, 16, 22, 16].map(u16::to_le_bytes).concat();
    let mut body = [&b"WAVE"[..], &chunk(b"fmt ", &[&fields[..], &mask.to_le_bytes(), guid].concat())].concat();
    body.extend(chunk(b"data", &vec![1; 2 * usize::from(channels)]));
    body.extend(more.iter().flat_map(|(name, body)| chunk(name, body)));
    chunk(b"RIFF", &body)
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn caf(channels: u32, name: &[u8; 4], label: &[u8]) -> Vec<u8> {
    let chunk = |name: &[u8; 4], body: &[u8]| [&name[..], &(body.len() as u64).to_be_bytes(), body].concat();
    let format = [&48_000f64.to_be_bytes()[..], b"lpcm", &words(&[0, 2 * channels, 1, channels, 16])].concat();
    let data = chunk(b"data", &vec![0; 4 + 2 * channels as usize]);
    [&b"caff\0\x01\0\0"[..], &chunk(b"desc", &format), &chunk(name, label), &data].concat()
}

fn tagged(tag: u32, channels: u32) -> Vec<u8> {
    caf(channels, b"chan", &words(&[tag << 16 | channels, 0, 0]))
}

fn described(descriptions: &[[u32; 5]]) -> Vec<u8> {
    let count = descriptions.len() as u32;
    caf(count, b"chan", &words(&[&[0, 0, count], descriptions.as_flattened()].concat()))
}

/// The formats are given from the last track to the first.
fn adm(formats: &[u32]) -> Vec<u8> {
    let rows = formats.iter().enumerate().rev().flat_map(|(track, format)| {
        let names = format!("ATU_0000000{track}AT_{format:08x}_01AP_00010001\0");
        [&(track as u16 + 1).to_le_bytes(), names.as_bytes()].concat()
    });
    let count = formats.len() as u8;
    wav(count.into(), 0, PCM_GUID, &[(b"chna", &Vec::from_iter([count, 0, count, 0].into_iter().chain(rows)))])
}

fn named(chunk: &[u8; 4], names: &str) -> Vec<u8> {
    let entry = |(number, name)| match chunk {
        b"bext" => format!("zTRK{number}={name}\r\n"),
        _ => format!("<TRACK><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>"),
    };
    let (names, count) = ((1..).zip(names.split(',')), names.split(',').count() as u16);
    // A recorder fills in a mask whatever it records.
    wav(count, (1 << count) - 1, PCM_GUID, &[(chunk, names.map(entry).collect::<String>().as_bytes())])
}

fn told(bytes: &[u8], stated: Stated) -> Meaning {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Reader::open(&local(file.path())).unwrap().spec().meaning(stated).unwrap()
}

/// Each channel as `azimuth`, `azimuth/elevation`, `LFE` or `-`.
fn places(bytes: &[u8]) -> String {
    let meaning = told(bytes, Stated::Nothing);
    let (Content::Speakers(layout), Basis::File(_)) = (&meaning.content, meaning.basis) else { panic!("{meaning:?}") };
    let places = layout.speakers.iter().map(|speaker| match aed(speaker.position).map(|angle| angle.round() as i32) {
        _ if speaker.subwoofer => "LFE".into(),
        _ if !speaker.is_main() => "-".into(),
        [-180, 0, _] => "180".into(),
        [azimuth, 0, _] => azimuth.to_string(),
        [azimuth, elevation, _] => format!("{azimuth}/{elevation}"),
    });
    places.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_field(meaning: Meaning, expected: &[(usize, f64)]) {
    let Content::Field(mut field) = meaning.content else { panic!("{meaning:?}") };
    field.paths.sort_by_key(|path| path.0);
    let is_right =
        |(got, wanted): (&(_, usize, f64), &(usize, f64))| got.1 == wanted.0 && (got.2 - wanted.1).abs() < 1e-6;
    assert!(field.paths.len() == expected.len() && field.paths.iter().zip(expected).all(is_right), "{field:?}");
    assert_eq!(meaning.warnings, [""; 0]);
}

#[test]
fn a_mask_gives_any_loudspeakers_heights_included() {
    for (mask, expected) in [
        (0x3f_u32, "30 -30 0 LFE 110 -110"),
        (0x60f, "30 -30 0 LFE 110 -110"),
        (0x707, "30 -30 0 180 110 -110"),
        (0x63f, "30 -30 0 LFE 135 -135 90 -90"),
        (0xff, "30 -30 0 LFE 110 -110 15 -15"),
        (0x503f, "30 -30 0 LFE 110 -110 45/45 -45/45"),
        (0x2d63f, "30 -30 0 LFE 135 -135 90 -90 45/45 -45/45 135/45 -135/45"),
        (0x33, "45 -45 135 -135"),
        (0xc, "0 LFE"),
    ] {
        let file = wav(mask.count_ones() as u16, mask, PCM_GUID, &[]);
        assert_eq!(places(&file), expected, "{mask:#x}");
    }
}

#[test]
fn core_audio_s_tags_bitmaps_and_descriptions_give_loudspeakers() {
    for (tag, expected) in [
        (108, "45 -45 135 -135"),
        (114, "0 30 -30"),
        (121, "30 -30 0 LFE 110 -110"),
        (123, "30 0 -30 110 -110 LFE"),
        (124, "0 30 -30 110 -110 LFE"),
        (127, "0 15 -15 30 -30 110 -110 LFE"),
        (128, "30 -30 0 LFE 90 -90 135 -135"),
        (130, "30 -30 0 LFE 110 -110 - -"),
        (141, "0 30 -30 110 -110 180"),
        (149, "0 LFE"),
        (183, "0 30 -30 90 -90 135 -135 LFE"),
        (189, "30 -30 0 LFE 135 -135 90 -90"),
        (192, "30 -30 0 LFE 90 -90 135 -135 45/45 -45/45 135/45 -135/45"),
        (194, "30 -30 0 LFE 110 -110 90/45 -90/45"),
    ] {
        assert_eq!(places(&tagged(tag, expected.split(' ').count() as u32)), expected, "tag {tag}");
    }
    assert_eq!(places(&caf(3, b"chan", &words(&[0x1_0000, 0x803, 0]))), "30 -30 0/90");
    // Core Audio's azimuth and its x grow to the right.
    let [sixty, twenty, one] = [60f32, 20.0, 1.0].map(f32::to_bits);
    let file =
        described(&[[2, 0, 0, 0, 0], [0; 5], [100, 2, sixty, twenty, one], [100, 1, one, 0, 0], [4, 0, 0, 0, 0]]);
    assert_eq!(places(&file), "-30 - -60/20 -90 LFE");
}

#[test]
fn adm_beds_and_track_names_give_loudspeakers() {
    assert_eq!(places(&adm(&[0x1_0002, 0x1_0001, 0x1_0004, 0x1_000d, 0x1_0006])), "-30 30 LFE 30/30 -110");
    assert_eq!(places(&named(b"iXML", "L,C,R,Ls,Rs,LFE")), "30 0 -30 110 -110 LFE");
}

#[test]
fn each_way_of_naming_a_sound_field_gives_its_order_and_weights() {
    let harmonics = |first: u32| described(&[0, 1, 2, 3].map(|acn| [first + acn, 0, 0, 0, 0]));
    for (file, expected) in [
        (wav(4, 0, B_FORMAT_GUID, &[]), FUMA),
        (tagged(107, 4), FUMA),
        (tagged(190, 4), AMBIX),
        (tagged(191, 4), N3D),
        (harmonics(200), FUMA),
        (harmonics(0x3_0000), N3D),
        (adm(&[0x4_0001, 0x4_0002, 0x4_0003, 0x4_0004]), AMBIX),
        (adm(&[0x4_0101, 0x4_0102, 0x4_0103, 0x4_0104]), N3D),
        (adm(&[0x4_0201, 0x4_0204, 0x4_0202, 0x4_0203]), FUMA),
        (named(b"bext", "W,X,Y,Z"), FUMA),
        (named(b"bext", "W,Y,Z,X"), AMBIX),
        (named(b"iXML", "Mic W,Mic X,Mic Y,Mic Z"), FUMA),
        (named(b"iXML", "AmbiX 1,AmbiX 2,AmbiX 3,AmbiX 4"), AMBIX),
    ] {
        assert_field(told(&file, Stated::Nothing), &expected);
    }
}

#[test]
fn track_names_put_a_microphone_s_capsules_in_order() {
    for (names, order, warnings) in [
        ("FLU,FRD,BLD,BRU", [0, 1, 2, 3], 0),
        ("RBU,LFU,LBD,RFD", [1, 3, 2, 0], 0),
        ("A-format 1,A-format 2,A-format 3,A-format 4", [0, 1, 2, 3], 0),
        ("A-format LF,A-format LB,A-format RF,A-format RB", [0, 2, 1, 3], 0),
        ("L,R,FLU,FRD,BLD,BRU", [2, 3, 4, 5], 1),
    ] {
        for stated in [Stated::Nothing, Stated::Capsules] {
            let meaning = told(&named(b"iXML", names), stated);
            assert_eq!((meaning.content, meaning.warnings.len()), (Content::Capsules(order), warnings), "{names}");
        }
    }
}

#[test]
fn an_adaptor_matrix_spreads_the_stored_channels_even_if_the_patch_says_ambix() {
    let gains = [2f32, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.0].map(f32::to_bits);
    let file = caf(3, b"uuid", &[ADAPTOR_ID, &words(&[4, 3]), &words(&gains)].concat());
    for stated in [Stated::Nothing, Stated::Field(Convention::AmbiX)] {
        assert_field(told(&file, stated), &[(0, 2.0), (3, 0.5), (1, -1.0)]);
    }
}

#[test]
fn the_patch_comes_before_the_file_and_the_count_comes_last() {
    let stated = told(&tagged(191, 4), Stated::Field(Convention::FuMa));
    assert_eq!(stated.basis, Basis::Patch);
    assert_field(stated, &FUMA);
    for file in [wav(4, 0, PCM_GUID, &[]), tagged(147, 6), described(&[[42, 0, 0, 0, 0]; 3])] {
        let Meaning { content, basis, warnings, .. } = told(&file, Stated::Nothing);
        assert_eq!((content, basis, warnings.len()), (Content::Plain, Basis::Count, 0));
    }
}

#[test]
fn a_label_that_is_not_understood_is_a_warning_and_no_guess() {
    for (file, words) in [
        (wav(6, 0x7, PCM_GUID, &[]), "names 3 loudspeakers for 6 channels"),
        (tagged(9999, 4), "tag 9999"),
        (tagged(104, 2), "mid and side"),
        (described(&[[1, 0, 0, 0, 0], [777, 0, 0, 0, 0]]), "label 777"),
        (caf(4, b"uuid", &[ADAPTOR_ID, &self::words(&[4, 4, 0])].concat()), "cut short"),
        (adm(&[0x3_1001, 0x3_1002]), "no axml chunk"),
        (named(b"bext", "FLD,FRU,BLU,BRD"), "mirror image"),
        (named(b"iXML", "A-format 1,2,3,4,5"), "which is which"),
        (named(b"iXML", "Z,Y,X,W"), "neither FuMa's order nor AmbiX's"),
    ] {
        let meaning = told(&file, Stated::Nothing);
        assert!(meaning.content == Content::Plain && meaning.warnings.concat().contains(words), "{words}: {meaning:?}");
        assert_eq!(told(&file, Stated::Plain).warnings, [""; 0], "the patch's word ends the doubt");
    }
}
