//! Presets, MIDI knobs and bypass, on the platform in memory.

mod program;
mod rig;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use dsp::level::peak;
use node::host::Config;
use node::{Mode, Value};
use patch::{Patch, Source};
use platform::Endpoint;
use platform::memory::Memory;
use program::Desk;
use rig::largest_step;
use rosc::{OscMessage, OscPacket, OscType};
use session::{Command, MidiControl, Session, Sound};
use std::f32::consts::TAU;
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const TONE: &str = r#"Patch(
    nodes: {
        "tone": Signal(sound: Sine, frequency_hz: 200, db: -20),
        "voice": Source(at: Aed(60, 0, 1)),
        "level": Gain(),
        "low": Filter(frequency_hz: 20000),
        "choice": Switch(),
        "out": Output(),
    },
    wires: ["tone -> voice -> level -> low -> choice.in1 -> out", "level -> choice.in2"],
    presets: {
        "soft": {"level.db": -40, "tone.frequency_hz": 100, "voice.at": Aed(-60, 0, 1), "choice.select": 2},
        "loud": {"level.db": 0, "tone.frequency_hz": 400},
        "off": {"voice.mute": true, "low.curve": HighPass},
    },
)"#;

struct Host {
    memory: Arc<Memory>,
    session: Session,
    sound: Sound,
    said: Vec<String>,
}

impl Host {
    fn playing(text: &str) -> Self {
        let memory = Arc::<Memory>::default();
        let (session, sound) = Session::new(nodes::registry(), Config::new(Mode::Live, memory.platform()));
        let mut host = Self { memory, session, sound, said: Vec::new() };
        host.session.watch();
        assert_eq!(host.load(text), "");
        host
    }

    fn patch(&self, text: &str) -> Patch {
        Patch::parse(Source::new("p.ron", text, self.memory.platform().path("")))
    }

    fn load(&mut self, text: &str) -> String {
        self.session.load(&self.patch(text)).diagnostics.iter().map(ToString::to_string).collect()
    }

    /// The first channel. A second is 375 blocks, and none of them may allocate or free.
    fn play(&mut self, blocks: usize) -> Vec<f32> {
        let block = |_| {
            self.memory.advance(128.0 / 48_000.0);
            self.session.finished_load();
            self.said.extend(self.session.poll().iter().map(ToString::to_string));
            assert_no_alloc(|| self.sound.process()).channel(0).to_vec()
        };
        let heard = (0..blocks).flat_map(block).collect();
        assert_eq!(violation_count(), 0);
        heard
    }

    fn probe(&self, inlet: &str) -> &node::host::Probe {
        let (node, inlet) = inlet.rsplit_once('.').unwrap();
        let node = self.session.node(node).unwrap();
        &node.inlet_probes()[node.ports.inlets.iter().position(|port| port.name == inlet).unwrap()]
    }

    #[track_caller]
    fn assert_values(&self, wanted: &[(&str, f64)]) {
        for &(inlet, wanted) in wanted {
            let found = self.probe(inlet).number();
            assert!((found - wanted).abs() < 1e-4, "{inlet} is {found}, not {wanted}; {:?}", self.said);
        }
    }

    fn recall(&mut self, name: &str, fade_s: f32) {
        self.session.obey(Command::Recall { name: name.into(), fade_s });
    }
}

#[test]
fn a_fade_goes_evenly_in_decibels_octaves_and_angles_and_from_wherever_it_is() {
    let mut host = Host::playing(TONE);
    host.play(10);
    host.recall("soft", 4.0);
    host.play(375);
    host.assert_values(&[("level.db", -10.0), ("tone.frequency_hz", 200.0 / 2f64.powf(0.25)), ("choice.select", 1.0)]);
    let place = host.probe("voice.at").positions().next().unwrap();
    assert!(place.distance(dsp::Vec3::new(0.75f64.sqrt(), 0.5, 0.0)) < 1e-5, "{place} is not at 30°");

    host.recall("loud", 2.0);
    host.play(375);
    host.assert_values(&[("level.db", -5.0), ("choice.select", 2.0)]);
    assert_eq!(host.session.preset(), Some("loud"));
    host.session.set("level", "db", Value::Number(-3.0)).unwrap();
    assert_eq!(host.load(&TONE.replace("\"out\":", "\"more\": Gain(), \"out\":")), "");
    host.play(376);
    host.assert_values(&[("level.db", -3.0), ("tone.frequency_hz", 400.0)]);
    assert_eq!(host.session.preset(), None);
}

#[test]
fn neither_a_recall_nor_a_bypass_clicks() {
    let mut host = Host::playing(TONE);
    let mut heard = host.play(40);
    for (preset, fade_s) in [("soft", 0.0), ("loud", 0.0), ("soft", 0.05), ("loud", 0.01)] {
        host.recall(preset, fade_s);
        heard.extend(host.play(40));
    }
    let faint = TONE.replace("Gain()", "Gain(db: -30)");
    for (bypassed, level) in [("[]", 0.1 * 10f32.powf(-1.5)), ("[\"level\"]", 0.1)].repeat(2) {
        assert_eq!(host.load(&faint.replace("presets:", &format!("bypassed: {bypassed}, presets:"))), "");
        heard.extend(host.play(40));
        assert!((peak(&heard[heard.len() - 1200..]) / level - 1.0).abs() < 1e-3, "{bypassed}");
    }
    host.recall("off", 0.0);
    heard.extend(host.play(40));
    // No more than the steepest slope of the highest tone at its loudest, and a tenth for the fades.
    assert!(largest_step(&heard) < 1.1 * 0.1 * TAU * 400.0 / 48_000.0, "{}", largest_step(&heard));
    assert_eq!(peak(&heard[heard.len() - 1200..]), 0.0);
}

#[test]
fn a_bypass_passes_sound_and_control_through_a_subpatch_or_a_node() {
    let text = |nodes: &str, way: &str, bypassed: &str| {
        let wires = format!(r#"["a -> {way}level -> out", "n -> scale -> level.db"]"#);
        format!(
            r#"Patch(nodes: {{"a": Signal(), "n": Number(value: -6), "level": Gain(), "out": Output(), {nodes}}}, wires: {wires}, bypassed: [{bypassed}])"#
        )
    };
    let plain = text(r#""scale": Scale(clip: false)"#, "", "");
    let passed =
        text(r#""scale": Scale(to: (3, 9)), "ears": Sub(file: "builtin:vbap")"#, "ears -> ", r#""scale", "ears""#);
    let [plain, passed] = [plain, passed].map(|text| Host::playing(&text).play(20));
    assert!(plain == passed && peak(&plain) > 0.01);
}

#[test]
fn a_recall_waits_for_the_patch_that_has_it() {
    let mut host = Host::playing(TONE);
    host.session.obey(Command::Load(host.patch(&TONE.replace("\"soft\"", "\"new\"")).into()));
    host.recall("new", 0.0);
    host.play(5);
    host.assert_values(&[("level.db", -40.0)]);
    assert_eq!(host.session.snapshot(Default::default()).unwrap().preset.as_deref(), Some("new"));
    host.recall("soft", 0.0);
    host.play(1);
    assert_eq!(host.said, ["warning: preset: there is no preset `soft`; this patch has `new`, `loud`, `off`"]);
}

#[test]
fn osc_recalls_and_blends() {
    let (mut host, address) = (Host::playing(TONE), ([127, 0, 0, 1], 9000).into());
    let cable = host.memory.plug_in(Endpoint::Listen(address));
    host.session.listen(address).unwrap();
    let send = |host: &mut Host, addr: &str, args: &[OscType]| {
        cable.send(
            rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: addr.into(), args: args.into() })).unwrap(),
        );
        host.play(375);
    };
    send(&mut host, "/preset", &["soft".into()]);
    host.assert_values(&[("level.db", -40.0)]);
    send(&mut host, "/preset", &[2.into(), 2f32.into()]);
    host.assert_values(&[("level.db", -20.0), ("tone.frequency_hz", 200.0)]);
    // `loud` says nothing of the switch, so there it is as the patch has it.
    send(&mut host, "/preset/blend", &["soft".into(), "loud".into(), 0.75f32.into()]);
    host.assert_values(&[("level.db", -10.0), ("tone.frequency_hz", 100.0 * 4f64.powf(0.75)), ("choice.select", 1.0)]);
    for (addr, args, cause) in [
        ("/preset", &[][..], "it takes a preset"),
        ("/preset", &[4.into()], "no preset number 4"),
        ("/preset", &["soft".into(), (-1).into()], "from 0 to 3600 seconds"),
        ("/preset/blend", &["soft".into(), "loud".into(), f32::NAN.into()], "finite"),
        ("/preset/blend", &["soft".into(), "loud".into(), 2.into()], "from 0 to 1"),
    ] {
        send(&mut host, addr, args);
        assert!(host.said.last().unwrap().contains(cause), "{:?}", host.said);
    }
    host.assert_values(&[("level.db", -10.0)]);
}

#[test]
fn midi_turns_recalls_and_blends_and_a_knob_is_learnt() {
    let mut host = Host::playing(TONE);
    host.session.obey(Command::Learn(true));
    host.play(2);
    assert_eq!(host.said, ["warning: learn: no knob can be learnt: no MIDI controller is plugged in"]);
    let cable = host.memory.plug_in(Endpoint::Midi("nano".into()));
    host.session.obey(Command::Learn(true));
    cable.send([0x92, 60, 100, 0xb2, 7, 1, 8, 1]);
    host.play(9);
    let learnt = MidiControl { device: "nano".into(), channel: 3, controller: 7 };
    assert_eq!(host.session.snapshot(Default::default()).unwrap().learnt, Some(learnt));

    let knobs = r#"[(7, "level.db", -127, 0), (8, "tone.frequency_hz", 100, 1600), (9, "voice.mute", 0, 1)]"#;
    let map = format!(
        r#""map": MidiMap(device: "nano", channel: 3, knobs: {knobs}, programs: true, blend: (1, "soft", "loud")), "out":"#
    );
    assert_eq!(host.load(&TONE.replace("\"out\":", &map)), "");
    for (bytes, values) in [
        (&[0xb0, 7, 3][..], &[("level.db", 0.0)][..]),
        (
            &[0xb2, 7, 100, 8, 32, 9, 64],
            &[("level.db", -27.0), ("tone.frequency_hz", 100.0 * 16f64.powf(32.0 / 127.0)), ("voice.mute", 1.0)],
        ),
        (&[0xc2, 0], &[("level.db", -40.0)]),
        (&[0xb2, 1, 100], &[("level.db", -40.0 * 27.0 / 127.0)]),
    ] {
        cable.send(bytes);
        host.play(30);
        host.assert_values(values);
    }
}

#[test]
fn a_mistake_in_a_section_has_its_place_and_cause() {
    let mut host = Host::playing(TONE);
    let many = format!("panel: [{}]", "Space,".repeat(1001));
    for (section, said) in [
        (r#"bypassed: ["tone"]"#, "2:12: error: `tone` cannot be bypassed"),
        (r#"bypassed: ["levle"]"#, "did you mean `level`?"),
        (r#"collapsed: [3]"#, "2:13: error: expected a node's name"),
        (r#"frames: {"A": (colour: Pink)}"#, "2:24: error: a frame cannot be `Pink`"),
        (r#"frames: {"A": (nodes: ["x"])}"#, "2:24: error: there is no node named `x`"),
        (r#"frames: {"A": (), "A": ()}"#, "two frames are called `A`"),
        (r#"panel: [Knob(of: "level.db")]"#, "2:9: error: a panel cannot show `Knob`"),
        (r#"panel: [Control("level.db")]"#, "expected `Control` with `(of: .."),
        (r#"panel: [Control(of: "level")]"#, "2:21: error: this names no parameter"),
        (r#"panel: [Control(of: "level.dB2")]"#, "`level` has no parameter `dB2`"),
        (r#"panel: [Meter(of: "ears.nothing")]"#, "there is no node named `ears.nothing`"),
        (r#"panel: [Meter(of: "level.left")]"#, "`level` has no outlet `left`"),
        (r#"panel: [Text()]"#, "`Text` needs `text`"),
        (r#"panel: [Space(size: (0, 1e30))]"#, "a size on a panel is from 1 to 100000"),
        (&many, "a patch may have 1000 items on its panel"),
        (r#"presets: {"p": {"level": 3}}"#, "2:18: error: `level` names no parameter"),
        (r#"presets: {"p": {"level.db": 99}}"#, "2:29: error: `db` cannot be 99"),
        (r#"presets: {"p": {"tone.sound": Sine}}"#, "cannot change while playing"),
        (r#"presets: {"p": {"level.in": 1}}"#, "has no value to keep in a preset"),
        (r#"presets: {"p": {"level.db": [1, 2]}}"#, "warning: `level.db` takes one number, so this value is not used"),
        (r#"presets: {"p": {"late.time_ms": 1001}}"#, "warning: `late` cannot follow the preset `p`"),
        (r#"presets: {"p": {"tone.db": -9}}"#, "warning: `tone.db` has a wire"),
    ] {
        let nodes = r#""tone": Signal(), "level": Gain(), "ears": Sub(), "n": Number(), "late": Delay()"#;
        let found = host.load(&format!("Patch(nodes: {{{nodes}}}, wires: [\"n -> tone.db\"],\n{section})"));
        assert!(found.starts_with("p.ron:") && found.contains(said), "{section}: {found}");
    }
    for (map, said) in [
        (r#"knobs: [(128, "level.db", 0, 1)]"#, "there is no controller 128"),
        (r#"knobs: [(1, "level.db", 0, 100)]"#, "`level.db` goes from -200 to 60"),
        (r#"knobs: [(1, "voice.at", 0, 1)]"#, "a knob gives one number"),
        (r#"blend: (1, "soft", "hard")"#, "there is no preset `hard`"),
    ] {
        let found = host.load(&TONE.replace("\"out\":", &format!("\"map\": MidiMap({map}), \"out\":")));
        assert!(found.contains(said), "{map}: {found}");
    }
}

#[test]
fn a_preset_is_named_on_the_command_line_and_a_setting_comes_first() {
    let desk = Desk::new();
    desk.write(
        "p.ron",
        &TONE.replace("-> out", "-> plain.in1 -> out").replace("\"out\":", "\"plain\": Pack(count: 1), \"out\":"),
    );
    for (flags, db) in [(&["--preset", "soft"][..], -60.0), (&["--preset", "soft", "--set", "level.db=-6"], -26.0)] {
        for command in [&["render", "-o"][..], &["run", "--device", "null", "--record"]] {
            desk.run(&[command, &["a.wav", "p.ron", "--seconds", "0.2"], flags].concat(), 0);
            let found = 20.0 * peak(&desk.sound("a.wav")[0]).log10();
            assert!((found - db).abs() < 0.01, "{command:?} {flags:?}: {found} dB");
        }
    }
    for command in [&["render", "-o", "a.wav"][..], &["run"]] {
        assert!(desk.run(&[command, &["p.ron", "--preset", "sof"]].concat(), 2).contains("has `soft`, `loud`, `off`"));
    }
    assert!(desk.run(&["p.ron", "--panel"], 2).contains("p.ron has no panel"));
    assert!(
        desk.run(&["render", "p.ron", "--seconds", "1", "-o", "-"], 2).contains("standard output")
            && !desk.path("-").exists()
    );
}
