//! Between the names on the canvas and those in the patch that plays, where a subpatch's nodes are `outer.inner`.

use super::app::App;
use crate::actions::heads_of;
use document::Jack;
use session::NodeReading;

impl App {
    pub fn full_name(&self, shown: &str) -> String {
        self.trail.prefix() + shown
    }

    /// The name of a node as seen from the patch that is shown, if it is in that patch or deeper.
    pub fn name_here<'a>(&self, full: &'a str) -> Option<&'a str> {
        full.strip_prefix(&self.trail.prefix())
    }

    /// The box on the canvas that is this node, or holds it.
    pub fn box_of<'a>(&self, full: &'a str) -> Option<&'a str> {
        self.name_here(full)?.split('.').next()
    }

    pub fn reading(&self, shown: &str) -> Option<&NodeReading> {
        self.snapshot.nodes.get(&self.full_name(shown))
    }

    /// The running nodes that a box is or holds.
    pub fn readings_in(&self, shown: &str) -> Vec<&NodeReading> {
        if let Some(reading) = self.reading(shown) {
            return vec![reading];
        }
        let start = self.full_name(shown) + ".";
        let inner = self.playing.nodes.iter().filter(|node| node.text.name.starts_with(&start));
        inner.filter_map(|node| self.snapshot.nodes.get(&node.text.name)).collect()
    }

    /// The running nodes of the patch that is shown, in its order but with the selected ones first.
    pub fn readings(&self) -> impl Iterator<Item = &NodeReading> {
        let (selected, all) = (self.selection.nodes(), self.document.graph().nodes.iter().map(|node| &node.text.name));
        selected.iter().chain(all.filter(|name| !selected.contains(name))).flat_map(|name| self.readings_in(name))
    }

    /// The first node with HRIRs that is selected, or else heard.
    pub fn heard_ears(&self) -> Option<&NodeReading> {
        let selected = self.selection.nodes().iter().flat_map(|name| self.readings_in(name));
        let heard = self.readings().filter(|node| self.scene.heard.contains(&node.outline.name));
        selected.chain(heard).find(|node| heads_of(node).is_some())
    }

    /// The outlet that really gives what leaves by one on the canvas.
    pub fn real_outlet(&self, shown: &Jack) -> Jack {
        let full = (self.full_name(&shown.node), shown.port.clone());
        let inner = self.playing.aliases.outlets.get(&full).map(|&end| Jack::outlet(&self.playing, end));
        inner.unwrap_or(Jack { node: full.0, port: full.1 })
    }

    /// The node and the index of a [real outlet](Self::real_outlet).
    pub fn outlet_reading(&self, shown: &Jack) -> Option<(&NodeReading, usize)> {
        let real = self.real_outlet(shown);
        let node = self.snapshot.nodes.get(&real.node)?;
        Some((node, node.outline.ports.outlets.iter().position(|port| port.name == real.port)?))
    }

    /// The inlet on the canvas that is, or leads to, one that plays.
    pub fn shown_inlet(&self, real: &Jack) -> Option<Jack> {
        let (node, full) = (self.box_of(&real.node)?.to_owned(), self.name_here(&real.node)?);
        if node == full {
            return Some(Jack { node, port: real.port.clone() });
        }
        let subpatch = self.full_name(&node);
        let mut inlets = self.playing.aliases.inlets.iter().filter(|((owner, _), _)| *owner == subpatch);
        let ((_, port), _) =
            inlets.find(|(_, ends)| ends.iter().any(|&end| Jack::inlet(&self.playing, end) == *real))?;
        Some(Jack { node, port: port.clone() })
    }
}
