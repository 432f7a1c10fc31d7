//! Reads a camera on a thread of its own, so that no frame queues up and no hang spreads.

mod webcam;

pub use webcam::cameras;

use nokhwa::Buffer;
use platform::{Camera, CameraName, Failure, Outcome, Picture, locked};
use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tracking::protocol::PATIENCE;

const LONGEST_SILENCE: Duration = Duration::from_secs(5);
/// A thread that hangs in a driver cannot be ended, so retrying must not make them without limit.
const MOST_THREADS: usize = 16;
/// Each thread holds a clone.
static THREADS: LazyLock<Arc<()>> = LazyLock::new(Arc::default);

type Newest = (Mutex<Option<Buffer>>, Condvar);

pub(crate) struct Capture {
    newest: Arc<Newest>,
    /// It ends with the reason, or when this is dropped.
    thread: Option<JoinHandle<Result<(), String>>>,
    heard: Instant,
}

impl Capture {
    /// Returns at once. If the camera does not open, `newest` says why.
    pub fn start(which: CameraName) -> Outcome<Self> {
        Self::start_with(move || webcam::open(&which)).map_err(Failure::device)
    }

    fn start_with<F>(open: impl FnOnce() -> Result<F, String> + Send + 'static) -> Result<Self, String>
    where
        F: FnMut() -> Result<Buffer, String>,
    {
        if Arc::strong_count(&THREADS) > MOST_THREADS {
            return Err("the camera does not answer; unplug it and plug it in again".into());
        }
        let newest = Arc::<Newest>::default();
        let reader = Arc::downgrade(&newest);
        let capture = move || {
            let _counted = THREADS.clone();
            let mut next_frame = open()?;
            loop {
                let frame = next_frame()?;
                let Some(newest) = reader.upgrade() else { return Ok(()) };
                *locked(&newest.0) = Some(frame);
                newest.1.notify_one();
            }
        };
        let thread = thread::Builder::new().name("camera".into()).spawn(capture).map_err(|error| error.to_string())?;
        Ok(Self { newest, thread: Some(thread), heard: Instant::now() })
    }
}

impl Camera for Capture {
    fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>> {
        let (slot, arrival) = &*self.newest;

        let waited = arrival.wait_timeout_while(locked(slot), PATIENCE, |frame| frame.is_none());
        let frame = waited.unwrap_or_else(PoisonError::into_inner).0.take();
        if let Some(frame) = frame {
            self.heard = Instant::now();
            return Ok(Some(webcam::decode(&frame)));
        }
        if let Some(thread) = self.thread.take_if(|thread| thread.is_finished()) {
            thread.join().unwrap_or(Err("the camera's driver failed".into())).map_err(Failure::device)?;
        }
        if self.heard.elapsed() > LONGEST_SILENCE {
            let seconds = LONGEST_SILENCE.as_secs();
            return Err(Failure::device(format!("the camera has given no picture for {seconds} s")));
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nokhwa::utils::{FrameFormat, Resolution};
    use std::sync::mpsc;

    /// A camera that gives a pixel of each grey that is sent to it.
    fn mock() -> (mpsc::SyncSender<Option<u8>>, Capture) {
        let (sender, greys) = mpsc::sync_channel(0);
        let next_frame = move || {
            let grey = greys.iter().flatten().next().ok_or("unplugged")?;
            Ok(Buffer::new(Resolution::new(1, 1), &[grey], FrameFormat::GRAY))
        };
        (sender, Capture::start_with(|| Ok(next_frame)).unwrap())
    }

    #[test]
    fn a_slow_reader_gets_the_newest_frame_and_learns_of_unplugging() {
        let (camera, mut capture) = mock();
        [Some(1), Some(2), Some(3), None].into_iter().for_each(|grey| camera.send(grey).unwrap());
        assert_eq!(capture.newest().unwrap().unwrap().unwrap().rgb, [3; 3]);
        drop(camera);
        assert_eq!(std::iter::repeat_with(|| capture.newest()).find_map(Result::err).unwrap().cause, "unplugged");
    }

    #[test]
    fn a_camera_that_is_denied_or_whose_driver_panics_is_an_error() {
        type Opening = Result<fn() -> Result<Buffer, String>, String>;
        let openers: [fn() -> Opening; 2] = [|| Err("no permission".into()), || panic!("an exception")];
        for (open, cause) in openers.into_iter().zip(["no permission", "the camera's driver failed"]) {
            let mut capture = Capture::start_with(open).unwrap();
            assert_eq!(std::iter::repeat_with(|| capture.newest()).find_map(Result::err).unwrap().cause, cause);
        }
    }

    #[test]
    fn a_camera_that_hangs_is_given_up() {
        let (_camera, mut capture) = mock();
        assert_eq!(capture.newest(), Ok(None));
        capture.heard -= LONGEST_SILENCE;
        assert!(capture.newest().unwrap_err().cause.contains("no picture"));
    }
}
