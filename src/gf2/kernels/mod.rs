//! The vectorised inner loops. Each is written once and compiled for every instruction set;
//! all use wrapping integers alone, so every instruction set gives the same bits.

mod graph;
mod hash;
mod moments;
mod packed;
mod peaks;
mod rank;
mod vetting;
mod walsh;

pub use hash::{combine, magnitude, mix, with_sign_of};
pub use packed::PackedTable;
pub use rank::Pencil;
pub use walsh::plain_walsh;

use fearless_simd::Level;
use std::io::Write;
use std::sync::LazyLock;

/// The instruction set that the kernels run on.
#[derive(Clone, Copy, Debug)]
pub struct Kernels(Level);

impl Kernels {
    /// The best instruction set of this CPU that gives the baseline's results.
    pub fn best() -> Self {
        static BEST: LazyLock<Kernels> = LazyLock::new(|| {
            let (best, faulty) = vetting::last_sound(&Kernels::available(), vetting::fingerprint);
            for name in faulty {
                // With nowhere to warn, falling back is still right.
                let _ = writeln!(
                    std::io::stderr(),
                    "sboxeq: warning: {name} gives wrong results on this CPU, and is not used"
                );
            }
            best
        });
        *BEST
    }

    /// For a search with vector code of its own.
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
use vectorised;

#[cfg(test)]
mod tests;
