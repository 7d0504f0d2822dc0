//! Matrices of at most 63 rows and columns, kept by columns.

use super::{XorBasis, low_mask, set_bits};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    height: u32,
    columns: Vec<u64>,
}

impl Matrix {
    pub fn new(height: u32, columns: Vec<u64>) -> Self {
        debug_assert!(columns.iter().all(|column| column >> height == 0));
        Self { height, columns }
    }

    pub fn identity(size: u32) -> Self {
        Self::new(size, (0..size).map(|i| 1 << i).collect())
    }

    pub fn height(&self) -> u32 {
        self.height
    }

    pub fn width(&self) -> u32 {
        self.columns.len() as u32
    }

    pub fn columns(&self) -> &[u64] {
        &self.columns
    }

    pub fn is_identity(&self) -> bool {
        self.width() == self.height && self.columns.iter().zip(0..).all(|(&column, j)| column == 1 << j)
    }

    /// Whether an invertible matrix only reorders the bits.
    pub fn is_permutation(&self) -> bool {
        self.columns.iter().all(|column| column.is_power_of_two())
    }

    /// The entries, row by row.
    pub fn entries(&self) -> Vec<Vec<u8>> {
        let row = |i: u32| self.columns.iter().map(|c| (c >> i & 1) as u8).collect();
        (0..self.height).map(row).collect()
    }

    #[inline]
    pub fn apply(&self, vector: u64) -> u64 {
        let terms = self.columns.iter().enumerate();
        terms.fold(0, |sum, (j, column)| sum ^ column & (vector >> j & 1).wrapping_neg())
    }

    /// The product `self * inner`.
    pub fn after(&self, inner: &Self) -> Self {
        Self::new(self.height, inner.columns.iter().map(|&c| self.apply(c)).collect())
    }

    pub fn transpose(&self) -> Self {
        let mut rows = vec![0; self.height as usize];
        for (j, &column) in self.columns.iter().enumerate() {
            set_bits(column).for_each(|i| rows[i] |= 1 << j);
        }
        Self::new(self.width(), rows)
    }

    pub fn block(&self, rows: Range<u32>, columns: Range<u32>) -> Self {
        let height = rows.end - rows.start;
        let cut = |j: u32| self.columns[j as usize] >> rows.start & low_mask(height);
        Self::new(height, columns.map(cut).collect())
    }

    pub fn rank(&self) -> u32 {
        self.columns.iter().copied().collect::<XorBasis>().rank()
    }

    /// Gauss-Jordan elimination by columns; `None` unless square and of full rank.
    pub fn inverse(&self) -> Option<Self> {
        if self.width() != self.height {
            return None;
        }
        let mut left = self.columns.clone();
        let mut right = Self::identity(self.height).columns;
        for i in 0..left.len() {
            let pivot = (i..left.len()).find(|&j| left[j] >> i & 1 == 1)?;
            left.swap(i, pivot);
            right.swap(i, pivot);
            let (left_pivot, right_pivot) = (left[i], right[i]);
            for (l, r) in left.iter_mut().zip(&mut right) {
                let hit = (*l >> i & 1).wrapping_neg();
                *l ^= left_pivot & hit;
                *r ^= right_pivot & hit;
            }
            (left[i], right[i]) = (left_pivot, right_pivot);
        }
        Some(Self::new(self.height, right))
    }

    /// The unit vectors of the first independent columns, and a basis of the kernel. The height and the width
    /// together must fit in 64 bits.
    fn independent_and_kernel(&self) -> (Vec<u64>, Vec<u64>) {
        let width = self.width();
        // Each column carries, below its own bits, the combination that it stands for.
        let mut tagged = XorBasis::default();
        let (mut independent, mut kernel) = (Vec::new(), Vec::new());
        for (j, column) in self.columns.iter().enumerate() {
            let rest = tagged.reduce(column << width | 1 << j);
            if rest >> width == 0 {
                kernel.push(rest);
            } else {
                tagged.insert(rest);
                independent.push(1 << j);
            }
        }
        (independent, kernel)
    }

    /// A matrix whose columns are a basis of the kernel.
    pub fn kernel(&self) -> Self {
        Self::new(self.width(), self.independent_and_kernel().1)
    }

    /// Invertible `(p, q)` with `self * q = p * [I_r 0; 0 0]`.
    pub fn rank_factors(&self) -> (Self, Self) {
        let (mut independent, kernel) = self.independent_and_kernel();
        let mut image: Vec<u64> = independent.iter().map(|&unit| self.apply(unit)).collect();
        image.extend(image.iter().copied().collect::<XorBasis>().complete(0..self.height));
        independent.extend(kernel);
        (Self::new(self.height, image), Self::new(self.width(), independent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng, height: u32, width: u32) -> Matrix {
        Matrix::new(height, (0..width).map(|_| rng.u64(..1 << height)).collect())
    }

    #[test]
    fn exactly_168_matrices_of_size_three_invert() {
        let all = (0..512).map(|i| Matrix::new(3, vec![i & 7, i >> 3 & 7, i >> 6]));
        let inverted: Vec<_> = all.filter_map(|m| Some(m.after(&m.inverse()?))).collect();
        assert_eq!(inverted, vec![Matrix::identity(3); 168]);
    }

    #[test]
    fn transposing_reverses_products() {
        let mut rng = fastrand::Rng::with_seed(2);
        let (a, b) = (random(&mut rng, 9, 20), random(&mut rng, 20, 5));
        assert_eq!(a.after(&b).transpose(), b.transpose().after(&a.transpose()));
    }

    #[test]
    fn rank_factors_diagonalise() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let (height, width) = (rng.u32(1..=32), rng.u32(1..=20));
            let inner = rng.u32(1..=20);
            let m = random(&mut rng, height, inner).after(&random(&mut rng, inner, width));
            let (p, q) = m.rank_factors();
            let diagonal = (0..width).map(|j| u64::from(j < m.rank()) << j).collect();
            assert_eq!(p.inverse().unwrap().after(&m).after(&q), Matrix::new(height, diagonal));
            assert_eq!(q.rank(), width);
            assert_eq!((m.after(&m.kernel()).rank(), m.kernel().rank()), (0, width - m.rank()));
        }
    }
}
