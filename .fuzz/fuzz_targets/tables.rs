//! Every kind of text file: pose, path and cue tables, equalisers, loudspeaker layouts and filter lists.

#![no_main]

use formats::headphones::Correction;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = earpatch_fuzz::file_of(bytes, ".txt");
    let path = &devices::local(file.path());
    assert!(formats::pose_table::read(path).iter().flat_map(|table| &table.rows).all(|pose| pose.is_finite()));
    _ = formats::path_table::read(path);
    _ = formats::cue_table::read(path);
    _ = Correction::read(path, 8000);
    _ = formats::scan::listed_files(path);
    if let Ok(rig) = formats::layout::read(path) {
        assert!(rig.layout.speakers.iter().all(|speaker| speaker.position.is_finite()));
        let stored = rig.decoder.is_some().then(|| rig.matrices(None, 2, false).unwrap());
        assert!(stored.iter().flatten().flatten().flatten().all(|gain| gain.is_finite()));
    }
});
