//! Feeds a face tracker from a camera or a video file.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use engine::node::*;
use tracking::camera::{Capture, Video, Which};
use tracking::face::FaceFollower;
use tracking::{Picture, Reading, Source, Viewfinder};

use super::face_tracker::{FaceTracker, Replay};
use super::shared::{self, Station};

/// Live, a video's frames are skipped when they are this late.
const LATE_S: f64 = 0.1;

pub fn start(node: &FaceTracker, camera: Pose, station: Station, setup: &mut Setup) -> Result<Option<Replay>, Fault> {
    let eye = Eye { fov: node.fov, camera, viewfinder: Arc::default(), follower: None };
    setup.exhibit(eye.viewfinder.clone());
    let Some(path) = &node.video else {
        let which = match node.camera.clone() {
            None => Which::FirstThatWorks,
            Some(Or::First(number)) => Which::Number(number),
            Some(Or::Second(name)) => Which::Named(name),
        };
        let open =
            move || Ok(Watching { capture: Capture::start(which.clone())?, eye: eye.fresh(), start: Instant::now() });
        shared::listen(setup, station, "frames", open);
        return Ok(None);
    };
    let named = |cause| Fault::new("video", format!("{}: {cause}", path.display()));
    let mut video = Video::open(path).map_err(named)?;
    let next = Some(video.next_frame().and_then(|frame| frame.ok_or("it has no frames".into())).map_err(named)?);
    station.journal.set_recorded();
    let mut film = Film { path: path.to_path_buf(), video, next, eye, station };
    if setup.mode() != Mode::Live {
        return Ok(Some(Box::new(move |time| film.play_until(time, f64::INFINITY))));
    }
    setup.spawn(move |life| {
        let start = Instant::now();
        while film.next.is_some() && life.sleep(Duration::from_millis(2)) {
            film.play_until(start.elapsed().as_secs_f64(), LATE_S);
        }
    });
    Ok(None)
}

struct Eye {
    fov: f64,
    camera: Pose,
    viewfinder: Arc<Viewfinder>,
    /// Its networks are loaded with the first picture.
    follower: Option<FaceFollower>,
}

impl Eye {
    fn fresh(&self) -> Self {
        Self { viewfinder: self.viewfinder.clone(), follower: None, ..*self }
    }

    fn read(&mut self, picture: &Picture, time: f64) -> Reading {
        let follower = self.follower.get_or_insert_with(|| FaceFollower::new(self.fov, self.camera));
        let head = follower.follow(picture, time);
        self.viewfinder.offer(|| follower.sight(picture));
        head.map_or(Reading::NoFace, Reading::Pose)
    }
}

struct Watching {
    capture: Capture,
    eye: Eye,
    start: Instant,
}

impl Source for Watching {
    fn read(&mut self) -> Result<Vec<Reading>, String> {
        let (frame, time) = (self.capture.newest()?, self.start.elapsed().as_secs_f64());
        Ok(Vec::from_iter(
            frame.map(|frame| frame.map_or_else(Reading::Garbled, |picture| self.eye.read(&picture, time))),
        ))
    }
}

struct Film {
    path: PathBuf,
    video: Video,
    next: Option<(Picture, f64)>,
    eye: Eye,
    station: Station,
}

impl Film {
    fn play_until(&mut self, now: f64, late_s: f64) {
        self.station.obey(now);
        while let Some((picture, time)) = self.next.take_if(|(_, time)| *time <= now) {
            if now - time <= late_s {
                self.station.take(self.eye.read(&picture, time), time);
            }
            match self.video.next_frame() {
                Ok(Some(frame)) => self.next = Some(frame),
                Ok(None) => self.station.status.show("the video has ended"),
                Err(cause) => self.station.status.fail(format!("{}: {cause}", self.path.display())),
            }
            if self.next.is_none() {
                self.station.journal.close();
            }
        }
    }
}
