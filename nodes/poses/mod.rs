//! Nodes that combine, steady and pass on poses.

mod pace;

crate::family! {
    "Pose tools":
    steady::Steady,
    best_pose::BestPose,
    fuse::Fuse,
    pose_log::PoseLog,
    pose_send::PoseSend,
}
