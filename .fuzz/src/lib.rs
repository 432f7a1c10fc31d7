//! What the fuzz targets share.

use dsp::ambisonics::Convention;
use formats::sound::{Reader, Stated};

/// The readers take paths, so each input is put in a file.
pub fn file_of(bytes: &[u8], extension: &str) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

/// Opens a sound file, asks what its channels mean, and reads from its middle.
pub fn play(bytes: &[u8]) {
    // Compressed sound goes to other crates' decoders, whose panics are caught. The fuzzer's own hook would abort.
    std::panic::set_hook(Box::new(|_| {}));
    let file = file_of(bytes, ".wav");
    let Ok(mut reader) = Reader::open(&devices::local(file.path())) else { return };
    let (channels, frames) = (reader.spec().channels, reader.spec().frames);
    for stated in [Stated::Nothing, Stated::NamedSpeakers, Stated::Field(Convention::AmbiX)] {
        _ = reader.spec().meaning(stated);
    }
    _ = reader.seek(frames / 2).and_then(|()| reader.read(&mut vec![0.0; 16 * channels], 16, 16));
}
