mod decoded;
mod hosted;

use dsp::panorama;
use formats::video::{Eye, Stated};
use node::*;
use platform::{Latest, Look};
use rtrb::{Consumer, RingBuffer};
use std::sync::Arc;

/// A time that runs faster than this has jumped.
const TOP_SPEED: f64 = 4.0;

node! {
    /// Shows a 360° video in the window, from where the listener looks, in step with a `Player`.
    ///
    /// The picture is equirectangular or a cubemap, and of a stereoscopic one the left eye's half is shown. It is
    /// decoded by ffmpeg, or in the page by the browser, where a headset shows each eye its own.
    Panorama {
        settings {
            /// The video, an MP4, MKV or WebM file, if it is not the one that `path` names.
            file: Option<FilePath> = None,
            /// How the sphere is laid flat. Without it, what the film says, or else `Equirectangular`.
            projection: Option<Projection> = None,
            /// How the two eyes share a frame. Without it, what the film says, or else `Mono`.
            stereo: Option<Stereo> = None,
        }
        live {
            /// The time of the picture. Wire a `Player`'s `time_s` here.
            time_s: f64 = 0 => [unit("s"), range(0.0, 1e6), slider(0.0, 300.0), main],
            /// The horizontal field of view.
            fov: f64 = 90 => [unit("°"), range(10.0, 150.0)],
        }
        inlets {
            /// The file that a `Player` plays, so that it need be named only once.
            path: Text => [main],
            /// The head. With no wire, it faces ahead.
            listener: Pose => [main],
        }
    }
}

choice! {
    Projection {
        /// Azimuth across and elevation down, with the centre straight ahead.
        Equirectangular,
        /// Six faces: right, left and up, over down, front and back.
        Cubemap,
        /// YouTube's equi-angular cubemap.
        EquiAngular,
    }
}

choice! {
    Stereo {
        /// One picture for both eyes.
        Mono,
        /// The left eye's picture is above the right's.
        TopBottom,
        /// The left eye's picture is on the left.
        SideBySide,
    }
}

impl Panorama {
    fn stated(&self) -> Stated {
        Stated {
            projection: self.projection.map(|projection| match projection {
                Projection::Equirectangular => panorama::Projection::Equirectangular,
                Projection::Cubemap => panorama::Projection::Cubemap,
                Projection::EquiAngular => panorama::Projection::EquiAngular,
            }),
            eye: self.stereo.map(|stereo| match stereo {
                Stereo::Mono => Eye::Whole,
                Stereo::TopBottom => Eye::Top,
                Stereo::SideBySide => Eye::Left,
            }),
        }
    }
}

impl Node for Panorama {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if self.file.is_none() && !setup.is_wired("path") {
            setup.warn(
                Fault::new("", "there is no video to show").fix("wire a `Player`'s `path` here, or name a `file`"),
            );
        }
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        let (look, (mut paths, named)) = (Arc::<Latest<Look>>::default(), RingBuffer::new(1));
        let (file, named) = (self.file.clone(), self.file.is_none().then_some(named));
        let (stated, folder, status) = (self.stated(), setup.path(""), setup.status());
        let film = Film { file, named, folder, stated, look: look.clone(), status };
        match setup.platform().devices.film_screen() {
            Some(screen) => hosted::start(setup, film, screen),
            None => decoded::start(setup, film),
        }
        let (mut sent_path, mut time_s, mut speed) = (TextValue::new(), self.time_s, 0.0);
        Ok(move |inlets: Inlets, _: Outlets| {
            let path = TextValue::from(inlets.path).unwrap_or_default();
            if path != sent_path && paths.push(path).is_ok() {
                sent_path = path;
            }
            let now = (inlets.time_s - std::mem::replace(&mut time_s, inlets.time_s)) / inlets.block.duration();
            speed = if (0.0..TOP_SPEED).contains(&now) { now } else { speed };
            look.write(&Look { time_s, speed, fov: inlets.fov, head: inlets.listener.orientation });
        })
    }
}

/// What is to be shown, as a worker sees it.
struct Film {
    /// Still to be opened.
    file: Option<FilePath>,
    named: Option<Consumer<TextValue>>,
    /// Where the paths on wires start.
    folder: FilePath,
    stated: Stated,
    look: Arc<Latest<Look>>,
    status: Status,
}

impl Film {
    fn new_file(&mut self) -> Option<FilePath> {
        let named = self.named.as_mut().and_then(|named| named.pop().ok()).map(|path| self.folder.at(path.as_str()));
        self.file.take().or(named)
    }

    /// `size` is in words.
    fn tell(&self, file: &FilePath, size: &str, projection: panorama::Projection, eye: Eye, warnings: &[String]) {
        let projection = match projection {
            panorama::Projection::Equirectangular => "",
            panorama::Projection::Cubemap | panorama::Projection::SphericalV2Cubemap => ", cubemap",
            panorama::Projection::EquiAngular => ", equi-angular cubemap",
        };
        match warnings {
            [] => self.status.show(format!("{size}{projection}{}", if eye == Eye::Whole { "" } else { ", left eye" })),
            _ => self.status.warn(format!("{}: {}", file.display(), warnings.join("; "))),
        }
    }

    fn tell_of_no_picture(&self, file: &FilePath) {
        self.status.announce(format!("{} has no picture", file.display()));
    }
}
