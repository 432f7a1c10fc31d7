mod deck;
mod meaning;
mod prefetch;

use crate::ambisonics::entry::Entry;
use deck::Deck;
use meaning::Meaning;
use node::*;
use prefetch::Prefetch;
use std::sync::Arc;

/// How long a resampled file may ring on after its last frame.
const RINGING_FRAMES: u64 = 8192;

node! {
    /// Plays a sound file at the engine's rate: WAV, AIFF, CAF, FLAC, Ogg Vorbis or MP3, with any number of channels.
    ///
    /// With ffmpeg installed it also plays films, Opus, and whatever else that decodes. Long files are streamed from the
    /// disk.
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
            /// Where to start. Changing it jumps there.
            seek_s: f64 = 0 => [unit("s"), range(0.0, 1e6), slider(0.0, 300.0)],
        }
        inlets {
            /// Goes back to the beginning.
            restart: Bang => [main],
        }
        outlets {
            /// The sound. Ambisonics in any convention leaves as AmbiX.
            out: Audio => [main],
            /// The head-locked pair beside a sound field, or silence. Wire it past the rotation.
            locked: Audio,
            /// How far into the file it is.
            time_s: Number,
            /// The file, for a `Panorama`.
            path: Text,
        }
    }
}

impl Node for Player {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut deck = Deck::open(setup, &self.file, self.track.as_deref().unwrap_or_default(), self.looped)?;
        let entry = self.format.apply(setup, &deck, &self.file[0])?;
        let conversion = entry.map(|entry| (entry, Buffer::new(deck.channels, setup.block())));
        // One that is too long for a wire is cut, so that whoever opens it reports it.
        let mut path = TextValue::new();
        _ = self.file[0].to_string_lossy().chars().try_for_each(|letter| path.try_push(letter));

        let (frames, start) = (deck.frames, (self.seek_s * setup.rate()).round() as u64);
        if start >= frames && !self.looped {
            setup.warn(Fault::new("seek_s", format!("the sound ends at {:.3} s", frames as f64 / setup.rate())));
        }
        deck.seek(start).about("file")?;
        setup.set_length(if self.looped { Length::Endless } else { Length::Frames(frames.saturating_sub(start)) });
        let playhead = Arc::new(Playhead::new(start, frames, setup.rate()));
        setup.publish(playhead.clone());

        let feed = match setup.mode() {
            Mode::Live if !deck.is_instant => Feed::Prefetched(Prefetch::new(setup, deck)?),
            _ => Feed::Direct(deck, setup.status()),
        };
        let (looped, seek_s, gain) = (self.looped, self.seek_s, setup.ramp());
        let (position, unset_gain) = (start, gain);
        Ok(Transport { feed, conversion, path, playhead, looped, position, seek_s, jump: None, gain, unset_gain })
    }
}

enum Feed {
    /// From memory, which cannot fail, or in a render, which may wait and report.
    Direct(Deck, Status),
    Prefetched(Prefetch),
}

impl Feed {
    fn seek(&mut self, frame: u64) {
        match self {
            Self::Direct(deck, status) => deck.seek(frame).unwrap_or_else(|error| status.fail(error.to_string())),
            Self::Prefetched(prefetch) => prefetch.seek(frame),
        }
    }

    fn is_ready(&mut self) -> bool {
        if let Self::Prefetched(prefetch) = self { prefetch.is_ready() } else { true }
    }

    fn read(&mut self, out: &mut Buffer) {
        match self {
            Self::Direct(deck, status) => deck.read(out).unwrap_or_else(|error| status.fail(error.to_string())),
            Self::Prefetched(prefetch) => prefetch.read(out),
        }
    }
}

/// Every stop and start is a short fade, and a jump happens in the silence between two.
struct Transport {
    feed: Feed,
    /// With room for the channels as they are stored.
    conversion: Option<(Entry, Buffer)>,
    path: TextValue,
    playhead: Arc<Playhead>,
    looped: bool,
    /// It counts on through the repeats of a loop.
    position: u64,
    seek_s: f64,
    jump: Option<u64>,
    gain: Ramp,
    /// A ramp that has no value yet, and so takes its first at once.
    unset_gain: Ramp,
}

impl Transport {
    fn has_ended(&self) -> bool {
        !self.looped && self.position >= self.playhead.frames + RINGING_FRAMES
    }

    fn jump_if_silent(&mut self) {
        let (has_ended, is_sounding) = (self.has_ended(), self.gain.value() > 0.0);
        if let Some(frame) = self.jump.take_if(|_| has_ended || !is_sounding) {
            // A sound that is triggered again after its end keeps its attack.
            if has_ended {
                self.gain = self.unset_gain;
                if frame > 0 {
                    self.gain.aim(0.0);
                }
            }
            self.feed.seek(frame);
            self.position = frame;
        }
    }
}

impl Process<Player> for Transport {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        if std::mem::replace(&mut self.seek_s, inlets.seek_s) != inlets.seek_s {
            self.jump = Some((inlets.seek_s * inlets.block.rate).round() as u64);
        }
        if inlets.restart {
            self.jump = Some(0);
        }
        self.jump_if_silent();

        if self.has_ended() {
            self.gain = self.unset_gain;
        }
        let goes_on = self.feed.is_ready() && inlets.playing && self.jump.is_none() && !self.has_ended();
        self.gain.aim(f32::from(goes_on));
        let stored = self.conversion.as_mut().map_or(&mut *outlets.out, |(_, stored)| stored);
        if goes_on || self.gain.value() > 0.0 {
            self.feed.read(stored);
            self.position += inlets.block.frames as u64;
        } else {
            stored.silence();
        }
        if self.gain.is_moving() {
            for channel in stored.channels_mut() {
                channel.iter_mut().zip(1..).for_each(|(sample, frame)| *sample *= self.gain.after(frame));
            }
            self.gain.advance(inlets.block.frames);
        }
        match &self.conversion {
            Some((entry, stored)) => entry.process(stored, outlets.out, outlets.locked),
            None => outlets.locked.silence(),
        }

        self.playhead.move_to(if self.looped { self.position % self.playhead.frames } else { self.position });
        (*outlets.time_s, *outlets.path) = (self.playhead.position_s(), self.path);
    }
}
