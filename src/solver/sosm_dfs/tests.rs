use super::*;
use crate::families::{assorted, disguise, even_function, function, near_miss, of_degree, permutation};
use crate::gf2::dot;
use crate::sbox::{SBox, Sosm};
use crate::solver::{Control, Relation, Unsolved, Verdict, decide};
use Ablation::Zeroization;
use fastrand::Rng;
use proptest::prelude::*;

fn is_yes(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Equivalent(_))
}

fn disguised(table: &[u32], m: u32, relation: Relation, rng: &mut Rng) -> SBox {
    SBox::new(disguise(table, m, &relation.to_string(), rng), m).unwrap()
}

proptest! {
    #![proptest_config(crate::testing::seeded(600))]

    #[test]
    fn both_solvers_agree(n in 1..=6_u32, m in 1..=7_u32, linear: bool, miss: bool, left_out in 0..4_usize, seed: u64) {
        let (rng, relation) = (&mut Rng::with_seed(seed), if linear { Relation::Linear } else { Relation::Affine });
        // Beyond 4 bits, near-constant functions would make the paper's search list most of GL(n).
        let (table, m) = match (n, rng.u32(..4)) {
            (..=4, _) => (assorted(n, m, rng), m),
            (_, 0) => (permutation(n, rng), n),
            (_, 1) => (even_function(n, n + m % 2, rng), n + m % 2),
            (_, 2) => (function(n, n - m % 2, rng), n - m % 2),
            _ => (of_degree(n, n, 2 + m % 2, rng), n),
        };
        let other = if miss { near_miss(&table, m, rng) } else { table.clone() };
        let (s1, s2) = (disguised(&table, m, relation, rng), disguised(&other, m, relation, rng));
        let ablate = [&[][..], &[Ablation::Sosm], &[Zeroization], &[Ablation::Sosm, Zeroization]][left_out];
        let ours = is_yes(&decide(&s1, &s2, relation, &Control::new()).unwrap());
        prop_assert_eq!(is_yes(&decide_by_sosm_dfs(&s1, &s2, relation, ablate, &Control::new()).unwrap().verdict), ours);
        prop_assert!(ours || miss);
    }

    /// The maps come from the default solver, which knows neither statement.
    #[test]
    fn theorem_2_and_lemma_3(n in 2..=6_u32, m in 1..=7_u32, seed: u64) {
        let (rng, control) = (&mut Rng::with_seed(seed), Control::new());
        let table = even_function(n, m, rng);
        let [s1, s2] = [(); 2].map(|()| {
            let sbox = disguised(&table, m, Relation::Affine, rng);
            sbox.moved(&Sosm::of(&sbox, control.kernels).normal_form_map().unwrap().inverse().unwrap())
        });
        let r = Sosm::of(&s1, control.kernels).rank();
        let Ok(Verdict::Equivalent(witness)) = decide(&s1, &s2, Relation::Affine, &control) else { panic!("not recovered") };
        let [l1, l2] = [witness.a(), witness.b()].map(|map| map.unwrap().linear().clone());
        prop_assert_eq!(l1.block(0..r, 0..r).transpose().inverse(), Some(l2.block(0..r, 0..r)));
        prop_assert_eq!((l1.block(r..n, 0..r).rank(), l2.block(r..m, 0..r).rank()), (0, 0));
        for (x, y) in (0..1 << r).flat_map(|x| (0..1 << r).map(move |y| (x, y))) {
            prop_assert_eq!(dot(x, y), dot(l1.apply(x), l2.apply(y)));
        }
    }
}

#[test]
fn threads_change_neither_the_maps_nor_the_counts() {
    let [aes, sm4] = ["AES", "SM4"].map(|name| SBox::named(name).unwrap());
    let rng = &mut Rng::with_seed(12);
    let table = permutation(6, rng);
    let [s1, s2] = [(); 2].map(|()| disguised(&table, 6, Relation::Affine, rng));
    for (s1, s2) in [(aes, sm4), (&s1, &s2)] {
        let run = |threads| {
            decide_by_sosm_dfs(s1, s2, Relation::Affine, &[], &Control::new().with_threads(threads)).unwrap()
        };
        let alone = run(1);
        assert!(is_yes(&alone.verdict) && alone.checkpoints > 0);
        assert_eq!([run(2), run(5)], [alone.clone(), alone]);
    }
}

#[test]
fn a_no_has_tried_every_shift_and_a_stop_is_no_verdict() {
    let [s1, s2] = ["Optimal_S3", "Optimal_S4"].map(|name| SBox::named(name).unwrap());
    let control = Control::new();
    assert!(!is_yes(&decide_by_sosm_dfs(s1, s2, Relation::Affine, &[], &control).unwrap().verdict));
    assert_eq!(control.progress().steps, Some((16, 16)));
    control.cancel();
    assert_eq!(decide_by_sosm_dfs(s1, s2, Relation::Affine, &[], &control), Err(Unsolved::Cancelled));
}
