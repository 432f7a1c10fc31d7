//! Where the head's pose comes from.

mod face_tracker;
mod headset_tracker;
mod midi_tracker;
mod open_track;
mod osc_tracker;
mod phone_tracker;
mod pose_file;
mod puck;
mod serial_tracker;

#[cfg_attr(not(feature = "camera"), path = "no_pictures.rs")]
mod pictures;
mod shared;

pub(crate) use shared::socket_address;

crate::family! {
    "Trackers":
    puck::Puck,
    pose_file::PoseFile,
    face_tracker::FaceTracker,
    open_track::OpenTrack,
    osc_tracker::OscTracker,
    midi_tracker::MidiTracker,
    serial_tracker::SerialTracker,
    phone_tracker::PhoneTracker,
    headset_tracker::HeadsetTracker,
}
