use dsp::geometry::aed;
use node::*;

node! {
    /// Takes positions apart into numbers. Several positions give lists.
    UnpackPosition {
        live {
            /// The positions.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
        }
        outlets {
            /// From -180 to 180, growing to the left.
            azimuth: NumberList => [main],
            /// From -90 to 90, growing upward.
            elevation: NumberList,
            /// From the origin.
            distance: NumberList,
            /// Ahead.
            x: NumberList,
            /// To the left.
            y: NumberList,
            /// Up.
            z: NumberList,
        }
    }
}

impl Node for UnpackPosition {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        for outlet in ["azimuth", "elevation", "distance", "x", "y", "z"] {
            setup.set_shape(outlet, Shape::numbers(setup.shape("positions").width()));
        }
        Ok(|inlets: Inlets, outlets: Outlets| {
            for (index, &position) in inlets.positions.iter().enumerate() {
                [outlets.azimuth[index], outlets.elevation[index], outlets.distance[index]] = aed(position);
                [outlets.x[index], outlets.y[index], outlets.z[index]] = position.to_array();
            }
        })
    }
}
