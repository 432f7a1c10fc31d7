use document::Jack;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Selection {
    #[default]
    Nothing,
    Nodes(Vec<String>),
    Wire(Jack, Jack),
}

impl Selection {
    pub fn nodes(&self) -> &[String] {
        if let Self::Nodes(names) = self { names } else { &[] }
    }

    pub fn only_node(&self) -> Option<&String> {
        if let [name] = self.nodes() { Some(name) } else { None }
    }
}
