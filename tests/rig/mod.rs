//! Plays a small patch block by block, in a folder of its own.

#![allow(dead_code, reason = "each test file uses a part of it")]

use devices::desktop;
use engine::{Engine, Report, Runner};
use node::host::{Config, Probe};
use node::{Mode, Prop, Value};
use patch::{Patch, Registry, Source};
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub struct Rig {
    pub engine: Engine,
    pub runner: Runner,
    /// Errors and warnings, as the user would read them.
    pub said: String,
    /// Whether any patch has loaded.
    pub is_loaded: bool,
    folder: PathBuf,
}

impl Rig {
    pub fn new(folder: &Path, mode: Mode, nodes: &str, wires: &[&str]) -> Self {
        let mut rig = Self::empty(folder, nodes::registry(), Config::new(mode, desktop()));
        rig.load(nodes, wires);
        rig
    }

    /// For a patch that names no file.
    pub fn render(nodes: &str, wires: &[&str]) -> Self {
        Self::new(Path::new(""), Mode::Render, nodes, wires)
    }

    /// With its probes on.
    pub fn watched(mode: Mode, nodes: &str, wires: &[&str]) -> Self {
        let mut rig = Self::new(Path::new("."), mode, nodes, wires);
        rig.engine.watch(true);
        rig
    }

    pub fn empty(folder: &Path, registry: Registry, config: Config) -> Self {
        let (engine, runner) = Engine::new(registry, config);
        Self { engine, runner, folder: folder.into(), said: String::new(), is_loaded: false }
    }

    /// Loads these nodes and an `Output` called `out`.
    pub fn load(&mut self, nodes: &str, wires: &[&str]) -> Report {
        self.load_text(format!(r#"Patch(nodes: {{ {nodes}, "out": Output() }}, wires: {wires:?})"#))
    }

    pub fn load_text(&mut self, text: String) -> Report {
        let folder = self.engine.config().platform.path(&self.folder);
        self.load_patch(&Patch::parse(Source::new("p.ron", text, folder)))
    }

    pub fn load_patch(&mut self, patch: &Patch) -> Report {
        let report = self.engine.load(patch);
        self.said = report.diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect();
        self.is_loaded |= report.is_loaded();
        report
    }

    pub fn set(&mut self, node: &str, inlet: &str, value: f64) {
        assert!(self.engine.set(node, inlet, &Value::Number(value)));
    }

    /// What was last at `node.outlet`.
    pub fn probe(&self, outlet: &str) -> &Probe {
        let (node, outlet) = outlet.rsplit_once('.').unwrap();
        let node = self.engine.node(node).unwrap_or_else(|| panic!("no `{node}`: {}", self.said));
        &node.outlet_probes()[node.ports.outlets.iter().position(|port| port.name == outlet).unwrap()]
    }

    /// What a scope shows now.
    pub fn trace(&self, node: &str) -> node::Same<dsp::scopes::Trace> {
        self.engine.node(node).unwrap().published::<node::Screen>().unwrap().look().unwrap()
    }

    /// The number at an outlet in each of the next blocks.
    pub fn numbers(&mut self, outlet: &str, blocks: usize) -> Vec<f64> {
        let next = |_| {
            self.play(1);
            self.probe(outlet).number()
        };
        (0..blocks).map(next).collect()
    }

    /// Which of the next blocks have a bang at an outlet.
    pub fn bangs(&mut self, outlet: &str, blocks: usize) -> Vec<usize> {
        let has_bang = |_: &usize| {
            self.play(1);
            self.probe(outlet).take_peaks().sum::<f32>() > 0.0
        };
        (0..blocks).filter(has_bang).collect()
    }

    /// The names of the filter sets that a node has.
    pub fn sets(&self, node: &str) -> Vec<String> {
        let sets = |prop: &Prop| if let Prop::Sets(names) = prop { Some(names.clone()) } else { None };
        self.engine.node(node).unwrap().props.iter().find_map(sets).unwrap()
    }

    pub fn says(&self, node: &str, words: &str) -> bool {
        self.engine.node(node).unwrap().status.current().is_some_and(|(_, text)| text.contains(words))
    }

    /// The channels of the next blocks.
    pub fn play(&mut self, blocks: usize) -> Vec<Vec<f32>> {
        assert!(self.is_loaded, "{}", self.said);
        let mut heard = Vec::<Vec<f32>>::new();
        for _ in 0..blocks {
            let block = self.runner.process();
            heard.resize(block.channel_count(), Vec::new());
            heard.iter_mut().zip(block.channels()).for_each(|(heard, samples)| heard.extend(samples));
        }
        heard
    }
}

pub fn write_wav(path: &Path, channels: usize, rate: u32, samples: impl IntoIterator<Item = f32>) {
    let mut writer =
        formats::wav::Writer::new(devices::writer(std::fs::File::create(path).unwrap()), channels, rate).unwrap();
    writer.write(&samples.into_iter().collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
}

pub fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).sqrt()
}

pub fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[track_caller]
pub fn until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(30), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}
