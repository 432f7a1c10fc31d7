//! One open device with many readers, each of which gets all that it gives. It has no thread: whichever reader finds
//! nothing waiting reads for them all.

use platform::{Failure, Outcome, locked};
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::time::Duration;

/// The devices of one kind that are open, by name.
pub(crate) struct Fanouts<Name, Device, Item>(Mutex<HashMap<Name, Weak<Fanout<Device, Item>>>>);

struct Fanout<Device, Item> {
    turns: Mutex<Turns<Device, Item>>,
    arrival: Condvar,
}

struct Turns<Device, Item> {
    /// Missing while a reader has it, and after a failure.
    device: Option<Device>,
    failure: Option<Failure>,
    queues: HashMap<u64, VecDeque<Item>>,
    next_reader: u64,
}

/// The device is closed with the last of these.
pub(crate) struct Reader<Device, Item> {
    fanout: Arc<Fanout<Device, Item>>,
    number: u64,
    /// A reader that falls further behind loses the oldest.
    most_waiting: usize,
}

impl<Name: Eq + Hash, Device, Item> Fanouts<Name, Device, Item> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// It is opened if nobody has it, or it has failed.
    pub fn join(
        &self,
        name: Name,
        most_waiting: usize,
        open: impl FnOnce() -> Outcome<Device>,
    ) -> Outcome<Reader<Device, Item>> {
        let mut all = locked(&self.0);
        all.retain(|_, fanout| fanout.upgrade().is_some_and(|fanout| locked(&fanout.turns).failure.is_none()));
        let fanout = match all.get(&name).and_then(Weak::upgrade) {
            Some(fanout) => fanout,
            None => {
                let turns = Turns { device: Some(open()?), failure: None, queues: HashMap::new(), next_reader: 0 };
                Arc::new(Fanout { turns: turns.into(), arrival: Condvar::new() })
            }
        };
        all.insert(name, Arc::downgrade(&fanout));
        let mut turns = locked(&fanout.turns);
        turns.next_reader += 1;
        let number = turns.next_reader;
        turns.queues.insert(number, VecDeque::new());
        drop(turns);
        Ok(Reader { fanout, number, most_waiting })
    }
}

impl<Device, Item: Clone> Reader<Device, Item> {
    /// `read` waits no longer than `patience`. Its failure is every reader's.
    pub fn next(
        &self,
        patience: Duration,
        read: impl FnOnce(&mut Device) -> Outcome<Option<Item>>,
    ) -> Outcome<Option<Item>> {
        let Fanout { turns, arrival } = &*self.fanout;
        let has_nothing = |turns: &Turns<_, _>| turns.failure.is_none() && turns.queues[&self.number].is_empty();
        let (mut held, waited) = arrival
            .wait_timeout_while(locked(turns), patience, |turns| has_nothing(turns) && turns.device.is_none())
            .unwrap_or_else(PoisonError::into_inner);
        if has_nothing(&held)
            && !waited.timed_out()
            && let Some(mut device) = held.device.take()
        {
            drop(held);
            let read = read(&mut device);
            held = locked(turns);
            match read {
                Ok(item) => {
                    item.iter().for_each(|item| self.hand_out(&mut held, item));
                    held.device = Some(device);
                }
                Err(failure) => held.failure = Some(failure),
            }
            arrival.notify_all();
        }
        match held.queues.get_mut(&self.number).and_then(VecDeque::pop_front) {
            None => held.failure.clone().map_or(Ok(None), Err),
            item => Ok(item),
        }
    }

    fn hand_out(&self, turns: &mut Turns<Device, Item>, item: &Item) {
        for queue in turns.queues.values_mut() {
            queue.drain(..(queue.len() + 1).saturating_sub(self.most_waiting));
            queue.push_back(item.clone());
        }
    }
}

impl<Device, Item> Drop for Reader<Device, Item> {
    fn drop(&mut self) {
        locked(&self.fanout.turns).queues.remove(&self.number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;
    use std::ops::RangeFrom;

    type Counter = RangeFrom<u32>;

    fn count(reader: &Reader<Counter, u32>) -> Outcome<Option<u32>> {
        reader.next(Duration::from_secs(10), |counter| Ok(counter.next()))
    }

    #[test]
    fn twenty_readers_open_a_device_once_and_each_gets_all_that_it_gives() {
        let (fanouts, opened) = (Fanouts::new(), Cell::new(0));
        let join = || fanouts.join("camera", 1000, || Ok(0..).inspect(|_| opened.set(opened.get() + 1))).unwrap();
        let readers = [(); 20].map(|()| join());
        std::thread::scope(|scope| {
            for reader in &readers {
                scope.spawn(move || (0..500).for_each(|next| assert_eq!(count(reader), Ok(Some(next)))));
            }
        });
        assert_eq!(opened.get(), 1);
        drop(readers);
        assert_eq!((count(&join()), opened.get()), (Ok(Some(0)), 2), "the last to leave closes it");
    }

    #[test]
    fn a_slow_reader_gets_the_newest_and_a_failure_reaches_all_until_they_join_again() {
        let fanouts = Fanouts::new();
        let join = || fanouts.join("camera", 1, || Ok(0..)).unwrap();
        let [quick, slow] = [join(), join()];
        (0..5).for_each(|next| assert_eq!(count(&quick), Ok(Some(next))));
        assert_eq!(count(&slow), Ok(Some(4)));
        let unplugged = Failure::device("unplugged");
        assert_eq!(quick.next(Duration::ZERO, |_| Err(unplugged.clone())), Err(unplugged.clone()));
        assert_eq!((count(&slow), count(&join())), (Err(unplugged), Ok(Some(0))));
    }
}
