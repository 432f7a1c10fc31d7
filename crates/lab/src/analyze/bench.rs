//! A patch with a test sound in place of its own.

use crate::files;
use dsp::Vec3;
use formats::TemporaryFolder;
use node::host::{Config, FileCache};
use node::{Length, Mode, Value, WireType, quoted_list};
use patch::graph::{End, Graph};
use patch::{Patch, Registry, Source};
use platform::{Failure, Outcome};
use session::Session;

#[derive(Clone)]
pub struct PatchUnderTest {
    pub text: Source,
    /// As in `--set`.
    pub settings: Vec<String>,
    pub registry: Registry,
    pub config: Config,
    /// The node whose sound is replaced. Without it, the first that makes sound.
    pub source: Option<String>,
    pub cache: FileCache,
}

/// Whatever the patch writes goes to a folder that ends with this.
pub struct Bench {
    patch: PatchUnderTest,
    graph: Graph,
    folder: TemporaryFolder,
}

impl Bench {
    /// Also gives the patch's warnings.
    pub fn new(mut patch: PatchUnderTest) -> Outcome<(Self, Vec<String>)> {
        let folder = TemporaryFolder::new(&patch.text.folder)
            .map_err(|cause| Failure::system(format!("no temporary folder: {cause}")))?;
        patch.text.writable_folder = folder.0.clone();
        let bench = Self { graph: Graph::new(&parse(&patch), &patch.registry), patch, folder };
        let (session, _, warnings) = bench.load_telling(Mode::Check)?;
        session.output_channels().ok_or_else(|| bench.lacks("`Output` node"))?;
        Ok((bench, warnings))
    }

    pub fn name(&self) -> &str {
        &self.patch.text.name
    }

    pub fn config(&self) -> &Config {
        &self.patch.config
    }

    pub fn load(&self, mode: Mode) -> Outcome<(Session, session::Sound)> {
        self.load_telling(mode).map(|(session, sound, _)| (session, sound))
    }

    fn load_telling(&self, mode: Mode) -> Outcome<(Session, session::Sound, Vec<String>)> {
        let (mut session, sound) = Session::new(self.patch.registry.clone(), Config { mode, ..self.config().clone() });
        let said = self.load_into(&mut session)?;
        Ok((session, sound, said))
    }

    /// Gives the warnings.
    pub(crate) fn load_into(&self, session: &mut Session) -> Outcome<Vec<String>> {
        let report = session.load_sharing(&parse(&self.patch), &self.patch.cache);
        let said: Vec<_> = report.diagnostics.iter().map(ToString::to_string).collect();
        if !report.is_loaded() {
            return Err(Failure::input(format!("{} does not load\n\n{}", self.name(), said.join("\n\n"))));
        }
        Ok(said)
    }

    pub(super) fn lacks(&self, what: &str) -> Failure {
        Failure::input(format!("{} has no {what}", self.name()))
    }

    /// The nodes that give a type of wire and take none, each with the outlet that gives it.
    fn origins(&self, wire: WireType) -> Vec<(String, usize)> {
        let origins = self.graph.nodes.iter().enumerate().filter_map(|(index, node)| {
            let outlet = node.ports.outlets.iter().position(|port| port.wire == wire)?;
            let is_used = self.graph.links.iter().any(|link| link.from.node == index);
            (is_used && node.ports.inlets.iter().all(|port| port.wire != wire))
                .then(|| (node.text.name.clone(), outlet))
        });
        origins.collect()
    }

    /// Plays a sound on the first channel of the source. Its other channels, and the other sources, are silent.
    pub fn play(&mut self, sound: &[f32], looped: bool) -> Outcome {
        let (sources, (session, _)) = (self.origins(WireType::Audio), self.load(Mode::Check)?);
        let chosen = sources.iter().position(|source| self.patch.source.as_ref().is_none_or(|name| *name == source.0));
        let chosen = chosen.ok_or_else(|| match &self.patch.source {
            Some(name) => {
                self.lacks(&format!("source `{name}`; it has {}", quoted_list(sources.iter().map(|one| &one.0))))
            }
            None => self.lacks("node that makes sound"),
        })?;
        for (index, (name, outlet)) in sources.iter().enumerate() {
            let width = session.node(name).map_or(1, |node| node.outlet_shapes[*outlet].width());
            let mut channels = vec![vec![0.0; if index == chosen { sound.len() } else { 1 }]; width];
            if index == chosen {
                channels[0] = sound.to_vec();
            }
            let file = self.folder.0.child(format!("{index}.wav"));
            files::save_wav(&file, &channels, self.config().rate)?;
            let looped = looped && index == chosen;
            self.patch.settings.push(format!("{name}=Player(file: {file:?}, looped: {looped}, format: Channels)"));
        }
        Ok(())
    }

    /// For how many frames the patch rings after an impulse, if it has no loop.
    pub(super) fn tail(&mut self) -> Outcome<usize> {
        self.play(&[1.0], false)?;
        let (session, _) = self.load(Mode::Check)?;
        Ok(match (session.length(), session.echo_gap()) {
            (Length::Frames(frames), None) => frames as usize,
            _ => usize::MAX,
        })
    }

    /// Stops whatever moves the sources.
    pub(crate) fn take_over_positions(&mut self) -> Outcome<Movers> {
        let (session, _) = self.load(Mode::Check)?;
        for (name, outlet) in self.origins(WireType::Positions) {
            let count = session.node(&name).map_or(1, |node| node.outlet_shapes[outlet].width());
            self.patch.settings.push(format!("{name}=Rototranslate(positions: [{}])", "Aed(0, 0, 1), ".repeat(count)));
        }
        let graph = Graph::new(&parse(&self.patch), &self.patch.registry).flattened();
        let mut holders = Vec::new();
        for (node, found) in graph.nodes.iter().enumerate() {
            for (port, inlet) in found.ports.inlets.iter().enumerate().filter(|(_, inlet)| inlet.name == "positions") {
                let is_wired = graph.links.iter().any(|link| link.to == End { node, port });
                if let (Some(param), Some(values), false) = (inlet.param, &found.values, is_wired) {
                    holders.push((found.text.name.clone(), values[param].clone()));
                }
            }
        }
        if holders.is_empty() {
            return Err(self.lacks("`positions`, so its source cannot be moved"));
        }
        Ok(Movers(holders))
    }

    /// A `Puck` follows no head.
    fn trackers(&self) -> Vec<String> {
        let is_puck =
            |name: &str| self.graph.nodes.iter().any(|node| node.text.name == name && node.text.kind.text() == "Puck");
        self.origins(WireType::Pose).into_iter().map(|(name, _)| name).filter(|name| !is_puck(name)).collect()
    }

    /// The patch's first tracker, in a patch that has nothing else.
    pub(crate) fn tracker_alone(&self) -> Option<Patch> {
        let (name, mut patch) = (self.trackers().into_iter().next()?, parse(&self.patch));
        patch.nodes.retain(|node| node.name == name);
        patch.wires.clear();
        patch.canvas.clear();
        Some(patch)
    }

    /// Makes every tracker a `Puck`, and gives the `Puck`s that are to follow the head: all but those that were set.
    pub(crate) fn replace_trackers(&mut self) -> Vec<String> {
        let (trackers, all) = (self.trackers(), self.origins(WireType::Pose).into_iter().map(|(name, _)| name));
        let names = |name: &str, setting: &String| setting.split(['=', '.']).next().map(str::trim) == Some(name);
        let is_set = |name: &str| self.patch.settings.iter().any(|setting| names(name, setting));
        let followers = all.filter(|name| trackers.contains(name) || !is_set(name)).collect();
        self.patch.settings.extend(trackers.iter().map(|name| format!("{name}=Puck()")));
        followers
    }

    /// Puts another node in the place of the first tracker, and gives its name.
    pub fn replace_tracker(&mut self, node: &str) -> Outcome<String> {
        let (name, _) = self.origins(WireType::Pose).into_iter().next().ok_or_else(|| self.lacks("tracker"))?;
        self.patch.settings.push(format!("{name}={node}"));
        Ok(name)
    }
}

/// The nodes that hold a patch's positions, and what they held at first.
#[derive(Default)]
pub(crate) struct Movers(Vec<(String, Value)>);

impl Movers {
    /// Each keeps its distance.
    pub fn point(&self, session: &mut Session, direction: Vec3) {
        for (node, value) in &self.0 {
            let distance = if let [Value::Position(at), ..] = value.items() { at.length().max(0.01) } else { 1.0 };
            let positions = vec![Value::Position(distance * direction); value.items().len()];
            _ = session.set(node, "positions", Value::List(positions));
        }
    }
}

fn parse(patch: &PatchUnderTest) -> Patch {
    let mut parsed = Patch::parse(patch.text.clone());
    patch.settings.iter().for_each(|setting| parsed.set("--set", setting));
    parsed
}

/// The next blocks of a patch, as channels. A node's failure ends it.
pub(crate) fn render(session: &mut Session, sound: &mut session::Sound, blocks: usize) -> Outcome<Vec<Vec<f32>>> {
    let mut channels = Vec::new();
    for _ in 0..blocks {
        let block = sound.process();
        channels.resize(block.channel_count(), Vec::new());
        channels.iter_mut().zip(block.channels()).for_each(|(all, more)| all.extend_from_slice(more));
    }
    session.check().map(|()| channels)
}
