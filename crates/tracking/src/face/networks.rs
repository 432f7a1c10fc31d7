//! The two neural networks: one places landmarks on a framed face, the other finds faces.

use super::inference::Network;
use super::lens::{CloseUp, Lens, brighten};
use super::mesh::Head;
use super::models::models;
use dsp::Vec3;
use platform::Picture;

const LANDMARKS_SIZE: usize = 192;
const FINDER_SIZE: usize = 128;

pub struct Networks {
    landmarks: Network,
    finder: Network,
}

impl Networks {
    pub fn new() -> Self {
        Self {
            landmarks: Network::load(models().landmarks, LANDMARKS_SIZE),
            finder: Network::load(models().finder, FINDER_SIZE),
        }
    }

    /// The head in a close-up, if the network takes it for one.
    pub fn head_in(&mut self, close_up: &CloseUp, picture: &Picture, lens: &Lens) -> Option<Head> {
        let mut pixels = close_up.take(picture, lens, LANDMARKS_SIZE);
        brighten(&mut pixels, LANDMARKS_SIZE);
        let [points, presence_logit] = self.landmarks.run(&pixels);
        if presence_logit[0] < 0.0 {
            return None;
        }
        let view = close_up.lens(LANDMARKS_SIZE);
        let in_space = |point: &[f32; 3]| {
            let [right, down, away] = point.map(f64::from);
            close_up.aim * view.ray([right, down]) * (1.0 + away * close_up.span / LANDMARKS_SIZE as f64)
        };
        Head::fit(&points.as_chunks().0.iter().map(in_space).collect::<Vec<_>>())
    }

    /// Close-ups of the faces in a picture, the surest first. This network knows profiles, but not small faces.
    pub fn faces(&mut self, picture: &Picture, lens: &Lens) -> Vec<CloseUp> {
        let corner = lens.ray([0.0, 0.0]);
        let whole = CloseUp::toward(Vec3::NEG_X, Vec3::Z, 2.0 * corner.y.abs().max(corner.z));
        let mut pixels = whole.take(picture, lens, FINDER_SIZE);
        brighten(&mut pixels, FINDER_SIZE);
        pixels.as_flattened_mut().iter_mut().for_each(|value| *value = 2.0 * *value - 1.0);
        let [boxes, logits] = self.finder.run(&pixels);

        let mut hits: Vec<_> =
            anchors().zip(boxes.as_chunks::<16>().0).zip(logits).filter(|(_, logit)| *logit > 0.0).collect();
        hits.sort_by(|a, b| b.1.total_cmp(&a.1));
        let view = whole.lens(FINDER_SIZE);
        let mut faces: Vec<CloseUp> = Vec::new();
        for (([right, down], hit), _) in hits {
            let [x, y, width, _, eye_x, eye_y, other_eye_x, other_eye_y, _, _, mouth_x, mouth_y, ..] =
                hit.map(f64::from);
            // From the mouth to the eyes is upward even in profile, where the eyes coincide.
            let up = Vec3::new(0.0, eye_x.midpoint(other_eye_x) - mouth_x, mouth_y - eye_y.midpoint(other_eye_y));
            let face =
                CloseUp::toward(view.ray([right + x, down + y]), up, 1.5 * width * whole.span / FINDER_SIZE as f64);
            if face.span > 0.0 && !faces.iter().any(|surer| surer.overlaps(&face)) {
                faces.push(face);
            }
        }
        faces
    }
}

/// The pixels that the finder's boxes are measured from: a fine grid with two boxes a cell, then a coarse one with six.
fn anchors() -> impl Iterator<Item = [f64; 2]> {
    [(16, 2), (8, 6)].into_iter().flat_map(|(cells, boxes)| {
        let centre = move |cell: usize| (cell as f64 + 0.5) * (FINDER_SIZE / cells) as f64;
        (0..cells * cells * boxes).map(move |index| [centre(index / boxes % cells), centre(index / boxes / cells)])
    })
}
