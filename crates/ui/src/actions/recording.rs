//! Dragging a source, and keeping that movement as a path.

use crate::app::App;
use crate::scene::Source;
use crate::selection::Selection;
use document::{Command, Document, Jack};
use dsp::Vec3;
use formats::path_table::Keyframes;
use node::{Prop, Tone};
use session::Transport;

/// A mouse that is still sends nothing, so a longer gap than this is a pause.
const LONGEST_STEP_S: f64 = 0.05;
/// How far the path may be from the drag, so that it has few enough points to edit.
const TOLERANCE: f64 = 0.02;

pub enum Take {
    Off,
    /// The next drag is recorded.
    Armed,
    Running(Box<Running>),
}

pub struct Running {
    start_s: f64,
    /// The clock's time at the start, in a timed piece. In any other the path is a loop.
    clock_s: Option<f64>,
    inlet: Jack,
    /// For each source of that inlet. All but one stand still.
    sources: Vec<Keyframes>,
    index: usize,
}

impl App {
    pub fn toggle_recording(&mut self) {
        let (take, notice) = match self.take {
            Take::Off => (Take::Armed, "Drag a source. Its movement is recorded until you let go."),
            _ => (Take::Off, ""),
        };
        (self.take, self.notice) = (take, (Tone::Fine, notice.into()));
    }

    /// Its responses are plotted, and the view holds still under it.
    pub fn grab(&mut self, source: &Source) {
        (self.focused_source, self.eye_follows) = ((source.index, source.label.clone()), false);
        if let Some(node) = source.body.as_ref().and_then(|body| self.box_of(&body.node)) {
            self.select(Selection::Nodes(vec![node.into()]));
        }
    }

    /// `source` is as it was when it was taken hold of.
    pub fn move_source(&mut self, source: &Source, to: Vec3) -> Option<()> {
        let (Some(inlet), Some(mut commands)) = (self.shown_inlet(&source.origin), self.freeing(source)) else {
            let placer = source.moved_by.as_ref().unwrap_or(&source.origin.node);
            self.notice = (Tone::Fine, format!("{} is placed by {placer}.", source.label));
            return None;
        };
        let (from, to) = (source.anchor(), source.anchor_for(to));
        commands.push(self.document.positioning(&inlet.node, &inlet.port, source.index, to)?);
        self.edit(&commands, Document::apply_in_gesture);
        let now_s = self.now_s();
        if let Take::Armed = self.take {
            let siblings =
                self.scene.sources.iter().filter(|other| other.origin == source.origin && other.body.is_none());
            let still = |other: &Source| vec![(0.0, other.at)];
            let sources = if source.body.is_some() { vec![vec![(0.0, from)]] } else { siblings.map(still).collect() };
            let clock = self.snapshot.clock;
            let is_timed = clock.is_paused || clock.looped.is_some() || clock.seconds < self.timeline.end_s;
            let clock_s = (is_timed && self.shows_timeline()).then_some(clock.seconds);
            self.take = Take::Running(Running { start_s: now_s, clock_s, inlet, sources, index: source.index }.into());
        }
        if let Take::Running(take) = &mut self.take {
            let keys = take.sources.get_mut(take.index)?;
            let (now, &(then, was_at)) = (now_s - take.start_s + LONGEST_STEP_S, keys.last()?);
            keys.extend((now - then > 2.0 * LONGEST_STEP_S).then_some((now - LONGEST_STEP_S, was_at)));
            keys.push((now, to));
        }
        Some(())
    }

    /// The edit after which nothing else moves a source: a new take has the place of a path that moved it alone.
    fn freeing(&self, source: &Source) -> Option<Vec<Command>> {
        let (Some(mover), Take::Armed) = (&source.moved_by, &self.take) else { return Some(Vec::new()) };
        let is_of_one = |prop: &Prop| matches!(prop, Prop::Keyframes(paths) if paths.len() == 1);
        let (graph, name) = (self.document.graph(), self.name_here(mover)?);
        let wires = graph.links.iter().filter(|link| Some(link.from.node) == graph.find(name)).count();
        let is_path = self.snapshot.nodes.get(mover)?.outline.props.iter().any(is_of_one);
        (is_path && wires == 1).then(|| vec![Command::Remove(vec![name.into()])])
    }

    pub fn end_gesture(&mut self) {
        self.document.end_gesture();
        let Take::Running(_) = self.take else { return };
        let Take::Running(take) = std::mem::replace(&mut self.take, Take::Off) else { return };
        let Running { start_s, clock_s, inlet, mut sources, index } = *take;
        let Some(keys) = sources.get_mut(index) else { return };
        keys.extend(keys.last().map(|&(_, at)| (self.now_s() - start_s + LONGEST_STEP_S, at)));
        *keys = dsp::path::thinned(keys, TOLERANCE);
        keys.iter_mut().for_each(|(time, _)| *time += clock_s.unwrap_or(0.0));
        self.save_copy_for_files();
        let kept = self.document.keep_path(&sources, inlet, clock_s.is_none());
        self.edit_and_select(kept, |node| format!("The movement is in a file, which {node} plays."));
        clock_s.into_iter().for_each(|start_s| self.steer(Transport::Locate(start_s)));
    }
}
