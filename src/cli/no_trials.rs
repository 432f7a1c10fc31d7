//! Stands in for the window of `fit` and `listen` in a build that has none.

use devices::sound::Request;
use lab::Follower;
use lab::participant::Participant;
use platform::SoundOutput;
use platform::{Failure, Outcome};

pub fn take<T>(
    _: impl SoundOutput,
    _: Request,
    _: Option<Follower>,
    _: impl FnOnce(&mut dyn Participant) -> platform::Outcome<T> + Send,
) -> Outcome<Option<T>> {
    Err(Failure::system("this needs a window, and this build has none"))
}
