//! Runs a built-in network, which is read from ONNX, on `dsp`'s layers.
//!
//! Only what the two networks use is understood. A general runtime takes several times as long over them, because it
//! passes each small step's whole result through memory.

use std::collections::HashMap;

use super::layers::{Image, Kernel, Layer};
use rten_onnx::onnx::{GraphProto, ModelProto, NodeProto};

pub struct Network {
    /// The first is the input. Later steps write over those that are no longer needed, which are still in the cache.
    images: Vec<Image>,
    steps: Vec<Step>,
    /// Each of the two outputs is some images, end to end.
    outputs: [Vec<usize>; 2],
}

/// With no layer, it pools.
struct Step {
    layer: Option<Layer>,
    input: usize,
    shortcut: Option<usize>,
    output: usize,
}

impl Network {
    /// The network takes pictures of `side` by `side`.
    pub fn load(onnx: &[u8], side: usize) -> Self {
        let graph = ModelProto::parse_buf(onnx).ok().and_then(|model| model.graph).expect("a built-in network loads");
        let network = Self { images: vec![Image::rgb(side)], steps: Vec::new(), outputs: Default::default() };
        let mut reader = Reader { graph: &graph, places: HashMap::new(), network };
        reader.network.outputs = [0, 1].map(|at| reader.parts(graph.output[at].name.as_deref().unwrap_or_default()));
        reader.network.sharing_images()
    }

    pub fn run(&mut self, pixels: &[[f32; 3]]) -> [Vec<f32>; 2] {
        self.images[0].set_rgb(pixels);
        for Step { layer, input, shortcut, output } in &mut self.steps {
            let mut image = std::mem::replace(&mut self.images[*output], Image::empty());
            match layer {
                Some(layer) => layer.apply(&self.images[*input], shortcut.map(|at| &self.images[at]), &mut image),
                None => image.pool(&self.images[*input]),
            }
            self.images[*output] = image;
        }
        let values =
            |parts: &Vec<usize>| Vec::from_iter(parts.iter().flat_map(|&at| self.images[at].values())).concat();
        self.outputs.each_ref().map(values)
    }

    /// Before this, each step writes an image of its own.
    fn sharing_images(mut self) -> Self {
        let reads = |step: &Step| [step.input].into_iter().chain(step.shortcut);
        let mut readers = vec![0; self.images.len()];
        self.steps.iter().flat_map(reads).chain(self.outputs.concat()).for_each(|image| readers[image] += 1);
        let (mut places, mut free) = (Vec::from_iter(0..self.images.len()), Vec::new());
        for step in &mut self.steps {
            let shape = |at: usize| (self.images[at].side(), self.images[at].channels());
            if let Some(spare) = free.iter().rposition(|&at| shape(at) == shape(step.output)) {
                places[step.output] = free.remove(spare);
                self.images[step.output] = Image::empty();
            }
            for image in reads(step) {
                readers[image] -= 1;
                free.extend((readers[image] == 0 && image > 0).then_some(places[image]));
            }
            (step.input, step.output) = (places[step.input], places[step.output]);
            step.shortcut = step.shortcut.map(|image| places[image]);
        }
        self.outputs.iter_mut().flatten().for_each(|image| *image = places[*image]);
        self
    }
}

/// Goes back from the outputs, and joins each convolution with what surrounds it.
struct Reader<'a> {
    graph: &'a GraphProto,
    places: HashMap<&'a str, usize>,
    network: Network,
}

impl<'a> Reader<'a> {
    /// Outputs are turned to have their channels last, as ours are already.
    fn parts(&mut self, name: &'a str) -> Vec<usize> {
        match (self.maker(name, "Concat"), self.maker(name, "Reshape").or(self.maker(name, "Transpose"))) {
            (Some(concat), _) => concat.input.iter().flat_map(|part| self.parts(part)).collect(),
            (_, Some(turn)) => self.parts(&turn.input[0]),
            _ => vec![self.image(name)],
        }
    }

    fn image(&mut self, name: &'a str) -> usize {
        if self.graph.input[0].name.as_deref() == Some(name) {
            return 0;
        }
        if let Some(&place) = self.places.get(name) {
            return place;
        }
        // Only shortcuts are padded, with channels of zeros.
        if let Some(pad) = self.maker(name, "Pad") {
            return self.image(&pad.input[0]);
        }
        let (step, image) = match self.maker(name, "MaxPool") {
            Some(pool) => {
                let input = self.image(&pool.input[0]);
                let whole = &self.network.images[input];
                ((None, input, None), Image::new(whole.side() / 2, whole.channels()))
            }
            None => self.layer(name),
        };
        let ((layer, input, shortcut), output) = (step, self.network.images.len());
        self.network.images.push(image);
        self.network.steps.push(Step { layer, input, shortcut, output });
        self.places.insert(name, output);
        output
    }

    fn layer(&mut self, name: &'a str) -> ((Option<Layer>, usize, Option<usize>), Image) {
        let rectifier = self.maker(name, "PRelu").or(self.maker(name, "Relu"));
        let name = rectifier.map_or(name, |node| &node.input[0]);
        let sum = self.maker(name, "Add");
        let convolution = self.maker(sum.map_or(name, |sum| &sum.input[1]), "Conv").expect("a layer has a convolution");
        let depthwise = self.maker(&convolution.input[0], "Conv");
        let input = self.image(&depthwise.unwrap_or(convolution).input[0]);
        let shortcut = sum.map(|sum| self.image(&sum.input[0]));

        let (depthwise, dense) = (depthwise.map(|node| self.kernel(node)), self.kernel(convolution));
        let slopes = match rectifier.and_then(|node| node.input.get(1)) {
            Some(slopes) => self.constant(slopes),
            None => vec![f32::from(rectifier.is_none()); dense.biases.len()],
        };
        let source = &self.network.images[input];
        let image = Image::new(source.side() / depthwise.as_ref().unwrap_or(&dense).stride, dense.biases.len());
        ((Some(Layer::new(source, depthwise.as_ref(), &dense, &slopes)), input, shortcut), image)
    }

    /// The node that gives a value, if it is of this kind.
    fn maker(&self, name: &str, kind: &str) -> Option<&'a NodeProto> {
        self.graph.node.iter().find(|node| node.output[0] == name && node.op_type.as_deref() == Some(kind))
    }

    fn kernel(&self, node: &NodeProto) -> Kernel {
        let [side, stride, lead] = ["kernel_shape", "strides", "pads"].map(|name| {
            let attribute = node.attribute.iter().find(|attribute| attribute.name.as_deref() == Some(name));
            attribute.expect("the converter writes these").ints[0] as usize
        });
        Kernel { side, stride, lead, weights: self.constant(&node.input[1]), biases: self.constant(&node.input[2]) }
    }

    fn constant(&self, name: &str) -> Vec<f32> {
        let tensor = self.graph.initializer.iter().find(|tensor| tensor.name.as_deref() == Some(name));
        let bytes = tensor.and_then(|tensor| tensor.raw_data.as_ref()).expect("the weights are in the file").take();
        bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }
}

#[cfg(test)]
mod tests {
    use dsp::vectors::{Limit, limit};
    use rten_tensor::Tensor;
    use rten_tensor::prelude::*;

    use super::*;

    #[test]
    fn every_vector_path_gives_what_rten_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let networks: [(&[u8], _); 2] =
            [(include_bytes!("../../models/landmarks.onnx"), 192), (include_bytes!("../../models/finder.onnx"), 128)];
        for (onnx, side) in networks {
            let (mut network, model) = (Network::load(onnx, side), rten::Model::load_static_slice(onnx).unwrap());
            for path in [Limit::Plain, Limit::NoAvx512, Limit::Widest] {
                limit(path);
                let pixels = Vec::from_iter((0..side * side).map(|_| [(); 3].map(|()| rng.f32())));
                let planes = Vec::from_iter((0..3).flat_map(|colour| pixels.iter().map(move |pixel| pixel[colour])));
                let input = vec![(model.input_ids()[0], Tensor::from_data(&[1, 3, side, side], planes).into())];
                for (ours, theirs) in
                    network.run(&pixels).iter().zip(model.run(input, model.output_ids(), None).unwrap())
                {
                    let theirs = Tensor::<f32>::try_from(theirs).unwrap().to_vec();
                    assert_eq!(ours.len(), theirs.len());
                    assert!(ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < 1e-3 * b.abs().max(1.0)), "{path:?}");
                }
            }
        }
    }
}
