//! Plays a small patch block by block, in a folder of its own.

#![allow(dead_code, reason = "each test file uses a part of it")]

use engine::diagnostic::Source;
use engine::node::{Registry, Value};
use engine::patch::Patch;
use engine::{Config, Engine, Mode, Report, Runner};
use std::path::{Path, PathBuf};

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
        let mut rig = Self::empty(folder, nodes::registry(), Config::new(mode));
        rig.load(nodes, wires);
        rig
    }

    /// For a patch that names no file.
    pub fn render(nodes: &str, wires: &[&str]) -> Self {
        Self::new(Path::new(""), Mode::Render, nodes, wires)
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
        let (folder, writable_folder) = (self.folder.clone(), self.folder.clone());
        let report = self.engine.load(&Patch::parse(Source { name: "p.ron".into(), text, folder, writable_folder }));
        self.said = report.diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect();
        self.is_loaded |= report.is_loaded();
        report
    }

    pub fn set(&mut self, node: &str, inlet: &str, value: f64) {
        assert!(self.engine.set(node, inlet, &Value::Number(value)));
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
    let mut writer = formats::wav::Writer::new(std::fs::File::create(path).unwrap(), channels, rate).unwrap();
    writer.write(&samples.into_iter().collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
}

pub fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}
