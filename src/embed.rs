//! The engine, as another program sees it.

use crate::terminal::escaped;
use devices::{desktop, local};
use node::{Buffer, Mode, Value, Vec3};
use patch::{Patch, Registry, Source};
use platform::{ErrorKind, Failure};
use session::{Config, PatchFile, Session};
use std::fmt;
use std::path::Path;

/// Loads patches and sets their parameters. Keep it off the audio thread.
pub struct Control(Session);

/// Makes the sound, a block at a time. Move it to the audio thread.
pub struct Sound(session::Sound);

/// What went wrong, in the words that the command line would use.
pub struct Error(Failure);

pub(crate) fn start(registry: Registry, mode: Mode, rate: u32, block: usize) -> Result<(Control, Sound), Error> {
    let config = Config::new(mode, desktop()).with_rate_and_block(rate, block).map_err(Error)?;
    let (session, sound) = Session::new(registry, config);
    Ok((Control(session), Sound(sound)))
}

impl Control {
    /// Fades to a patch file or a built-in patch, and gives its warnings. After an error, the last patch plays on.
    pub fn load(&mut self, patch: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let file = PatchFile::find(&local(patch.as_ref()), &[]).map_err(Error)?;
        self.play(&file.read().map_err(|error| Error(error.into()))?)
    }

    /// As [`load`](Self::load), for a patch's text. Its paths start from the working folder.
    pub fn load_text(&mut self, text: &str) -> Result<Vec<String>, Error> {
        self.play(&Patch::parse(Source::new("patch", text, local(""))))
    }

    fn play(&mut self, patch: &Patch) -> Result<Vec<String>, Error> {
        Ok(self.0.load(patch).warnings().map_err(Error)?.iter().map(escaped).collect())
    }

    /// Sets a live number, as in `set("head.yaw", 30.0)`, or bangs a bang inlet.
    pub fn set(&mut self, parameter: &str, number: f64) -> Result<(), Error> {
        self.0.set_named(parameter, Value::Number(number)).map_err(Error)
    }

    /// Sets live positions. There must be as many as the patch has there.
    pub fn set_positions(&mut self, parameter: &str, positions: &[Vec3]) -> Result<(), Error> {
        self.0
            .set_named(parameter, Value::List(positions.iter().copied().map(Value::Position).collect()))
            .map_err(Error)
    }

    /// Frees what the sound is done with, and gives what nodes have to say. Call it several times a second.
    pub fn poll(&mut self) -> Vec<String> {
        self.0.poll().iter().map(escaped).collect()
    }
}

impl Sound {
    /// The next block, with the channels of the patch's `Output`, and live at least two. There is no limiter. Live,
    /// this never allocates, frees, locks or waits.
    pub fn process(&mut self) -> &Buffer {
        self.0.process()
    }
}

impl Error {
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&escaped(&self.0))
    }
}

/// The same text, so that returning it from `main` reads well.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
