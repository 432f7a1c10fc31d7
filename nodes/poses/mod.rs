//! Nodes that combine, steady and pass on poses.

crate::family! {
    "Pose tools":
}
