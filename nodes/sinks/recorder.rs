use formats::Error;
use formats::wav::{self, Label, Place};
use node::*;
use rtrb::{Consumer, RingBuffer};
use std::collections::BTreeSet;

/// The disk may stall for this long before sound is lost.
const BUFFER_S: f64 = 4.0;
const BETWEEN_WRITES_S: f64 = 0.01;
const MOST_BUFFERED_SAMPLES: usize = 1 << 24;
const NO_DIRECTIVITY: &str = "ADM has no directivity";

node! {
    /// Records a sound to a 32-bit float WAV file, with as many channels as the wire has.
    ///
    /// Sources make a 24-bit ADM file, which has their names and movements. A sound field says that it is AmbiX.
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
        let samples = ((BUFFER_S * setup.rate()) as usize * channels).min(MOST_BUFFERED_SAMPLES);
        setup.reserve("in", 4.0 * (samples + 3 * channels * setup.block()) as f64)?;
        let block = Buffer::new(channels, setup.block());
        let blocks = (samples / block.samples().len()).max(2);
        // Each block may be followed by a stop, so the events never run out of room before the sound does.
        let (mut sending, sound) = RingBuffer::new(blocks * block.samples().len());
        let (mut telling, events) = RingBuffer::new(2 * blocks + 1);
        let format = setup.format("in");
        let sources = format.sources().map_or(Vec::new(), |sources| sources.to_vec());
        if let Some(source) = sources.iter().find(|source| source.pattern.is_some()) {
            setup.warn(Fault::new("in", format!("{NO_DIRECTIVITY}, so that of `{}` is left out", source.name)));
        }
        setup.count("in", (blocks * sources.len() * size_of::<Placing>()) as f64)?;
        let (mut placing, places) = RingBuffer::new(blocks * sources.len());
        let (label, (interleaved, doubts)) = (label(&format), Default::default());
        let state = State::Idle;
        setup.start(Takes { sound, places, events, block, path, rate, label, status, state, interleaved, doubts });
        let (mut lost_blocks, mut is_in_take) = (0, false);
        Ok(move |inlets: Inlets, _: Outlets| {
            if !inlets.recording {
                lost_blocks = 0;
                is_in_take = is_in_take && telling.push(Event::Stop).is_err();
            } else if sending.push_entire_slice(inlets.input.samples()).is_ok() {
                // The worker takes a block's places before its sound, so there is room for them.
                sources.iter().for_each(|source| _ = placing.push(source.placing()));
                is_in_take = telling.push(Event::Block { lost_blocks: std::mem::take(&mut lost_blocks) }).is_ok();
            } else {
                lost_blocks += 1;
            }
        })
    }
}

fn label(format: &Format) -> Label {
    match format {
        Format::Sources(sources) => Label::Objects(sources.iter().map(|source| source.name.clone()).collect()),
        Format::Ambisonic { .. } => Label::AmbiX,
        _ => Label::Plain,
    }
}

enum Event {
    /// A block is waiting. Before it, so many found no room.
    Block {
        lost_blocks: usize,
    },
    Stop,
}

impl Worker for Takes {
    fn step(&mut self, time: &Time) -> Next {
        self.write_waiting();
        time.after(BETWEEN_WRITES_S)
    }

    fn finish(&mut self) {
        self.write_waiting();
        self.stop();
    }
}

/// The numbered files. The first block after a stop opens the next one.
struct Takes {
    sound: Consumer<f32>,
    /// For each block, those of its sources.
    places: Consumer<Placing>,
    events: Consumer<Event>,
    block: Buffer,
    path: FilePath,
    rate: u32,
    label: Label,
    status: Status,
    state: State,
    interleaved: Vec<f32>,
    /// What this take cannot hold, to be said when it is saved.
    doubts: BTreeSet<&'static str>,
}

enum State {
    Idle,
    Writing(wav::Writer, FilePath),
    /// Until the next take.
    Failed,
}

impl Takes {
    fn write_waiting(&mut self) {
        while let Ok(event) = self.events.pop() {
            let Event::Block { lost_blocks } = event else {
                self.stop();
                continue;
            };
            if lost_blocks > 0 {
                self.status.warn("the disk was too slow, so part of the recording is silence");
                self.block.silence();
                (0..lost_blocks).for_each(|_| self.write());
            }
            let count = if matches!(self.label, Label::Objects(_)) { self.block.channel_count() } else { 0 };
            let places = Vec::from_iter((0..count).map_while(|_| self.places.pop().ok()));
            if self.sound.pop_entire_slice(self.block.samples_mut()).is_ok() {
                self.write();
                self.place(&places);
            }
        }
    }

    fn place(&mut self, places: &[Placing]) {
        let (State::Writing(writer, _), [_, ..]) = (&mut self.state, places) else { return };
        writer.place(places.iter().copied().map(Place::from));
        self.doubts.extend((dsp::level::peak(self.block.samples()) > 1.0).then_some("it is clipped at 0 dBFS"));
        self.doubts.extend(places.iter().any(|place| place.directivity != 0.0).then_some(NO_DIRECTIVITY));
    }

    fn write(&mut self) {
        if let Err(error) = self.try_write() {
            self.status.fail(error.to_string());
            self.state = State::Failed;
        }
    }

    fn try_write(&mut self) -> Result<(), Error> {
        let block = &self.block;
        if matches!(self.state, State::Idle) {
            self.path.folder().create_folder().map_err(|error| Error::io(&self.path.folder(), error))?;
            let (file, path) = formats::create_numbered(&self.path)?;
            let writer = wav::Writer::labelled(file, block.channel_count(), self.rate, self.label.clone());
            let writer = writer.map_err(|error| Error::io(&path, error))?;
            self.status.announce(format!("recording {}", path.display()));
            self.state = State::Writing(writer, path);
        }
        let State::Writing(writer, path) = &mut self.state else { return Ok(()) };
        block.interleave(block.channel_count(), &mut self.interleaved);
        writer.write(&self.interleaved).map_err(|error| Error::io(path, error))
    }

    fn stop(&mut self) {
        if let State::Writing(writer, path) = std::mem::replace(&mut self.state, State::Idle) {
            let doubts = Vec::from_iter(std::mem::take(&mut self.doubts)).join(", and ");
            match writer.finish() {
                Ok(()) if !doubts.is_empty() => self.status.warn(format!("saved {}, but {doubts}", path.display())),
                Ok(()) => self.status.announce(format!("saved {}", path.display())),
                Err(error) => self.status.fail(Error::io(&path, error).to_string()),
            }
        }
    }
}
