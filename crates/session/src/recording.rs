//! Writes what is played to a file, in the background.

use formats::wav::Writer;
use node::host::{Config, Job};
use node::{Next, Time, Worker};
use platform::{Failure, FilePath, FileWriter, Outcome};
use rtrb::{Consumer, Producer, RingBuffer};
use std::io;
use std::sync::{Arc, OnceLock};

/// How long the disk may stall.
const QUEUE_S: usize = 4;

pub(crate) struct Recording {
    path: FilePath,
    job: Arc<Job>,
    error: Arc<OnceLock<io::Error>>,
    has_failed: bool,
}

struct Writing {
    queue: Consumer<f32>,
    writer: Writer,
    error: Arc<OnceLock<io::Error>>,
}

impl Recording {
    pub fn start(
        path: &FilePath,
        file: FileWriter,
        channels: usize,
        config: &Config,
    ) -> Outcome<(Self, Producer<f32>)> {
        let writer = Writer::new(file, channels, config.rate).map_err(|cause| Failure::writing(path, &cause))?;
        let ((samples, queue), error) = (RingBuffer::new(QUEUE_S * config.rate as usize * channels), Arc::default());
        let job = Job::new(Writing { queue, writer, error: Arc::clone(&error) }, false, true);
        job.spawn("recording", &config.platform)?;
        Ok((Self { path: path.clone(), job, error, has_failed: false }, samples))
    }

    pub fn has_just_failed(&mut self) -> bool {
        self.error.get().is_some() && !std::mem::replace(&mut self.has_failed, true)
    }

    pub fn finish(self) -> Outcome {
        self.job.finish();
        self.error.get().map_or(Ok(()), |cause| Err(Failure::writing(&self.path, cause)))
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        self.job.finish();
    }
}

impl Writing {
    fn write_waiting(&mut self) -> io::Result<()> {
        let Ok(chunk) = self.queue.read_chunk(self.queue.slots()) else { return Ok(()) };
        let written = <[_; 2]>::from(chunk.as_slices()).into_iter().try_for_each(|samples| self.writer.write(samples));
        chunk.commit_all();
        written
    }
}

impl Worker for Writing {
    fn step(&mut self, time: &Time) -> Next {
        self.write_waiting().map_err(|error| self.error.set(error)).map_or(Next::Never, |()| time.after(0.05))
    }

    fn finish(&mut self) {
        _ = self.write_waiting().and_then(|()| self.writer.flush()).map_err(|error| self.error.set(error));
    }
}
