//! SOFA files with the oddities of published ones, and the built-in head.

use devices::local;
use dsp::Vec3;
use dsp::geometry::direction;
use earpatch_formats::headphones::Correction;
use earpatch_formats::hrir::{self, LoadedSet};
use earpatch_formats::responses::Responses;
use earpatch_formats::sh2bin::FilterSet;
use earpatch_formats::{Error, directivity, info, scan};
use hdf5_pure::{AttrValue, FileBuilder};
use tempfile::NamedTempFile;

/// A name, a shape, values and a coordinate type.
type Variable<'a> = (&'a str, &'a [u64], &'a [f64], &'a str);

/// Three one-tap measurements, ahead, left and right, with `changes` in place of the usual variables.
fn sofa(convention: &str, changes: &[Variable]) -> NamedTempFile {
    let usual: [Variable; 3] = [
        ("Data.IR", &[3, 2, 1], &[0.5, 0.5, 1.0, 0.25, 0.25, 1.0], ""),
        ("Data.SamplingRate", &[1], &[48000.0], ""),
        ("SourcePosition", &[3, 3], &[0.0, 0.0, 2.0, 90.0, 0.0, 2.0, 270.0, 0.0, 2.0], "spherical"),
    ];
    let mut builder = FileBuilder::new();
    builder.set_attr("SOFAConventions", AttrValue::String(convention.into()));
    if convention.ends_with("TF") {
        builder.set_attr("DataType", AttrValue::String("TF".into()));
    }
    let kept = usual.iter().filter(|usual| changes.iter().all(|change| change.0 != usual.0));
    for &(name, shape, values, kind) in kept.chain(changes) {
        let dataset = builder.create_dataset(name).with_f64_data(values).with_shape(shape);
        if !kind.is_empty() {
            dataset.set_attr("Type", AttrValue::String(kind.into()));
        }
    }
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, builder.finish().unwrap()).unwrap();
    file
}

fn load(changes: &[Variable]) -> Result<LoadedSet, Error> {
    hrir::read(&local(sofa("SimpleFreeFieldHRIR", changes).path()))
}

#[track_caller]
fn assert_directions(changes: &[Variable], expected: &[Vec3]) {
    let set = load(changes).unwrap().set;
    assert_eq!(set.directions().len(), expected.len());
    assert!(set.directions().iter().zip(expected).all(|(a, b)| a.abs_diff_eq(*b, 1e-9)), "{:?}", set.directions());
}

#[test]
fn a_delay_of_any_shape_is_honoured() {
    for (shape, values, expected) in [
        (&[3, 2][..], &[0.0, 0.0, 0.0, 24.0, 24.0, 0.0][..], [0, 24]),
        (&[2, 3], &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], [1, 4]),
        (&[1, 2], &[3.0, 5.0], [3, 5]),
        (&[2], &[-2.0, 2.0], [0, 4]),
        (&[3, 1], &[1.0, 2.0, 3.0], [2, 2]),
        (&[1], &[7.0], [7, 7]),
    ] {
        let set = load(&[("Data.Delay", shape, values, "")]).unwrap().set;
        assert_eq!([set.pair(1)[0][expected[0]], set.pair(1)[1][expected[1]]], [1.0, 0.25], "{shape:?}");
    }
}

#[test]
fn directions_are_as_the_listener_sees_them() {
    let usual = [Vec3::X, Vec3::Y, -Vec3::Y];
    assert_directions(&[], &usual);
    let shifted = ("SourcePosition", &[3, 3][..], &[3.0, 1.0, 1.0, 1.0, 3.0, 1.0, 1.0, -1.0, 1.0][..], "cartesian");
    assert_directions(&[shifted, ("ListenerPosition", &[1, 3], &[1.0; 3], "cartesian")], &usual);
    assert_directions(&[("ListenerView", &[1, 3], &[0.0, 1.0, 0.0], "cartesian")], &[-Vec3::Y, Vec3::X, -Vec3::X]);

    let turntable = [
        ("SourcePosition", &[1, 3][..], &[2.0, 0.0, 0.0][..], "cartesian"),
        ("ListenerView", &[3, 3], &[0.0, 0.0, 1.0, -90.0, 0.0, 1.0, 90.0, 0.0, 1.0], "spherical"),
        ("ListenerUp", &[1, 3], &[0.0, 0.0, 1.0], ""),
    ];
    assert_directions(&turntable, &usual);
    assert_directions(&[("ListenerView", &[1, 3], &[90.0, 0.0, 0.0], "spherical")], &[-Vec3::Y, Vec3::X, -Vec3::X]);
    let no_radius = [0.0, 0.0, 1.0, 90.0, 0.0, 0.0, 270.0, 0.0, 0.0];
    assert_directions(&[("SourcePosition", &[3, 3], &no_radius, "spherical")], &usual);
}

#[test]
fn of_several_distances_the_far_one_is_used_with_a_warning() {
    let places = [90.0, 0.0, 0.3, 90.0, 0.0, 2.0, 270.0, 0.0, 2.0];
    let LoadedSet { set, warnings, .. } = load(&[("SourcePosition", &[3, 3], &places, "spherical")]).unwrap();
    assert_eq!((set.directions().len(), set.pair(0)[0][0]), (2, 1.0));
    assert!(warnings[0].contains("2.00 m"));
    let close = places.map(|number| if number == 0.3 { 1.95 } else { number });
    assert_eq!(load(&[("SourcePosition", &[3, 3], &close, "spherical")]).unwrap().set.pair(0)[0][0], 1.0);
    assert!(load(&[("SourcePosition", &[3, 3], &places, "")]).unwrap().warnings[0].contains("no clear Type"));
}

#[test]
fn the_first_ear_is_the_left_whichever_sign_its_place_has() {
    for (y, is_odd) in [(0.09, false), (-0.09, true)] {
        let ears = ("ReceiverPosition", &[2, 3, 1][..], &[0.0, y, 0.0, 0.0, -y, 0.0][..], "cartesian");
        let loaded = load(&[ears]).unwrap();
        assert_eq!((loaded.set.pair(1), loaded.warnings.len()), ([&[1.0][..], &[0.25]], 0));
        let described = info::describe(&local(sofa("SimpleFreeFieldHRIR", &[ears]).path())).unwrap().to_string();
        assert_eq!(described.contains("first ear on the right"), is_odd);
        let says_nothing_of_sides = ("Data.IR", &[3, 2, 1][..], &[1.0; 6][..], "");
        assert_eq!(load(&[ears, says_nothing_of_sides]).unwrap().warnings.len(), usize::from(is_odd));
    }
}

#[test]
fn wrong_data_is_refused_by_name_and_still_described() {
    let room = sofa("MultiSpeakerBRIR", &[]);
    assert!(hrir::read(&local(room.path())).unwrap_err().cause.contains("MultiSpeakerBRIR"));
    assert_eq!(
        serde_json::to_value(info::describe(&local(room.path())).unwrap()).unwrap()["convention"],
        "MultiSpeakerBRIR"
    );

    let emitters = ("EmitterPosition", &[1, 3][..], &[0.0; 3][..], "spherical harmonics");
    let harmonics = sofa("FreeFieldHRIR", &[("Data.IR", &[1, 2, 1, 4], &[1.0; 8], ""), emitters]);
    assert!(hrir::read(&local(harmonics.path())).unwrap_err().cause.contains("no node takes that"));

    for (change, words) in [
        (("Data.IR", &[3, 1, 2][..], &[1.0; 6][..], ""), "two ears"),
        (("Data.IR", &[3, 2, 1], &[1.0, 1.0, f64::NAN, 1.0, 1.0, 1.0], ""), "measurement 2"),
        (("Data.IR", &[3, 2, 1], &[0.0; 6], ""), "zeros"),
        (("Data.SamplingRate", &[1], &[0.0], ""), "SamplingRate"),
        (("Data.Delay", &[1], &[1e8], ""), "more than a second"),
        (("Data.Delay", &[5], &[0.0; 5], ""), "Data.Delay"),
        (("SourcePosition", &[2, 3], &[1.0; 6], "spherical"), "SourcePosition"),
        (("SourcePosition", &[1, 3], &[1.0; 3], "spherical"), "one direction"),
    ] {
        let error = load(&[change]).unwrap_err();
        assert!(error.cause.contains(words), "{error}");
    }
    let cut = sofa("SimpleFreeFieldHRIR", &[]);
    cut.as_file().set_len(cut.as_file().metadata().unwrap().len() / 2).unwrap();
    assert!(hrir::read(&local(cut.path())).unwrap_err().cause.contains("cut short"));
}

#[test]
fn spectra_are_heard_as_their_responses() {
    // A pulse of one tap, and a pulse that is one tap late at half the level.
    let (real, imaginary) = ([1.0, 1.0, 1.0, 0.5, 0.0, -0.5].repeat(3), [0.0, 0.0, 0.0, 0.0, -0.5, 0.0].repeat(3));
    let file = sofa(
        "SimpleFreeFieldHRTF",
        &[
            ("N", &[3], &[0.0, 4000.0, 8000.0], ""),
            ("Data.Real", &[3, 2, 3], &real, ""),
            ("Data.Imag", &[3, 2, 3], &imaginary, ""),
        ],
    );
    let set = hrir::read(&local(file.path())).unwrap().set;
    let taps = Vec::from_iter(set.pair(2).concat().iter().map(|tap| (1e4 * tap).round() / 1e4));
    assert_eq!((set.rate(), taps), (16_000, vec![1.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0]));
}

#[test]
fn each_kind_of_data_is_taken_by_its_node_and_the_others_name_that_node() {
    let ahead = ("SourcePosition", &[1, 3][..], &[0.0, 0.0, 1.0][..], "spherical");
    let files = [
        ("Hrir", sofa("SimpleFreeFieldHRIR", &[])),
        ("Brir", sofa("MultiSpeakerBRIR", &[("Data.IR", &[3, 2, 2, 1], &[0.5; 12], "")])),
        ("HeadphoneEq", sofa("SimpleHeadphoneIR", &[ahead])),
        ("Convolve", sofa("SingleRoomSRIR", &[ahead, ("Data.IR", &[1, 4, 2], &[0.5; 8], "")])),
        ("AmbiBinaural", sofa("GeneralFIR", &[ahead, ("Data.IR", &[4, 2, 1], &[0.5; 8], "")])),
        ("Source(directivity", sofa("FreeFieldDirectivityIR", &[("Data.IR", &[3, 1, 1], &[0.5; 3], "")])),
    ];
    for (index, (node, file)) in files.iter().enumerate() {
        let refusals = [
            hrir::read(&local(file.path())).err(),
            scan::read(&local(file.path())).err(),
            Correction::read(&local(file.path()), 48_000).err(),
            Responses::read(&local(file.path())).err(),
            FilterSet::read(&local(file.path()), None, None).err(),
            directivity::read(&local(file.path())).err(),
        ];
        for (reader, refusal) in refusals.iter().enumerate() {
            // `Brir` can turn a ring of HRIRs too.
            assert_eq!(refusal.is_none(), reader == index || (index, reader) == (0, 1), "{node}: {refusal:?}");
            assert!(refusal.iter().all(|error| error.cause.contains(&format!("give it to `{node}"))), "{refusal:?}");
        }
    }
}

#[test]
fn a_size_that_is_only_claimed_is_refused_before_it_is_allocated() {
    let file = sofa(
        "SimpleFreeFieldHRIR",
        &[("Data.Delay", &[1], &[48_000.0], ""), ("Data.IR", &[1000, 2, 1], &[1.0; 2000], "")],
    );
    assert!(hrir::read(&local(file.path())).unwrap_err().cause.contains("too large"));
}

#[test]
fn a_folder_lists_its_sets_in_counting_order() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["s10.sofa", "S2.SOFA", "._s1.sofa", "notes.txt"] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    assert_eq!(
        hrir::sets_in(&local(folder.path())).unwrap(),
        ["S2.SOFA", "s10.sofa"].map(|name| local(folder.path().join(name)))
    );
}

#[test]
fn the_built_in_head_is_flat_on_average_down_to_the_bass_and_hears_left_on_the_left() {
    let set = hrir::read(&local("builtin:kemar")).unwrap().set;
    let power = |response: &[f32], hz: f32| {
        let turns = response.iter().zip(0..).map(|(tap, at)| (tap, (hz * at as f32 / 48000.0 * std::f32::consts::TAU)));
        let (re, im) =
            turns.fold((0.0, 0.0), |(re, im), (tap, angle)| (re + tap * angle.cos(), im + tap * angle.sin()));
        re * re + im * im
    };
    for hz in [20.0, 80.0, 250.0, 1000.0, 2500.0, 6000.0, 12000.0] {
        let mean = (0..710).map(|index| power(set.pair(index)[0], hz)).sum::<f32>() / 710.0;
        assert!((10.0 * mean.log10()).abs() < 1.5, "{hz} Hz: {mean}");
    }
    let left = set.directions().iter().position(|at| at.abs_diff_eq(direction(90.0, 0.0), 1e-9)).unwrap();
    assert!(power(set.pair(left)[0], 6000.0) > 10.0 * power(set.pair(left)[1], 6000.0));
}

#[test]
fn a_room_s_sound_field_is_made_ambix_by_its_attributes() {
    for (ordering, weights, expected) in [
        ("acn", "sn3d", [1.0, 2.0, 3.0, 4.0]),
        ("ACN", "N3D", [1.0, 2.0 / 3f32.sqrt(), 3.0 / 3f32.sqrt(), 4.0 / 3f32.sqrt()]),
        ("fuma", "fuma", [2f32.sqrt(), 3.0, 4.0, 2.0]),
        ("sid", "maxn", [1.0, 3.0, 4.0, 2.0]),
        ("acn", "loud", [1.0, 2.0, 3.0, 4.0]),
    ] {
        let (mut builder, file) = (FileBuilder::new(), NamedTempFile::new().unwrap());
        builder.set_attr("SOFAConventions", AttrValue::String("AmbisonicsDRIR".into()));
        builder.create_dataset("Data.SamplingRate").with_f64_data(&[48000.0]).with_shape(&[1]);
        let taps = builder.create_dataset("Data.IR").with_f64_data(&[1.0, 2.0, 3.0, 4.0]).with_shape(&[1, 4, 1, 1]);
        taps.set_attr("ChannelOrdering", AttrValue::String(ordering.into()));
        taps.set_attr("Normalization", AttrValue::String(weights.into()));
        std::fs::write(&file, builder.finish().unwrap()).unwrap();
        let read = Responses::read_as_labelled(&local(file.path())).unwrap();
        let got = read.responses.channels.concat();
        assert!(got.iter().zip(expected).all(|(got, wanted)| (got - wanted).abs() < 1e-6), "{ordering}: {got:?}");
        assert_eq!((read.is_ambisonic, read.warnings.is_empty()), (weights != "loud", weights != "loud"));
    }
}

#[track_caller]
fn assert_pattern(convention: &str, changes: &[Variable], expected: &[(Vec3, [f64; 6])]) {
    let pattern = directivity::read(&local(sofa(convention, changes).path())).unwrap();
    assert_eq!(pattern.len(), expected.len(), "{pattern:?}");
    for ((toward, levels), (wanted, wanted_levels)) in pattern.iter().zip(expected) {
        assert!(toward.abs_diff_eq(*wanted, 1e-9), "{pattern:?}");
        assert!(levels.iter().zip(wanted_levels).all(|(a, b)| (a - b).abs() < 0.01), "{pattern:?}");
    }
}

#[test]
fn a_directivity_is_the_rms_of_its_spectra_over_each_octave_and_all_notes() {
    // Two notes at two microphones. The source faces the second, and is silent at 125 Hz.
    let real = [[0.0, 3.0, 1.0, 7.0], [0.0, 1.0, 2.0, 2.0], [0.0, 5.0, 7.0, 1.0], [0.0, 7.0, 2.0, 2.0]].concat();
    let mut imaginary = [0.0; 16];
    imaginary[1] = 4.0;
    let file = [
        ("N", &[4][..], &[125.0, 500.0, 3500.0, 4500.0][..], ""),
        ("Data.Real", &[2, 2, 4], &real, ""),
        ("Data.Imag", &[2, 2, 4], &imaginary, ""),
        ("ReceiverPosition", &[2, 3], &[0.0, 0.0, 2.0, 90.0, 0.0, 2.0], "spherical"),
        ("SourcePosition", &[1, 3], &[0.0; 3], "cartesian"),
        ("SourceView", &[1, 3], &[0.0, 1.0, 0.0], "cartesian"),
    ];
    assert_pattern("FreeFieldDirectivityTF", &file, &[(-Vec3::Y, [5.0; 6]), (Vec3::X, [5.0, 5.0, 5.0, 5.0, 2.0, 2.0])]);
}

#[test]
fn a_directivity_s_directions_may_be_its_receivers_its_turns_or_its_places() {
    let expected = [(Vec3::X, [1.0; 6]), (Vec3::Y, [0.5; 6]), (-Vec3::Y, [0.25; 6])];
    let (taps, centre) =
        ([1.0, 0.0, 0.0, -0.5, 0.25, 0.0], ("SourcePosition", &[1, 3][..], &[0.0; 3][..], "cartesian"));
    let around = ("ReceiverPosition", &[3, 3, 1][..], &[2.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, -2.0, 0.0][..], "cartesian");
    assert_pattern("GeneralFIR", &[("Data.IR", &[1, 3, 2], &taps, ""), centre, around], &expected);
    let one_by_one = ("Data.IR", &[3, 1, 2][..], &taps[..], "");
    assert_pattern("GeneralFIR", &[one_by_one], &expected);
    let turns = ("SourceView", &[3, 3][..], &[0.0, 0.0, 1.0, -90.0, 0.0, 1.0, 90.0, 0.0, 1.0][..], "spherical");
    let microphone = ("ListenerPosition", &[1, 3][..], &[2.0, 0.0, 0.0][..], "cartesian");
    assert_pattern("FreeFieldDirectivityIR", &[one_by_one, centre, turns, microphone], &expected);

    for (changes, words) in
        [(&[one_by_one, centre, microphone][..], "one direction"), (&[one_by_one, centre], "at the source")]
    {
        let error = directivity::read(&local(sofa("FreeFieldDirectivityIR", changes).path())).unwrap_err();
        assert!(error.cause.contains(words), "{error}");
    }
}
