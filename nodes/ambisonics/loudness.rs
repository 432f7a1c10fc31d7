use dsp::ambisonics::Region;
use dsp::level::db_to_gain;
use node::*;

node! {
    /// Turns a round region of a sound field up or down. At 0 dB it changes nothing.
    ///
    /// A source at the centre changes by exactly `db`. The edge is only as sharp as the field's order allows.
    AmbiLoudness {
        live {
            /// The centre of the region. Distance does not count.
            direction: Vec3 = Aed(0, 0, 1) => [main],
            /// The angle from edge to edge. 180 is half of all directions, and 0 the narrowest that the order allows.
            width: f64 = 90 => [unit("°"), range(0.0, 360.0)],
            /// The change in level inside the region.
            db: f64 = 0 => [level, range(-200.0, 24.0), slider(-60.0, 12.0), main],
            /// The change in level everywhere else. Lower it for a spotlight.
            outside_db: f64 = 0 => [level, range(-200.0, 24.0), slider(-60.0, 12.0)],
        }
        inlets {
            /// The sound field.
            input as "in": Audio => [main, ambisonic],
        }
        outlets {
            /// The sound field, at the same order.
            out: Audio => [main],
        }
    }
}

impl Node for AmbiLoudness {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let order = super::order::order_in(setup)?;
        let regions = setup.shape("direction").width();
        if regions > 1 {
            let fault = Fault::new("direction", format!("this node has one region, and is given {regions} positions"));
            return Err(fault.fix("put an `AmbiLoudness` in a row for each"));
        }
        setup.reserve("in", Region::bytes(order))?;
        let mut region = Region::new(order, setup.rate(), setup.block());
        let (mut everywhere, mut more_inside) = (setup.ramp(), setup.ramp());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            everywhere.aim(db_to_gain(inlets.outside_db) as f32);
            more_inside.aim((db_to_gain(inlets.db) - db_to_gain(inlets.outside_db)) as f32);
            if more_inside.is_moving() || more_inside.value() != 0.0 {
                region.process(inlets.direction, inlets.width, inlets.input, outlets.out);
                more_inside.apply(outlets.out.samples_mut(), inlets.block.frames);
            } else {
                outlets.out.silence();
            }
            for (input, out) in inlets.input.channels().zip(outlets.out.channels_mut()) {
                everywhere.scale_add(input, out);
            }
            everywhere.advance(inlets.block.frames);
        })
    }
}
