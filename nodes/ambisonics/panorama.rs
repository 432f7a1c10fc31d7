use engine::node::*;
use formats::video::Video;
use rtrb::{Consumer, Producer, RingBuffer};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use tracking::{Picture, Sight, Viewfinder};

const VIEW_SIZE: [usize; 2] = [768, 432];
const NAP: Duration = Duration::from_millis(4);

node! {
    /// Shows a 360° video in the window, from where the listener looks, in step with a `Player`.
    ///
    /// The picture is equirectangular, with its centre straight ahead. It is decoded by ffmpeg, and only while it is
    /// shown.
    Panorama {
        settings {
            /// The video, an MP4, MKV or WebM file, if it is not the one that `path` names.
            file: Option<FilePath> = None,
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
        let ((looks, wanted), (paths, named)) = (RingBuffer::new(4096), RingBuffer::new(1));
        let viewfinder = Arc::new(Viewfinder::default());
        setup.exhibit(viewfinder.clone());
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        let file = self.file.as_ref().map(|file| file.to_path_buf());
        let named = file.is_none().then_some(named);
        let mut projector = Projector { file, named, wanted, viewfinder, status: setup.status() };
        setup.spawn(move |life| projector.run(life));
        Ok(Eyes { looks, paths, path: TextValue::new() })
    }
}

struct Eyes {
    looks: Producer<Look>,
    paths: Producer<TextValue>,
    /// The last one that was sent.
    path: TextValue,
}

impl Process<Panorama> for Eyes {
    fn process(&mut self, inlets: Inlets, _: Outlets) {
        let path = TextValue::from(inlets.path).unwrap_or_default();
        if path != self.path && self.paths.push(path).is_ok() {
            self.path = path;
        }
        self.looks.push(Look { time_s: inlets.time_s, head: inlets.listener.orientation, fov: inlets.fov }).ok();
    }
}

struct Projector {
    /// Still to be opened.
    file: Option<PathBuf>,
    named: Option<Consumer<TextValue>>,
    wanted: Consumer<Look>,
    viewfinder: Arc<Viewfinder>,
    status: Status,
}

impl Projector {
    fn run(&mut self, life: &Life) {
        let (mut video, mut look, mut shown) = (None, None, None);
        while life.sleep(NAP) {
            let named = self.named.as_mut().and_then(|named| named.pop().ok()).map(|path| path.as_str().into());
            if let Some(file) = self.file.take().or(named) {
                (video, shown) = (self.open(file), None);
            }
            look = std::iter::from_fn(|| self.wanted.pop().ok()).last().or(look);
            let (Some(open), Some(now)) = (&mut video, look.filter(|_| look != shown)) else { continue };
            let mut failure = None;
            self.viewfinder.offer(|| {
                let (size, [width, height]) = (open.size(), VIEW_SIZE);
                let view =
                    open.picture_at(now.time_s).map(|all| dsp::panorama::view(all, size, now.head, now.fov, VIEW_SIZE));
                failure = view.as_ref().err().map(ToString::to_string);
                shown = look;
                let picture = Picture { width, height, rgb: view.unwrap_or_else(|_| vec![0; 3 * width * height]) };
                Sight {
                    picture,
                    landmarks: Vec::new(),
                    edges: &[],
                    camera: Pose::new(Vec3::ZERO, now.head),
                    fov: now.fov,
                }
            });
            if let Some(failure) = failure {
                self.status.warn(failure);
                video = None;
            }
        }
    }

    fn open(&self, file: PathBuf) -> Option<Video> {
        let opened = Video::open(&file);
        match &opened {
            Ok(Some(video)) => self.status.show(format!("{} by {} pixels", video.size()[0], video.size()[1])),
            Ok(None) => self.status.announce(format!("{} has no picture", file.display())),
            Err(error) => self.status.warn(error.to_string()),
        }
        opened.ok().flatten()
    }
}
