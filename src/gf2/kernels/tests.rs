//! Every instruction set of this CPU against the definitions.

use super::*;
use crate::gf2::{Matrix, dot, set_bits};

fn on_every_backend(check: impl Fn(Kernels, u32, &dyn Fn() -> Vec<u32>)) {
    let backends = Kernels::available();
    assert!(backends.len() >= 2);
    for (_, kernels) in backends {
        for bits in 0..=9 {
            let rng = std::cell::RefCell::new(fastrand::Rng::with_seed(bits.into()));
            check(kernels, bits, &|| (0..1 << bits).map(|_| rng.borrow_mut().u32(..)).collect());
        }
    }
}

fn coefficient(values: &[u32], mask: usize) -> u32 {
    let terms = values.iter().enumerate();
    terms.fold(
        0,
        |sum, (x, v)| if dot(x as u64, mask as u64) { sum.wrapping_sub(*v) } else { sum.wrapping_add(*v) },
    )
}

fn sum(values: &[u32]) -> u32 {
    coefficient(values, 0)
}

#[test]
fn walsh_vs_naive() {
    for (name, kernels) in Kernels::available() {
        let mut rng = fastrand::Rng::with_seed(5);
        for bits in 0..=15 {
            let values: Vec<u32> = (0..1 << bits).map(|_| rng.u32(..)).collect();
            let mut spectrum = values.clone();
            kernels.walsh(&mut spectrum);
            for mask in crate::gf2::scattered(bits).take(256) {
                assert_eq!(
                    spectrum[mask as usize],
                    coefficient(&values, mask as usize),
                    "{name}, {bits} bits"
                );
            }
        }
    }
}

#[test]
fn translate_vs_naive() {
    on_every_backend(|kernels, _, random| {
        let (source, mut target) = (random(), random());
        for shift in 0..source.len() {
            kernels.translate(&mut target, &source, shift);
            assert!((0..source.len()).all(|x| target[x] == source[x ^ shift]));
        }
    });
}

#[test]
fn spectrum_hashes_vs_naive() {
    on_every_backend(|kernels, bits, random| {
        let (mut spectrum, masks) = (random(), random());
        spectrum[0] = (bits % 2) << 31;
        let size = |w: u32| w.min(w.wrapping_neg());
        let odd = |hashes: &[u32]| -> Vec<u32> {
            let signed = |(&w, &h): (&u32, &u32)| match w.cmp(&w.wrapping_neg()) {
                std::cmp::Ordering::Less => h,
                std::cmp::Ordering::Equal => 0,
                std::cmp::Ordering::Greater => h.wrapping_neg(),
            };
            spectrum.iter().zip(hashes).map(signed).collect()
        };
        let hashes = |f: &dyn Fn(u32, u32) -> u32| -> Vec<u32> {
            spectrum.iter().zip(&masks).map(|(&w, &m)| f(w, m)).collect()
        };

        let (mut w, mut m, expected) = (spectrum.clone(), masks.clone(), hashes(&|w, m| combine(m, size(w))));
        assert_eq!(kernels.recolour_masks(&mut w, &mut m), sum(&expected));
        assert_eq!((w, m), (odd(&expected), expected));

        let (mut w, expected) = (spectrum.clone(), hashes(&|w, _| combine(7, size(w))));
        assert_eq!(kernels.hash_spectrum(&mut w, 7), sum(&expected));
        assert_eq!(w, odd(&expected));

        let expected = hashes(&|w, m| combine(7, size(w).wrapping_add(m)));
        let (mut w, mut totals) = (spectrum.clone(), vec![0; masks.len()]);
        assert_eq!(kernels.hash_spectrum_by_mask(&mut w, 7, &masks, &mut totals), sum(&expected));
        assert_eq!((w, totals), (odd(&expected), expected));

        let (mut colours, expected) = (masks.clone(), hashes(&|w, m| combine(m, w)));
        assert_eq!(kernels.absorb(&mut colours, &spectrum), sum(&expected));
        assert_eq!(colours, expected);

        let mut values = spectrum.clone();
        kernels.hash_values(&mut values);
        assert_eq!(values, hashes(&|w, _| combine(0, w)));
    });
}

#[test]
fn signs_products_and_selection_vs_naive() {
    on_every_backend(|kernels, _, random| {
        let (colours, table) = (random(), random());
        let (mut signed, mut signs, mut totals) = (random(), vec![0; table.len()], table.clone());
        kernels.flip_and_sign(&mut signed, &colours, &mut signs, &table, 0x8000_0108);
        kernels.flip_and_sign(&mut signed, &colours, &mut signs, &table, 0x100);
        kernels.add_signed(&mut totals, &signed, &signs, 5);
        let mut products = colours.clone();
        kernels.multiply(&mut products, &table);
        for (x, (&c, &t)) in colours.iter().zip(&table).enumerate() {
            assert_eq!(signed[x], if t >> 3 & 1 == t >> 31 { c } else { c.wrapping_neg() });
            assert_eq!(totals[x], t.wrapping_add(c.wrapping_mul(5)));
            assert_eq!(products[x], c.wrapping_mul(t));
        }
        let mut found = Vec::new();
        kernels.select_below(&colours, 1 << 30, &mut found);
        assert_eq!(found, colours.into_iter().zip(0..).filter(|pair| pair.0 < 1 << 30).collect::<Vec<_>>());
    });
}

#[test]
fn moments_and_moebius_vs_naive() {
    on_every_backend(|kernels, bits, random| {
        let values = random();
        let xor = |keep: &dyn Fn(usize) -> bool| {
            (0..values.len()).filter(|&x| keep(x)).fold(0, |s, x| s ^ values[x])
        };
        let mut sums = vec![0; bits as usize + 1];
        kernels.first_moments(&mut values.clone(), &mut sums);
        assert_eq!(sums.pop(), Some(xor(&|_| true)));
        assert!(sums.iter().enumerate().all(|(j, &sum)| sum == xor(&|x| x >> j & 1 == 1)));
        let mut anf = values.clone();
        kernels.moebius(&mut anf);
        assert!(anf.iter().enumerate().all(|(monomial, &c)| c == xor(&|x| x & !monomial == 0)));
        let wide: Vec<u64> = values.iter().map(|&v| v.into()).collect();
        let mut kept = wide.clone();
        kernels.keep_where(&mut kept, &wide, &wide, 0);
        assert!(kept.iter().zip(&wide).all(|(&kept, &v)| kept == v * (v & 1)));
    });
}

#[test]
fn pencil_ranks_vs_naive() {
    on_every_backend(|kernels, bits, _| {
        let mut rng = fastrand::Rng::with_seed(bits.into());
        for width in [3, 8, 13, 30, 53] {
            let rows: Vec<Vec<u64>> =
                (0..width).map(|_| (0..=bits).map(|_| rng.u64(..1 << width)).collect()).collect();
            let pencil = Pencil { rows, width };
            let mut ranks = vec![0; 1 << bits];
            kernels.pencil_ranks(&pencil, 1 << bits, &mut ranks);
            for (member, rank) in (1 << bits..).zip(ranks) {
                let rows = pencil.rows.iter().map(|terms| set_bits(member).fold(0, |sum, t| sum ^ terms[t]));
                assert_eq!(u32::from(rank), Matrix::new(width, rows.collect()).rank());
            }
        }
    });
}
