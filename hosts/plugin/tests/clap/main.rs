//! The plug-in in a CLAP host. `test_vst3.py` has it in another maker's.

mod host;

use clack_extensions::tail::TailLength;
use devices::local;
use host::{Channels, Track, project, wait_until};
use node::Mode;
use session::{Config, Excerpt, InputFile, PatchFile, Render};
use std::fs;
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::TempDir;

/// The plug-in's own latency.
const BLOCK: usize = 128;
const LEVEL: &str = r#"Patch(
    nodes: {"in": Input(channels: [1, 2]), "db": Number(min: -40, max: 0, value: -20), "level": Gain(), "out": Output()},
    wires: ["in -> level -> out", "db -> level.db"],
    panel: [Control(of: "db.value", label: "Level")],
)"#;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Gives a project that holds it.
    fn save(&self, text: &str) -> String {
        fs::write(self.path("p.tmp"), text).and_then(|()| fs::rename(self.path("p.tmp"), self.path("p.ron"))).unwrap();
        project(&self.path("p.ron"), text)
    }

    fn write_wav(&self, name: &str, sound: &Channels, rate: u32) {
        let (channels, sample_format) = (sound.len() as u16, hound::SampleFormat::Float);
        let spec = hound::WavSpec { channels, sample_rate: rate, bits_per_sample: 32, sample_format };
        let mut file = hound::WavWriter::create(self.path(name), spec).unwrap();
        (0..sound[0].len()).for_each(|frame| sound.iter().for_each(|one| file.write_sample(one[frame]).unwrap()));
    }
}

fn noise(channels: usize, frames: usize) -> Channels {
    let mut random = fastrand::Rng::with_seed(channels as u64);
    (0..channels).map(|_| (0..frames).map(|_| 0.1 * (random.f32() - 0.5)).collect()).collect()
}

fn steady(level: f32, frames: usize) -> Channels {
    vec![vec![level; frames]; 2]
}

/// Once any fade is over.
fn gain_db(track: &mut Track) -> f32 {
    (200.0 * track.play(&steady(1.0, 9600))[0][9599].log10()).round() / 10.0
}

fn patch(nodes: &str, wires: &str) -> String {
    format!(r#"Patch(nodes: {{{nodes}, "out": Output()}}, wires: [{wires}])"#)
}

fn rendered(folder: &Folder, rate: u32) -> Vec<f32> {
    let mut config = Config { rate, ..Config::new(Mode::Render, devices::desktop()) };
    config.platform.sound_input = Arc::new(InputFile::new(local(folder.path("in.wav"))).unwrap());
    let patch = PatchFile::at(&local(folder.path("p.ron")), &[]).read().unwrap();
    let excerpt = Excerpt { seconds: Some(1.0), ..Excerpt::default() };
    let (render, mut all) = (Render::load((&patch, ""), excerpt, nodes::registry(), config, &mut |_| Ok(())), vec![]);
    let mut write = |samples: &[f32]| {
        all.extend(samples);
        Ok(())
    };
    render.unwrap().play(&mut write, &mut |_, _| Ok(())).unwrap();
    all
}

#[test]
fn each_bounce_is_the_render_to_the_bit_at_any_rate_and_after_playing_live() {
    let (folder, mut track) = (Folder::new(), Track::new());
    folder.write_wav("file.wav", &noise(1, 600_000), 44_100);
    let nodes = r#""in": Input(channels: [1, 2]), "file": Player(file: "file.wav"), "hiss": Signal(sound: Pink),
        "path": Orbit(count: 2, deg_per_s: 80), "room": Room(), "ears": AmbiBinaural(), "level": Gain(),
        "swell": Script(outlets: {"db": Number}, code: "db = -6 * time;")"#;
    let wires = r#""in -> room -> ears -> out", "path -> room.positions", "file -> level -> out", "hiss -> level",
        "swell -> level.db""#;
    assert!(track.load(folder.save(&patch(nodes, wires)).as_bytes()));
    for rate in [44_100, 96_000] {
        let input = noise(2, rate as usize + BLOCK);
        folder.write_wav("in.wav", &input, rate);
        let wanted = rendered(&folder, rate);
        assert!(track.activate(rate.into()));
        for transport in [Some((0, true)), None] {
            track.transport = Some((777, true));
            track.play(&noise(2, 5000));
            track.set_offline(true);
            track.transport = transport;
            let heard = track.play(&input);
            let heard = (track.latency()..heard[0].len()).flat_map(|frame| [heard[0][frame], heard[1][frame]]);
            assert!(heard.eq(wanted.iter().copied()), "{rate} Hz, {transport:?}");
            track.set_offline(false);
        }
        track.deactivate();
    }
    assert!(!track.activate(384_000.0) && !track.activate(f64::NAN));
}

#[test]
fn from_1_to_64_channels_pass_through_one_block_late_and_no_more_are_taken() {
    let mut track = Track::new();
    for count in [1, 2, 5, 16, 63, 64] {
        let text = patch(&format!(r#""in": Input(channels: {:?})"#, Vec::from_iter(1..=count)), r#""in -> out""#);
        assert!(track.set_channels(count, count) && track.load(project(Path::new("/p.ron"), &text).as_bytes()));
        assert!(track.activate(48_000.0));
        let input = noise(count as usize, 3000);
        for (input, heard) in input.iter().zip(track.play(&input)) {
            assert!(heard[..BLOCK] == [0.0; BLOCK] && heard[BLOCK..] == input[..3000 - BLOCK], "{count}");
        }
        track.deactivate();
    }
    assert!(!track.set_channels(65, 2) && !track.set_channels(2, 0));
}

#[test]
fn latency_and_tail_are_those_of_the_patch_and_a_change_asks_for_a_restart() {
    let (folder, input) = (Folder::new(), r#""in": Input(channels: [1, 2])"#);
    let mut track = Track::with(
        &folder.save(&patch(&format!(r#"{input}, "echo": Convolve(file: "ir.wav")"#), r#""in -> echo -> out""#)),
    );
    folder.write_wav("ir.wav", &noise(1, 1000), 48_000);
    wait_until(|| track.tail() == TailLength::Finite(BLOCK as u32 + 999));
    assert!(track.latency() == BLOCK && !track.wants_restart());

    folder.save(&patch(&format!(r#"{input}, "pair": CrosstalkCancel()"#), r#""in -> pair -> out""#));
    wait_until(|| track.wants_restart());
    assert_eq!(track.latency(), BLOCK, "it may not change while the plug-in is active");
    track.deactivate();
    track.activate(48_000.0);
    let mut click = steady(0.0, 2000);
    click[0][0] = 0.1;
    let heard = track.play(&click).remove(0);
    let peak = (0..2000).max_by(|&a, &b| heard[a].abs().total_cmp(&heard[b].abs())).unwrap();
    assert!(track.latency() == BLOCK + 480 && peak.abs_diff(BLOCK + 480) < 24, "{peak}");

    folder.save(&patch(r#""hiss": Signal()"#, r#""hiss -> out""#));
    wait_until(|| track.tail() == TailLength::Infinite);
}

#[test]
fn a_player_follows_the_transport_to_the_frame_with_no_click_while_the_track_plays_on() {
    let folder = Folder::new();
    let ramp = |frame: usize| 0.25 + frame as f32 / 1e6;
    folder.write_wav("ramp.wav", &vec![(0..200_000).map(ramp).collect()], 48_000);
    let nodes = r#""in": Input(), "file": Player(file: "ramp.wav"), "both": Pack()"#;
    let mut track = Track::with(&folder.save(&patch(nodes, r#""in -> both.in1", "file -> both.in2", "both -> out""#)));
    let mut all = vec![Vec::new(); 2];
    for (frame, is_playing) in [(0, false), (96_001, true), (777, true), (5577, false), (-1000, true)] {
        track.transport = Some((frame, is_playing));
        let heard = track.play(&steady(0.5, 4800));
        let wanted = (3000..4800).map(|at| if is_playing { ramp((at + frame) as usize - BLOCK) } else { 0.0 });
        assert!(heard[1][3000..].iter().copied().eq(wanted), "from {frame}");
        all.iter_mut().zip(heard).for_each(|(all, heard)| all.extend(heard));
    }
    assert!(all[0][BLOCK..].iter().all(|&sample| sample == 0.5));
    let steepest = all[1].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!(steepest < 0.002, "{steepest}");
}

#[test]
fn parameters_have_the_panels_names_and_units_and_automation_falls_on_its_block() {
    let shown = Track::new().parameters();
    let panner = ["Source azimuth: 0°", "Source elevation: 0°", "Source distance: 1 m", "Spread: 0°", "Level: -6 dB"];
    assert!(shown.len() == 64 && shown[..5] == panner && shown[5] == "Unused 6: 0", "{shown:?}");

    let mut track = Track::with(&project(Path::new("/p.ron"), LEVEL));
    track.automation = vec![(10 * BLOCK + 5, 0, 1.0), (4000, 0, f64::NAN), (4001, 999, 0.0)];
    let heard = track.play(&steady(1.0, 9600)).remove(0);
    assert!(heard[BLOCK..11 * BLOCK].iter().all(|sample| (sample - 0.1).abs() < 1e-7));
    assert!(heard[11 * BLOCK] > 0.1001 && heard[9599] == 1.0);
    assert_eq!(track.parameters()[0], "Level: 0");
}

#[test]
fn a_position_is_automated_by_its_azimuth() {
    let mut track = Track::new();
    track.activate(48_000.0);
    for (share, louder) in [(0.75, 0), (0.25, 1)] {
        track.automation = vec![(0, 0, share)];
        let powers = Vec::from_iter(track.play(&noise(2, 9600)).iter().map(|ear| dsp::level::power(&ear[4800..])));
        assert!(powers[louder] > 4.0 * powers[1 - louder], "{powers:?}");
    }
}

#[test]
fn a_save_is_heard_with_no_gap_and_each_control_keeps_its_parameter_and_its_value() {
    let folder = Folder::new();
    let mut track = Track::with(&folder.save(LEVEL));
    track.automation = vec![(0, 0, 0.75)];
    assert_eq!(gain_db(&mut track), -10.0);

    // Another control comes first, and the nodes are built again.
    let edited = LEVEL.replace("max: 0", "max: 0, step: 1").replace("\"in -> level", "\"in -> trim -> level");
    let edited = edited
        .replace("\"out\":", "\"trim\": Gain(db: -1), \"out\":")
        .replace("panel: [", "panel: [Control(of: \"trim.db\"), ");
    folder.save(&edited);
    wait_until(|| {
        let heard = track.play(&steady(1.0, 480)).remove(0);
        assert!(heard.iter().all(|sample| (-11.01..-9.99).contains(&(20.0 * sample.log10()))), "{heard:?}");
        heard[479] < 0.282
    });
    track.await_loading();
    assert_eq!(track.parameters()[..2], ["Level: -10", "trim.db: -1 dB"]);

    let renamed = edited.replace("\"db\"", "\"fader\"").replace("\"db -", "\"fader -").replace("\"db.", "\"fader.");
    folder.save(&renamed.replace("value: -20", "value: -30"));
    wait_until(|| gain_db(&mut track) == -31.0);
    track.await_loading();
    track.automation = vec![(0, 0, 0.5)];
    assert_eq!((gain_db(&mut track), &*track.parameters()[2]), (-21.0, "Unused 3: 0"));

    let working = track.save();
    folder.save("Patch(nodes: {");
    std::thread::sleep(std::time::Duration::from_millis(1200));
    assert!(gain_db(&mut track) == -21.0 && track.save() == working);
}

#[test]
fn a_project_opens_with_its_values_where_the_patch_is_missing_or_has_changed() {
    let folder = Folder::new();
    let mut track = Track::with(&folder.save(LEVEL));
    track.automation = vec![(0, 0, 0.25)];
    track.play(&steady(0.0, 100));
    let state = track.save();
    drop(track);
    folder.save(&LEVEL.replace("in -> level -> out", "in -> out"));
    for _ in 0..2 {
        let mut again = Track::with(&state);
        let first = again.play(&steady(1.0, 1000))[0][BLOCK];
        assert!((20.0 * first.log10() + 30.0).abs() < 1e-4, "it has its value from the first sample");
        assert_eq!((&*again.parameters()[0], again.save()), ("Level: -30", state.clone()));
        _ = fs::remove_file(folder.path("p.ron"));
    }
}

#[test]
fn with_a_file_missing_it_is_silent_and_keeps_its_project_until_the_file_is_back() {
    let (folder, text) = (Folder::new(), LEVEL.replace("\"out\":", "\"room\": Convolve(file: \"ir.wav\"), \"out\":"));
    folder.write_wav("ir.wav", &noise(1, 100), 48_000);
    let mut track = Track::with(&folder.save(&text));
    track.automation = vec![(0, 0, 0.25)];
    assert_eq!(gain_db(&mut track), -30.0);
    let state = track.save();
    fs::remove_file(folder.path("ir.wav")).unwrap();

    let mut other = Track::with(&project(Path::new("/p.ron"), LEVEL));
    assert!(gain_db(&mut other) == -20.0 && other.load(state.as_bytes()));
    assert_eq!(other.play(&steady(1.0, 4800)), steady(0.0, 4800));
    assert_eq!(other.save(), state);
    folder.write_wav("ir.wav", &noise(1, 100), 48_000);
    wait_until(|| {
        let loudest = dsp::level::peak(&other.play(&steady(1.0, 480))[0]);
        assert!(loudest < 0.0317, "{loudest}");
        loudest > 0.0316
    });
}

#[test]
fn a_state_that_is_damaged_or_of_a_later_version_is_refused_and_changes_nothing() {
    let state = project(Path::new("/p.ron"), LEVEL);
    let mut track = Track::with(&state);
    let (later, loud) = (state.replace("version:1", "version:2"), state.replace("volume:1.0", "volume:100.0"));
    for bad in [&b""[..], b"\xff\x00", &state.as_bytes()[..100], later.as_bytes(), loud.as_bytes(), &[b'('; 100_000]] {
        assert!(!track.load(bad));
        assert_eq!(gain_db(&mut track), -20.0);
    }
}

#[test]
fn live_a_patch_that_is_far_too_loud_is_held_12_db_above_full_scale_and_nan_is_left_out() {
    let text = patch(r#""in": Input(), "level": Gain(db: 30)"#, r#""in -> level -> out""#);
    let mut track = Track::with(&project(Path::new("/p.ron"), &text));
    let loudest = dsp::level::peak(&track.play(&steady(1.0, 4800))[0]);
    assert!((3.0..4.0).contains(&loudest), "{loudest}");
    assert_eq!(track.play(&steady(f32::NAN, 4800))[0][2 * BLOCK..], [0.0; 4800 - 2 * BLOCK]);
}

#[test]
fn twenty_instances_hear_one_osc_port_and_the_last_frees_it() {
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = UdpSocket::bind("127.0.0.1:0").and_then(|free| free.local_addr()).unwrap();
    let osc = format!(r#""osc": OscIn(port: {}, outlets: {{"db": ("/db", Number)}})"#, address.port());
    let text =
        patch(&format!(r#""in": Input(), "level": Gain(), {osc}"#), r#""in -> level -> out", "osc -> level.db""#);
    let mut tracks = [(); 20].map(|()| Track::with(&project(Path::new("/p.ron"), &text)));
    let send = |db: f32| {
        let message = rosc::OscMessage { addr: "/db".into(), args: vec![db.into()] };
        sender.send_to(&rosc::encoder::encode(&rosc::OscPacket::Message(message)).unwrap(), address).unwrap();
    };
    wait_until(|| {
        send(-3.0);
        tracks.iter_mut().all(|track| gain_db(track) == -3.0)
    });
    send(-12.0);
    wait_until(|| tracks.iter_mut().all(|track| gain_db(track) == -12.0));
    drop(tracks);
    assert!(UdpSocket::bind(address).is_ok());
}

#[test]
fn the_everyday_patches_take_their_tracks_and_put_the_left_on_the_left() {
    // First order's W and Y together are to the left. Channels 5, 7 and 9 are surrounds on the left.
    let jobs: [(_, _, &[usize]); 6] = [
        ("ambisonics", 16, &[0, 1]),
        ("surround-51", 6, &[4]),
        ("surround-714", 12, &[6]),
        ("surround-714", 12, &[8]),
        ("room", 2, &[0]),
        ("panner", 1, &[0]),
    ];
    for (name, count, lit) in jobs {
        let (name, mut track) = (format!("plugin/{name}"), Track::new());
        let text = PatchFile::builtin(&name, &local("")).unwrap().read_text().unwrap().0;
        let text = text.replace("at: Aed(0,", "at: Aed(60,");
        assert!(track.load(project(Path::new(&name), &text).as_bytes()) && track.set_channels(count, 2));
        track.set_offline(true);
        track.activate(48_000.0);
        let mut input = vec![vec![0.0; 9600]; count as usize];
        lit.iter().for_each(|&channel| input[channel] = noise(1, 9600).remove(0));
        let powers = Vec::from_iter(track.play(&input).iter().map(|ear| dsp::level::power(ear)));
        let gain = powers[0] / dsp::level::power(&input[lit[0]]);
        assert!(powers[0] > 1.2 * powers[1] && (0.05..4.0).contains(&gain), "{name}: {powers:?}, {gain}");
    }
}

#[test]
fn any_order_of_calls_that_clap_allows_leaves_it_playing() {
    let (state, mut random) = (project(Path::new("/p.ron"), LEVEL), fastrand::Rng::with_seed(7));
    let mut track = Track::with(&state);
    for _ in 0..600 {
        match (random.u8(..9), &mut track.processor) {
            (0, None) => assert!(track.activate(random.choice([8000.0, 44_100.5, 192_000.0]).unwrap())),
            (0, Some(_)) => track.deactivate(),
            (1, None) => assert!(track.set_channels(2, random.u32(1..=64))),
            (1, Some(processor)) => processor.reset(),
            (2, Some(processor)) => _ = processor.ensure_processing_stopped(),
            (3, _) => track.set_offline(random.bool()),
            (4, _) if random.u8(..4) == 0 => {
                let saved = track.save();
                assert!(track.load(saved.as_bytes()) && track.save() == saved);
            }
            (5, _) => assert!(!track.wants_restart() && track.parameters().len() == 64),
            (6, _) => track.transport = random.bool().then(|| (random.i64(-10_000..1 << 31), random.bool())),
            (_, Some(_)) => {
                track.automation = vec![(0, random.u32(..64), random.f64())];
                let heard = track.play(&steady(1.0, random.usize(1..500))).concat();
                assert!(heard.iter().all(|sample| (0.0..=1.0).contains(sample)));
            }
            _ => {}
        }
    }
    track.deactivate();
    track.activate(48_000.0);
    track.automation = vec![(0, 0, 0.5)];
    assert_eq!(gain_db(&mut track), -20.0);
}
