//! Modules that pass for Faust's, and misbehave.

use super::*;
use node::host::Config;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use wasm_encoder::ValType::I32;
use wasm_encoder::*;

const TONE: &str = r#""tone": Signal(sound: Sine, frequency_hz: 100, db: -20)"#;
const SWITCH: MemArg = MemArg { offset: 400, align: 2, memory_index: 0 };

type Misdeed = fn(&mut InstructionSink);

/// `compute` does this once its one slider is up.
fn module(import: Option<&str>, bytes: usize, misdeed: Misdeed) -> Vec<u8> {
    let (mut types, mut imports, mut functions) = (TypeSection::new(), ImportSection::new(), FunctionSection::new());
    let (mut exports, mut bodies, mut data) = (ExportSection::new(), CodeSection::new(), DataSection::new());
    import.into_iter().for_each(|name| _ = imports.import("env", name, EntityType::Function(0)));
    for (index, (name, parameters)) in (0..).zip([("init", 2), ("instanceClear", 1), ("compute", 4)]) {
        types.ty().function(vec![I32; parameters], []);
        functions.function(index);
        exports.export(name, ExportKind::Func, index + imports.len());
        let mut body = Function::new([]);
        if name == "compute" {
            misdeed(body.instructions().i32_const(0).i32_load(SWITCH).if_(BlockType::Empty));
            body.instructions().end();
        }
        body.instructions().end();
        bodies.function(&body);
    }
    let slider = r#"{"type": "checkbox", "label": "bad", "index": 400}"#;
    data.active(
        0,
        &ConstExpr::i32_const(0),
        format!(r#"{{"size": {bytes}, "inputs": 1, "outputs": 1, "ui": [{slider}]}}"#).into_bytes(),
    );
    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&exports).section(&bodies).section(&data);
    module.finish()
}

fn rig_with(module: &[u8]) -> (Rig, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.wasm"), module).unwrap();
    let nodes = format!(r#"{TONE}, "it": Faust(file: "m.wasm")"#);
    (Rig::new(folder.path(), Mode::Render, &nodes, &["tone -> it -> out", "tone -> out"]), folder)
}

#[test]
fn one_that_hangs_or_crashes_is_stopped_and_the_rest_plays_on() {
    let misdeeds: [(Misdeed, &str); 3] = [
        (|code| _ = code.loop_(BlockType::Empty).br(0).end(), "too many steps"),
        (|code| _ = code.i32_const(1 << 30).i32_const(0).i32_store(SWITCH), "crashed"),
        (|code| _ = code.i32_const(0).i32_const(0).i32_const(0).i32_const(0).call(2), "crashed"),
    ];
    for (misdeed, words) in misdeeds {
        let (mut rig, _folder) = rig_with(&module(None, 512, misdeed));
        let mut heard = rig.play(2).remove(0);
        rig.set("it", "bad", 1.0);
        heard.extend(rig.play(8).remove(0));
        assert_is(&heard, |frame| 0.1 * (std::f64::consts::TAU * frame as f64 / 480.0).sin());
        assert!(news(&mut rig).contains(words), "{words}");
    }
}

#[test]
fn one_that_asks_for_too_much_is_refused() {
    let harmless = module(None, 512, |_| {});
    let cases = [
        (module(Some("clock_time_get"), 512, |_| {}), "asks for `clock_time_get`"),
        (module(None, 1 << 30, |_| {}), "needs 1024 MB"),
        (module(None, 4, |_| {}), "outside its state"),
        (module(None, 512, |code| _ = code.i32_const(9999).memory_grow(0).drop()), "beyond arithmetic"),
        (module(None, 512, |code| _ = code.i32_const(9999).global_set(0)), "beyond arithmetic"),
        (module(None, 512, |code| _ = code.i32_const(1).call(3).drop()), "lacks a function"),
        (module(None, 512, |code| _ = code.drop()), "cannot be run"),
        (harmless[..harmless.len() - 9].into(), "damaged"),
        (b"process = _;".into(), "not WebAssembly"),
        (vec![0; 3 << 20], "may have 2048 kB"),
    ];
    for (module, words) in cases {
        let (rig, _folder) = rig_with(&module);
        assert!(!rig.is_loaded && rig.said.contains("m.wasm: ") && rig.said.contains(words), "{words}: {}", rig.said);
    }
}

/// Each look at it takes so many microseconds.
struct SteppingClock(AtomicU32, u32);

impl platform::Clock for SteppingClock {
    fn seconds(&self) -> f64 {
        f64::from(self.0.fetch_add(self.1, Relaxed)) / 1e6
    }

    fn date(&self) -> std::time::SystemTime {
        std::time::UNIX_EPOCH
    }
}

#[test]
fn live_a_node_that_cannot_keep_up_fades_out_and_starts_again_on_saving() {
    for (microseconds, is_too_slow) in [(1500, false), (5000, true)] {
        let (mut config, threads) =
            (Config::new(Mode::Live, devices::desktop()), Arc::new(platform::memory::Memory::default()));
        (config.platform.clock, config.platform.threads) =
            (Arc::new(SteppingClock(0.into(), microseconds)), threads.clone());
        let mut rig = Rig::empty("".as_ref(), nodes::registry(), config);
        rig.load(&code("", "y = 0.1;"), &["it -> out"]);
        let heard = rig.play(100).remove(0);
        threads.advance(0.0);
        assert_eq!((news(&mut rig).contains("too slow"), heard[12_000] == 0.0), (is_too_slow, is_too_slow));
        assert!(rig::largest_step(&heard[1000..]) < 0.002);
        rig.load(&code("", "y = 0.1;"), &["it -> out"]);
        assert_eq!(rig.play(20)[0][2500], 0.1);
    }
}
