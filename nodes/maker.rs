//! A worker that makes and drops what is too large for the audio thread. The old thing plays on meanwhile.

use node::*;
use rtrb::{Consumer, Producer, RingBuffer};

pub(crate) struct Maker<Order, Made> {
    requests: Producer<Request<Order, Made>>,
    answers: Consumer<Option<Made>>,
    worker: Wake,
    is_busy: bool,
}

enum Request<Order, Made> {
    Make(Order),
    Drop(Made),
}

impl<Order: Send + 'static, Made: Send + 'static> Maker<Order, Made> {
    /// `make` gives nothing for an order that it refuses.
    pub fn start(setup: &mut Setup, mut make: impl FnMut(Order) -> Option<Made> + Send + 'static) -> Self {
        // Each thing that is made displaces one, so few can be waiting.
        let ((requests, mut waiting), (mut made, answers)) = (RingBuffer::new(8), RingBuffer::new(1));
        let worker = setup.start(move |_: &Time| {
            while let Ok(request) = waiting.pop() {
                match request {
                    Request::Make(order) => _ = made.push(make(order)),
                    Request::Drop(spent) => drop(spent),
                }
            }
            Next::WhenWoken
        });
        Self { requests, answers, worker, is_busy: false }
    }

    /// Whether it has an order that has not been [taken](Self::take).
    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// When it is not busy.
    pub fn order(&mut self, order: Order) {
        self.is_busy = self.ask(Request::Make(order));
    }

    pub fn take(&mut self) -> Option<Made> {
        self.answers.pop().inspect(|_| self.is_busy = false).ok()?
    }

    pub fn dispose_of(&mut self, spent: Made) {
        self.ask(Request::Drop(spent));
    }

    fn ask(&mut self, request: Request<Order, Made>) -> bool {
        self.requests.push(request).inspect(|()| self.worker.wake()).is_ok()
    }
}
