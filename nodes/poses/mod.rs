//! Nodes that combine, steady and pass on poses.

mod best_pose;
mod fuse;
mod pose_delay;
mod pose_log;
mod pose_send;
mod steady;

crate::family! {
    "Pose tools":
    steady::Steady,
    best_pose::BestPose,
    fuse::Fuse,
    pose_delay::PoseDelay,
    pose_log::PoseLog,
    pose_send::PoseSend,
}
