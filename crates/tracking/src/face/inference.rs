//! Runs a built-in network with rten.
//!
//! rten's depthwise convolution is not vectorised and would take most of the time. So the network is run up to each
//! such layer, the layer is worked out here, and its result is handed back in.

use std::sync::Arc;

use rten::{Model, ModelOptions, NodeId, RunOptions, ThreadPool};
use rten_tensor::prelude::*;
use rten_tensor::{NdTensorView, Tensor};

pub struct Network {
    model: Model,
    layers: Vec<Depthwise>,
    /// One thread gives the same numbers on every run, and leaves the other cores to the sound.
    pool: Arc<ThreadPool>,
}

/// A 3 by 3 filter for each channel, with zeros around the edge.
struct Depthwise {
    input: NodeId,
    output: NodeId,
    /// Whether only the odd rows and columns are kept.
    halves: bool,
    kernels: Vec<f32>,
    biases: Vec<f32>,
}

impl Network {
    pub fn load(onnx: &'static [u8]) -> Self {
        let model = ModelOptions::with_all_ops().prepack_weights(true).load_static_slice(onnx);
        let (model, pool) = (model.expect("a built-in network loads"), Arc::new(ThreadPool::with_num_threads(1)));
        let mut network = Self { model, layers: Vec::new(), pool };
        network.layers = (0..).map_while(|index| network.layer(index)).collect();
        network
    }

    /// The script that converts the networks gives these names.
    fn layer(&self, index: usize) -> Option<Depthwise> {
        let part = |name| self.model.find_node(&format!("depthwise{index}.{name}"));
        let [kernels, biases] = self.work_out([part("kernel")?, part("bias")?], &[]).map(|values| values.to_vec());
        let (output, halves) = (part("out").or(part("halved"))?, part("out").is_none());
        Some(Depthwise { input: part("in")?, output, halves, kernels, biases })
    }

    /// From three planes of `size` by `size` to the network's two outputs.
    pub fn run(&self, planes: &[f32], size: usize) -> [Vec<f32>; 2] {
        self.pool.run(|| {
            let mut known = vec![(self.model.input_ids()[0], Tensor::from_data(&[1, 3, size, size], planes.to_vec()))];
            for layer in &self.layers {
                let [input] = self.work_out([layer.input], &known);
                known.extend([(layer.output, layer.apply(input.nd_view())), (layer.input, input)]);
            }
            self.work_out([0, 1].map(|output| self.model.output_ids()[output]), &known).map(|values| values.to_vec())
        })
    }

    fn work_out<const N: usize>(&self, wanted: [NodeId; N], known: &[(NodeId, Tensor)]) -> [Tensor; N] {
        let known = known.iter().map(|(node, values)| (*node, values.view().into())).collect();
        let options = RunOptions::default().with_thread_pool(Some(self.pool.clone()));
        let values = self.model.run_n(known, wanted, Some(options)).expect("a built-in network runs");
        values.map(|values| values.try_into().expect("a built-in network gives floats"))
    }
}

impl Depthwise {
    fn apply(&self, input: NdTensorView<f32, 4>) -> Tensor {
        let [_, channels, height, width] = input.shape();
        let (input, stride) = (input.to_slice(), width + 2);
        // With a border of zeros, a plane is one long row in which each tap is a fixed offset.
        let (mut bordered, mut sums) = (vec![0.0; (height + 2) * stride + 2], vec![0.0; height * stride]);
        let mut output = Vec::with_capacity(input.len());
        let filters = self.kernels.as_chunks::<9>().0.iter().zip(&self.biases);
        for (plane, (kernel, &bias)) in input.chunks(height * width).zip(filters) {
            for (to, row) in bordered[stride + 1..].chunks_mut(stride).zip(plane.chunks(width)) {
                to[..width].copy_from_slice(row);
            }
            filter(&bordered, stride, kernel, bias, &mut sums);
            if self.halves {
                let odd_rows = sums.chunks(stride).skip(1).step_by(2);
                odd_rows.for_each(|row| output.extend(row[..width].as_chunks().0.iter().map(|&[_, odd]| odd)));
            } else {
                sums.chunks(stride).for_each(|row| output.extend_from_slice(&row[..width]));
            }
        }
        let step = if self.halves { 2 } else { 1 };
        Tensor::from_data(&[1, channels, height / step, width / step], output)
    }
}

/// Apart, so that the compiler knows that the two slices do not overlap.
#[inline(never)]
fn filter(bordered: &[f32], stride: usize, kernel: &[f32; 9], bias: f32, sums: &mut [f32]) {
    let taps: [&[f32]; 9] = std::array::from_fn(|tap| &bordered[tap / 3 * stride + tap % 3..][..sums.len()]);
    for (at, sum) in sums.iter_mut().enumerate() {
        *sum = (0..9).fold(bias, |sum, tap| sum + kernel[tap] * taps[tap][at]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_layers_give_what_rten_alone_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let networks: [(&[u8], _); 2] =
            [(include_bytes!("../../models/landmarks.onnx"), 192), (include_bytes!("../../models/finder.onnx"), 128)];
        for (onnx, size) in networks {
            let (mut network, planes) = (Network::load(onnx), Vec::from_iter((0..3 * size * size).map(|_| rng.f32())));
            let ours = network.run(&planes, size).concat();
            assert!(network.layers.drain(..).count() > 10);
            let theirs = network.run(&planes, size).concat();
            assert!(ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < 1e-3 * b.abs().max(1.0)));
        }
    }
}
