//! Plays a small patch block by block, in a folder of its own.

use engine::diagnostic::Source;
use engine::node::Value;
use engine::patch::Patch;
use engine::{Config, Engine, Mode, Runner};
use std::path::Path;

pub struct Rig {
    pub engine: Engine,
    pub runner: Runner,
    /// Errors and warnings, as the user would read them.
    pub said: String,
    pub is_loaded: bool,
}

impl Rig {
    pub fn new(folder: &Path, mode: Mode, nodes: &str, wires: &[&str]) -> Self {
        let text = format!(r#"Patch(nodes: {{ {nodes}, "out": Output() }}, wires: {wires:?})"#);
        let source = Source { text, folder: folder.into(), writable_folder: folder.into(), ..Source::default() };
        let (mut engine, runner) = Engine::new(nodes::registry(), Config::new(mode));
        let report = engine.load(&Patch::parse(source));
        let said = report.diagnostics.iter().map(ToString::to_string).collect();
        Self { engine, runner, said, is_loaded: report.is_loaded() }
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
