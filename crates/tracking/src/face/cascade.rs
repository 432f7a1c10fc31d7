//! The rustface finder. It is slow and knows only faces that look its way, but it sees small ones.

use super::lens::{CloseUp, Lens};
use super::models::models;
use dsp::Vec3;
use platform::Picture;
use rustface::{ImageData, Model};
use std::sync::LazyLock;

/// Larger pictures are thinned to about this width.
const WIDTH: usize = 640;
const SMALLEST_FACE: usize = 40;

static MODEL: LazyLock<Model> =
    LazyLock::new(|| rustface::read_model(models().cascade).expect("the built-in model loads"));

pub fn faces(picture: &Picture, lens: &Lens) -> Vec<CloseUp> {
    let step = (picture.width.max(picture.height) / WIDTH).max(1);
    let (width, height) = (picture.width.div_ceil(step), picture.height.div_ceil(step));
    if width.min(height) < 2 * SMALLEST_FACE {
        return Vec::new();
    }
    let rows = picture.rgb.as_chunks::<3>().0.chunks(picture.width).step_by(step);
    let grey = |&[r, g, b]: &[u8; 3]| ((u16::from(r) + 2 * u16::from(g) + u16::from(b)) / 4) as u8;
    let grey: Vec<u8> = rows.flat_map(|row| row.iter().step_by(step).map(grey)).collect();
    let mut detector = rustface::create_detector_with_model(MODEL.clone());
    detector.set_min_face_size(SMALLEST_FACE as u32);
    detector.set_score_thresh(2.0);
    detector.set_pyramid_scale_factor(0.8);
    detector.set_slide_window_step(4, 4);
    let faces = detector.detect(&ImageData::new(&grey, width as u32, height as u32));
    let close_up = |face: &rustface::FaceInfo| {
        let [left, top] = [face.bbox().x(), face.bbox().y()].map(|at| f64::from(at) * step as f64);
        let side = f64::from(face.bbox().width()) * step as f64;
        let (from, to) = (lens.ray([left, top + side / 2.0]), lens.ray([left + side, top + side / 2.0]));
        CloseUp::toward(from.midpoint(to), Vec3::Z, 1.5 * from.angle_between(to))
    };
    faces.iter().map(close_up).collect()
}
