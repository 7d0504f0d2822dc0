//! The classes inside a CCZ class, against brute force and published counts.

use super::published::classes;
use super::*;
use crate::families::{Table, assorted, disguise, identity, power, rank};
use crate::solver::explore::explore_keeping;
use std::collections::{BTreeMap, BTreeSet};

/// Each class's id, and whether it holds a permutation.
fn explored(sbox: &SBox, most_spaces: usize) -> BTreeMap<String, bool> {
    let (classes, is_complete) = explore_keeping(most_spaces, sbox, usize::MAX, &Control::new()).unwrap();
    let count = classes.len();
    let found: BTreeMap<_, _> =
        classes.into_iter().map(|class| (class.class_id, class.permutation.is_some())).collect();
    assert!(is_complete && found.len() == count);
    found
}

/// Tries every n masks as the inputs, and every linear map as the one that makes a permutation.
fn by_brute_force(table: &[u32], n: u32, m: u32) -> BTreeMap<String, bool> {
    let (points, size) = ((0..).zip(table).map(|(x, &y)| x | u64::from(y) << n), 1_u64 << (n + m));
    let (mut found, mut tried) = (BTreeMap::new(), BTreeSet::new());
    for choice in 0..size.pow(n) {
        let mut masks: Vec<u64> = (0..n).map(|i| choice / size.pow(i) % size).collect();
        let span: BTreeSet<u64> = (0..1 << n).map(|sum| crate::families::apply(&masks, 0, sum)).collect();
        if span.len() != 1 << n || !tried.insert(span) {
            continue;
        }
        for unit in (0..n + m).map(|bit| 1 << bit) {
            if rank(&[&masks[..], &[unit]].concat()) > masks.len() as u32 {
                masks.push(unit);
            }
        }
        let moved =
            |point: u64| masks.iter().rev().fold(0, |word, mask| word << 1 | (mask & point).count_ones() & 1);
        let function: BTreeMap<u32, u32> =
            points.clone().map(moved).map(|point| (point % (1 << n), point >> n)).collect();
        if function.len() == table.len() {
            let function: Table = function.into_values().collect();
            let id = class_and_order(&sbox(&function, m), Relation::ExtendedAffine).0;
            found.entry(id).or_insert_with(|| n == m && some_linear_map_makes_a_permutation(&function, n));
        }
    }
    found
}

fn some_linear_map_makes_a_permutation(table: &[u32], n: u32) -> bool {
    (0..1_u64 << (n * n)).any(|bits| {
        let columns: Vec<u64> = (0..n).map(|j| (bits >> (n * j)) % (1 << n)).collect();
        let sums = (0..).zip(table).map(|(x, &y)| crate::families::apply(&columns, y.into(), x));
        sums.fold(0_u32, |seen, sum| seen | 1 << sum).count_ones() as usize == table.len()
    })
}

fn changes(table: &[u32], m: u32) -> Vec<Table> {
    let changed = |(x, change): (usize, u32)| {
        let mut table = table.to_vec();
        table[x] ^= change;
        table
    };
    (0..table.len()).flat_map(|x| (1..1 << m).map(move |change| (x, change))).map(changed).collect()
}

#[test]
fn every_class_of_3_bits_vs_brute_force() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let all = classes(identity(3), 3, Relation::ExtendedAffine, |table| changes(table, 3));
    assert_eq!(all.len(), 7);
    let mut cases: Vec<(Table, u32, u32)> =
        all.into_iter().map(|(sbox, _)| (sbox.into_table(), 3, 3)).collect();
    cases.extend([(1, 1), (2, 2), (2, 4), (3, 1), (3, 2), (3, 2)].map(|(n, m)| (assorted(n, m, rng), n, m)));
    for (table, n, m) in cases {
        let (expected, disguised) = (by_brute_force(&table, n, m), sbox(&disguise(&table, m, "ccz", rng), m));
        assert!(explored(&disguised, 0) == expected && explored(&disguised, 1000) == expected, "{table:?}");
    }
}

/// Brinkmann, ePrint 2019/316.
#[test]
fn the_4151_ccz_classes_of_4_bits_hold_the_4713_extended_affine_ones() {
    let all = classes(identity(4), 4, Relation::ExtendedAffine, |table| changes(table, 4));
    let mut by_ccz_class: BTreeMap<String, Vec<&SBox>> = BTreeMap::new();
    all.iter().for_each(|(sbox, _)| {
        by_ccz_class.entry(class_and_order(sbox, Relation::Ccz).0).or_default().push(sbox)
    });
    assert_eq!((all.len(), by_ccz_class.len()), (4713, 4151));
    let id = |sbox: &SBox| class_and_order(sbox, Relation::ExtendedAffine).0;
    let permutations = classes(identity(4), 4, Relation::Affine, super::published::swaps);
    let with_permutation: BTreeSet<String> = permutations.iter().map(|(sbox, _)| id(sbox)).collect();
    for (members, turn) in by_ccz_class.values().zip(0..) {
        let expected = members.iter().map(|sbox| (id(sbox), with_permutation.contains(&id(sbox)))).collect();
        assert_eq!(explored(members[0], [0, 1000][turn % 2]), expected);
    }
}

/// The counts are those of sboxU's list of the 6-bit APN functions.
#[test]
fn the_known_counts_of_apn_functions_and_a_limit() {
    let count = |table: &[u32], n| explored(&sbox(table, n), 1 << 16).len();
    assert_eq!(count(&power(6, 3), 6), 3);
    let dublin = SBox::named("APN_6").unwrap();
    let inside = explored(dublin, 0);
    assert_eq!((inside.len(), inside.values().filter(|&&has| has).count()), (13, 2));
    for (limit, expected) in [(12, (12, false)), (13, (13, true))] {
        let (classes, is_complete) = explore(dublin, limit, &Control::new()).unwrap();
        assert_eq!((classes.len(), is_complete), expected);
        assert_eq!(classes[0].class_id, class_and_order(dublin, Relation::ExtendedAffine).0);
    }
}
