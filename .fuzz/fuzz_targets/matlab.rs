//! MATLAB files, as far as a set of HRIRs.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if formats::mat::parse(bytes).is_ok_and(|arrays| arrays.len() > 1) {
        _ = formats::hrir::read(&devices::local(earpatch_fuzz::file_of(bytes, ".mat").path()));
    }
});
