//! The containers that earpatch reads itself, and what they say of their channels.

#![no_main]

const STARTS: [&[u8]; 7] = [b"RIFF", b"RIFX", b"RF64", b"riff", b"caff", b"FORM", b"fLaC"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if STARTS.iter().any(|start| bytes.starts_with(start)) {
        earpatch_fuzz::play(bytes);
    }
});
