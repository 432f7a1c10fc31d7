use dsp::panorama;
use formats::video::{Eye, Stated, Video};
use node::*;
use rtrb::{Consumer, RingBuffer};
use std::sync::Arc;

const VIEW_SIZE: [usize; 2] = [768, 432];
/// Half the time between two frames of the window.
const BETWEEN_LOOKS_S: f64 = 0.016;

node! {
    /// Shows a 360° video in the window, from where the listener looks, in step with a `Player`.
    ///
    /// The picture is equirectangular or a cubemap, and of a stereoscopic one the left eye's half is shown. It is
    /// decoded by ffmpeg, and only while it is shown.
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

#[derive(Clone, Copy, PartialEq)]
struct Look {
    time_s: f64,
    head: Quat,
    fov: f64,
}

impl Node for Panorama {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if self.file.is_none() && !setup.is_wired("path") {
            setup.warn(
                Fault::new("", "there is no video to show").fix("wire a `Player`'s `path` here, or name a `file`"),
            );
        }
        let ((mut looks, wanted), (mut paths, named)) = (RingBuffer::new(4096), RingBuffer::new(1));
        let viewfinder = Arc::new(Viewfinder::default());
        setup.publish(viewfinder.clone());
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        let (file, stated) = (self.file.clone(), self.stated());
        let named = file.is_none().then_some(named);
        let (status, folder, (video, look, shown)) = (setup.status(), setup.path(""), Default::default());
        setup.start_live(Projector { file, stated, named, folder, wanted, viewfinder, status, video, look, shown });
        let mut sent_path = TextValue::new();
        Ok(move |inlets: Inlets, _: Outlets| {
            let path = TextValue::from(inlets.path).unwrap_or_default();
            if path != sent_path && paths.push(path).is_ok() {
                sent_path = path;
            }
            looks.push(Look { time_s: inlets.time_s, head: inlets.listener.orientation, fov: inlets.fov }).ok();
        })
    }
}

struct Projector {
    /// Still to be opened.
    file: Option<FilePath>,
    stated: Stated,
    named: Option<Consumer<TextValue>>,
    wanted: Consumer<Look>,
    viewfinder: Arc<Viewfinder>,
    status: Status,
    /// Where the paths on wires start.
    folder: FilePath,
    video: Option<Video>,
    look: Option<Look>,
    shown: Option<Look>,
}

impl Worker for Projector {
    fn step(&mut self, time: &Time) -> Next {
        let named = self.named.as_mut().and_then(|named| named.pop().ok()).map(|path| self.folder.at(path.as_str()));
        if let Some(file) = self.file.take().or(named) {
            (self.video, self.shown) = (self.open(file), None);
        }
        self.look = std::iter::from_fn(|| self.wanted.pop().ok()).last().or(self.look);
        if let Some(Look { time_s, head, fov }) = self.look.filter(|_| self.look != self.shown)
            && let Some(mut video) = self.video.take_if(|_| self.viewfinder.is_wanted())
        {
            let (layout, [width, height]) = (video.layout(), VIEW_SIZE);
            let view = video.picture_at(time_s).map(|all| panorama::view(all, layout, head, fov, VIEW_SIZE));
            (self.video, self.shown) = (view.is_ok().then_some(video), self.look);
            let rgb = view.inspect_err(|error| self.status.warn(error.to_string()));
            let picture = Picture { width, height, rgb: rgb.unwrap_or_else(|_| vec![0; 3 * width * height]) };
            self.viewfinder.offer(Sight { picture, landmarks: Vec::new(), edges: &[] });
        }
        time.after(BETWEEN_LOOKS_S)
    }
}

impl Projector {
    fn open(&self, file: FilePath) -> Option<Video> {
        let opened = Video::open(&file, self.stated);
        match &opened {
            Ok(Some(video)) if video.warnings.is_empty() => self.status.show(describe(video)),
            Ok(Some(video)) => self.status.warn(format!("{}: {}", file.display(), video.warnings.join("; "))),
            Ok(None) => self.status.announce(format!("{} has no picture", file.display())),
            Err(error) => self.status.warn(error.to_string()),
        }
        opened.ok().flatten()
    }
}

fn describe(video: &Video) -> String {
    let panorama::Layout { projection, size: [columns, rows], .. } = video.layout();
    let projection = match projection {
        panorama::Projection::Equirectangular => "",
        panorama::Projection::Cubemap | panorama::Projection::SphericalV2Cubemap => ", cubemap",
        panorama::Projection::EquiAngular => ", equi-angular cubemap",
    };
    format!("{columns} by {rows} pixels{projection}{}", if video.eye() == Eye::Whole { "" } else { ", left eye" })
}
