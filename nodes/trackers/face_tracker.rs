use super::pictures;
use super::shared::{Axis, Tracker, Zero};
use dsp::geometry::{aed, orientation};
use node::*;

/// Where a camera is drawn when its place is not given.
const ON_THE_DESK: Vec3 = Vec3::new(0.6, 0.0, 0.0);

node! {
    /// A head pose from a webcam: turning and moving, with nothing to wear.
    ///
    /// Look ahead when it starts: the first steady pose is zero, unless `at` is given. The confidence falls from 1,
    /// facing the camera, to 0.6 in profile. With no face in view, the last pose is held with a confidence of 0.
    FaceTracker {
        settings {
            /// Its number or part of its name, as `earpatch devices` lists them. Without it, the first that works.
            camera: Option<Or<usize, String>> = None,
            /// A video file to read in place of a camera: Motion JPEG in AVI, or with ffmpeg installed, most others.
            video: Option<FilePath> = None,
            /// The camera's horizontal field of view.
            fov: f64 = 60 => [unit("°"), range(10.0, 150.0)],
            /// The camera's place in the room. Poses are then places in that room.
            at: Option<Vec3> = None,
            /// The yaw, pitch and roll of a camera that is `at` a place. Without it, it looks at the origin.
            aim: Option<[f64; 3]> = None => [unit("°")],
            /// The axes whose sign is turned round. A mirrored picture needs `[Yaw, Roll, Y]`.
            invert: Vec<Axis> = [],
        }
        inlets {
            /// Bang while you look ahead, to make that pose zero.
            zero: Bang => [main],
        }
        outlets {
            /// The head.
            pose: Pose => [main],
            /// The mean light in the picture that the pose is from, from 0 to 1.
            brightness: Number,
        }
    }
}

impl Node for FaceTracker {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if self.camera.is_some() && self.video.is_some() {
            return Err(Fault::new("video", "a face tracker reads either a `camera` or a `video`").fix("remove one"));
        }
        if self.aim.is_some() && self.at.is_none() {
            return Err(Fault::new("aim", "an aim needs the camera's place").fix("add `at`"));
        }
        let at = self.at.unwrap_or(ON_THE_DESK);
        let [azimuth, elevation, _] = aed(-at);
        let [yaw, pitch, roll] = self.aim.unwrap_or([azimuth, elevation, 0.0]);
        let camera = Pose::new(at, orientation(yaw, pitch, roll));
        setup.add_to_scene(Prop::Camera { pose: camera, fov: self.fov });

        let zero = if self.at.is_some() { Zero::AsGiven } else { Zero::FirstSteadyPose };
        let (mut tracker, station) = Tracker::new(setup, zero, [0.0; 3], &self.invert);
        tracker.worker = pictures::start(setup, self.camera.clone(), self.video.as_ref(), (camera, self.fov), station)?;
        Ok(move |inlets: Inlets, outlets: Outlets| {
            *outlets.pose = tracker.next([inlets.zero, false, false], inlets.block);
            *outlets.brightness = tracker.brightness;
        })
    }
}
