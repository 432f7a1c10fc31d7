//! Writes what the sound card is given to a file, on a thread of its own.

use crate::failure::{Failure, Outcome};
use crate::output_file::{Inputs, OutputFile};
use formats::wav::Writer;
use rtrb::{Consumer, Producer, RingBuffer};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

/// How long the disk may stall.
const QUEUE_S: usize = 4;

pub struct Recording {
    path: PathBuf,
    stop: Sender<()>,
    thread: JoinHandle<io::Result<()>>,
}

impl Recording {
    pub fn start(path: &Path, inputs: &Inputs, channels: usize, rate: u32) -> Outcome<(Self, Producer<f32>)> {
        let unwritten = |cause| Failure::writing(path, &cause);
        let (output, file) = match path.exists() && !path.is_file() {
            true => (None, File::create(path).map_err(unwritten)?),
            false => OutputFile::create(path, inputs).map(|(output, file)| (Some(output), file))?,
        };
        let writer = Writer::new(file, channels, rate).map_err(unwritten)?;
        // It takes its name at once, so that a killed process leaves what it had recorded.
        output.map_or(Ok(()), OutputFile::keep)?;
        let (samples, queue) = RingBuffer::new(QUEUE_S * rate as usize * channels);
        let (stop, stopped) = mpsc::channel();
        let thread = std::thread::spawn(move || write(queue, writer, &stopped));
        Ok((Self { path: path.to_owned(), stop, thread }, samples))
    }

    /// It only ends by itself if it fails.
    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn finish(self) -> Outcome {
        drop(self.stop);
        let written = self.thread.join().unwrap_or_else(|_| Err(io::Error::other("the writer crashed")));
        written.map_err(|cause| Failure::writing(&self.path, &cause))
    }
}

fn write(mut queue: Consumer<f32>, mut writer: Writer, stopped: &Receiver<()>) -> io::Result<()> {
    loop {
        let goes_on = stopped.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout);
        if let Ok(chunk) = queue.read_chunk(queue.slots()) {
            <[&[f32]; 2]>::from(chunk.as_slices()).into_iter().try_for_each(|samples| writer.write(samples))?;
            chunk.commit_all();
        }
        if !goes_on {
            return writer.finish();
        }
    }
}
