//! earpatch with one more node. Checking, help, the inspector and OSC all come from its declaration.
//!
//! `cargo run --release --example tremolo -- nodes Tremolo`

use earpatch::node::*;

node! {
    /// Makes a sound's level wobble.
    Tremolo {
        live {
            /// Wobbles a second.
            frequency_hz: f64 = 4 => [unit("Hz"), range(0.1, 40.0)],
            /// How far the level dips: 1 is to silence.
            depth: f64 = 0.5 => [range(0.0, 1.0)],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The wobbling sound.
            out: Audio => [main],
        }
    }
}

impl Node for Tremolo {
    // Off the audio thread: load and allocate here.
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(Wobble { cycles: 0.0, depth: setup.ramp() })
    }
}

struct Wobble {
    cycles: f64,
    depth: Ramp,
}

impl Process<Tremolo> for Wobble {
    // On the audio thread: no allocating, locking or waiting.
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let step = inlets.frequency_hz / inlets.block.rate;
        self.depth.aim(inlets.depth as f32);
        for (out, input) in outlets.out.channels_mut().zip(inlets.input.channels()) {
            for (frame, (out, sample)) in out.iter_mut().zip(input).enumerate() {
                let dip = (std::f64::consts::PI * (self.cycles + step * frame as f64)).sin().powi(2) as f32;
                *out = sample * (1.0 - self.depth.after(frame) * dip);
            }
        }
        self.depth.advance(inlets.block.frames);
        self.cycles = (self.cycles + step * inlets.block.frames as f64).fract();
    }
}

fn main() -> std::process::ExitCode {
    earpatch::Earpatch::default().with::<Tremolo>().command_line()
}
