//! Nearly uniform elements of a group, by product replacement.

use crate::gf2::AffineMap;
use fastrand::Rng;

pub struct RandomElements {
    pool: Vec<AffineMap>,
    product: AffineMap,
    rng: Rng,
}

impl RandomElements {
    /// There must be a generator.
    pub fn of(generators: &[AffineMap], seed: u32) -> Self {
        let pool: Vec<AffineMap> = generators.iter().cycle().take(generators.len() + 4).cloned().collect();
        let mut random = Self { product: pool[0].clone(), pool, rng: Rng::with_seed(seed.into()) };
        (0..4 * random.pool.len()).for_each(|_| random.stir());
        random
    }

    fn stir(&mut self) {
        let count = self.pool.len() as u32;
        let target = self.rng.u32(..count);
        let (target, other) = (target as usize, ((target + self.rng.u32(1..count)) % count) as usize);
        self.pool[target] = self.pool[target].after(&self.pool[other]);
        self.product = self.product.after(&self.pool[target]);
    }

    pub fn draw(&mut self) -> AffineMap {
        (0..self.rng.u32(2..=3)).for_each(|_| self.stir());
        self.product.clone()
    }
}
