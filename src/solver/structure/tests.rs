//! Each reduction finds its structure through any disguise, and nothing where there is none.

use super::*;
use crate::families::*;
use crate::gallery::{self, MIDORI};
use crate::sbox::SBox;
use crate::solver::Control;
use crate::solver::Relation::{self, *};
use crate::solver::refine::Problem;
use fastrand::Rng;

/// The input bits of the parts of a disguise, in rising order, and their relations.
fn parts(table: &[u32], m: u32, relation: Relation, rng: &mut Rng) -> Option<(Vec<u32>, Vec<Relation>)> {
    let (sbox, control) =
        (SBox::new(disguise(table, m, &relation.to_string(), rng), m).unwrap(), Control::new());
    let problem = Problem::new(&sbox, relation, &control).unwrap();
    let reduction = Reduction::of(&problem).unwrap()?;
    let mut sizes: Vec<u32> = reduction.parts.iter().map(|part| part.sbox.input_bits()).collect();
    sizes.sort_unstable();
    Some((sizes, reduction.parts.iter().map(|part| part.problem(&problem).unwrap().relation).collect()))
}

#[test]
fn a_layer_falls_into_its_boxes() {
    let rng = &mut Rng::with_seed(26);
    let layers = [
        (layer(&[&PRESENT, &MIDORI, &PRESENT]), vec![4, 4, 4]),
        (layer(&[&power(3, 3), &inversion(5), &power(3, 3)]), vec![3, 3, 5]),
        (layer(&[&permutation(6, rng), &MIDORI]), vec![4, 6]),
        (layer(&[&gallery::chi(5).0, &power(6, 5)]), vec![5, 6]),
    ];
    for (table, sizes) in layers {
        for relation in [Affine, Linear, ExtendedAffine, Ccz].repeat(4) {
            let expected = Some((sizes.clone(), vec![relation; sizes.len()]));
            assert_eq!(parts(&table, bits(&table), relation, rng), expected, "{relation}");
        }
    }
}

#[test]
fn boxes_that_are_mixed_stay_together_unless_the_relation_undoes_the_mixing() {
    let rng = &mut Rng::with_seed(27);
    let crossed: Table = layer(&[&PRESENT, &MIDORI]).iter().zip(0..).map(|(y, x)| y ^ x >> 4).collect();
    assert_eq!(parts(&crossed, 8, Affine, rng), None);
    assert_eq!(parts(&crossed, 8, ExtendedAffine, rng).unwrap().0, [4, 4]);
    // The graph of two Feistel rounds is the product of the graphs of their functions.
    let (feistel, m) = gallery::feistel(&[PRESENT.to_vec(), MIDORI.to_vec()]);
    assert_eq!(parts(&feistel, m, ExtendedAffine, rng), None);
    assert_eq!(parts(&feistel, m, Ccz, rng).unwrap().0, [4, 4]);
    assert_eq!(parts(&near_miss(&layer(&[&PRESENT, &MIDORI]), 8, rng), 8, Affine, rng), None);
}

#[test]
fn linear_structures_leave_a_core() {
    let rng = &mut Rng::with_seed(28);
    let (feistel, wired) = (gallery::feistel(&[inversion(5)]).0, layer(&[&inversion(5), &identity(5)]));
    for relation in [Affine, Linear, ExtendedAffine, Ccz] {
        assert_eq!(parts(&identity(9), 9, relation, rng), Some((vec![], vec![])));
        assert_eq!(parts(&wired, 10, relation, rng), Some((vec![5], vec![relation])));
        // A Feistel round is determined by its function up to extended-affine maps, in any relation.
        let wider = if relation == Ccz { Ccz } else { ExtendedAffine };
        assert_eq!(parts(&feistel, 10, relation, rng), Some((vec![5], vec![wider])));
    }
}

#[test]
fn a_quadratic_function_with_most_products_gives_way_to_its_dual() {
    let (rng, control) = (&mut Rng::with_seed(36), Control::new());
    let sbox = SBox::new(of_degree(8, 26, 2, rng), 26).unwrap();
    let problem = Problem::new(&sbox, ExtendedAffine, &control).unwrap();
    let dual = &Reduction::of(&problem).unwrap().unwrap().parts[0];
    assert_eq!(dual.sbox.output_bits() + problem.rank, 28);
    assert_eq!(parts(sbox.table(), 26, Affine, rng), None);
}

#[test]
fn a_ccz_class_of_low_degree_shows_its_inputs_through_any_twist() {
    let rng = &mut Rng::with_seed(29);
    let functions = [
        (bent(8, rng), 1),
        (power(6, 3), 6),
        (power(8, 3), 8),
        (power(10, 9), 10),
        (of_degree(8, 24, 2, rng), 24),
        (of_degree(11, 6, 2, rng), 6),
        (of_degree(8, 30, 3, rng), 30),
        (of_degree(9, 32, 2, rng), 32),
        gallery::cyclic_code(7, &[3, 5]),
        gallery::cyclic_code(9, &[3, 5, 7]),
        gallery::edited((of_degree(9, 30, 2, rng), 30), rng),
        gallery::edited(gallery::edited((of_degree(8, 24, 2, rng), 24), rng), rng),
    ];
    for (table, m) in functions {
        for _ in 0..3 {
            assert_eq!(
                parts(&table, m, Ccz, rng),
                Some((vec![bits(&table)], vec![ExtendedAffine])),
                "m = {m}"
            );
        }
    }
    // Inversion is its own inverse, so its graph has two spaces of inputs.
    assert_eq!(parts(&inversion(8), 8, Ccz, rng), None);
}
