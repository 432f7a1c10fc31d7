//! Where the parts of a patch's boxes are on the screen, at actual size.

use crate::screen::{CANVAS_TOP, Screen};
use document::Document;
use document::layout::{NodeBox, rows_of};
use patch::graph::GraphNode;

pub type Pixel = (usize, usize);

pub struct ShownBox(NodeBox, GraphNode);

impl Screen {
    /// As it was last saved.
    pub fn shown(&self, name: &str) -> ShownBox {
        let file = session::PatchFile::at(&devices::local(self.desk.path("p.ron")), &[]);
        let document = Document::open(file, nodes::registry()).unwrap();
        let index = document.graph().find(name).unwrap();
        ShownBox(document.boxes()[index], document.graph().nodes[index].clone())
    }
}

fn pixel([x, y]: [f32; 2]) -> Pixel {
    (x as usize, CANVAS_TOP + y as usize)
}

impl ShownBox {
    pub fn title(&self) -> Pixel {
        pixel([self.0.at.x + 60.0, self.0.at.y + 14.0])
    }

    pub fn outlet(&self) -> Pixel {
        pixel(self.0.outlet(0).into())
    }

    /// The one that it would grow, if it has none of that name.
    pub fn inlet(&self, name: &str) -> Pixel {
        pixel(self.0.inlet(self.1.inlet_index(name).unwrap_or(self.1.ports.inlets.len())).into())
    }

    pub fn value(&self, name: &str) -> Pixel {
        let (index, row) = rows_of(&self.1).into_iter().enumerate().find(|(_, row)| row.name == name).unwrap();
        pixel(self.0.value(&self.1, index, row.value_letters).middle().into())
    }

    /// The middle of its slider, or of its meter's row.
    pub fn face(&self) -> Pixel {
        pixel(self.0.face().middle().into())
    }
}
