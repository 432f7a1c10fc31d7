use patch::graph::{End, Graph};

/// A node's inlet or outlet, by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Jack {
    pub node: String,
    pub port: String,
}

impl Jack {
    pub fn new(node: &str, port: &str) -> Self {
        Self { node: node.into(), port: port.into() }
    }

    pub fn outlet(graph: &Graph, end: End) -> Self {
        Self { node: graph.nodes[end.node].text.name.clone(), port: graph.outlet(end).name.clone() }
    }

    pub fn inlet(graph: &Graph, end: End) -> Self {
        Self { node: graph.nodes[end.node].text.name.clone(), port: graph.inlet(end).name.clone() }
    }
}
