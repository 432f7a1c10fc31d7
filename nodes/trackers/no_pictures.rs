//! Stands in for `pictures` in a build without the `camera` feature.

use super::shared::Station;
use node::*;

pub fn start(
    setup: &mut Setup,
    _: Option<Or<usize, String>>,
    _: Option<&FilePath>,
    _: (Pose, f64),
    _: Station,
) -> Result<Wake, Fault> {
    let fault = Fault::new("", "this build has no camera support, so the head stays at rest");
    setup.warn(fault.fix("build earpatch with its `camera` feature"));
    Ok(Wake::default())
}
