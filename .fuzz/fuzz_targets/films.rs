//! SA3D boxes, Opus headers and the choice of tracks. It is slow, since ffmpeg is started for each input.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| earpatch_fuzz::play(bytes));
