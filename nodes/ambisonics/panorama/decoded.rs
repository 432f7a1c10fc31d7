//! Pictures from ffmpeg, projected here, and only while somebody looks.

use super::Film;
use dsp::panorama::{self, Layout};
use formats::video::Video;
use node::*;
use platform::Look;
use std::sync::Arc;

const VIEW_SIZE: [usize; 2] = [768, 432];
/// Half the time between two frames of the window.
const BETWEEN_LOOKS_S: f64 = 0.016;

pub fn start(setup: &mut Setup, film: Film) {
    let viewfinder = Arc::new(Viewfinder::default());
    setup.publish(viewfinder.clone());
    setup.start_live(Projector { film, viewfinder, video: None, shown: None });
}

struct Projector {
    film: Film,
    viewfinder: Arc<Viewfinder>,
    video: Option<Video>,
    shown: Option<Look>,
}

impl Worker for Projector {
    fn step(&mut self, time: &Time) -> Next {
        if let Some(file) = self.film.new_file() {
            (self.video, self.shown) = (self.open(&file), None);
        }
        if let Some(look @ Look { time_s, head, fov, .. }) = self.film.look.read()
            && self.shown != Some(look)
            && let Some(mut video) = self.video.take_if(|_| self.viewfinder.is_wanted())
        {
            let (layout, [width, height]) = (video.layout(), VIEW_SIZE);
            let view = video.picture_at(time_s).map(|all| panorama::view(all, layout, head, fov, VIEW_SIZE));
            (self.video, self.shown) = (view.is_ok().then_some(video), Some(look));
            let rgb = view.inspect_err(|error| self.film.status.warn(error.to_string()));
            let picture = Picture { width, height, rgb: rgb.unwrap_or_else(|_| vec![0; 3 * width * height]) };
            self.viewfinder.offer(Sight { picture, landmarks: Vec::new(), edges: &[] });
        }
        time.after(BETWEEN_LOOKS_S)
    }
}

impl Projector {
    fn open(&self, file: &FilePath) -> Option<Video> {
        let opened = Video::open(file, self.film.stated);
        match &opened {
            Ok(Some(video)) => {
                let Layout { projection, size: [columns, rows], .. } = video.layout();
                self.film.tell(file, &format!("{columns} by {rows} pixels"), projection, video.eye(), &video.warnings);
            }
            Ok(None) => self.film.tell_of_no_picture(file),
            Err(error) => self.film.status.warn(error.to_string()),
        }
        opened.ok().flatten()
    }
}
