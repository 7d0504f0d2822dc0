//! Affine maps `x -> Lx + c`.

use super::Matrix;

/// An affine map over GF(2). Bit 0 of a vector is its first coordinate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AffineMap {
    linear: Matrix,
    constant: u64,
}

impl AffineMap {
    pub(crate) fn new(linear: Matrix, constant: u64) -> Self {
        debug_assert!(constant >> linear.height() == 0);
        Self { linear, constant }
    }

    pub(crate) fn linear(&self) -> &Matrix {
        &self.linear
    }

    /// The linear part's images of `1 << j`, for each input bit `j`.
    pub fn columns(&self) -> &[u64] {
        self.linear.columns()
    }

    /// The image of 0.
    pub fn constant(&self) -> u64 {
        self.constant
    }

    /// The image of `vector`. Bits beyond the map's width are ignored.
    pub fn apply(&self, vector: u64) -> u64 {
        self.linear.apply(vector) ^ self.constant
    }

    /// The map `x -> self(inner(x))`.
    pub(crate) fn after(&self, inner: &Self) -> Self {
        Self::new(self.linear.after(&inner.linear), self.apply(inner.constant))
    }

    pub(crate) fn inverse(&self) -> Option<Self> {
        let linear = self.linear.inverse()?;
        let constant = linear.apply(self.constant);
        Some(Self::new(linear, constant))
    }

    /// The map `(x, y) -> (self(x), high(y))`, with `y` in the bits above `x`.
    pub(crate) fn beside(&self, high: &Self) -> Self {
        let shift = self.linear.height();
        let raised = high.columns().iter().map(|column| column << shift);
        let columns = self.columns().iter().copied().chain(raised).collect();
        Self::new(Matrix::new(shift + high.linear.height(), columns), self.constant | high.constant << shift)
    }

    pub(crate) fn lookup(&self) -> Lookup {
        let mut tables = vec![[0; 256]; self.columns().len().div_ceil(8)];
        for (table, columns) in tables.iter_mut().zip(self.columns().chunks(8)) {
            for (j, column) in columns.iter().enumerate() {
                let (known, new) = table.split_at_mut(1 << j);
                new.iter_mut().zip(known).for_each(|(new, known)| *new = *known ^ column);
            }
        }
        Lookup { tables, constant: self.constant }
    }
}

/// An affine map as one table for each input byte, for applying it many times.
#[derive(Clone)]
pub struct Lookup {
    tables: Vec<[u64; 256]>,
    constant: u64,
}

impl Lookup {
    #[inline]
    pub fn apply(&self, vector: u64) -> u64 {
        let bytes = self.tables.iter().zip(vector.to_le_bytes());
        bytes.fold(self.constant, |sum, (table, byte)| sum ^ table[usize::from(byte)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::invertible;

    #[test]
    fn lookup_inverse_and_composition_vs_apply() {
        let mut rng = fastrand::Rng::with_seed(4);
        for bits in 1..=52 {
            let mut random =
                || AffineMap::new(Matrix::new(bits, invertible(bits, &mut rng)), rng.u64(..1 << bits));
            let (f, g) = (random(), random());
            let x = rng.u64(..1 << bits);
            assert_eq!(f.lookup().apply(x), f.apply(x));
            assert_eq!(f.inverse().unwrap().apply(f.apply(x)), x);
            assert_eq!(f.after(&g).apply(x), f.apply(g.apply(x)));
        }
    }
}
