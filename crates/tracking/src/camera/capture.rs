//! Reads a camera on a thread of its own, so that no frame queues up and no hang spreads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nokhwa::Buffer;

use super::webcam::{self, Which};
use crate::Picture;
use crate::device::PATIENCE;

const LONGEST_SILENCE: Duration = Duration::from_secs(5);
/// A thread that hangs in a driver cannot be ended, so retrying must not make them without limit.
const MOST_THREADS: usize = 16;
static THREADS: AtomicUsize = AtomicUsize::new(0);

type Newest = (Mutex<Option<Buffer>>, Condvar);

pub struct Capture {
    newest: Arc<Newest>,
    /// It ends with the reason, or when this is dropped.
    thread: Option<JoinHandle<Result<(), String>>>,
    heard: Instant,
}

impl Capture {
    /// Returns at once. If the camera does not open, `newest` says why.
    pub fn start(which: Which) -> Result<Self, String> {
        Self::start_with(move || webcam::open(&which))
    }

    fn start_with<F>(open: impl FnOnce() -> Result<F, String> + Send + 'static) -> Result<Self, String>
    where
        F: FnMut() -> Result<Buffer, String>,
    {
        if THREADS.load(Relaxed) >= MOST_THREADS {
            return Err("the camera does not answer; unplug it and plug it in again".into());
        }
        let newest = Arc::<Newest>::default();
        let reader = Arc::downgrade(&newest);
        let capture = move || {
            let _counted = Counted::new();
            let mut next_frame = open()?;
            loop {
                let frame = next_frame()?;
                let Some(newest) = reader.upgrade() else { return Ok(()) };
                *newest.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(frame);
                newest.1.notify_one();
            }
        };
        let thread = thread::Builder::new().name("camera".into()).spawn(capture).map_err(|error| error.to_string())?;
        Ok(Self { newest, thread: Some(thread), heard: Instant::now() })
    }

    /// Waits briefly for a frame that has not been seen. The inner error is about that frame, the outer the camera.
    pub fn newest(&mut self) -> Result<Option<Result<Picture, String>>, String> {
        let (slot, arrival) = &*self.newest;
        let slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = arrival.wait_timeout_while(slot, PATIENCE, |frame| frame.is_none());
        let frame = waited.unwrap_or_else(PoisonError::into_inner).0.take();
        if let Some(frame) = frame {
            self.heard = Instant::now();
            return Ok(Some(webcam::decode(&frame)));
        }
        if let Some(thread) = self.thread.take_if(|thread| thread.is_finished()) {
            thread.join().map_err(|_| "the camera's driver failed")??;
        }
        if self.heard.elapsed() > LONGEST_SILENCE {
            return Err(format!("the camera has given no picture for {} s", LONGEST_SILENCE.as_secs()));
        }
        Ok(None)
    }
}

struct Counted;

impl Counted {
    fn new() -> Self {
        THREADS.fetch_add(1, Relaxed);
        Self
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        THREADS.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use nokhwa::utils::{FrameFormat, Resolution};

    use super::*;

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
        assert_eq!(std::iter::repeat_with(|| capture.newest()).find_map(Result::err).unwrap(), "unplugged");
    }

    #[test]
    fn a_camera_that_is_denied_or_whose_driver_panics_is_an_error() {
        type Opening = Result<fn() -> Result<Buffer, String>, String>;
        let openers: [fn() -> Opening; 2] = [|| Err("no permission".into()), || panic!("an exception")];
        for (open, cause) in openers.into_iter().zip(["no permission", "the camera's driver failed"]) {
            let mut capture = Capture::start_with(open).unwrap();
            assert_eq!(std::iter::repeat_with(|| capture.newest()).find_map(Result::err).unwrap(), cause);
        }
    }

    #[test]
    fn a_camera_that_hangs_is_given_up() {
        let (_camera, mut capture) = mock();
        assert_eq!(capture.newest(), Ok(None));
        capture.heard -= LONGEST_SILENCE;
        assert!(capture.newest().unwrap_err().contains("no picture"));
    }
}
