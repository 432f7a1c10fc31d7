//! Looks after a playback on a thread of its own, since a sound server can take seconds to answer, or to fail to.

use super::CardInUse;
use super::Shared;
use crate::sound::{Error, Playback, Request, Stats};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
const PATIENCE_TO_CLOSE: Duration = Duration::from_secs(3);

pub enum Event {
    /// A request has been carried out. After an error the null clock plays.
    Opened(Result<(), Error>),
    /// The card has changed, has gone, or has come back.
    Changed(String),
}

pub struct Supervisor {
    shared: Arc<Shared>,
    requests: Option<Sender<Request>>,
    events: Receiver<(Event, CardInUse)>,
    /// The latest.
    pub request: Request,
    pub card: CardInUse,
}

impl Supervisor {
    /// Takes over a playback that has been opened.
    pub fn new(mut playback: Playback) -> std::io::Result<Self> {
        let ((requests, requested), (told, events)) = (mpsc::channel(), mpsc::channel());
        let (shared, request, card) = (playback.shared.clone(), playback.request.clone(), playback.card.clone());
        std::thread::Builder::new().name("sound card".into()).spawn(move || {
            loop {
                let event = match requested.recv_timeout(BETWEEN_LOOKS) {
                    Ok(request) => {
                        playback.request = requested.try_iter().last().unwrap_or(request);
                        Some(Event::Opened(playback.open()))
                    }
                    Err(RecvTimeoutError::Timeout) => playback.supervise().map(Event::Changed),
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                event.into_iter().for_each(|event| _ = told.send((event, playback.card.clone())));
            }
            // The end of `told` says that the card is closed.
            drop(playback);
        })?;
        Ok(Self { shared, requests: Some(requests), events, request, card })
    }

    /// Moves the sound, soon.
    pub fn open(&mut self, request: Request) {
        self.requests.iter().for_each(|requests| _ = requests.send(request.clone()));
        self.request = request;
    }

    /// The next thing that has happened, if anything has.
    pub fn poll(&mut self) -> Option<Event> {
        let (event, card) = self.events.try_recv().ok()?;
        self.card = card;
        Some(event)
    }

    pub fn stats(&self) -> Stats {
        self.shared.meter.stats()
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.requests = None;
        while self.events.recv_timeout(PATIENCE_TO_CLOSE).is_ok() {}
    }
}
