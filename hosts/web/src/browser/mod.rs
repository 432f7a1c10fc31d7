//! The browser's [`Platform`].

pub mod clock;
mod devices;
pub mod files;
mod films;
pub mod head;
pub mod line;
pub mod microphone;
pub mod page;
mod sandbox;

use crate::pool::Pool;
use clock::PageClock;
use files::PageFiles;
use futures::channel::oneshot;
use microphone::Microphones;
use platform::{Failure, Next, Outcome, Platform, Threads};
use std::sync::{Arc, LazyLock};

pub static FILES: LazyLock<Arc<PageFiles>> = LazyLock::new(Arc::default);
pub static POOL: LazyLock<Arc<Pool>> =
    LazyLock::new(|| Pool::new(Arc::new(PageClock), || page::errand(page::Page::start_worker)).into());

/// Its inputs are silent, until they are replaced by those of a worklet.
pub fn platform() -> Platform {
    let (devices, sound_input) = (Arc::new(devices::PageDevices), Arc::new(Microphones::silent()));
    let sandbox = Arc::new(sandbox::PageSandbox);
    Platform { files: FILES.clone(), clock: Arc::new(PageClock), threads: POOL.clone(), devices, sound_input, sandbox }
}

/// For what the page's thread has no time for.
pub async fn in_background<T: Send + 'static>(work: impl FnOnce() -> Outcome<T> + Send + 'static) -> Outcome<T> {
    let (sender, outcome) = oneshot::channel();
    let mut job = Some((work, sender));
    let step = move || {
        job.take().into_iter().for_each(|(work, sender)| _ = sender.send(work()));
        Next::Never
    };
    POOL.spawn("", Box::new(step))?;
    outcome.await.unwrap_or_else(|_| Err(Failure::system("earpatch crashed over this, which is a bug in it")))
}
