//! Takes a patch's sound from before its outputs, in the form that someone else wants it in.

use dsp::speakers::Layout;
use engine::Engine;
use node::{Format, Shape, WireType, quoted_list};
use patch::graph::{End, Graph, Link};
use patch::{Patch, Registry, Source};
use platform::{Failure, Outcome};
use std::collections::HashSet;

/// That of a field made from sources, if the patch has no field of its own.
const USUAL_ORDER: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportKind {
    Binaural,
    AmbiX,
    Speakers,
    Adm,
}

#[derive(Clone)]
pub struct Delivery {
    kind: ExportKind,
    layout: String,
}

impl Delivery {
    /// `layout` is for loudspeakers, if the patch has none of its own.
    pub fn new(kind: ExportKind, layout: &str) -> Outcome<Self> {
        let layout = Layout::named(layout).map(|known| known.name).or((kind != ExportKind::Speakers).then(String::new));
        let unknown = || Failure::input(format!("the layout has to be one of {}", Layout::NAMES.join(", ")));
        Ok(Self { kind, layout: layout.ok_or_else(unknown)? })
    }

    /// Only ears have a head. Any other form is turned by whoever plays it.
    pub(crate) fn graph_of(&self, patch: &Patch, registry: &Registry) -> Graph {
        let mut graph = Graph::new(patch, registry).flattened();
        if self.kind != ExportKind::Binaural {
            let is_head =
                |link: &Link| graph.inlet(link.to).wire == WireType::Pose && graph.inlet(link.to).name == "listener";
            graph.links = graph.links.iter().filter(|link| !is_head(link)).cloned().collect();
        }
        graph
    }

    fn is(&self, format: &Format) -> bool {
        matches!(
            (self.kind, format),
            // Two plain channels are what headphones would play.
            (ExportKind::Binaural, Format::Binaural | Format::Channels(1 | 2))
                | (ExportKind::AmbiX, Format::Ambisonic { .. })
                | (ExportKind::Speakers, Format::Speakers(_) | Format::Labelled(_))
                | (ExportKind::Adm, Format::Sources(_))
        )
    }

    /// The node that makes it from another format.
    fn maker(&self, from: &Format, order: usize) -> Option<String> {
        Some(match (self.kind, from) {
            (ExportKind::Binaural, Format::Sources(_)) => "Hrir()".into(),
            (ExportKind::Binaural, Format::Ambisonic { .. }) => "AmbiBinaural()".into(),
            (ExportKind::Binaural, Format::Speakers(_) | Format::Labelled(_)) => "VirtualSpeakers()".into(),
            (ExportKind::AmbiX, Format::Sources(_)) => format!("AmbiEncode(order: {order})"),
            (ExportKind::Speakers, Format::Sources(_)) => format!("Vbap(layout: {})", self.layout),
            (ExportKind::Speakers, Format::Ambisonic { .. }) => format!("AmbiDecode(layout: {})", self.layout),
            _ => return None,
        })
    }

    fn needs(&self) -> &'static str {
        match self.kind {
            ExportKind::Binaural => "two ears, loudspeakers, a sound field or sources",
            ExportKind::AmbiX => "a sound field or sources",
            ExportKind::Speakers => "loudspeakers, a sound field or sources",
            ExportKind::Adm => "sources",
        }
    }
}

/// An inlet whose sound is taken, with its format.
type Tap<'a> = (End, &'a Format);

/// `built` has loaded the graph. An error is the end of a sentence that starts with the patch's name.
pub(crate) fn rewire(
    mut graph: Graph,
    built: &Engine,
    delivery: &Delivery,
    (patch, registry): (&Patch, &Registry),
    warnings: &mut Vec<String>,
) -> Result<Graph, String> {
    let outputs = Vec::from_iter(inlets(&graph, 0..graph.nodes.len()).filter(|&end| graph.inlet(end).audible));
    if outputs.is_empty() {
        return Err("has nothing wired to an `Output` node, so there is nothing to render".into());
    }
    let taps = choose(&graph, built, delivery, &outputs);
    if taps.is_empty() {
        return Err(format!("has no wire of {} on the way to its outputs; `Source` nodes make one", delivery.needs()));
    }
    warnings.extend(doubts(&graph, &outputs, &taps));

    let orders =
        taps.iter().filter_map(|tap| if let Format::Ambisonic { order, .. } = *tap.1 { Some(order) } else { None });
    let order = orders.max().unwrap_or(USUAL_ORDER);
    let feeds = Vec::from_iter(taps.iter().map(|tap| Vec::from_iter(graph.feeding(tap.0).cloned())));
    graph.links.retain(|link| !outputs.contains(&link.to));
    graph.nodes.iter_mut().flat_map(|node| &mut node.ports.inlets).for_each(|port| port.audible = false);
    let output = append(&mut graph, "Output()", patch, registry)?;
    // So that plain channels which the patch takes for a field are still one.
    graph.nodes[output.node].ports.inlets[output.port].ambisonic = delivery.kind == ExportKind::AmbiX;
    let mut taken = HashSet::new();
    for ((_, format), mut links) in taps.into_iter().zip(feeds) {
        links.retain(|link| taken.insert(link.from));
        let Some(first) = links.first().cloned() else { continue };
        let mut to = output;
        if let Some(maker) = delivery.maker(format, order) {
            to = append(&mut graph, &maker, patch, registry)?;
            graph.links.push(Link { from: End { node: to.node, port: 0 }, to: output, ..first });
        }
        graph.links.extend(links.into_iter().map(|link| Link { to, ..link }));
    }
    Ok(graph)
}

/// On each way to the outputs, the last wire of the wanted format, or else the last that it can be made from.
fn choose<'a>(graph: &Graph, built: &'a Engine, delivery: &Delivery, outputs: &[End]) -> Vec<Tap<'a>> {
    let format = |end: End| match &built.node(&graph.nodes[end.node].text.name)?.inlet_shapes[end.port] {
        Shape::Audio(format) => Some(format),
        _ => None,
    };
    let is_usable = |format: &Format| delivery.is(format) || delivery.maker(format, USUAL_ORDER).is_some();
    // Further back, a plain channel or two are not yet sound for the ears.
    let is_plain_within = |end: End, format: &Format| matches!(format, Format::Channels(_)) && !outputs.contains(&end);
    let tap = |end| Some((end, format(end).filter(|&format| is_usable(format) && !is_plain_within(end, format))?));
    let (own, others): (Vec<_>, Vec<_>) = upstream(graph, outputs, |end| tap(end).is_some())
        .into_iter()
        .filter_map(tap)
        .partition(|tap| delivery.is(tap.1));
    // A file has one layout.
    if delivery.kind == ExportKind::Speakers && !own.is_empty() {
        return own;
    }
    // Sources that are in a field already are not added again.
    let is_further = |tap: &&Tap| delivery.kind != ExportKind::Binaural && tap.1.sources().is_none();
    let fields = Vec::from_iter(own.iter().chain(&others).filter(is_further).map(|tap| tap.0));
    let in_fields = outlets(graph, &upstream(graph, &fields, |_| false));
    let is_new = |tap: &Tap| tap.1.sources().is_none() || !outlets(graph, &[tap.0]).is_subset(&in_fields);
    own.into_iter().chain(others.into_iter().filter(is_new)).collect()
}

/// Where the file may not be what the patch plays.
fn doubts(graph: &Graph, outputs: &[End], taps: &[Tap]) -> Vec<String> {
    let (ends, mut doubts) = (Vec::from_iter(taps.iter().map(|tap| tap.0)), Vec::new());
    let name = |node: usize| &graph.nodes[node].text.name;
    let [heard, taken] = [outputs, &ends].map(|ends| outlets(graph, &upstream(graph, ends, |_| false)));
    let is_origin = |end: &&End| inlets(graph, [end.node]).next().is_none();
    let outlet = |&end: &End| format!("{}.{}", name(end.node), graph.outlet(end).name);
    let mut lost = Vec::from_iter(heard.difference(&taken).filter(is_origin).map(outlet));
    lost.sort();
    if !lost.is_empty() {
        doubts.push(format!("the sound of {} never has this format, and is left out", quoted_list(lost)));
    }
    let feeds = Vec::from_iter(ends.iter().map(|&end| outlets(graph, &[end])));
    if feeds.iter().any(|feed| *feed != feeds[0]) && !ends.iter().all(|end| outputs.contains(end)) {
        doubts.push(format!("the wires into {} are added up", quoted_list(ends.iter().map(|end| name(end.node)))));
    }
    for &(End { node, .. }, _) in taps.iter().filter(|tap| tap.1.sources().is_some()) {
        let Some(port) = graph.nodes[node].inlet_index("positions") else { continue };
        let is_written = graph.inlet(End { node, port }).param.is_some_and(|param| graph.nodes[node].is_written(param));
        if is_written || graph.feeding(End { node, port }).next().is_some() {
            doubts.push(format!("`{}.positions` is left out, and the sources are where they say", name(node)));
        }
    }
    doubts
}

/// The audio inlets of these nodes that have wires.
fn inlets(graph: &Graph, nodes: impl IntoIterator<Item = usize>) -> impl Iterator<Item = End> {
    let all = nodes
        .into_iter()
        .flat_map(|node| (0..graph.nodes[node].ports.inlets.len()).map(move |port| End { node, port }));
    all.filter(|&end| graph.inlet(end).wire == WireType::Audio && graph.feeding(end).next().is_some())
}

/// The outlets that feed these inlets.
fn outlets(graph: &Graph, inlets: &[End]) -> HashSet<End> {
    inlets.iter().flat_map(|&end| graph.feeding(end)).map(|link| link.from).collect()
}

/// These inlets and all that sound passes on its way to them, as far back as those that it `stops` at.
fn upstream(graph: &Graph, from: &[End], stops: impl Fn(End) -> bool) -> Vec<End> {
    let (mut found, mut passed, mut next) =
        (from.to_vec(), HashSet::<usize>::from_iter(from.iter().map(|end| end.node)), 0);
    while let Some(&end) = found.get(next) {
        let feeders = graph.feeding(end).map(|link| link.from.node);
        if !stops(end) {
            found.extend(inlets(graph, feeders.filter(|&node| passed.insert(node))));
        }
        next += 1;
    }
    found
}

/// Adds a node under a name that no patch can have, and gives its inlet for sound.
fn append(graph: &mut Graph, text: &str, patch: &Patch, registry: &Registry) -> Result<End, String> {
    let source =
        Source::new("the export", format!("Patch(nodes: {{\"export\": {text}}})"), patch.source.folder.clone());
    let added = Graph::new(&Patch::parse(source), registry).nodes.pop();
    let added = added.and_then(|node| Some((node.inlet_index("in")?, node)));
    let (port, mut node) = added.ok_or_else(|| format!("needs `{text}` for this, which this earpatch lacks"))?;
    node.text.name = format!("export {}", graph.nodes.len());
    graph.nodes.push(node);
    Ok(End { node: graph.nodes.len() - 1, port })
}
