//! Dinur's algorithm, which the paper's benchmark compares with.

#[path = "../benches/paper/dinur.rs"]
mod dinur;
#[path = "support/families.rs"]
mod families;

use dinur::{Outcome, RankTable};
use families::*;
use sboxeq::{Control, Relation, SBox, Verdict};

/// The symbolic rank as Dinur defines it: restrict the S-box to the half, take its ANF, and drop the low terms.
fn symbolic_rank(table: &[u32], mask: usize, side: u32, d: u32) -> u8 {
    // The lowest bit of the mask is an affine function of the other bits, which are the half's coordinates.
    let low = mask & mask.wrapping_neg();
    let point = |u: usize| {
        let x = (u & (low - 1)) | (u & !(low - 1)) << 1;
        if (x & mask).count_ones() % 2 == side { x } else { x | low }
    };
    let coefficient = |monomial: usize| {
        (0..=monomial).filter(|u| u & !monomial == 0).fold(0, |sum, u| sum ^ u64::from(table[point(u)]))
    };
    let high_terms: Vec<u64> =
        (0..table.len() / 2).filter(|u| u.count_ones() >= d).map(coefficient).collect();
    rank(&high_terms) as u8
}

#[test]
fn the_rank_table_follows_the_definition() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for n in 3..=6 {
        let functions = [permutation(n, rng), (0..1 << n).map(|_| rng.u32(..1 << n)).collect()];
        for (table, d) in functions.iter().flat_map(|table| (n - 3..n).map(move |d| (table, d))) {
            let ranks = RankTable::new(table, d);
            for mask in 1..table.len() {
                assert_eq!(ranks.halves[mask], [0, 1].map(|side| symbolic_rank(table, mask, side, d)));
            }
        }
    }
}

#[test]
fn disguised_random_permutations_are_recovered() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for n in (8..=14).flat_map(|n| [n; 5]) {
        let table = permutation(n, rng);
        let disguised = disguise(&table, n, "affine", rng);
        assert_eq!(dinur::decide(&table, &disguised, n - 2), Outcome::Equivalent, "{n} bits");
    }
}

#[test]
fn its_verdicts_are_the_default_solvers() {
    let (rng, mut seen) = (&mut fastrand::Rng::with_seed(3), [0; 3]);
    for n in (4..=7).flat_map(|n| [n; 100]) {
        let s1 = permutation(n, rng);
        let mut s2 = disguise(&s1, n, "affine", rng);
        if rng.bool() {
            s2.swap(0, rng.usize(1..1 << n));
        }
        let [a, b] = [&s1, &s2].map(|table| SBox::new(table.clone(), n).unwrap());
        let expected = match sboxeq::decide(&a, &b, Relation::Affine, &Control::new()).unwrap() {
            Verdict::Equivalent(_) => Outcome::Equivalent,
            _ => Outcome::NotEquivalent,
        };
        let outcome = dinur::decide(&s1, &s2, n - 2);
        assert!(outcome == expected || outcome == Outcome::Failed, "{s1:?} and {s2:?}");
        seen[outcome as usize] += 1;
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn equal_rank_tables_alone_are_no_yes() {
    let rng = &mut fastrand::Rng::with_seed(4);
    // The first eight outputs form a subspace, so flipping their low bit leaves a permutation. The change has degree
    // n - 3, and so no rank sees it.
    let mut s1: Vec<u32> = (0..1024).collect();
    rng.shuffle(&mut s1[8..]);
    let s2: Vec<u32> = s1.iter().map(|&y| if y < 8 { y ^ 1 } else { y }).collect();
    assert_eq!(RankTable::new(&s1, 8).halves, RankTable::new(&s2, 8).halves);
    assert_eq!(dinur::decide(&s1, &s2, 8), Outcome::NotEquivalent);
}

#[test]
fn remark_4_every_mask_of_aes_has_the_same_ranks() {
    let [aes, sm4] = ["AES", "SMS4"].map(|name| SBox::named(name).unwrap().table());
    assert_eq!(RankTable::new(aes, 6).histogram(), [((8, 7), 255)].into());
    for d in [6, 7] {
        assert_eq!(dinur::decide(aes, sm4, d), Outcome::Failed);
    }
}
