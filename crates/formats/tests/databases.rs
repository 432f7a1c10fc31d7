//! One set from many writers (`scripts/make_test_sets.py`), and the databases in their original forms.

use devices::local;
use dsp::Vec3;
use dsp::geometry::direction;
use dsp::hrir::HrirSet;
use earpatch_formats::{hrir, info, mat, scan, wav};
use std::path::{Path, PathBuf};

fn sample_sets() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sets")
}

fn pair_toward(set: &HrirSet, toward: Vec3) -> [&[f32]; 2] {
    set.pair(set.directions().iter().position(|at| at.abs_diff_eq(toward, 1e-9)).expect("it has that direction"))
}

fn write(path: &Path, frame: &[f32]) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut writer =
        wav::Writer::new(devices::writer(std::fs::File::create(path).unwrap()), frame.len(), 44_100).unwrap();
    writer.write(frame).unwrap();
}

fn folder_of(files: &[(&str, &[f32])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, frame)| write(&folder.path().join(name), frame));
    folder
}

#[test]
fn every_flavour_of_hdf5_and_mat_gives_the_same_numbers() {
    let files = sample_sets().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|file| !file.ends_with("cipic.mat")).collect();
    assert_eq!(files.len(), 12);
    for file in files {
        let loaded = hrir::read(&local(&file)).unwrap();
        let pairs = [0.0, 90.0, 180.0, 270.0].map(|azimuth| pair_toward(&loaded.set, direction(azimuth, 0.0)).concat());
        assert_eq!(pairs.concat(), Vec::from_iter((1..=64u8).map(|tap| f32::from(tap) / 64.0)), "{file:?}");
        assert!(loaded.set.rate() == 48_000 && (loaded.distance.unwrap() - 1.95).abs() < 1e-6);
        assert!(info::describe(&local(&file)).unwrap().to_string().contains("directions"));
    }
}

#[test]
fn cipic_angles_are_interaural_polar_and_grow_to_the_right() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("subject_003/hrir_final.mat");
    std::fs::create_dir(file.parent().unwrap()).unwrap();
    std::fs::copy(sample_sets().join("cipic.mat"), &file).unwrap();
    assert_eq!(
        (hrir::sets_in(&local(folder.path())).unwrap(), hrir::name_of(&local(&file))),
        (vec![local(&file)], "subject_003".into())
    );
    let set = hrir::read(&local(folder.path())).unwrap().set;
    for (azimuth, elevation, numbers) in
        [(30.0, 0.0, [7.0, 9.0]), (0.0, -45.0, [13.0, 1.0]), (0.0, 90.0, [13.0, 25.0]), (-100.0, 0.0, [25.0, 41.0])]
    {
        assert_eq!(pair_toward(&set, direction(azimuth, elevation)).map(|ear| ear[1]), numbers);
    }
}

#[test]
fn each_database_has_its_own_names_and_its_own_way_round() {
    let (ears, swapped): (&[f32], &[f32]) = (&[1.0, 0.5], &[0.5, 1.0]);
    for files in [
        &[("IRC_1002_C_R0195_T060_P345.wav", ears), ("IRC_1002_C_R0195_T300_P345.WAV", swapped)][..],
        &[("azi_60_ele_-15_DFC.wav", ears), ("azi_300_ele_-15_DFC.wav", swapped)],
        &[("azi_60,0_ele_-15,0.wav", ears), ("azi_300,0_ele_-15,0.wav", swapped)],
        &[("elev-15/H-15e060a.wav", swapped)],
        &[("elev-15/L-15e060a.wav", &[0.5]), ("elev-15/R-15e060a.wav", &[1.0])],
        &[("L-15e060a.wav", &[0.5]), ("L-15e300a.wav", &[1.0])],
    ] {
        let folder = folder_of(files);
        let set = hrir::read(&local(folder.path())).unwrap().set;
        assert_eq!([60.0, -60.0].map(|azimuth| pair_toward(&set, direction(azimuth, -15.0)).concat()), [ears, swapped]);
        assert_eq!(set.directions().len(), 2);
        assert!(scan::read(&local(folder.path())).unwrap_err().cause.contains("`Hrir`"));
    }
    let channels = Vec::from_iter((0..720u16).map(f32::from));
    let set = hrir::read(&local(folder_of(&[("ring.wav", &channels)]).path().join("ring.wav"))).unwrap().set;
    assert_eq!(pair_toward(&set, Vec3::Y).concat(), [180.0, 181.0]);
}

#[test]
fn a_folder_that_is_not_one_whole_set_is_explained() {
    let ears: &[f32] = &[1.0, 0.5];
    for (files, words) in [
        (&[("yaw0.wav", ears), ("yaw5.wav", ears)][..], "`Brir`"),
        (&[("azi_5_ele_0_DFC.wav", ears), ("azi_5_ele_0_RAW.wav", ears)], "has this direction too"),
        (&[("azi_5_ele_0.wav", ears), ("azi_9_ele_0.wav", &[1.0])], "azi_9_ele_0.wav: this has 1 channel"),
        (&[("L0e060a.wav", &[0.5])], "other ear"),
    ] {
        let error = hrir::read(&local(folder_of(files).path())).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let mono = folder_of(&[("filter_0.wav", &[1.0]), ("filter_1.wav", &[1.0])]);
    assert!(info::describe(&local(mono.path())).unwrap().to_string().contains("folder of sound files"));
    let with_stray = folder_of(&[("azi_5_ele_0.wav", ears), ("notes.wav", ears)]);
    assert!(hrir::read(&local(with_stray.path())).unwrap().warnings[0].contains("notes.wav"));
}

#[test]
fn a_matlab_file_that_is_cut_or_claims_too_much_is_refused() {
    for name in ["listen.mat", "listen-packed.mat"] {
        let bytes = std::fs::read(sample_sets().join(name)).unwrap();
        assert!(
            (0..bytes.len() - 8).all(|length| mat::parse(&bytes[..length]).map_or(true, |arrays| arrays.len() < 8))
        );
    }
    let words = [14u32, 48, 6, 8, 6, 0, 5, 8, 1 << 20, 1 << 20, 1 << 16 | 1, u32::from(b'x'), 9, 0];
    let boast = [&[b' '; 124][..], b"\0\x01IM", words.map(u32::to_le_bytes).as_flattened()].concat();
    assert!(mat::parse(&boast).unwrap_err().contains("with x, it has over"));
    assert!(mat::parse(&[&[b' '; 124][..], b"\0\x02IM"].concat()).unwrap_err().contains("-v7"));
}
