use crate::numbered;
use node::*;

node! {
    /// Chooses one of several wires of the same type, with no click.
    ///
    /// Sounds are crossfaded. Anything else changes at once, and the node that receives it glides.
    Switch {
        settings {
            /// The number of inlets.
            count: usize = 2 => [range(1.0, 64.0)],
            /// How long sounds take to change over.
            crossfade_ms: f64 = 20 => [unit("ms"), range(1.0, 10_000.0)],
        }
        live {
            /// The inlet to pass on, counted from 1. With 0, or more than `count`, there is silence.
            select: usize = 1 => [range(0.0, 64.0), slider(0.0, 8.0)],
        }
        outlets {
            /// What the chosen inlet carries.
            out: Any => [main],
        }
    }
}

impl Node for Switch {
    fn more_ports(&self) -> Ports {
        numbered::inlets(self.count, "One of the wires to choose from.")
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.add_to_scene(Prop::Choice { select: "select" });
        let mut shape = None;
        for inlet in numbered::names(self.count) {
            if setup.is_wired(&inlet) {
                let next = setup.shape(&inlet);
                shape = Some(shape.map_or_else(|| Ok(next.clone()), |shape| common(&shape, next, &inlet))?);
            }
        }
        let shape = shape.unwrap_or_else(|| setup.shape("in1").clone());
        let mono_spread = if let Shape::Audio(format) = &shape { format.mono_spread() } else { 0 };
        // For each inlet, the channel of the outlet that each of its sources has.
        let lanes = shape.sources().map(|all| {
            let lanes_of = |inlet: String| setup.shape(&inlet).sources().map_or(Vec::new(), |own| own.channels_in(all));
            Vec::from_iter(numbered::names(self.count).map(lanes_of))
        });
        setup.set_shape("out", shape);
        let mut gains = vec![Ramp::new(setup.frames_in_ms(self.crossfade_ms)); self.count];
        Ok(move |mut inlets: Inlets, outlets: Outlets| {
            outlets.out.clear();
            if let Signal::Audio(out) = outlets.out {
                for (number, (gain, inlet)) in (1..).zip(gains.iter_mut().zip(inlets.more)) {
                    gain.aim(f32::from(number == inlets.select));
                    match &lanes {
                        _ if !gain.is_moving() && number != inlets.select => {}
                        Some(lanes) => {
                            let sources = inlet.audio().channels().zip(lanes[number - 1].iter().flatten());
                            sources.for_each(|(from, &lane)| gain.scale_add(from, out.channel_mut(lane)));
                        }
                        None => add_sound(inlet.audio(), out, mono_spread, |from, to| gain.scale_add(from, to)),
                    }
                    gain.advance(out.frames());
                }
            } else if let Some(chosen) = inlets.select.checked_sub(1).and_then(|index| inlets.more.nth(index)) {
                outlets.out.copy_from(chosen);
            }
        })
    }
}

fn common(shape: &Shape, next: &Shape, inlet: &str) -> Result<Shape, Fault> {
    let common = match (shape, next) {
        (Shape::Audio(a), Shape::Audio(b)) => a.join(b).or_else(|| plain(a).join(&plain(b))).map(Shape::Audio),
        _ if shape.is_head_relative() != next.is_head_relative() => {
            return Err(Fault::new(inlet, "cannot switch between positions in the room and around the head"));
        }
        _ => (shape == next).then(|| shape.clone()),
    };
    common.ok_or_else(|| Fault::new(inlet, format!("cannot switch between {shape} and {next}")))
}

/// Beside other sound, sources are plain channels.
fn plain(format: &Format) -> Format {
    format.sources().map_or_else(|| format.clone(), |sources| Format::Channels(sources.len()))
}
