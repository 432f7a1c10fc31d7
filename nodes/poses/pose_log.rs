use crate::pace::Pace;
use formats::pose_table::Writer;
use node::*;
use rtrb::{Consumer, RingBuffer};

/// Live, so many seconds of rows can wait for a slow disk.
const BACKLOG_S: f64 = 20.0;

node! {
    /// Writes a head's movement to a pose table, which `PoseFile` replays.
    PoseLog {
        settings {
            /// Below the patch's folder. If it exists, the new file gets a number.
            file: OutputPath,
            /// Rows a second, and at most one for each block.
            rate_hz: f64 = 100 => [unit("Hz"), range(1.0, 1000.0)],
        }
        inlets {
            /// The pose to write.
            input as "in": Pose => [main],
        }
    }
}

impl Node for PoseLog {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.reserve("rate_hz", BACKLOG_S * self.rate_hz * size_of::<Pose>() as f64)?;
        let (mut rows, waiting) = RingBuffer::new((BACKLOG_S * self.rate_hz) as usize);
        setup.start(Log { waiting, path: self.file.0.clone(), table: None, status: setup.status(), failed: false });
        let mut pace = Pace::new(self.rate_hz);
        Ok(move |inlets: Inlets, _: Outlets| {
            if pace.is_due(inlets.block) {
                _ = rows.push(Pose { time: inlets.block.time(), ..*inlets.input });
            }
        })
    }
}

impl Worker for Log {
    fn step(&mut self, time: &Time) -> Next {
        self.write_waiting();
        time.after(0.1)
    }

    fn finish(&mut self) {
        self.write_waiting();
    }
}

struct Log {
    waiting: Consumer<Pose>,
    path: FilePath,
    /// Made when the first row comes.
    table: Option<Writer<FileWriter>>,
    status: Status,
    failed: bool,
}

impl Log {
    fn write_waiting(&mut self) {
        if self.waiting.slots() == self.waiting.buffer().capacity() && !self.failed {
            self.status.warn("the disk is too slow, so some rows are missing");
        }
        if !self.failed
            && !self.waiting.is_empty()
            && let Err(cause) = self.try_to_write()
        {
            self.failed = true;
            self.status.fail(cause);
        }
    }

    fn try_to_write(&mut self) -> Result<(), String> {
        let table = match &mut self.table {
            Some(table) => table,
            none => {
                let (file, path) = formats::create_numbered(&self.path).map_err(|error| error.to_string())?;
                let tell = if path == self.path { Status::show } else { Status::announce };
                tell(&self.status, format!("writing {}", path.display()));
                self.path = path;
                none.insert(Writer::new(file).map_err(|error| error.to_string())?)
            }
        };
        let written = std::iter::from_fn(|| self.waiting.pop().ok()).try_for_each(|pose| table.write(&pose));
        written.and_then(|()| table.flush()).map_err(|error| format!("{}: {error}", self.path.display()))
    }
}
