use dsp::geometry::direction;
use node::*;

node! {
    /// Makes a position from numbers: the direction and the distance, from a centre at x, y and z.
    ///
    /// For x, y and z alone, set `distance: 0`.
    PackPosition {
        live {
            /// Grows to the left.
            azimuth: f64 = 0 => [unit("°"), slider(-180.0, 180.0), main],
            /// Grows upward.
            elevation: f64 = 0 => [unit("°"), slider(-90.0, 90.0)],
            /// From the centre.
            distance: f64 = 1 => [unit("m"), range(0.0, 1e6), slider(0.0, 10.0)],
            /// Moves the centre ahead.
            x: f64 = 0 => [unit("m"), slider(-10.0, 10.0)],
            /// Moves it to the left.
            y: f64 = 0 => [unit("m"), slider(-10.0, 10.0)],
            /// Moves it up.
            z: f64 = 0 => [unit("m"), slider(-10.0, 10.0)],
        }
        outlets {
            /// The one position. `Pack` joins several.
            positions: Positions => [main],
        }
    }
}

impl Node for PackPosition {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|inlets: Inlets, outlets: Outlets| {
            let centre = Vec3::new(inlets.x, inlets.y, inlets.z);
            outlets.positions[0] = centre + inlets.distance * direction(inlets.azimuth, inlets.elevation);
        })
    }
}
