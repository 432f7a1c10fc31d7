//! Draws the canonical face, painted, so that tests have pictures with known poses.

use super::lens::Lens;
use super::mesh::CANONICAL;
use dsp::{Pose, Vec3};
use platform::Picture;

pub const FOV: f64 = 50.0;
const WIDTH: usize = 400;
const HEIGHT: usize = 300;

pub fn lens() -> Lens {
    Lens::new(WIDTH, HEIGHT, FOV)
}

pub fn picture(heads: &[Pose]) -> Picture {
    let wall = (0..WIDTH * HEIGHT).flat_map(|at| [70, 90 + (at % WIDTH / 50 % 2 * 20) as u8, 120]);
    let (mut rgb, mut nearest) = (wall.collect::<Vec<_>>(), vec![f64::MIN; WIDTH * HEIGHT]);
    for (head, corners) in heads.iter().flat_map(|head| CANONICAL.triangles.iter().map(move |corners| (head, corners)))
    {
        let [a, b, c] = corners.map(|corner| CANONICAL.points[usize::from(corner)]);
        let light = 0.7 + 0.3 * (head.orientation * (b - a).cross(c - a)).normalize().dot(Vec3::new(0.8, 0.0, 0.6));
        // Dots finer than a pixel fill the triangle.
        let steps = (a.distance(b).max(a.distance(c)) / 0.0005).ceil() as u32;
        for (i, j) in (0..=steps).flat_map(|i| (0..=steps - i).map(move |j| (f64::from(i), f64::from(j)))) {
            let on_head = a + ((b - a) * i + (c - a) * j) / f64::from(steps);
            let point = head.to_room(on_head);
            let [x, y] = lens().project(point).map(|at| at as usize);
            if lens().sees(point) && x < WIDTH && y < HEIGHT && point.x > nearest[y * WIDTH + x] {
                nearest[y * WIDTH + x] = point.x;
                rgb[3 * (y * WIDTH + x)..][..3].copy_from_slice(&(paint(on_head) * light).to_array().map(|v| v as u8));
            }
        }
    }
    Picture { width: WIDTH, height: HEIGHT, rgb }
}

fn paint(at: Vec3) -> Vec3 {
    // Ovals around the middle of two landmarks on the face's left, with their half width and height in millimetres.
    let features = [
        ([334, 282], [22.0, 4.0], [60.0, 40.0, 30.0]),
        ([386, 374], [14.0, 5.5], [240.0, 240.0, 235.0]),
        ([386, 374], [6.0, 6.0], [40.0, 30.0, 25.0]),
        ([386, 385], [14.0, 1.5], [50.0, 35.0, 30.0]),
        ([290, 250], [5.0, 3.0], [90.0, 50.0, 45.0]),
        ([13, 14], [25.0, 9.0], [185.0, 95.0, 95.0]),
        ([13, 14], [25.0, 1.5], [80.0, 35.0, 35.0]),
    ];
    let freckles = (260.0 * at.x).sin() * (230.0 * at.y).sin() + (300.0 * at.z + 150.0 * at.x).sin();
    features.into_iter().fold(
        Vec3::new(225.0, 175.0, 150.0) * (1.0 + 0.03 * freckles),
        |colour, ([a, b], size, paint)| {
            let centre = CANONICAL.points[a].midpoint(CANONICAL.points[b]);
            let distance = (1000.0 * (at.y.abs() - centre.y) / size[0]).hypot(1000.0 * (at.z - centre.z) / size[1]);
            colour.lerp(paint.into(), (3.0 * (1.15 - distance)).clamp(0.0, 1.0))
        },
    )
}
