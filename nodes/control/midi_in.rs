use crate::courier::{Receiver, Sender, courier};
use engine::node::*;
use std::sync::mpsc;
use tracking::device::open_midi;
use tracking::protocol::controls::{Control, Controls, Event};

node! {
    /// The knobs, faders and keys of a MIDI controller. Each that is named here becomes an outlet.
    ///
    /// Its status shows the last message, so turn a knob to learn its number. `Scale` gives a value any range.
    MidiIn {
        settings {
            /// Part of the port's name, as `earpatch devices` lists it, or the path of a serial port that carries MIDI.
            device: String,
            /// The one channel to hear. Without it, all are heard.
            channel: Option<usize> = None => [range(1.0, 16.0)],
            /// Outlets from 0 to 1, each with its controller's number: `{"volume": 7}`. They are 0 until it moves.
            controllers: Named<usize> = {} => [range(0.0, 127.0)],
            /// Outlets that bang, each with its note's number: `{"go": 60}`.
            notes: Named<usize> = {} => [range(0.0, 127.0)],
        }
    }
}

impl Node for MidiIn {
    fn more_ports(&self) -> Ports {
        let controllers = self.controllers.0.iter().map(|(name, _)| Port::new::<Number>(name, "From 0 to 1."));
        let notes = self.notes.0.iter().map(|(name, _)| Port::new::<Bang>(name, "The note is struck."));
        Ports { inlets: Vec::new(), outlets: controllers.chain(notes).collect() }.with_firsts_main()
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if let Some((name, _)) =
            self.notes.0.iter().find(|note| self.controllers.0.iter().any(|other| other.0 == note.0))
        {
            return Err(Fault::new("notes", format!("`{name}` is the name of a controller too")));
        }
        let controllers =
            self.controllers.0.iter().map(|&(_, number)| (Control::Controller(number as u8), Signal::Number(0.0)));
        let notes = self.notes.0.iter().map(|&(_, number)| (Control::Note(number as u8), Signal::Bang(false)));
        let (controls, held): (Vec<Control>, Vec<Signal>) = controllers.chain(notes).unzip();
        let (sender, receiver) = courier(&held);
        let mut desk = Desk { controls, channel: self.channel, sender, status: setup.status() };
        let name = self.device.clone();
        setup.spawn(move |life| {
            let (status, (events, heard)) = (desk.status.clone(), mpsc::channel());
            let open =
                || open_midi(&name, Box::new(Controls::new(events.clone()))).inspect(|_| status.show("listening"));
            crate::retry::keep_open(life, &status, open, |port| port.read().map(|_| desk.take(heard.try_iter())));
        });
        Ok(receiver)
    }
}

struct Desk {
    controls: Vec<Control>,
    channel: Option<usize>,
    sender: Sender,
    status: Status,
}

impl Desk {
    fn take(&mut self, events: impl Iterator<Item = Event>) {
        for event in events {
            self.status.show(event.to_string());
            let is_heard = self.channel.is_none_or(|channel| channel == usize::from(event.channel));
            let outlets = self.sender.next.iter_mut().zip(&self.controls);
            for (outlet, _) in outlets.filter(|(_, control)| is_heard && **control == event.control) {
                *outlet = match event.control {
                    Control::Controller(_) => Signal::Number(f64::from(event.value) / 127.0),
                    Control::Note(_) => Signal::Bang(true),
                };
                self.sender.is_behind = true;
            }
        }
        self.sender.catch_up(0.0);
    }
}

impl Process<MidiIn> for Receiver {
    fn process(&mut self, _: Inlets, outlets: Outlets) {
        self.deliver(outlets.more);
    }
}
