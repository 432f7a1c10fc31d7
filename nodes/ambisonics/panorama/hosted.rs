//! Leaves the pictures to a host that decodes and draws them itself.

use super::Film;
use node::*;
use platform::{FilmScreen, HostedFilm};
use std::sync::Arc;
use std::time::Duration;

const BETWEEN_STEPS_S: f64 = 0.1;

pub fn start(setup: &mut Setup, film: Film, screen: Arc<dyn FilmScreen>) {
    setup.start_live(Hosted { film, screen, shown: None });
}

struct Hosted {
    film: Film,
    screen: Arc<dyn FilmScreen>,
    shown: Option<Shown>,
}

struct Shown {
    film: HostedFilm,
    warnings: Vec<String>,
    port: Box<dyn DevicePort>,
}

impl Worker for Hosted {
    fn step(&mut self, time: &Time) -> Next {
        if let Some(file) = self.film.new_file() {
            self.shown = self.open(file);
        }
        if let Some(Shown { film: HostedFilm { file, framing, .. }, warnings, port }) = &mut self.shown {
            match port.read(Duration::ZERO) {
                Ok(None) => {}
                Ok(Some(size)) => {
                    self.film.tell(file, &String::from_utf8_lossy(&size), framing.projection, framing.eye, warnings)
                }
                Err(failure) => {
                    self.film.status.warn(format!("{}: {failure}", file.display()));
                    self.shown = None;
                }
            }
        }
        time.after(BETWEEN_STEPS_S)
    }
}

impl Hosted {
    fn open(&self, file: FilePath) -> Option<Shown> {
        let found = formats::video::for_host(&file, self.film.stated);
        match &found {
            Ok(Some(_)) => {}
            Ok(None) => self.film.tell_of_no_picture(&file),
            Err(error) => self.film.status.warn(error.to_string()),
        }
        let (film, warnings) = found.ok()??;
        Some(Shown { port: self.screen.show(&film, self.film.look.clone()), film, warnings })
    }
}
