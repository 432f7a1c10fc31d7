//! The containers that earpatch reads itself, and what they say of their channels.

#![no_main]

use dsp::ambisonics::Convention;
use formats::sound::{Reader, Stated};

const STARTS: [&[u8]; 7] = [b"RIFF", b"RIFX", b"RF64", b"riff", b"caff", b"FORM", b"fLaC"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Compressed sound goes to other crates' decoders, whose panics are caught. The fuzzer's own hook would abort.
    std::panic::set_hook(Box::new(|_| {}));
    if STARTS.iter().any(|start| bytes.starts_with(start))
        && let Ok(mut reader) = Reader::open(earpatch_fuzz::file_of(bytes, ".wav").path())
    {
        let (channels, frames) = (reader.spec().channels, reader.spec().frames);
        for stated in [Stated::Nothing, Stated::NamedSpeakers, Stated::Field(Convention::AmbiX)] {
            _ = reader.spec().meaning(stated);
        }
        _ = reader.seek(frames / 2).and_then(|()| reader.read(&mut vec![0.0; 16 * channels], 16, 16));
    }
});
