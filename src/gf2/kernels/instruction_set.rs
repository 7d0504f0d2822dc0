//! The instruction sets of this CPU, and how a kernel is run on one of them.

use fearless_simd::Level;

/// The instruction set that the kernels run on.
#[derive(Clone, Copy, Debug)]
pub struct Kernels(pub(super) Level);

impl Kernels {
    /// The instruction set itself, for a search that has vector code of its own.
    pub fn level(self) -> Level {
        self.0
    }

    /// Every instruction set of this CPU, by name, the best last.
    pub fn available() -> Vec<(&'static str, Self)> {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let extensions = [
            ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
            ("avx2", best.as_avx2().map(Level::Avx2)),
            ("avx512", best.as_avx512().map(Level::Avx512)),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let extensions = [("best", Some(best))];
        let levels = [
            #[cfg(test)]
            ("scalar", Some(Level::fallback())),
            ("baseline", Some(Level::baseline())),
        ];
        let levels = levels.into_iter().chain(extensions);
        levels.filter_map(|(name, level)| Some((name, Self(level?)))).collect()
    }
}

/// Runs plain loops with the instruction set enabled, for the compiler to vectorise.
macro_rules! vectorised {
    ($kernels:expr, $body:expr) => {
        fearless_simd::dispatch!($kernels.0, _ => $body)
    };
}
pub(super) use vectorised;
