//! Every family in every relation, as a pair and as a canonical form, under a time limit.

use crate::cases::{Maker, named};
use crate::families::*;
use crate::gallery::*;
use crate::{solve, support};
use fastrand::Rng;
use sboxeq::Relation::{self, Affine, Ccz, ExtendedAffine, Linear};
use sboxeq::{Control, SBox};
use std::time::Duration;

type OneSize = fn(&mut Rng) -> Function;

/// Input and output bits.
const RANDOM: [(u32, u32); 14] = [
    (8, 2),
    (10, 4),
    (12, 1),
    (12, 16),
    (16, 1),
    (16, 8),
    (16, 16),
    (6, 24),
    (8, 24),
    (6, 32),
    (8, 32),
    (10, 32),
    (12, 32),
    (20, 32),
];

/// For each degree, input and output bits.
const LOW_DEGREE: [(u32, &[(u32, u32)]); 4] = [
    (
        2,
        &[
            (8, 2),
            (8, 3),
            (8, 16),
            (8, 24),
            (9, 27),
            (9, 32),
            (10, 2),
            (10, 3),
            (10, 22),
            (11, 22),
            (12, 2),
            (12, 3),
            (12, 4),
            (12, 12),
            (12, 32),
            (16, 1),
            (16, 2),
            (16, 4),
            (16, 16),
        ],
    ),
    (
        3,
        &[
            (6, 32),
            (7, 24),
            (7, 32),
            (8, 1),
            (8, 32),
            (9, 1),
            (10, 1),
            (10, 32),
            (12, 1),
            (12, 12),
            (14, 1),
            (16, 1),
            (16, 16),
        ],
    ),
    (4, &[(8, 32), (12, 1), (16, 4)]),
    (5, &[(11, 32), (16, 16)]),
];

/// For each number of bits, exponents: Gold, Kasami, Welch, Niho, Dobbertin, inversion and some that are not APN.
const POWERS: [(u32, &[u64]); 9] = [
    (8, &[3, 5, 17, 57]),
    (9, &[13, 19]),
    (10, &[3, 5, 33, 57, 339, 1022]),
    (11, &[13, 35, 287]),
    (12, &[3, 5, 7, 63, 65, 73]),
    (13, &[3, 57, 67, 8190]),
    (14, &[5]),
    (15, &[3]),
    (16, &[3, 255, 65534]),
];

/// Bits, exponent and coefficient.
const TRACES: [(u32, u64, u64); 8] = [
    (8, 254, 1),
    (10, 57, 2),
    (11, 13, 1),
    (12, 4094, 1),
    (12, 7, 1),
    (12, 993, 2),
    (14, 57, 2),
    (16, 65534, 1),
];

/// Bits and exponents.
const CODES: [(u32, &[u64]); 18] = [
    (7, &[3, 5]),
    (7, &[3, 5, 7]),
    (8, &[3, 5]),
    (9, &[3, 5]),
    (9, &[3, 9]),
    (9, &[3, 11]),
    (9, &[3, 510]),
    (10, &[3, 5]),
    (7, &[3, 5, 9]),
    (7, &[7, 11, 19]),
    (7, &[7, 11, 13, 21]),
    (8, &[3, 5, 9, 17]),
    (9, &[7, 13, 21]),
    (10, &[3, 5, 7]),
    (10, &[11, 19, 25]),
    (11, &[3, 13]),
    (12, &[3, 5]),
    (12, &[33, 81]),
];

/// The bits of the field, the exponent and the output bits.
const VECTORIAL_BENT: [(u32, u64, u32); 4] = [(5, 18, 2), (5, 6, 2), (5, 3, 3), (6, 5, 2)];

/// The degree, input bits and output bits of random functions that then have one entry changed.
const EDITED: [(u32, u32, u32); 4] = [(2, 8, 24), (2, 10, 22), (2, 9, 32), (3, 8, 32)];

const LAYERS: [&[&str]; 6] = [
    &["PRESENT"; 3],
    &["Midori_Sb0"; 4],
    &["GIFT"; 4],
    &["Ascon"; 3],
    &["SKINNY_8"; 2],
    &["AES", "Kuznyechik"],
];

fn shrikhande(i: u32, j: u32) -> bool {
    matches!(
        (j.wrapping_sub(i) % 4, (j / 4).wrapping_sub(i / 4) % 4),
        (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3)
    )
}

fn t_table(_: &mut Rng) -> Function {
    let aes = named("AES");
    over(8, 32, |x| {
        let y = u64::from(aes[x as usize]);
        let double = (y << 1) ^ (0x11b * (y >> 7));
        (y * 0x01_0101) | (double << 24)
    })
}

/// T0[a] + T1[b] for random tables of 32-bit words, as in Blowfish's round function.
fn table_sum(n: u32, rng: &mut Rng) -> Function {
    let tables = [(); 2].map(|()| function(n / 2, 32, rng));
    halves(n / 2, 32, |a, b| u64::from(tables[0][a as usize]) + u64::from(tables[1][b as usize]))
}

fn at_size((name, family): (&str, Family), n: u32) -> (String, Maker) {
    (format!("{name}-{n}"), Box::new(move |rng| family(n, rng)))
}

fn families() -> Vec<(String, Maker)> {
    let mut all: Vec<(String, Maker)> = Vec::new();
    for (n, m) in RANDOM {
        all.push((format!("random-{n}-{m}"), Box::new(move |rng| (function(n, m, rng), m))));
    }
    for (degree, &(n, m)) in
        LOW_DEGREE.iter().flat_map(|&(degree, sizes)| sizes.iter().map(move |size| (degree, size)))
    {
        all.push((format!("degree{degree}-{n}-{m}"), Box::new(move |rng| (of_degree(n, m, degree, rng), m))));
    }
    for (n, &exponent) in
        POWERS.iter().flat_map(|&(n, exponents)| exponents.iter().map(move |exponent| (n, exponent)))
    {
        all.push((format!("power{exponent}-{n}"), Box::new(move |_| square(power(n, exponent)))));
    }
    for (n, exponent, coefficient) in TRACES {
        all.push((
            format!("trace{exponent}-{n}"),
            Box::new(move |_| trace_of_power(n, exponent, coefficient)),
        ));
    }
    for (n, exponents) in CODES {
        let name: String = exponents.iter().map(|exponent| format!("{exponent}-")).collect();
        all.push((format!("code-{name}{n}"), Box::new(move |_| cyclic_code(n, exponents))));
    }
    for (k, exponent, m) in VECTORIAL_BENT {
        all.push((
            format!("vectorial-bent{exponent}-{}-{m}", 2 * k),
            Box::new(move |_| vectorial_bent(k, exponent, m)),
        ));
    }
    for (degree, n, m) in EDITED {
        let make = move |rng: &mut Rng| edited((of_degree(n, m, degree, rng), m), rng);
        all.push((format!("edited-degree{degree}-{n}-{m}"), Box::new(make)));
    }
    for (name, family) in SCALABLE {
        let is_bent = matches!(name, "maiorana-mcfarland" | "partial-spread");
        for &n in if is_bent { &[8, 10, 12, 14][..] } else { &[8, 12, 16] } {
            all.push(at_size((name, family), n));
        }
    }
    for names in LAYERS {
        let make =
            move |_: &mut Rng| square(names.iter().fold(vec![0], |low, name| layer(&[&low, &named(name)])));
        all.push((format!("layer-{}-{}", names[0], names.len()), Box::new(make)));
    }
    let others: [(&str, OneSize); 10] = [
        ("layer-chi-5", |_| square(layer(&[&chi(3).0[..]; 5]))),
        ("multiplexer-11", |_| over(11, 1, |x| x >> 3 >> (x & 7))),
        ("paley-13", |_| graph(13, |i, j| (j - i).pow(6) % 13 == 1)),
        ("shrikhande-16", |_| graph(16, shrikhande)),
        ("square-12", |_| over(12, 12, |x| x * x)),
        ("t-table", t_table),
        ("table-sum-10", |rng| table_sum(10, rng)),
        ("table-sum-12", |rng| table_sum(12, rng)),
        ("superbox-present-16", |_| superbox(&PRESENT, 4)),
        ("superbox-midori-16", |_| superbox(&MIDORI, 4)),
    ];
    all.extend(others.map(|(name, make)| (name.to_owned(), Box::new(make) as Maker)));
    all
}

/// Seconds for a pair and for a form. One that runs out of time takes the limit, and the time to stop.
fn cell((table, m): &Function, relation: Relation, limit: Duration, rng: &mut Rng) -> [f64; 2] {
    let pair = [(); 2]
        .map(|()| SBox::new(disguise(table, *m, &relation.to_string(), rng), *m).expect("it is an S-box"));
    [&pair[..], &pair[..1]].map(|sboxes| {
        let control = Control::new();
        let (seconds, equivalent) = support::within(limit, &control, || solve(sboxes, relation, &control));
        assert_ne!(equivalent, Some(false), "wrong verdict");
        seconds
    })
}

/// With `bits`, it takes only the families that have any size, at that one.
pub fn run(is_wanted: impl Fn(&str) -> bool, bits: Option<u32>, limit: Duration, seed: u64) {
    let relations = [Affine, Linear, ExtendedAffine, Ccz, Relation::Xor, Relation::PermutationXor];
    println!(
        "{:<28}{}",
        "ms: pair, form",
        relations.map(|relation| format!("{:>20}", relation.to_string())).concat()
    );
    let families = bits.map_or_else(families, |n| SCALABLE.map(|family| at_size(family, n)).into());
    let most_seconds = limit.as_secs_f64();
    let mut all = Vec::new();
    for (name, make) in families.into_iter().filter(|(name, _)| is_wanted(name)) {
        let rng = &mut Rng::with_seed(seed);
        let function = make(rng);
        let times = relations.map(|relation| cell(&function, relation, limit, rng)).concat();
        let show = |&time: &f64| {
            if time > most_seconds { format!("{:>10}", "over") } else { format!("{:>10.1}", 1e3 * time) }
        };
        println!("{name:<28}{}", times.iter().map(show).collect::<String>());
        all.extend(times);
    }
    let over = |seconds: f64| all.iter().filter(|&&time| time > seconds).count();
    println!(
        "of {} times, {} are over 0.1 s, {} over 1 s, and {} over the limit",
        all.len(),
        over(0.1),
        over(1.0),
        over(most_seconds)
    );
    let mut stops: Vec<f64> = all.iter().map(|time| time - most_seconds).filter(|&late| late > 0.0).collect();
    stops.sort_by(f64::total_cmp);
    if let Some(slowest) = stops.last() {
        let median = stops[stops.len() / 2];
        println!("to stop took {:.0} ms at the median, and at most {:.0} ms", 1e3 * median, 1e3 * slowest);
    }
}
