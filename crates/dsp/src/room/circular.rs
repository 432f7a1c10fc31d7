//! Circular harmonics fitted to a scan, and a quick way to sum them.
//!
//! The fit of order N has 2N + 1 terms, and every one of them counts at every yaw. The same curve can be written as a
//! sum of narrow bumps on a finer grid, as in a non-uniform FFT. Then only [`BUMP_WIDTH`] terms count at any one yaw,
//! whatever the order.

use super::Span;
use nalgebra::DMatrix;

pub const HIGHEST_ORDER: usize = 64;
/// An order is supported if the fit is nowhere this much louder than unrelated measurements are.
const MOST_GAIN: f64 = 4.0;
/// On an arc, harmonics are so alike that a fit needs huge terms. Beyond this size, their rounding would be heard.
const LARGEST_TERM: f64 = 1e9;

/// In grid steps.
pub(super) const BUMP_WIDTH: usize = 8;
/// Grid points for each term of the fit.
const OVERSAMPLING: f64 = 1.5;
/// Suits that width and oversampling (Barnett, Magland and af Klinteberg, 2019).
const BUMP_SHARPNESS: f64 = 16.3;
/// Keeps bumps that barely reach into an arc from growing large.
const RIDGE: f64 = 1e-6;

/// A row for each yaw: 1, cos, sin, cos 2, sin 2 and so on.
fn harmonics(order: usize, yaws: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(yaws.len(), 2 * order + 1, |row, term| {
        let (sin, cos) = (yaws[row].to_radians() * term.div_ceil(2) as f64).sin_cos();
        if term > 0 && term % 2 == 0 { sin } else { cos }
    })
}

fn spread(span: Span, count: usize) -> Vec<f64> {
    (0..=count).map(|step| span.start + span.width * step as f64 / count as f64).collect()
}

/// The highest order that measurements at these distinct yaws determine, and that stays tame between them.
pub fn highest_order(yaws: &[f64]) -> usize {
    let most = ((yaws.len() - 1) / 2).min(HIGHEST_ORDER);
    let mut triangle = harmonics(most, yaws).qr().r();
    // The solver gives up at an exact zero.
    (0..=2 * most).for_each(|term| triangle[(term, term)] += 1e-30);
    // A column for each probe, in harmonics made orthonormal over the measurements. Lower orders are its first rows.
    let mut probes = harmonics(most, &spread(Span::of(yaws), 16 * most + 1)).transpose();
    triangle.tr_solve_upper_triangular_mut(&mut probes);
    let mut terms = DMatrix::identity(2 * most + 1, 2 * most + 1);
    triangle.tr_solve_upper_triangular_mut(&mut terms);
    let is_supported = |order: &usize| {
        terms.rows(0, 2 * order + 1).norm() < LARGEST_TERM
            && probes.rows(0, 2 * order + 1).column_iter().all(|probe| probe.norm() <= MOST_GAIN)
    };
    (1..=most).take_while(is_supported).last().unwrap_or(0)
}

/// The pseudo-inverse of a matrix whose columns are independent.
fn pseudo_inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let (orthonormal, triangle) = matrix.qr().unpack();
    let mut inverse = orthonormal.transpose();
    triangle.solve_upper_triangular_mut(&mut inverse);
    inverse
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    span: Span,
    steps: usize,
}

impl Grid {
    pub fn new(span: Span, order: usize) -> Self {
        // A fit wiggles fastest at the ends of an arc.
        let oversampling = if span.is_circle() { OVERSAMPLING } else { 2.0 * OVERSAMPLING };
        Self { span, steps: ((oversampling * (2 * order + 1) as f64).ceil() as usize).max(BUMP_WIDTH + 2) }
    }

    pub fn points(self) -> usize {
        if self.span.is_circle() { self.steps } else { self.steps + BUMP_WIDTH + 2 }
    }

    /// The points that count at a yaw, with their weights, and the next on each side with none.
    pub fn around(self, yaw: f64) -> [(usize, f64); BUMP_WIDTH + 2] {
        let place = self.span.share(yaw) * self.steps as f64;
        std::array::from_fn(|index| {
            let distance = (place.fract() - index as f64) / (BUMP_WIDTH / 2) as f64 + 1.0;
            let bump = (BUMP_SHARPNESS * ((1.0 - distance * distance).sqrt() - 1.0)).exp();
            ((place as usize + index) % self.points(), if distance.abs() < 1.0 { bump } else { 0.0 })
        })
    }

    /// A row for each point: how much of each measurement its filter has, for the bumps to add up to the fit.
    pub fn recipes(self, yaws: &[f64], order: usize) -> DMatrix<f64> {
        let probes = spread(self.span, 5 * self.steps);
        let mut bumps = DMatrix::zeros(probes.len() + self.points(), self.points());
        for (row, &yaw) in probes.iter().enumerate() {
            self.around(yaw).into_iter().for_each(|(point, weight)| bumps[(row, point)] = weight);
        }
        bumps.rows_mut(probes.len(), self.points()).fill_diagonal(RIDGE);
        let fit = harmonics(order, &probes) * pseudo_inverse(harmonics(order, yaws));
        pseudo_inverse(bumps).columns(0, probes.len()) * fit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn even(start: i32, end: i32, step: usize) -> Vec<f64> {
        (start..=end).step_by(step).map(f64::from).collect()
    }

    #[test]
    fn an_even_circle_supports_half_as_many_orders_as_it_has_angles() {
        let orders = [360, 180, 120, 90, 5, 1].map(|step| highest_order(&even(-179, 180, step)));
        assert_eq!(orders, [0, 0, 1, 1, 35, 64]);
    }

    #[test]
    fn an_arc_is_found_wherever_it_lies_and_holds_its_ends() {
        let span = Span::of(&[170.0, -170.0, 180.0, 160.0]);
        assert_eq!(span, Span { start: 160.0, width: 30.0 });
        assert_eq!([100.0, 175.0, -100.0].map(|yaw| span.share(yaw)), [0.0, 0.5, 1.0]);
    }

    /// The reference is the pseudo-inverse by singular values, summed term by term.
    #[test]
    fn the_bumps_add_up_to_the_fit() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let uneven = even(-175, 175, 10).into_iter().map(|yaw| yaw + 6.0 * rng.f64()).collect();
        for yaws in [even(-175, 180, 5), uneven, even(-90, 90, 5), even(-40, 40, 2)] {
            let (highest, span) = (highest_order(&yaws), Span::of(&yaws));
            assert!(highest >= 4);
            for order in [1, highest / 2, highest] {
                let grid = Grid::new(span, order);
                let (recipes, inverse) =
                    (grid.recipes(&yaws, order), harmonics(order, &yaws).pseudo_inverse(0.0).unwrap());
                for yaw in spread(span, 101) {
                    let exact = harmonics(order, &[yaw]) * &inverse;
                    let mut error = exact.clone();
                    for (point, weight) in grid.around(yaw) {
                        error -= recipes.rows(point, 1) * weight;
                    }
                    let (db, most) =
                        (20.0 * (error.norm() / exact.norm()).log10(), if span.is_circle() { -100.0 } else { -70.0 });
                    assert!(db < most && exact.norm() < 1.1 * MOST_GAIN, "{span:?}, order {order}, yaw {yaw}: {db} dB");
                }
            }
        }
    }
}
