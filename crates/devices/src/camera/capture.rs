//! The parent's end: it keeps the newest frame, and starts another process if a driver crashes or hangs.

use super::child::{self, Order};
use super::driver::Native;
use super::message::{Frame, Message};
use platform::{Camera, CameraName, Failure, Outcome, Picture, locked};
use std::io::{self, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};
use tracking::protocol::PATIENCE;

pub(super) const LONGEST_SILENCE: Duration = Duration::from_secs(5);
/// A driver that hangs in the kernel, or on a thread of ours, cannot be ended. Retrying must not pile those up.
const MOST_READERS: usize = 16;
/// Each reading thread holds a clone.
static READERS: LazyLock<Arc<()>> = LazyLock::new(Arc::default);

type Launch = Box<dyn Fn(&Order) -> Option<Command> + Send>;

/// Waits for the threads of cameras that have been closed. Call it when none is open.
pub fn await_closing(patience: Duration) {
    let start = Instant::now();
    while Arc::strong_count(&READERS) > 1 && start.elapsed() < patience {
        thread::sleep(Duration::from_millis(1));
    }
}

pub(crate) struct Capture {
    order: Order,
    launch: Launch,
    process: Process,
    pub(super) longest_silence: Duration,
}

impl Capture {
    /// Returns at once. If the camera does not open, `newest` says why.
    pub fn start(camera: CameraName) -> Outcome<Self> {
        Self::start_with(camera, Box::new(child::command))
    }

    pub(super) fn start_with(camera: CameraName, launch: Launch) -> Outcome<Self> {
        let order = Order { camera, fatal: Vec::new() };
        Ok(Self { process: Process::start(&order, &launch)?, order, launch, longest_silence: LONGEST_SILENCE })
    }
}

impl Camera for Capture {
    fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>> {
        let (news, arrival) = &*self.process.news;
        let waited = arrival.wait_timeout_while(locked(news), PATIENCE, |news| news.frame.is_none());
        let mut news = waited.unwrap_or_else(PoisonError::into_inner).0;
        if let Some(frame) = news.frame.take() {
            drop(news);
            return Ok(Some(frame.decode()));
        }
        let (cause, attempt) = match &news.stage {
            Stage::Failed(cause) => return Err(Failure::device(cause)),
            stage if news.has_ended => ("the camera's driver crashed".into(), stage.attempt()),
            Stage::AwaitingPermission => return Ok(None),
            stage if news.heard.elapsed() > self.longest_silence => {
                (format!("the camera has given no picture for {} s", self.longest_silence.as_secs()), stage.attempt())
            }
            _ => return Ok(None),
        };
        drop(news);
        self.order.fatal.push(attempt.ok_or(Failure::device(cause))?);
        self.process.end();
        self.process = Process::start(&self.order, &self.launch)?;
        Ok(None)
    }

    fn awaits_permission(&self) -> bool {
        matches!(locked(&self.process.news.0).stage, Stage::AwaitingPermission)
    }
}

struct News {
    stage: Stage,
    frame: Option<Frame>,
    heard: Instant,
    has_ended: bool,
}

enum Stage {
    AwaitingPermission,
    /// Empty before the first attempt.
    Trying(String),
    Streaming,
    Failed(String),
}

impl Stage {
    fn attempt(&self) -> Option<String> {
        if let Self::Trying(attempt) = self { Some(attempt.clone()).filter(|name| !name.is_empty()) } else { None }
    }
}

impl News {
    fn hear(&mut self, message: Message) {
        self.heard = Instant::now();
        self.stage = match message {
            Message::AwaitingPermission => Stage::AwaitingPermission,
            Message::Trying(attempt) => Stage::Trying(attempt),
            Message::Failed(cause) => Stage::Failed(cause),
            Message::Frame(frame) => {
                self.frame = Some(frame);
                Stage::Streaming
            }
        };
    }
}

/// It ends when this is dropped. In a program that cannot be started again, a thread stands in for it.
struct Process {
    news: Arc<(Mutex<News>, Condvar)>,
    child: Arc<Mutex<Option<Child>>>,
}

impl Process {
    fn start(order: &Order, launch: &Launch) -> Outcome<Self> {
        if Arc::strong_count(&READERS) > MOST_READERS {
            return Err(Failure::device("the camera does not answer; unplug it and plug it in again"));
        }
        let started = Self::spawn(order, launch(order));
        started.map_err(|cause| Failure::device(format!("cannot start the camera's process: {cause}")))
    }

    fn spawn(order: &Order, command: Option<Command>) -> io::Result<Self> {
        let (pipe, mut childs_end) = io::pipe()?;
        let child = match command {
            Some(mut command) => Some(command.stdin(Stdio::piped()).stdout(childs_end).stderr(Stdio::null()).spawn()?),
            None => {
                let order = order.clone();
                let serve = move || child::serve(&Native, &order, &mut childs_end);
                thread::Builder::new().name("camera".into()).spawn(serve).map(|_| None)?
            }
        };
        let news = News { stage: Stage::Trying(String::new()), frame: None, heard: Instant::now(), has_ended: false };
        let process = Self { news: Arc::new((news.into(), Condvar::new())), child: Arc::new(child.into()) };
        thread::Builder::new().name("camera's frames".into()).spawn(process.reader(pipe))?;
        Ok(process)
    }

    /// Reads all the time, so that no frame queues up.
    fn reader<P: Read + Send>(&self, pipe: P) -> impl FnOnce() + Send + use<P> {
        let (shared, child, counted) = (Arc::downgrade(&self.news), self.child.clone(), READERS.clone());
        move || {
            let mut pipe = BufReader::new(pipe);
            while let (Ok(message), Some(shared)) = (Message::read(&mut pipe), shared.upgrade()) {
                locked(&shared.0).hear(message);
                shared.1.notify_one();
            }
            shared.upgrade().inspect(|shared| locked(&shared.0).has_ended = true);
            let child = locked(&child).take();
            child.map(|mut child| child.kill().and_then(|()| child.wait()));
            drop(counted);
        }
    }

    fn end(&self) {
        locked(&self.child).as_mut().map(Child::kill);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tracking::pictures::pixels::Packing;

    #[test]
    fn a_slow_reader_gets_the_newest_frame_and_learns_of_unplugging() {
        let news = News { stage: Stage::Streaming, frame: None, heard: Instant::now(), has_ended: false };
        let process = Process { news: Arc::new((news.into(), Condvar::new())), child: Arc::default() };
        let frame =
            |grey| Message::Frame(Frame { width: 1, height: 1, packing: Some(Packing::Grey), bytes: vec![grey] });
        for message in [frame(1), frame(2), frame(3), Message::Failed("unplugged".into())] {
            locked(&process.news.0).hear(message);
        }
        let order = Order { camera: CameraName::FirstThatWorks, fatal: Vec::new() };
        let mut capture = Capture { order, launch: Box::new(|_| None), process, longest_silence: LONGEST_SILENCE };
        assert_eq!(capture.newest().unwrap().unwrap().unwrap().rgb, [3; 3]);
        assert_eq!(capture.newest().unwrap_err().cause, "unplugged");
    }
}
