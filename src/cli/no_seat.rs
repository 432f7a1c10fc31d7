//! Stands in for the window of `fit` and `listen` in a build that has none.

use crate::failure::{Failure, Outcome};
use crate::follower::Follower;
use lab::booth::Booth;
use soundcard::{Request, Sound};

pub fn take<T>(
    _: impl Sound,
    _: Request,
    _: Option<Follower>,
    _: impl FnOnce(&mut dyn Booth) -> lab::Result<T> + Send,
) -> Outcome<Option<T>> {
    Err(Failure::Other("this needs a window, and this build has none".into()))
}
