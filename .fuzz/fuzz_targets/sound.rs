//! The containers of uncompressed sound that earpatch reads itself.

#![no_main]

use formats::sound::Reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Compressed sound goes to other crates' decoders, whose panics are caught. The fuzzer's own hook would abort.
    std::panic::set_hook(Box::new(|_| {}));
    let is_ours = [b"RIFF", b"RIFX", b"RF64", b"riff", b"caff"].iter().any(|start| bytes.starts_with(*start));
    if is_ours
        && !bytes[4..].starts_with(b"ftyp")
        && let Ok(mut reader) = Reader::open(earpatch_fuzz::file_of(bytes, ".wav").path())
    {
        let (channels, frames) = (reader.spec().channels, reader.spec().frames);
        _ = reader.seek(frames / 2).and_then(|()| reader.read(&mut vec![0.0; 16 * channels], 16, 16));
    }
});
