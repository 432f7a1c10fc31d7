use node::*;
use std::sync::Arc;
use tracking::protocol::controls::{Control, Controls, Event};

node! {
    /// Lets a MIDI controller turn live parameters and choose presets, with no wires.
    ///
    /// A parameter stays as it is until its knob moves, and a panel or a preset can still set it. The window writes this
    /// node when it learns a knob.
    MidiMap {
        settings {
            /// Part of the port's name, as `earpatch devices` lists it, or the path of a serial port that carries MIDI.
            /// Without it, the first port is heard.
            device: String = "",
            /// The one channel to hear. Without it, all are heard.
            channel: Option<usize> = None => [range(1.0, 16.0)],
            /// Each is a controller's number, a `node.parameter`, and the values at the two ends of its travel:
            /// `[(7, "level.db", -60, 12)]`. Frequencies move in equal ratios. A bang is sent by the upper half.
            knobs: Vec<(usize, String, f64, f64)> = [],
            /// Whether a program change recalls a preset: the first program the first preset, and so on.
            programs: bool = false,
            /// How long such a recall takes.
            fade_s: f64 = 0 => [unit("s"), range(0.0, 3600.0)],
            /// A controller's number, and the two presets that it blends between: `(1, "near", "far")`.
            blend: Option<(usize, String, String)> = None,
        }
    }
}

impl Node for MidiMap {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let turns = self.knobs.iter().cloned().map(|(number, target, least, most)| {
            (number, ("knobs", Request::Turn { target, ends: [least, most], share: 0.0 }))
        });
        let blend =
            self.blend.clone().map(|(number, from, to)| (number, ("blend", Request::Blend { from, to, amount: 0.0 })));
        let (numbers, foreseen): (Vec<usize>, Vec<_>) = turns.chain(blend).unzip();
        if let Some((number, (param, _))) = numbers.iter().zip(&foreseen).find(|(number, _)| **number > 127) {
            return Err(Fault::new(param, format!("there is no controller {number}")).fix("they go from 0 to 127"));
        }
        let requests = Arc::new(Requests::new(foreseen));
        setup.publish(requests.clone());
        let (channel, fade_s) = (self.channel, self.programs.then_some(self.fade_s));
        let (status, mut stream) = (setup.status(), Controls::default());
        let take = move |bytes: &[u8], _: &mut SignalSender| {
            for event in bytes.iter().filter_map(|&byte| stream.push(byte)) {
                status.show(event.to_string());
                if channel.is_none_or(|channel| channel == usize::from(event.channel)) {
                    ask(&requests, &numbers, fade_s, event);
                }
            }
        };
        crate::listening::listen(setup, Endpoint::Midi(self.device.clone()), signal_queue(&[]).0, take);
        Ok(|_: Inlets, _: Outlets| {})
    }
}

fn ask(requests: &Requests, numbers: &[usize], fade_s: Option<f64>, Event { control, value, .. }: Event) {
    if let (Control::Program(program), Some(fade_s)) = (control, fade_s) {
        requests.ask(Request::Recall { preset: program.into(), fade_s });
    }
    let mapped =
        numbers.iter().zip(&requests.foreseen).filter(|(number, _)| control == Control::Controller(**number as u8));
    for mut request in mapped.map(|(_, (_, request))| request.clone()) {
        if let Request::Turn { share, .. } | Request::Blend { amount: share, .. } = &mut request {
            *share = f64::from(value) / 127.0;
        }
        requests.ask(request);
    }
}
