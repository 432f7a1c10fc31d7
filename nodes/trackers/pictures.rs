//! Feeds a face tracker from a camera or a video file.

use super::shared::Station;
use node::*;
use std::sync::Arc;
use std::sync::atomic::Ordering::Release;
use tracking::Reading;
use tracking::face::{FaceFollower, fetch_models};
use tracking::pictures::Video;

/// A video's frames are skipped when they are this late, which in a render they never are.
const LATE_S: f64 = 0.1;

/// `view` is the camera's pose and its field of view.
pub fn start(
    setup: &mut Setup,
    camera: Option<Or<usize, String>>,
    video: Option<&FilePath>,
    view: (Pose, f64),
    station: Station,
) -> Result<Wake, Fault> {
    let eye = Eye { view, viewfinder: Arc::default(), follower: None };
    setup.publish(eye.viewfinder.clone());
    let Some(path) = video.cloned() else {
        let name = match camera {
            None => CameraName::FirstThatWorks,
            Some(Or::First(number)) => CameraName::Number(number),
            Some(Or::Second(name)) => CameraName::Named(name),
        };
        return Ok(setup.keep_open(Webcam { name, folder: setup.path(""), eye, station }));
    };
    let named = |cause| Fault::new("video", format!("{}: {cause}", path.display()));
    let mut video = Video::open(&path).map_err(named)?;
    let next = video.next_frame().and_then(|frame| frame.ok_or("it has no frames".into())).map_err(named)?;
    fetch_models(path.files()).about("video")?;
    station.journal.is_recorded.store(true, Release);
    let late_s = LATE_S + setup.block() as f64 / setup.rate();
    Ok(setup.start(Film { path, video, next: Some(next), late_s, eye, station }))
}

struct Eye {
    view: (Pose, f64),
    viewfinder: Arc<Viewfinder>,
    /// Its networks are loaded with the first picture.
    follower: Option<FaceFollower>,
}

impl Eye {
    fn read(&mut self, picture: Picture, time: f64, station: &mut Station) -> Reading {
        station.brightness = dsp::latency::brightness(&picture.rgb);
        let follower = self.follower.get_or_insert_with(|| FaceFollower::new(self.view.1, self.view.0));
        let head = follower.follow(&picture, time);
        if self.viewfinder.is_wanted() {
            let (landmarks, edges) = follower.wireframe(&picture);
            self.viewfinder.offer(Sight { picture, landmarks, edges });
        }
        head.map_or(Reading::NoFace, Reading::Pose)
    }
}

struct Webcam {
    name: CameraName,
    folder: FilePath,
    eye: Eye,
    station: Station,
}

impl Device for Webcam {
    type Open = Box<dyn Camera>;
    /// On the desktop, each try starts a process.
    const RETRY_S: f64 = 2.0;

    fn open(&mut self, devices: &dyn Devices, time: &Time) -> Outcome<Self::Open> {
        self.eye.follower = None;
        let camera = devices.camera(&self.name)?;
        fetch_models(self.folder.files())?;
        self.station.restart_count(time.now());
        Ok(camera)
    }

    fn step(&mut self, camera: &mut Self::Open, time: &Time) -> Outcome<Next> {
        let frame = camera.newest()?;
        if camera.awaits_permission() {
            self.station.status.warn("waiting for permission to use the camera");
            self.station.restart_count(time.now());
            return Ok(time.after(0.1));
        }
        let read = |picture| self.eye.read(picture, time.now(), &mut self.station);
        let reading = frame.map(|frame| frame.map_or_else(Reading::Garbled, read));
        Ok(self.station.hear(reading, "frames", time.now()))
    }
}

struct Film {
    path: FilePath,
    video: Video,
    next: Option<(Picture, f64)>,
    late_s: f64,
    eye: Eye,
    station: Station,
}

impl Worker for Film {
    fn step(&mut self, clock: &Time) -> Next {
        let now = clock.now();
        self.station.obey(now);
        // Live, a step is kept short, since the end of the program waits for it.
        while let Some((picture, time)) = self.next.take_if(|(_, time)| *time <= now && clock.now() < now + LATE_S) {
            if now - time <= self.late_s {
                let reading = self.eye.read(picture, time, &mut self.station);
                self.station.take(reading, time);
            }
            match self.video.next_frame() {
                Ok(Some(frame)) => self.next = Some(frame),
                Ok(None) => self.station.status.show("the video has ended"),
                Err(cause) => self.station.status.fail(format!("{}: {cause}", self.path.display())),
            }
        }
        self.station.journal.has_ended.store(self.next.is_none(), Release);
        self.next.as_ref().map_or(Next::WhenWoken, |&(_, time)| Next::At(time))
    }
}
