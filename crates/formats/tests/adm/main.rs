//! Reading the Audio Definition Model.

mod files;

use devices::local;
use dsp::ambisonics::Convention;
use dsp::geometry::{aed, direction};
use earpatch_formats::sound::adm::{Programme, Timeline, Use};
use earpatch_formats::sound::{Content, Meaning, Reader, Stated};
use files::*;
use std::io::Write;
use std::sync::Arc;
use tempfile::NamedTempFile;

const FIRST: u32 = 0x3_1001;

fn saved(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn told(bytes: &[u8], stated: Stated) -> Result<Meaning, String> {
    Reader::open(&local(saved(bytes).path())).unwrap().spec().meaning(stated)
}

fn file(rows: &[Row], definitions: &str) -> Vec<u8> {
    let tracks = rows.iter().map(|row| row.0).max().unwrap();
    bw64(tracks, &vec![0.0; 480 * usize::from(tracks)], &[chna(rows), axml(definitions)])
}

fn programme(rows: &[Row], definitions: &str) -> Arc<Programme> {
    told(&file(rows, definitions), Stated::Nothing).unwrap().adm.unwrap().programme
}

fn timeline(blocks: &str) -> Timeline {
    programme(&[(1, FIRST)], &channel(FIRST, blocks)).parts[0].timeline.clone()
}

fn names(programme: &Programme) -> Vec<&str> {
    programme.parts.iter().map(|part| &*part.name).collect()
}

fn refers(kind: &str, id: impl std::fmt::Display) -> String {
    format!("<audio{kind}IDRef>{id}</audio{kind}IDRef>")
}

#[track_caller]
fn assert_at(timeline: &Timeline, time_s: f64, [azimuth, elevation, width]: [f64; 3]) {
    let spot = timeline.spot(time_s);
    let is_there = spot.position.distance(direction(azimuth, elevation)) < 1e-4 && (spot.width - width).abs() < 1e-2;
    assert!(is_there, "{:?}, {}° wide", aed(spot.position), spot.width);
}

#[test]
fn a_block_glides_for_its_whole_length_unless_it_jumps() {
    let jump = |length: &str| format!("<jumpPosition {length}>1</jumpPosition>");
    let timeline = timeline(
        &[
            block(1.0, 1.0, &polar(170.0, 0.0)),
            block(2.0, 2.0, &(polar(-150.0, 0.0) + "<width>40</width><gain>0.5</gain>")),
            block(4.0, 1.0, &(polar(0.0, 0.0) + &jump("") + r#"<gain gainUnit="dB">-20</gain>"#)),
            block(5.0, 1.0, &(polar(0.0, 60.0) + &jump(r#"interpolationLength="0.25""#))),
            block(7.0, 1.0, &(polar(90.0, 0.0) + r#"<gain gainUnit="dB">-inf</gain>"#)),
            block(8.0, 1.0, &polar(-90.0, 0.0)),
        ]
        .concat(),
    );
    for (time_s, place, gain) in [
        (0.5, [170.0, 0.0, 0.0], 0.0),
        (1.0, [170.0, 0.0, 0.0], 1.0),
        (2.5, [180.0, 0.0, 10.0], 0.875),
        (4.0, [0.0; 3], 0.1),
        (5.125, [0.0, 30.0, 0.0], 0.55),
        (5.5, [0.0, 60.0, 0.0], 1.0),
        (6.5, [90.0, 0.0, 0.0], 0.0),
        (7.5, [90.0, 0.0, 0.0], 0.0),
        (8.5, [180.0, 0.0, 0.0], 0.5),
        (9.0, [-90.0, 0.0, 0.0], 0.0),
    ] {
        assert_at(&timeline, time_s, place);
        let (got, until_s) = timeline.gain(time_s);
        assert!((got - gain).abs() < 1e-9, "{got} at {time_s} s");
        assert_eq!(timeline.gain(time_s.max(until_s.min(20.0) - 1e-6)).0, got, "it holds from {time_s} s");
    }
}

/// The expected values are those of the EBU's renderer, ear 2.1.0.
#[test]
fn a_box_in_the_cube_becomes_a_direction_and_a_width() {
    for (given, expected) in [
        ([-1.0, 1.0, 0.0, 0.0, 0.0, 0.0], [30.0, 0.0, 0.0]),
        ([1.0, -1.0, 1.0, 0.0, 0.0, 0.0], [-110.0, 30.0, 0.0]),
        ([0.0, -1.0, 0.0, 0.0, 0.0, 0.0], [-180.0, 0.0, 0.0]),
        ([0.0, 0.0, 1.0, 0.0, 0.0, 0.0], [0.0, 90.0, 0.0]),
        ([-1.0, 0.0, 0.0, 0.0, 0.0, 0.0], [70.0, 0.0, 0.0]),
        ([0.3, 1.0, 0.4, 0.2, 0.0, 0.0], [-10.024, 14.534, 26.576]),
        ([0.5, -1.0, -0.2, 0.3, 0.6, 0.1], [-131.306, -7.54, 113.128]),
        ([-0.2, 0.1, 1.0, 0.5, 0.5, 0.5], [50.834, 74.92, 120.0]),
        ([0.4, 0.3, 0.1, 0.1, 0.0, 0.0], [-40.722, 9.357, 88.261]),
    ] {
        let size = format!("<width>{}</width><depth>{}</depth><height>{}</height>", given[3], given[4], given[5]);
        assert_at(&timeline(&lasting(&(cartesian(&given) + &size))), 0.0, expected);
    }
    let ends = [block(0.0, 0.0, &cartesian(&[-1.0, 1.0])), block(0.0, 2.0, &cartesian(&[1.0, -1.0]))];
    assert_at(&timeline(&ends.concat()), 1.0, [0.0, 0.0, 360.0]);
}

#[test]
fn objects_give_their_names_times_gains_and_distances_to_a_track_that_they_share() {
    let far = polar(20.0, 0.0) + r#"<position coordinate="distance">0.5</position>"#;
    let pack = r#"<audioPackFormat audioPackFormatID="AP_00031fff"><absoluteDistance>6</absoluteDistance>
        <audioPackFormatIDRef>AP_00031001</audioPackFormatIDRef></audioPackFormat>"#;
    let timed = r#"audioObjectName="R&amp;B" start="00:00:02.24000S48000" duration="00:00:01.0""#;
    let definitions = [
        object(1, "", &[], &(refers("Object", "AO_2") + "<gain>0.5</gain>")),
        object(2, timed, &[1, 0], &(refers("PackFormat", "AP_00031FFF") + "<gain>0.5</gain>")),
        object(3, r#"audioObjectName="R&#38;B""#, &[2], "<mute>1</mute>"),
        channel(FIRST, &lasting(&far)),
        pack.into(),
    ];
    let programme = programme(&[(1, FIRST), (1, FIRST)], &definitions.concat());
    let [timed, muted] = [0, 1].map(|part| &programme.parts[part].timeline);
    assert_eq!(names(&programme), ["R&B", "R&B 2"]);
    assert_eq!([2.4, 2.5, 3.4, 3.5].map(|time_s| timed.gain(time_s).0), [0.0, 0.25, 0.25, 0.0]);
    assert_eq!(muted.gain(1.0).0, 0.0);
    assert!(timed.spot(3.0).position.distance(3.0 * direction(20.0, 0.0)) < 1e-9);
    assert!(muted.spot(3.0).position.distance(0.5 * direction(20.0, 0.0)) < 1e-9);
}

#[test]
fn the_lowest_programme_is_played_and_one_warning_names_all_that_is_not() {
    let offer = |number: u32, objects: &[u32]| {
        let objects = String::from_iter(objects.iter().map(|object| refers("Object", format!("AO_{object}"))));
        let content = refers("Content", format!("ACO_{number}"));
        format!(r#"<audioProgramme audioProgrammeID="APR_{number}">{content}</audioProgramme>"#)
            + &format!(r#"<audioContent audioContentID="ACO_{number}">{objects}</audioContent>"#)
    };
    let asks =
        "<diffuse>0.5</diffuse><channelLock>1</channelLock><zoneExclusion><zone/></zoneExclusion><height>9</height>";
    let defaults = "<objectDivergence>0.0</objectDivergence><screenRef>0</screenRef><depth>0</depth>";
    let definitions = [
        offer(1002, &[3]),
        offer(1001, &[1, 2, 4]),
        object(1, r#"audioObjectName="English""#, &[1], &refers("ComplementaryObject", "AO_2")),
        object(2, r#"audioObjectName="Welsh""#, &[2], ""),
        object(3, "", &[2], "<headLocked>1</headLocked>"),
        object(4, "", &[3], ""),
        channel(FIRST, &lasting(&(polar(0.0, 0.0) + asks + defaults))),
        channel(0x2_1001, &lasting("<matrix/>")),
    ];
    let bytes =
        [file(&[(1, FIRST), (2, FIRST), (3, 0x2_1001)], &definitions.concat()), chunk(b"dbmd", &[0; 4])].concat();
    let meaning = told(&bytes, Stated::Nothing).unwrap();
    assert_eq!(names(&meaning.adm.unwrap().programme), ["English"]);
    let all = "Dolby's metadata (dbmd), Matrix, channelLock, complementary objects, diffuse, height, other programmes, zoneExclusion";
    assert_eq!(meaning.warnings, [format!("its ADM asks for what is not rendered: {all}")]);
    assert_eq!(told(&bytes, Stated::Plain).unwrap().warnings, [""; 0]);

    let described = earpatch_formats::info::describe(&local(saved(&bytes).path())).unwrap().to_string();
    assert!(described.contains(r#"1: "English", object at Aed(0, 0, 1), 0 to 0.01 s"#), "{described}");
}

#[test]
fn beds_fields_and_ears_may_be_common_or_the_file_s_own() {
    let low = lasting(&polar(0.0, -30.0)) + r#"<frequency typeDefinition="lowPass">120</frequency>"#;
    let bounded = cartesian(&[-1.0, -1.0]) + r#"<position coordinate="X" bound="max">1</position>"#;
    let own = channel(0x1_1001, &lasting(&bounded)) + &channel(0x1_1002, &low);
    let bed = [(1, 0x1_000f), (2, 0x1_1001), (3, 0x1_1002)];
    let Content::Speakers(layout) = told(&file(&bed, &own), Stated::Nothing).unwrap().content else { panic!() };
    assert_eq!(layout.name, "-30/30 110/0 LFE");

    let harmonic = lasting("<order>2</order><degree>-1</degree><normalization>N3D</normalization>");
    let more = [(4, 0x4_1001), (5, 0x4_0201), (6, 0x5_0002), (7, 0x1_000f)];
    let mixed = programme(&[&bed[..], &more].concat(), &(own + &channel(0x4_1001, &harmonic)));
    let roles = Vec::from_iter(mixed.parts.iter().map(|part| part.role));
    let harmonics = [Use::Harmonic(5, Convention::N3d), Use::Harmonic(0, Convention::FuMa)];
    assert_eq!(
        roles,
        [&[Use::Speaker, Use::Speaker, Use::Subwoofer], &harmonics[..], &[Use::Ear(1), Use::Speaker]].concat()
    );
    assert_eq!([names(&mixed)[0], names(&mixed)[6]], ["U-030", "U-030 2"]);
    assert_eq!(mixed.to_string(), "4 bed channels, a sound field of order 2, 1 binaural channel");
}

fn gzip(pieces: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(vec![1, 0], flate2::Compression::fast());
    pieces.for_each(|piece| packer.write_all(&piece).unwrap());
    chunk(b"bxml", &packer.finish().unwrap())
}

#[test]
fn the_xml_may_be_packed_or_padded_and_in_any_encoding() {
    let xml = format!("<adm:a>{}</adm:a>", channel(FIRST, &lasting(&polar(40.0, 10.0))));
    let wide = Vec::from_iter(format!("\u{feff}{xml}").encode_utf16().flat_map(u16::to_le_bytes));
    let padded = [b"\xef\xbb\xbf", xml.as_bytes(), b"<!-- \xe9 -->\0\0\0"].concat();
    for xml in [gzip([xml.into_bytes()].into_iter()), chunk(b"axml", &wide), chunk(b"axml", &padded)] {
        let meaning = told(&bw64(1, &[0.0], &[xml, chna(&[(1, FIRST)])]), Stated::Nothing).unwrap();
        assert_at(&meaning.adm.unwrap().programme.parts[0].timeline, 0.0, [40.0, 10.0, 0.0]);
    }
}

#[test]
fn what_is_damaged_or_enormous_is_refused_with_its_place_and_still_has_plain_channels() {
    let ahead = polar(0.0, 0.0);
    let with = |definitions: &str| file(&[(1, FIRST)], &(channel(FIRST, &lasting(&ahead)) + definitions));
    let blocks = |blocks: &str| file(&[(1, FIRST)], &channel(FIRST, blocks));
    let raw = |xml: Vec<u8>| bw64(1, &[0.0], &[chna(&[(1, FIRST)]), xml]);
    let chain = |length: u32, ways: usize, uids: &[u32]| {
        let link = |n: u32| object(n, "", &[], &refers("Object", format!("AO_{}", n + 1)).repeat(ways));
        with(&(String::from_iter((0..length).map(link)) + &object(length, "", uids, "")))
    };
    let circle =
        format!(r#"<audioPackFormat audioPackFormatID="AP_9">{}</audioPackFormat>"#, refers("PackFormat", "AP_9"));
    let ears = |count| channel(0x5_1001, &r#"<audioBlockFormat duration="0"/>"#.repeat(count));
    for (bytes, words) in [
        (blocks(&lasting(&polar(f64::NAN, 0.0))), "line 2 of its XML: AC_00031001: block 1: position: `NaN` is not"),
        (blocks(&lasting(&polar(0.0, 91.0))), "from -90 to 90"),
        (blocks(&lasting("")), "a position needs"),
        (blocks(""), "no audioBlockFormat"),
        (blocks(&lasting(&(ahead.clone() + "<gain>1e9</gain>"))), "gain: `1e9` is not a number from -100 to 100"),
        (blocks(&(block(2.0, 1.0, &ahead) + &block(1.0, 1.0, &ahead))), "block 2: it starts no later"),
        (blocks(&lasting(&format!("<width>{}</width>", "0".repeat(5000)))), "width is longer than 4096"),
        (blocks(&lasting("<width>&w;</width>")), "`&w;` is not defined"),
        (with(&object(1, r#"start="soon""#, &[1], "")), "AO_1: start: `soon` is not a time"),
        (with(&object(1, "", &[7], "")), "AO_1 refers to ATU_00000007"),
        (with(&object(1, "", &[1], &refers("Object", "AO_2"))), "AO_1 refers to AO_2, which is not defined"),
        (with(&object(1, "", &[1], "").repeat(2)), "AO_1 is defined twice"),
        (with(&object(1, "", &[], &refers("Object", "AO_1"))), "AO_1 contains itself"),
        (with(&(object(1, "", &[1], &refers("PackFormat", "AP_9")) + &circle)), "AP_9 contains itself"),
        (chain(40, 1, &[1]), "nested more than 32 deep"),
        (chain(30, 9, &[]), "branch more than"),
        (chain(30, 9, &[1]), "more than 4096 channels"),
        (with(&object(1, "", &[0; 200_000], "")), "more than 200000 definitions and references"),
        (with(&ears(1_000_000)), "more than 1000000 blocks"),
        (with(&"<a/>".repeat(10_000_000)), "more than 10000000 elements"),
        (with(&"<a>".repeat(100_000)), "elements are nested more than 32 deep"),
        (file(&[(1, FIRST)], ""), "track 1 refers to AT_00031001_01, which is not defined"),
        (raw(chunk(b"axml", br#"<!DOCTYPE a [<!ENTITY b "&c;&c;">]><a>&b;</a>"#)), "DOCTYPE"),
        (raw(chunk(b"axml", b"<a>\n\n<b>")), "line 3 of its XML: the XML ends inside an element"),
        (raw(chunk(b"axml", b"\x89PNG")), "does not hold XML"),
        (raw(axml("")[..40].into()), "the axml chunk is cut short"),
        (raw(gzip(std::iter::repeat_n(vec![b' '; 1 << 20], 257))), "more than the 256 MB"),
        (bw64(1, &[0.0], &[chna(&[(2, 0x1_0001)])]), "names track 2, and the file has 1"),
    ] {
        let cause = told(&bytes, Stated::Nothing).expect_err(words);
        assert!(cause.contains(words), "{words}: {cause}");
    }
    assert_eq!(told(&blocks(""), Stated::Plain).unwrap().content, Content::Plain);
}

#[test]
fn a_file_that_is_damaged_anywhere_is_refused_or_has_finite_places() {
    let moves = block(0.0, 1.0, &cartesian(&[0.5, 1.0])) + &block(1.0, 1.0, &(polar(9.0, 9.0) + "<gain>0.5</gain>"));
    let whole = file(&[(1, FIRST)], &(object(1, r#"start="00:00:00.1""#, &[1], "") + &channel(FIRST, &moves)));
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let mut bytes = whole.clone();
        bytes[rng.usize(2000..whole.len())] = rng.choice(*b"0-9eS:.<>/\"&\0\xff").unwrap();
        let meaning = told(&bytes, Stated::Nothing).inspect_err(|_| refused += 1);
        for part in meaning.iter().flat_map(|meaning| &meaning.adm).flat_map(|adm| &adm.programme.parts) {
            let time_s = 3.0 * rng.f64();
            assert!(part.timeline.spot(time_s).position.is_finite() && part.timeline.gain(time_s).0.abs() <= 100.0);
        }
    }
    assert!(refused > 1000, "{refused}");
}
