//! Where the head's pose comes from.

crate::family! {
    "Trackers":
    puck::Puck,
    pose_file::PoseFile,
}
