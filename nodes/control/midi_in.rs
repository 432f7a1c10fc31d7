use node::*;
use tracking::protocol::controls::{Control, Controls};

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
        let (sender, mut receiver) = signal_queue(&held);
        let (channel, status, mut stream) = (self.channel, setup.status(), Controls::default());
        let take = move |bytes: &[u8], sender: &mut SignalSender| {
            for event in bytes.iter().filter_map(|&byte| stream.push(byte)) {
                status.show(event.to_string());
                let is_heard = channel.is_none_or(|channel| channel == usize::from(event.channel));
                let outlets = sender.next.iter_mut().zip(&controls);
                for (outlet, _) in outlets.filter(|(_, control)| is_heard && **control == event.control) {
                    *outlet = match event.control {
                        Control::Controller(_) => Signal::Number(f64::from(event.value) / 127.0),
                        Control::Note(_) | Control::Program(_) => Signal::Bang(true),
                    };
                    sender.has_changes = true;
                }
            }
        };
        crate::listening::listen(setup, Endpoint::Midi(self.device.clone()), sender, take);
        Ok(move |_: Inlets, outlets: Outlets| receiver.deliver(outlets.more))
    }
}
