use engine::node::*;
use formats::{Error, wav};
use rtrb::{Consumer, Producer, RingBuffer};
use std::path::PathBuf;
use std::time::Duration;

/// The disk may stall for this long before sound is lost.
const BUFFER_S: f64 = 4.0;
const MOST_BUFFERED_SAMPLES: usize = 1 << 24;

node! {
    /// Records a sound to a 32-bit float WAV file, with as many channels as the wire has.
    ///
    /// It never overwrites: after take.wav come take-2.wav, take-3.wav and so on.
    Recorder {
        settings {
            /// The file to write, below the patch's folder.
            file: OutputPath = "take.wav",
        }
        live {
            /// Each time that it turns on, a new file begins.
            recording: bool = true => [main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
    }
}

impl Node for Recorder {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let path = self.file.0.clone();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav")) {
            return Err(Fault::new("file", "a recording is a WAV file").fix("end its name in `.wav`"));
        }
        let (channels, rate, status) = (setup.shape("in").width(), setup.rate() as u32, setup.status());
        let takes = Takes { path, rate, status, state: State::Idle, interleaved: Vec::new() };
        if setup.mode() != Mode::Live {
            return Ok(Tape::Direct(takes));
        }
        let samples = ((BUFFER_S * setup.rate()) as usize * channels).min(MOST_BUFFERED_SAMPLES);
        setup.reserve("in", 4.0 * (samples + 3 * channels * setup.block()) as f64)?;
        let block = Buffer::new(channels, setup.block());
        let blocks = (samples / block.samples().len()).max(2);
        // Each block may be followed by a stop, so the events never run out of room before the sound does.
        let (sound, queued_sound) = RingBuffer::new(blocks * block.samples().len());
        let (events, queued_events) = RingBuffer::new(2 * blocks + 1);
        setup.spawn_awaited(move |life| write_queued(life, takes, block, queued_sound, queued_events));
        Ok(Tape::Queued { sound, events, lost_blocks: 0, is_in_take: false })
    }
}

enum Tape {
    Direct(Takes),
    Queued { sound: Producer<f32>, events: Producer<Event>, lost_blocks: usize, is_in_take: bool },
}

enum Event {
    /// A block is waiting. Before it, so many found no room.
    Block {
        lost_blocks: usize,
    },
    Stop,
}

impl Process<Recorder> for Tape {
    fn process(&mut self, inlets: Inlets, _: Outlets) {
        match self {
            Self::Direct(takes) if inlets.recording => takes.write(inlets.input),
            Self::Direct(takes) => takes.stop(),
            Self::Queued { sound, events, lost_blocks, is_in_take } => {
                if !inlets.recording {
                    *lost_blocks = 0;
                    *is_in_take = *is_in_take && events.push(Event::Stop).is_err();
                } else if sound.push_entire_slice(inlets.input.samples()).is_ok() {
                    *is_in_take = events.push(Event::Block { lost_blocks: std::mem::take(lost_blocks) }).is_ok();
                } else {
                    *lost_blocks += 1;
                }
            }
        }
    }
}

fn write_queued(
    life: &Life,
    mut takes: Takes,
    mut block: Buffer,
    mut sound: Consumer<f32>,
    mut events: Consumer<Event>,
) {
    let mut goes_on = true;
    while goes_on {
        goes_on = life.sleep(Duration::from_millis(10));
        while let Ok(event) = events.pop() {
            let Event::Block { lost_blocks } = event else {
                takes.stop();
                continue;
            };
            if lost_blocks > 0 {
                takes.status.warn("the disk was too slow, so part of the recording is silence");
                block.silence();
                (0..lost_blocks).for_each(|_| takes.write(&block));
            }
            if sound.pop_entire_slice(block.samples_mut()).is_ok() {
                takes.write(&block);
            }
        }
    }
}

/// The numbered files. The first block after a stop opens the next one.
struct Takes {
    path: PathBuf,
    rate: u32,
    status: Status,
    state: State,
    interleaved: Vec<f32>,
}

enum State {
    Idle,
    Writing(wav::Writer, PathBuf),
    /// Until the next take.
    Failed,
}

impl Takes {
    fn write(&mut self, block: &Buffer) {
        if let Err(error) = self.try_write(block) {
            self.status.fail(error.to_string());
            self.state = State::Failed;
        }
    }

    fn try_write(&mut self, block: &Buffer) -> Result<(), Error> {
        if matches!(self.state, State::Idle) {
            if let Some(folder) = self.path.parent() {
                std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))?;
            }
            let (file, path) = formats::create_numbered(&self.path)?;
            let writer = wav::Writer::new(file, block.channel_count(), self.rate).map_err(|e| Error::io(&path, e))?;
            self.status.announce(format!("recording {}", path.display()));
            self.state = State::Writing(writer, path);
        }
        let State::Writing(writer, path) = &mut self.state else { return Ok(()) };
        block.interleave(block.channel_count(), &mut self.interleaved);
        writer.write(&self.interleaved).map_err(|error| Error::io(path, error))
    }

    fn stop(&mut self) {
        if let State::Writing(writer, path) = std::mem::replace(&mut self.state, State::Idle) {
            match writer.finish() {
                Ok(()) => self.status.announce(format!("saved {}", path.display())),
                Err(error) => self.status.fail(Error::io(&path, error).to_string()),
            }
        }
    }
}

impl Drop for Takes {
    fn drop(&mut self) {
        self.stop();
    }
}
