//! A sound file in the place of a sound card's inputs.

use dsp::Buffer;
use formats::sound::{Reader, Stream};
use platform::{Failure, FilePath, InputRequest, InputStream, Outcome, SoundInput};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// For a render only, since it reads the file as the sound is needed.
pub struct InputFile {
    path: FilePath,
    is_connected: AtomicBool,
}

impl InputFile {
    pub fn new(path: FilePath) -> Outcome<Self> {
        Reader::open(&path)?;
        Ok(Self { path, is_connected: false.into() })
    }

    /// Whether any node has asked for it.
    pub fn is_connected(&self) -> bool {
        self.is_connected.load(Relaxed)
    }
}

impl SoundInput for InputFile {
    fn connect(&self, InputRequest { channels, rate, block, .. }: InputRequest) -> Outcome<InputStream> {
        self.is_connected.store(true, Relaxed);
        let reader = Reader::open(&self.path)?;
        let (spec, name) = (reader.spec().clone(), self.path.display());
        if let Some(missing) = channels.iter().find(|&&channel| channel >= spec.channels) {
            return Err(Failure::input(format!("{name} has no channel {}, but only {}", missing + 1, spec.channels)));
        }
        let frames = spec.frames.saturating_mul(rate.into()).div_ceil(spec.rate.into());
        let (mut stream, mut all) = (Stream::new(reader, rate, None)?, Buffer::new(spec.channels, block));
        let read = move |out: &mut Buffer| {
            stream.read(all.samples_mut(), block)?;
            out.channels_mut().zip(&channels).for_each(|(out, &channel)| out.copy_from_slice(all.channel(channel)));
            Ok(())
        };
        Ok(InputStream { read: Box::new(read), frames: Some(frames), card: None })
    }
}
