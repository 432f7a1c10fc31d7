//! MIDI ports with one connection each, however many nodes use them, since Windows admits only one. Clients are used
//! again and again, since macOS never lets one go.

use crate::is_called;
use platform::locked;
use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, SyncSender, TrySendError};
use std::sync::{Arc, Mutex};

/// The system calls back from a thread that must not wait, so messages beyond these are dropped.
const MOST_WAITING: usize = 1024;

pub(super) type Deliver = Box<dyn FnMut(&[u8]) + Send>;

/// The system's end, for one direction. As in midir, connecting uses a client up and closing gives it back.
pub(super) trait Client: Sized {
    type Connection;
    /// Whether a port that is still plugged in may be closed.
    const CAN_CLOSE: bool = true;

    fn new() -> Result<Self, String>;
    fn port_names(&self) -> Vec<String>;
    fn connect(self, port: &str, deliver: Deliver) -> Result<Self::Connection, (Self, String)>;
    fn close(connection: Self::Connection) -> Self;
}

pub(super) struct SharedPorts<C: Client> {
    spare: Vec<C>,
    open: HashMap<String, OpenPort<C>>,
}

struct OpenPort<C: Client> {
    connection: C::Connection,
    listeners: Arc<Mutex<Vec<SyncSender<Vec<u8>>>>>,
    /// Each share holds a clone.
    shares: Arc<()>,
}

/// One node's use of a port.
pub(super) struct Share {
    port: String,
    pub messages: Receiver<Vec<u8>>,
    token: Arc<()>,
}

impl<C: Client> SharedPorts<C> {
    pub fn new() -> Self {
        Self { spare: Vec::new(), open: HashMap::new() }
    }

    fn client(&mut self) -> Result<C, String> {
        self.spare.pop().map_or_else(C::new, Ok)
    }

    /// Unplugging gives no error, so this also closes the ports that have gone.
    pub fn names(&mut self) -> Result<Vec<String>, String> {
        let client = self.client()?;
        let names = client.port_names();
        self.spare.push(client);
        self.close_if(|name, _| !names.contains(name));
        Ok(names)
    }

    /// The first port with this in its name.
    pub fn share(&mut self, part: &str) -> Result<Share, String> {
        let name = self.names()?.into_iter().find(|name| is_called(name, part));
        let name = name.ok_or_else(|| format!("no MIDI port has \"{part}\" in its name"))?;
        if !self.open.contains_key(&name) {
            let port = self.connect(&name)?;
            self.open.insert(name.clone(), port);
        }
        let (port, (sender, messages)) = (&self.open[&name], mpsc::sync_channel(MOST_WAITING));
        locked(&port.listeners).push(sender);
        Ok(Share { token: port.shares.clone(), port: name, messages })
    }

    /// None once it has been closed, even if a port of that name has been opened since.
    pub fn connection(&mut self, share: &Share) -> Option<&mut C::Connection> {
        let port = self.open.get_mut(&share.port).filter(|port| Arc::ptr_eq(&port.shares, &share.token));
        port.map(|port| &mut port.connection)
    }

    /// The last to leave closes the port, so that other programs can have it.
    pub fn leave(&mut self, share: Share) {
        drop(share);
        self.close_if(|_, port| C::CAN_CLOSE && Arc::strong_count(&port.shares) == 1);
    }

    fn connect(&mut self, name: &str) -> Result<OpenPort<C>, String> {
        let listeners = Arc::<Mutex<Vec<SyncSender<_>>>>::default();
        let all = listeners.clone();
        let deliver = move |message: &[u8]| {
            let has_left = |sent| matches!(sent, Err(TrySendError::Disconnected(_)));
            locked(&all).retain(|listener| !has_left(listener.try_send(message.to_vec())));
        };
        match self.client()?.connect(name, Box::new(deliver)) {
            Ok(connection) => Ok(OpenPort { connection, listeners, shares: Arc::default() }),
            Err((client, cause)) => {
                self.spare.push(client);
                let cause = if cause.contains("MMSYSERR_ALLOCATED") { "another program is using it" } else { &cause };
                Err(format!("cannot open {name}: {cause}"))
            }
        }
    }

    fn close_if(&mut self, is_done: impl Fn(&String, &OpenPort<C>) -> bool) {
        let done = self.open.extract_if(|name, port| is_done(name, port));
        self.spare.extend(done.map(|(_, port)| C::close(port.connection)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::{Cell, RefCell};

    thread_local! {
        static CLIENTS_MADE: Cell<usize> = const { Cell::new(0) };
        static IS_PLUGGED_IN: Cell<bool> = const { Cell::new(true) };
        static OWNER: RefCell<Option<Deliver>> = const { RefCell::new(None) };
    }

    /// Its one port admits one client, as WinMM's do. Its clients pile up, as CoreMIDI's do.
    struct StandIn;

    impl Client for StandIn {
        type Connection = ();

        fn new() -> Result<Self, String> {
            CLIENTS_MADE.set(CLIENTS_MADE.get() + 1);
            Ok(Self)
        }

        fn port_names(&self) -> Vec<String> {
            Vec::from_iter(IS_PLUGGED_IN.get().then(|| "nanoKONTROL2".into()))
        }

        fn connect(self, _: &str, deliver: Deliver) -> Result<(), (Self, String)> {
            OWNER.with_borrow_mut(|owner| match owner {
                Some(_) => Err((self, "could not create Windows MM MIDI input port (MMSYSERR_ALLOCATED)".into())),
                none => Ok(_ = none.insert(deliver)),
            })
        }

        fn close((): ()) -> Self {
            OWNER.take();
            Self
        }
    }

    fn turn_knob(value: u8) {
        OWNER.with_borrow_mut(|owner| owner.as_mut().unwrap()(&[0xB0, 1, value]));
    }

    #[test]
    fn two_nodes_hear_one_port_and_the_last_to_leave_frees_it() {
        let mut ports = SharedPorts::<StandIn>::new();
        let [first, second] = ["nano", "KONTROL"].map(|part| ports.share(part).unwrap());
        turn_knob(5);
        assert_eq!(first.messages.try_recv().unwrap(), [0xB0, 1, 5]);
        ports.leave(first);
        turn_knob(6);
        assert_eq!(Vec::from_iter(second.messages.try_iter().map(|message| message[2])), [5, 6]);

        let mut other_program = SharedPorts::<StandIn>::new();
        let refusal = other_program.share("nano").err().unwrap();
        assert_eq!(refusal, "cannot open nanoKONTROL2: another program is using it");
        ports.leave(second);
        assert!(other_program.share("nano").is_ok());
    }

    #[test]
    fn a_port_can_come_and_go_any_number_of_times_with_two_clients() {
        let (mut ports, made_before) = (SharedPorts::<StandIn>::new(), CLIENTS_MADE.get());
        for _ in 0..50 {
            let old = ports.share("nano").unwrap();
            IS_PLUGGED_IN.set(false);
            assert!(ports.share("nano").is_err());
            IS_PLUGGED_IN.set(true);
            let new = ports.share("nano").unwrap();
            assert!(ports.connection(&old).is_none() && ports.connection(&new).is_some());
            [old, new].into_iter().for_each(|share| ports.leave(share));
        }
        assert_eq!(CLIENTS_MADE.get() - made_before, 2, "one to connect with, and one to list with");
    }
}
