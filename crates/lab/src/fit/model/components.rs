//! Principal components.

use nalgebra::{DMatrix, DVector};

pub struct Components {
    pub mean: Vec<f32>,
    /// The largest first. Each is as long as the rows' standard deviation along it.
    pub axes: Vec<Vec<f32>>,
    /// The share of the rows' variance that they hold.
    pub explained: f64,
}

impl Components {
    /// There may be fewer than `count`, if the rows do not vary in so many ways.
    pub fn of(rows: &[Vec<f32>], count: usize) -> Self {
        let mut data = DMatrix::from_fn(rows[0].len(), rows.len(), |at, row| rows[row][at]);
        let mean = data.column_mean();
        data.column_iter_mut().for_each(|mut row| row -= &mean);
        data /= (rows.len() as f32).sqrt();
        // Of the two products, the smaller has the same eigenvalues.
        let is_wide = data.nrows() > data.ncols();
        let product = if is_wide { data.transpose() * &data } else { &data * data.transpose() };
        let (total, eigen) = (f64::from(product.trace()), product.cast::<f64>().symmetric_eigen());
        let mut order = Vec::from_iter(eigen.eigenvalues.iter().copied().zip(0..).filter(|one| one.0 > 1e-6 * total));
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        order.truncate(count);
        let axis = |&(variance, index): &(f64, usize)| {
            let vector: DVector<f32> = eigen.eigenvectors.column(index).into_owned().cast();
            let axis = if is_wide { &data * vector } else { vector * variance.sqrt() as f32 };
            // Either sign would do, and this one does not depend on the solver.
            Vec::from((&axis * axis[axis.iamax()].signum()).as_slice())
        };
        let explained = order.iter().map(|one| one.0).sum::<f64>() / total.max(1e-30);
        Self { mean: mean.as_slice().into(), axes: order.iter().map(axis).collect(), explained }
    }

    /// In standard deviations.
    pub fn weights(&self, row: &[f32]) -> Vec<f32> {
        let centred = Vec::from_iter(row.iter().zip(&self.mean).map(|(value, mean)| value - mean));
        self.axes.iter().map(|axis| dsp::sinc::dot(axis, &centred) / dsp::sinc::dot(axis, axis)).collect()
    }

    pub fn row(&self, weights: &[f32]) -> Vec<f32> {
        let mut row = self.mean.clone();
        self.axes.iter().zip(weights).for_each(|(axis, &weight)| super::add_scaled(&mut row, axis, weight));
        row
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_corners_of_a_box_give_its_longest_sides() {
        for width in [3, 20] {
            let corner = |bits: u32| {
                let [a, b, c] = [1, 2, 4].map(|bit| if bits & bit == 0 { -1.0 } else { 1.0 });
                [vec![a + 5.0, 3.0 * b, 2.0 * c], vec![0.0; width - 3]].concat()
            };
            let found = Components::of(&Vec::from_iter((0..8).map(corner)), 2);
            assert!((found.explained - 13.0 / 14.0).abs() < 1e-6);
            assert_close(&found.axes[0][..3], &[0.0, 3.0, 0.0], -80.0);
            assert_close(&found.row(&found.weights(&corner(3)))[..3], &[5.0, 3.0, -2.0], -80.0);
        }
    }
}
