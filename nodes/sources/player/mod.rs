mod conversion;
mod meaning;
mod programme;

use super::deck::Deck;
use super::playback::Playback;
use conversion::Conversion;
use meaning::Meaning;
use node::*;

node! {
    /// Plays a sound file at the engine's rate: WAV, AIFF, CAF, FLAC, Ogg Vorbis or MP3, with any number of channels.
    ///
    /// With ffmpeg installed it also plays films, Opus, and whatever else that decodes. Long files are streamed from the
    /// disk. An ADM file gives its objects and beds as sources.
    Player {
        settings {
            /// The file. A list plays as one wire, with the channels of each file in turn, until the longest ends.
            file: Vec<FilePath>,
            /// Starts again at the end, with no gap.
            looped: bool = false,
            /// What the channels mean.
            format: Meaning = Auto,
            /// A film's sound track, counted from 1, or several side by side. Without this: the widest, with any that
            /// belong to it.
            track: Option<Vec<usize>> = None => [range(1.0, 64.0)],
        }
        live {
            /// With `false` it pauses, and keeps its place.
            playing: bool = true,
            /// Where in the file it is when the clock is at zero. Changing it jumps there.
            seek_s: f64 = 0 => [unit("s"), range(0.0, 1e6), slider(0.0, 300.0)],
        }
        inlets {
            /// Goes back to the beginning.
            restart: Bang => [main],
        }
        outlets {
            /// The sound. Ambisonics in any convention, and a take in A-format, leave as AmbiX.
            out: Audio => [main],
            /// The head-locked pair beside a sound field or sources, or silence. Wire it past the rotation.
            locked: Audio,
            /// How far into the file it is.
            time_s: Number,
            /// The file, for a `Panorama`.
            path: Text,
            /// The sound field beside an ADM file's sources, or silence.
            field: Audio,
        }
    }
}

impl Node for Player {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let deck = Deck::open(setup, &self.file, self.track.as_deref().unwrap_or_default(), self.looped)?;
        let conversion = self.format.apply(setup, &deck, &self.file[0], self.looped)?;
        let conversion = conversion.map(|conversion| (conversion, Buffer::new(deck.channels, setup.block())));
        // One that is too long for a wire is cut, so that whoever opens it reports it.
        let mut path = TextValue::new();
        _ = self.file[0].to_string_lossy().chars().try_for_each(|letter| path.try_push(letter));

        let (frames, start) = (deck.frames, (self.seek_s * setup.rate()).round() as u64);
        if start >= frames && !self.looped {
            setup.warn(Fault::new("seek_s", format!("the sound ends at {:.3} s", frames as f64 / setup.rate())));
        }
        let playback = Playback::new(setup, deck, &self.file[0], self.looped, start)?;
        Ok(Playing { playback, conversion, path, seek_s: self.seek_s })
    }
}

struct Playing {
    playback: Playback,
    /// With room for the channels as they are stored.
    conversion: Option<(Conversion, Buffer)>,
    path: TextValue,
    seek_s: f64,
}

impl Process<Player> for Playing {
    fn process(&mut self, inlets: Inlets, mut outlets: Outlets) {
        let start = (inlets.seek_s * inlets.block.rate).round() as u64;
        if std::mem::replace(&mut self.seek_s, inlets.seek_s) != inlets.seek_s {
            self.playback.jump_to(start);
        }
        if inlets.restart {
            self.playback.jump_to(0);
        }
        let stored = self.conversion.as_mut().map_or(&mut *outlets.out, |(_, stored)| stored);
        self.playback.play(&inlets.block, start, inlets.playing, stored.samples_mut());
        let time_s = self.playback.playhead.position_s();
        outlets.field.silence();
        match &mut self.conversion {
            Some((conversion, stored)) => conversion.process(inlets.block, stored, time_s, &mut outlets),
            None => outlets.locked.silence(),
        }
        (*outlets.time_s, *outlets.path) = (time_s, self.path);
    }

    fn reset(&mut self) {
        self.conversion.iter_mut().for_each(|(conversion, _)| conversion.reset());
    }

    fn is_ready(&mut self) -> bool {
        self.playback.is_ready()
    }
}
