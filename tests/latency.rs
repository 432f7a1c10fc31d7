//! The built-in patch `latency`, on the platform in memory, with a camera and a loopback whose delays are known.

use dsp::scopes::Plot;
use node::host::Config;
use node::{Mode, Screen, Tone, Value};
use patch::{Patch, Source};
use platform::memory::Memory;
use platform::{
    Camera, CameraName, Clock, Devices, InputRequest, InputStream, Outcome, Picture, Platform, SoundInput, locked,
};
use session::{Session, Sound};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

const BLOCK: usize = 128;
const BLOCK_S: f64 = BLOCK as f64 / 48_000.0;
/// The window looks this often.
const BLOCKS_BETWEEN_LOOKS: usize = 12;

#[derive(Clone)]
struct Desk {
    memory: Arc<Memory>,
    /// When the screen changed, starting with black.
    changes: Arc<Mutex<Vec<f64>>>,
    /// How much of the screen's light reaches the camera.
    reflection: f64,
    frame_s: f64,
    camera_delay_s: f64,
    last_frame: u64,
    air: Arc<Mutex<VecDeque<f32>>>,
}

impl Desk {
    fn new(frame_rate: f64, camera_delay_s: f64, loopback_frames: usize) -> Self {
        let (air, (memory, changes)) = (Arc::new(Mutex::new(vec![0.0; loopback_frames].into())), Default::default());
        Self { memory, changes, reflection: 0.05, frame_s: 1.0 / frame_rate, camera_delay_s, last_frame: 0, air }
    }
}

impl Devices for Desk {
    fn camera(&self, _: &CameraName) -> Outcome<Box<dyn Camera>> {
        Ok(Box::new(self.clone()))
    }
}

impl Camera for Desk {
    fn newest(&mut self) -> Outcome<Option<Result<Picture, String>>> {
        let frame = (self.memory.seconds() / self.frame_s) as u64;
        Ok((std::mem::replace(&mut self.last_frame, frame) != frame).then(|| {
            let taken_s = frame as f64 * self.frame_s - self.camera_delay_s;
            let is_white = locked(&self.changes).partition_point(|&changed_s| changed_s <= taken_s) % 2 == 1;
            let (light, mut noise) = (0.2 + self.reflection * f64::from(is_white), fastrand::Rng::with_seed(frame));
            let rgb = (0..3 * 64 * 48).map(|_| (255.0 * light.sqrt() + 8.0 * noise.f64()) as u8).collect();
            Ok(Picture { width: 64, height: 48, rgb })
        }))
    }
}

impl SoundInput for Desk {
    fn connect(&self, _: InputRequest) -> Outcome<InputStream> {
        let (air, mut noise) = (self.air.clone(), fastrand::Rng::with_seed(1));
        let read = move |out: &mut dsp::Buffer| {
            let mut air = locked(&air);
            out.samples_mut().fill_with(|| -0.1 * air.pop_front().unwrap() + 0.01 * (noise.f32() - 0.5));
            Ok(())
        };
        Ok(InputStream { read: Box::new(read), frames: None, card: None })
    }
}

struct Sitting {
    desk: Desk,
    session: Session,
    sound: Sound,
    is_watched: bool,
}

impl Sitting {
    fn at(desk: Desk) -> Self {
        let both = Arc::new(desk.clone());
        let platform = Platform { devices: both.clone(), sound_input: both, ..desk.memory.platform() };
        let patch = Patch::parse(Source::new("latency", include_str!("../patches/latency.ron"), platform.path("")));
        let (mut session, sound) = Session::new(nodes::registry(), Config::new(Mode::Live, platform));
        session.watch();
        assert!(session.load(&patch).is_loaded());
        Self { desk, session, sound, is_watched: true }
    }

    fn press(&mut self, button: &str, and_wait_s: f64) {
        self.session.set(button, "in", Value::None).unwrap();
        let screen = self.session.node("camera").unwrap().published::<Screen>().unwrap();
        for block in 0..(and_wait_s / BLOCK_S) as usize {
            self.desk.memory.advance(BLOCK_S);
            if self.is_watched && block % BLOCKS_BETWEEN_LOOKS == 0 {
                let mut changes = locked(&self.desk.changes);
                if screen.look().unwrap().plot != Plot::Flash(changes.len() % 2 == 1) {
                    changes.push(self.desk.memory.seconds());
                }
            }
            let played = self.sound.process().channel(0).to_vec();
            locked(&self.desk.air).extend(played);
        }
    }

    fn outlet(&self, node: &str, index: usize) -> f64 {
        self.session.node(node).unwrap().outlet_probes()[index].number()
    }

    fn warning(&self, node: &str) -> String {
        let (tone, text) = self.session.node(node).unwrap().status.current().unwrap();
        assert_eq!(tone, Tone::Warning, "{text}");
        text
    }
}

#[test]
fn a_loopback_is_measured_to_a_tenth_of_a_millisecond() {
    for frames in [BLOCK, 2345, 31_200] {
        // This camera gives no frame.
        let mut sitting = Sitting::at(Desk::new(0.001, 0.0, frames));
        sitting.press("chirp", 5.0);
        assert!((sitting.outlet("sound", 1) - frames as f64 / 48.0).abs() < 0.1, "{}", sitting.outlet("sound", 1));
    }
}

#[test]
fn a_microphone_that_hears_nothing_gives_a_warning_and_no_figure() {
    let mut sitting = Sitting::at(Desk::new(0.001, 0.0, 480_000));
    sitting.press("chirp", 5.0);
    assert!(sitting.warning("sound").starts_with("0 of 6 chirps were heard") && sitting.outlet("sound", 1) == 0.0);
}

#[test]
#[cfg(feature = "camera")]
fn a_camera_is_measured_to_a_fraction_of_its_frame_and_steady_is_told() {
    for (frame_rate, delay_ms) in [(30.0, 128.0), (15.0, 40.0), (30.0, 450.0)] {
        let mut sitting = Sitting::at(Desk::new(frame_rate, delay_ms / 1e3, 2400));
        sitting.press("chirp", 0.1);
        sitting.press("flash", 17.0);
        // Three standard errors of 20 steps that fall anywhere in a frame, and the block in which a frame waits.
        let tolerance_ms = 3e3 / frame_rate / (12.0 * 20f64).sqrt() + 1e3 * BLOCK_S;
        let camera_ms = sitting.outlet("camera", 0);
        println!("{delay_ms} ms at {frame_rate} frames a second: {}", sitting.warning("camera"));
        assert!((camera_ms - delay_ms).abs() < tolerance_ms && sitting.warning("camera").contains("no face in view"));

        let steady = sitting.session.node("steady").unwrap();
        let inlet = steady.ports.inlets.iter().position(|port| port.name == "predict_ms").unwrap();
        assert_eq!(steady.inlet_probes()[inlet].number(), (camera_ms + 50.0 - 40.0).min(250.0));
        // Three flashes a second are six changes.
        assert!(locked(&sitting.desk.changes).windows(2).all(|pair| pair[1] - pair[0] > 0.5));
    }
}

#[test]
#[cfg(feature = "camera")]
fn flashes_that_are_not_seen_or_not_shown_give_a_warning_and_no_figure() {
    let mut sitting = Sitting::at(Desk { reflection: 0.0, ..Desk::new(30.0, 0.1, BLOCK) });
    sitting.press("flash", 17.0);
    assert!(sitting.warning("camera").starts_with("the camera did not see the flashes"));
    sitting.is_watched = false;
    sitting.press("flash", 5.0);
    assert!(sitting.warning("camera").starts_with("nothing shows the flashes") && sitting.outlet("camera", 0) == 0.0);
}
