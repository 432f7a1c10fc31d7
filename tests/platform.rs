//! Sessions on the platform in memory, where no thread runs and time passes only when it is told to.

use dsp::Pose;
use earpatch::ErrorKind;
use node::host::Config;
use node::{Mode, Tone};
use patch::{Patch, Registry, Source};
use platform::memory::Memory;
use platform::{Devices, Endpoint, FilePath, Latest, Platform};
use session::{Command, Report, Session, Sound};
use std::sync::Arc;

const BLOCK_S: f64 = 128.0 / 48_000.0;

struct Host {
    memory: Arc<Memory>,
    session: Session,
    sound: Sound,
}

impl Host {
    fn with(registry: Registry, mode: Mode) -> Self {
        let memory = Arc::<Memory>::default();
        let (mut session, sound) = Session::new(registry, Config::new(mode, memory.platform()));
        session.watch();
        Self { memory, session, sound }
    }

    fn playing(nodes: &str, wires: &[&str]) -> Self {
        let mut host = Self::with(nodes::registry(), Mode::Live);
        assert!(host.load(nodes, wires).is_loaded());
        host
    }

    fn file(&self, name: &str) -> FilePath {
        self.memory.platform().path(name)
    }

    fn patch(&self, nodes: &str, wires: &[&str]) -> Patch {
        let text = format!(r#"Patch(nodes: {{ {nodes}, "out": Output() }}, wires: {wires:?})"#);
        Patch::parse(Source::new("p.ron", text, self.file("")))
    }

    fn load(&mut self, nodes: &str, wires: &[&str]) -> Report {
        self.session.load(&self.patch(nodes, wires))
    }

    /// The first channel, with a step for every worker before each block.
    fn play(&mut self, seconds: f64) -> Vec<f32> {
        let block = |_| {
            self.memory.advance(BLOCK_S);
            self.sound.process().channel(0).to_vec()
        };
        (0..(seconds / BLOCK_S).round() as usize).flat_map(block).collect()
    }

    fn angles(&self, tracker: &str) -> [f64; 3] {
        dsp::geometry::yaw_pitch_roll(self.session.node(tracker).unwrap().outlet_probes()[0].pose().orientation)
    }

    fn status(&self, node: &str) -> (Tone, String) {
        self.session.node(node).unwrap().status.current().unwrap()
    }
}

fn listening(port: u16) -> Endpoint {
    Endpoint::Listen(([127, 0, 0, 1], port).into())
}

#[test]
fn a_tracker_waits_for_its_port_then_follows_it_and_is_lost_when_it_falls_silent() {
    let mut host = Host::playing(r#""head": OpenTrack(port: 4242)"#, &[]);
    let head = |host: &Host| host.session.node("head").unwrap().outlet_probes()[0].pose();
    host.play(0.3);
    assert_eq!(host.status("head"), (Tone::Warning, "nothing is plugged in; trying again".into()));

    let cable = host.memory.plug_in(listening(4242));
    for _ in 0..100 {
        // opentrack's yaw grows to the right.
        cable.send([0.0, 0.0, 0.0, 30.0, 0.0, 0.0].map(f64::to_le_bytes).concat());
        host.play(0.02);
    }
    assert!((dsp::geometry::yaw_pitch_roll(head(&host).orientation)[0] + 30.0).abs() < 1e-3);
    assert_eq!((head(&host).confidence, host.status("head").0), (1.0, Tone::Fine));
    host.play(1.0);
    assert_eq!(head(&host).confidence, 0.0);
}

#[test]
fn a_phone_is_followed_from_its_first_pose_and_from_each_zero() {
    let mut host = Host::playing(r#""head": PhoneTracker()"#, &[]);
    let cable = host.memory.plug_in(Endpoint::Orientation);
    let hold = |host: &mut Host, alpha: f64, beta: f64, wanted: [f64; 3]| {
        for _ in 0..50 {
            cable.send([alpha, beta, 0.0, 0.0].map(f64::to_le_bytes).concat());
            host.play(0.02);
        }
        let got = host.angles("head");
        assert!(got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-3), "{got:?}");
    };
    hold(&mut host, 200.0, 20.0, [0.0; 3]);
    hold(&mut host, 230.0, 80.0, [30.0, 60.0, 0.0]);
    host.session.set("head", "zero", node::Value::None).unwrap();
    hold(&mut host, 230.0, 80.0, [0.0; 3]);
    hold(&mut host, 180.0, 80.0, [-50.0, 0.0, 0.0]);
}

struct Headset(Arc<Latest<Pose>>);

impl Devices for Headset {
    fn head(&self) -> Option<Arc<Latest<Pose>>> {
        Some(self.0.clone())
    }
}

#[test]
fn a_headset_takes_over_from_every_tracker_and_hands_back_with_no_jump() {
    let (memory, head) = (Arc::<Memory>::default(), Arc::<Latest<Pose>>::default());
    let platform = Platform { devices: Arc::new(Headset(head.clone())), ..memory.platform() };
    let (mut session, sound) = Session::new(nodes::registry(), Config::new(Mode::Live, platform));
    session.watch();
    let mut host = Host { memory, session, sound };
    formats::Draft::write(&host.file("poses.csv"), b"t,yaw_deg\n0,0\n").unwrap();
    for kind in nodes::registry().kinds().iter().filter(|kind| kind.family == "Trackers") {
        let file = if kind.name == "PoseFile" { r#"file: "poses.csv""# } else { "" };
        assert!(host.load(&format!(r#""head": {}({file})"#, kind.name), &[]).is_loaded());
        host.play(0.1);
        host.session.poll();
        for (confidence, yaw) in [(1.0, 80.0), (0.0, 0.0)] {
            head.write(&Pose { confidence, ..Pose::new(dsp::Vec3::ZERO, dsp::geometry::orientation(80.0, 0.0, 0.0)) });
            let mut yaws = vec![host.angles("head")[0]];
            for _ in 0..130 {
                host.play(BLOCK_S);
                yaws.push(host.angles("head")[0]);
            }
            let is_smooth = yaws.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.2);
            assert!(is_smooth && (yaws[130] - yaw).abs() < 1e-3, "{}: {yaws:?}", kind.name);
        }
    }
}

#[test]
fn on_a_desktop_the_trackers_of_the_page_say_so_and_rest() {
    let memory = Arc::<Memory>::default();
    let platform = Platform { devices: devices::desktop().devices, ..memory.platform() };
    let (session, sound) = Session::new(nodes::registry(), Config::new(Mode::Live, platform));
    let mut host = Host { memory, session, sound };
    assert!(host.load(r#""phone": PhoneTracker(), "headset": HeadsetTracker()"#, &[]).is_loaded());
    host.play(0.1);
    for node in ["phone", "headset"] {
        assert!(host.status(node).1.ends_with("needs earpatch's page, in a browser, so this node rests"));
    }
}

#[test]
fn a_recorder_keeps_every_sample_and_never_replaces_a_file() {
    let mut host = Host::playing(r#""noise": Signal(), "tape": Recorder()"#, &["noise -> out", "noise -> tape"]);
    formats::Draft::write(&host.file("take.wav"), b"older").unwrap();
    let heard = host.play(0.4);
    host.session.finish(drop).unwrap();
    assert_eq!(host.file("take.wav").open().unwrap().bytes_at(0, 100), b"older");
    let mut reader = formats::sound::Reader::open(&host.file("take-2.wav")).unwrap();
    let mut kept = vec![0.0; reader.spec().frames as usize];
    reader.read(&mut kept, heard.len(), heard.len()).unwrap();
    assert!(kept == heard && dsp::level::peak(&heard) > 0.01);
}

#[test]
fn a_value_is_sent_once_as_osc() {
    let mut host = Host::playing(r#""n": Number(value: 0.5), "send": OscOut(address: "/n")"#, &["n -> send"]);
    let cable = host.memory.plug_in(Endpoint::SendTo(([127, 0, 0, 1], 9000).into()));
    host.play(0.1);
    assert_eq!(cable.take_written(), [b"/n\0\0,f\0\0\x3f\0\0\0"]);
}

#[test]
fn nodes_whose_devices_the_host_lacks_say_so_and_the_rest_plays() {
    let mut host = Host::with(nodes::registry(), Mode::Live);
    let nodes = r#""tone": Signal(sound: Sine, db: 0), "mic": Input(), "head": FaceTracker()"#;
    let report = host.load(nodes, &["tone -> out", "mic -> out"]);
    assert!(report.diagnostics[0].cause.ends_with("no sound input, so this node rests"));
    assert!((dsp::level::peak(&host.play(0.1)) - 1.0).abs() < 1e-3);
    if cfg!(feature = "camera") {
        assert!(host.status("head").1.ends_with("no camera, so this node rests"));
    }
}

#[test]
fn a_value_is_heard_while_a_patch_waits_to_load() {
    let (tone, wires) =
        (r#""tone": Signal(sound: Sine, frequency_hz: 375, db: 0), "level": Gain()"#, ["tone -> level -> out"]);
    let mut host = Host::playing(tone, &wires);
    host.session.obey(Command::Load(host.patch(&format!(r#"{tone}, "new": Puck()"#), &wires).into()));
    assert!(host.session.finished_load().is_none());
    host.session.set("level", "db", node::Value::Number(-20.0)).unwrap();
    let peaks = Vec::from_iter((0..30).map(|_| dsp::level::peak(host.sound.process().samples())));
    assert!((peaks[29] - 0.1).abs() < 1e-6 && host.session.node("new").is_none());
    host.memory.advance(0.0);
    assert!(host.session.finished_load().unwrap().is_loaded() && host.session.node("new").is_some());
}

#[test]
fn errors_have_kinds() {
    for (nodes, kind) in [
        (r#""a": Gian()"#, ErrorKind::Patch),
        (r#""a": Player(file: "missing.wav")"#, ErrorKind::File),
        (r#""a": Signal(count: 4096), "b": Delay(max_ms: 60000)"#, ErrorKind::Limit),
    ] {
        let wires = if kind == ErrorKind::Limit { &["a -> b"][..] } else { &[] };
        assert_eq!(Host::with(nodes::registry(), Mode::Check).load(nodes, wires).error_kind(), Some(kind), "{nodes}");
    }
    let (mut control, _) = earpatch::Earpatch::default().offline(48_000, 128).unwrap();
    assert_eq!(control.load_text("Patch(").unwrap_err().kind(), ErrorKind::Patch);
    assert_eq!(control.set("no.such", 1.0).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_render_outlives_its_control() {
    let (mut control, mut sound) = earpatch::Earpatch::default().offline(48_000, 128).unwrap();
    let nodes = r#""tone": Signal(sound: Sine, frequency_hz: 375, db: 0), "level": Gain(), "out": Output(),
        "later": Script(code: "db = if time > 0.1 { -20 } else { 0 };", outlets: {"db": Number})"#;
    control
        .load_text(&format!(r#"Patch(nodes: {{{nodes}}}, wires: ["tone -> level -> out", "later -> level.db"])"#))
        .unwrap();
    drop(control);
    let peaks = Vec::from_iter((0..100).map(|_| dsp::level::peak(sound.process().samples())));
    assert!((peaks[10] - 1.0).abs() < 1e-6 && (peaks[99] - 0.1).abs() < 1e-6);
}

/// Written against nothing but what users have.
mod ticker {
    use earpatch::node::*;

    node! {
        /// Counts tenths of a second, in the background.
        Ticker {
            outlets {
                /// The count.
                out: Number => [main],
            }
        }
    }

    impl Node for Ticker {
        fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
            let ((mut sender, mut receiver), mut count) = (signal_queue(&[Signal::Number(0.0)]), 0.0);
            setup.start(move |_: &Time| {
                count += 1.0;
                (sender.next[0], sender.has_changes) = (Signal::Number(count), true);
                sender.send(0.0);
                Next::At(0.1 * count)
            });
            Ok(move |_: Inlets, outlets: Outlets| *outlets.out = receiver.latest()[0].number())
        }
    }
}

#[test]
fn a_users_worker_keeps_time_live_and_in_a_render() {
    for mode in [Mode::Live, Mode::Render] {
        let mut registry = nodes::registry();
        registry.add::<ticker::Ticker>("Tests");
        let mut host = Host::with(registry, mode);
        assert!(host.load(r#""ticker": Ticker()"#, &[]).is_loaded());
        host.play(0.95);
        assert_eq!(host.session.node("ticker").unwrap().outlet_probes()[0].number(), 10.0, "{mode:?}");
    }
}
