use crate::trackers::socket_address;
use node::*;
use platform::locked;
use std::sync::{Arc, Mutex};
use tracking::protocol::adm::Scene;

const NO_WIDTH: f64 = -1.0;

node! {
    /// Takes objects' positions and gains from a console or a DAW that speaks ADM-OSC.
    ///
    /// Object 1 is the first channel and the first position. Until it hears of one, that is ahead, at full gain.
    /// Queries are ignored.
    ///
    /// Sources also answer to their names and take a width, and each stays as its wire says until it is told otherwise.
    AdmOsc {
        settings {
            /// The UDP port to listen on.
            port: usize = 4001 => [range(1.0, 65535.0)],
            /// The address to listen on. `"0.0.0.0"` lets another machine send.
            host: String = "127.0.0.1",
            /// The number of objects. Without it, there is one for each channel of `in`.
            count: Option<usize> = None => [range(1.0, MOST_CHANNELS as f64)],
            /// How far ADM's distance of 1 is, unless an object's `dmax` says otherwise.
            radius: f64 = 1 => [unit("m"), range(0.01, 1e4)],
        }
        inlets {
            /// Sources, or one channel for each object.
            input as "in": Audio => [main],
        }
        outlets {
            /// The objects, with their gains and mutes applied.
            out: Audio => [main],
            /// Where they are in the room.
            positions: Positions => [main],
            /// Their gains as a list of factors, with 0 for a muted one.
            gains: NumberList => [main],
            /// The listener, as `/adm/lis` gives it.
            pose: Pose => [main],
        }
    }
}

impl Node for AdmOsc {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let format = setup.format("in");
        let count = self.count.unwrap_or(format.channels());
        if count != format.channels() && setup.is_wired("in") {
            return Err(Fault::new("count", format!("there are {count} objects, but the sound is {format}")));
        }
        setup.set_shape("positions", Shape::in_room(count));
        setup.set_shape("gains", Shape::numbers(count));
        let before = setup.inherit::<Mutex<Scene>>().and_then(|before| Some(before.lock().ok()?.clone()));
        let given = format.sources().map_or(Vec::new(), |sources| sources.to_vec());
        let moved = Sources::new(given.iter().map(|source| source.moved_by(setup.name())));
        if !given.is_empty() {
            setup.set_shape("out", Format::Sources(moved.clone()));
        }
        let names = given.iter().map(|source| source.name.clone()).collect();
        let scene = before.unwrap_or_default().with_names(names).resized(count, self.radius);
        let numbers = Shape::numbers(count);
        let mut signals =
            [&Shape::in_room(count), &numbers, &Shape::Pose, &numbers, &numbers].map(|shape| Signal::neutral(shape, 1));
        (0..count).for_each(|object| show(&scene, object, &mut signals));
        *Pose::write(&mut signals[2]) = scene.listener();
        let ((sender, mut receiver), scene) = (signal_queue(&signals), Arc::new(Mutex::new(scene)));
        setup.publish(scene.clone());
        let address = socket_address(&self.host, self.port)?;
        let wire = given.clone();
        super::listen(setup, address, sender, move |message, sender| {
            let mut scene = locked(&scene);
            let on_wire = |object: usize| wire.get(object).map(|source| source.placing().position);
            scene.take(message, on_wire)?.into_iter().for_each(|object| show(&scene, object, &mut sender.next));
            *Pose::write(&mut sender.next[2]) = scene.listener();
            Ok(())
        });
        let mut ramps = vec![Ramp::new(setup.frames_in_ms(20.0)); count];
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let [positions, gains, listener, are_placed, widths] = receiver.latest() else { return };
            outlets.positions.copy_from_slice(positions.positions());
            for (object, (given, moved)) in given.iter().zip(moved.iter()).enumerate() {
                let (own, position) = (given.placing(), &mut outlets.positions[object]);
                *position = if are_placed.numbers()[object] > 0.0 { *position } else { own.position };
                let width = Some(widths.numbers()[object]).filter(|&width| width != NO_WIDTH).unwrap_or(own.width);
                moved.place(Placing { position: *position, width, ..own });
            }
            outlets.gains.copy_from_slice(gains.numbers());
            *outlets.pose = Pose { time: inlets.block.time(), ..*listener.pose() };
            let channels = inlets.input.channels().zip(outlets.out.channels_mut());
            for ((input, out), (ramp, &gain)) in channels.zip(ramps.iter_mut().zip(gains.numbers())) {
                ramp.aim(gain as f32);
                ramp.scale(input, out);
                ramp.advance(input.len());
            }
        })
    }
}

fn show(scene: &Scene, object: usize, signals: &mut [Signal]) {
    Positions::write(&mut signals[0])[object] = scene.position(object);
    signals[1].numbers_mut()[object] = scene.gain(object);
    signals[3].numbers_mut()[object] = scene.is_placed(object).into();
    signals[4].numbers_mut()[object] = scene.width(object).unwrap_or(NO_WIDTH);
}
