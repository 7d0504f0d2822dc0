//! The baseline that the paper's benchmark compares with.

#[path = "../benches/paper/acab.rs"]
mod acab;
#[path = "support/families.rs"]
mod families;

use families::*;
use sboxeq::{Control, Relation, SBox, Verdict};

fn deadline() -> std::time::Instant {
    std::time::Instant::now() + std::time::Duration::from_secs(3600)
}

#[test]
fn appendix_b() {
    assert_eq!(
        acab::least_linear_representative(&[2, 7, 3, 4, 1, 0, 6, 5], deadline()).unwrap(),
        [1, 0, 2, 3, 4, 6, 5, 7]
    );
}

#[test]
fn the_representative_vs_all_pairs_of_matrices() {
    let matrices: Vec<[u64; 3]> =
        (0..512).map(|i| [i & 7, i >> 3 & 7, i >> 6]).filter(|columns| rank(columns) == 3).collect();
    let rng = &mut fastrand::Rng::with_seed(1);
    for table in (0..30).map(|_| permutation(3, rng)) {
        let moved = |a: &[u64; 3], b: &[u64; 3]| -> Vec<u32> {
            (0..8).map(|x| apply(b, 0, table[apply(a, 0, x) as usize].into()) as u32).collect()
        };
        let least = matrices.iter().flat_map(|a| matrices.iter().map(|b| moved(a, b))).min().unwrap();
        assert_eq!(acab::least_linear_representative(&table, deadline()), Some(least));
    }
}

#[test]
fn its_verdicts_are_the_default_solvers() {
    let (rng, mut seen) = (&mut fastrand::Rng::with_seed(2), [0; 2]);
    for case in 0..120 {
        let n = 3 + case % 3;
        let s1 = permutation(n, rng);
        let s2 = if rng.bool() { disguise(&s1, n, "affine", rng) } else { permutation(n, rng) };
        let [a, b] = [&s1, &s2].map(|table| SBox::new(table.clone(), n).unwrap());
        let ours =
            matches!(sboxeq::decide(&a, &b, Relation::Affine, &Control::new()), Ok(Verdict::Equivalent(_)));
        assert_eq!(acab::equivalent(&s1, &s2, deadline()), Some(ours));
        seen[usize::from(ours)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 20));
}
