//! Puts nodes in the order in which they can run, and finds the loops that prevent it.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

/// Either each node after all that feed it, or the members of each loop.
pub fn sort(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Result<Vec<usize>, Vec<Vec<usize>>> {
    let graph = directed(nodes, edges);
    let indices = |nodes: Vec<NodeIndex>| nodes.into_iter().map(NodeIndex::index).collect::<Vec<_>>();
    toposort(&graph, None).map(indices).map_err(|_| {
        let is_loop = |group: &Vec<NodeIndex>| group.len() > 1 || graph.contains_edge(group[0], group[0]);
        kosaraju_scc(&graph).into_iter().filter(is_loop).map(indices).collect()
    })
}

fn directed(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    graph
}

/// The order in which a graph's nodes are built.
pub struct Order {
    pub nodes: Vec<usize>,
    /// For each link, whether it goes back to an earlier node.
    pub goes_back: Vec<bool>,
}

impl super::Graph {
    /// Each node after those that feed it, but for the wires that close loops.
    pub fn running_order(&self) -> Vec<usize> {
        self.cut_loops(|_, _| {}).nodes
    }

    /// For each node, a number that it shares with those in a loop with it. Lower numbers feed higher ones.
    pub fn loop_groups(&self) -> Vec<usize> {
        let graph = directed(self.nodes.len(), self.links.iter().map(|link| (link.from.node, link.to.node)));
        let mut groups = vec![0; self.nodes.len()];
        for (number, members) in kosaraju_scc(&graph).into_iter().rev().enumerate() {
            members.into_iter().for_each(|node| groups[node.index()] = number);
        }
        groups
    }

    /// Also reports the loops that have no delay.
    pub fn order(&mut self) -> Order {
        let mut refused = Vec::new();
        let order = self.cut_loops(|members, last_link| refused.push((members, last_link)));
        refused.into_iter().for_each(|(members, last_link)| self.refuse_loop(members, last_link));
        order
    }

    /// Cuts each loop at its delays. A loop with none is refused, and is cut everywhere.
    fn cut_loops(&self, mut refuse: impl FnMut(Vec<usize>, usize)) -> Order {
        let mut goes_back = vec![false; self.links.len()];
        let mut delays_are_cut = false;
        loop {
            let forward = self.links.iter().zip(&goes_back).filter(|(_, back)| !**back);
            let loops = match sort(self.nodes.len(), forward.map(|(link, _)| (link.from.node, link.to.node))) {
                Ok(nodes) => return Order { nodes, goes_back },
                Err(loops) => loops,
            };
            let mut loop_of = vec![None; self.nodes.len()];
            for (index, members) in loops.iter().enumerate() {
                members.iter().for_each(|&node| loop_of[node] = Some(index));
            }
            let mut last_link = vec![0; loops.len()];
            for (index, link) in self.links.iter().enumerate() {
                if let Some(within) = loop_of[link.from.node].filter(|&from| Some(from) == loop_of[link.to.node]) {
                    goes_back[index] |= delays_are_cut || self.inlet(link.to).delayed;
                    last_link[within] = index;
                }
            }
            if std::mem::replace(&mut delays_are_cut, true) {
                loops.into_iter().zip(last_link).for_each(|(members, link)| refuse(members, link));
            }
        }
    }

    fn refuse_loop(&mut self, mut members: Vec<usize>, last_link: usize) {
        members.sort_unstable();
        members.iter().for_each(|&node| self.nodes[node].miswired = true);
        let names = node::quoted_list(members.iter().map(|&node| &self.nodes[node].text.name));
        let link = &self.links[last_link];
        let error = link.place.error(format!("this wire closes a loop through {names}"));
        let error = error.fix("sound may only come back through a `Delay`");
        self.diagnostics.push(error.on_node(&self.nodes[link.to.node].text.name));
    }
}
