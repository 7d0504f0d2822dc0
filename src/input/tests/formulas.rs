use super::*;
use crate::families::function;
use proptest::prelude::*;

fn polynomial(text: &str, n: u32, modulus: Option<u32>) -> Vec<u32> {
    given(&json!({"polynomial": text, "input_bits": n, "modulus": modulus})).unwrap().sbox.into_table()
}

/// Schoolbook multiplication modulo 0x11B.
fn times(a: u32, b: u32) -> u32 {
    (0..8).rev().fold(0, |sum, i| (sum << 1 ^ ((sum >> 7) * 0x11b)) ^ ((b >> i & 1) * a))
}

#[test]
fn the_published_polynomial_of_aes_gives_its_table() {
    let text = "0x05*x^254 + 0x09*x^253 + 0xf9*x^251 + 0x25*x^247 + 0xf4*x^239 + x^223 + 0xb5*x^191 + 0x8f*x^127 + 0x63";
    assert_eq!(polynomial(text, 8, Some(0x11b)), aes());
    assert_eq!(polynomial("x^-1", 8, Some(0x11b)), crate::SBox::named("GF256_inverse").unwrap().table());
}

#[test]
fn spellings_of_one_polynomial_agree() {
    let cube = polynomial("x^3 + x^2 + x + 1", 6, None);
    for text in [
        "(x+1)^3",
        "(x + 1)(x**2 - 1)",
        "x^{66} + x x + g^63 x + x^0",
        "X^(2^1+1) + (g^2 + g)*x^2 + (g^2+g+1)*x^2 + x + 0x1;",
    ] {
        assert_eq!(polynomial(text, 6, None), cube, "{text}");
    }
}

#[test]
fn polynomials_are_taken_as_papers_print_them() {
    let plain = polynomial("x^3 + g^11*x^6 + g*x^9", 6, None);
    for text in [
        "$x^{3}+\\alpha^{11}x^{6}+\\alpha \\cdot x^{9}$",
        "x^3 + z6^11*x^6 + z6*x^9",
        "x^3 + ω^11 x^6 + ωx^9",
    ] {
        assert_eq!(polynomial(text, 6, None), plain, "{text}");
    }
    for (trace, sum) in [
        ("Tr(u x^9)", "g x^9 + (g x^9)^2 + (g x^9)^4 + (g x^9)^8 + (g x^9)^16 + (g x^9)^32"),
        ("x \\mathrm{Tr}_{2}^{6}\\left(x^3 + x\\right)", "x (x^3 + x^12 + x^48 + x + x^4 + x^16)"),
        ("tr_{n/3}(x)", "x + x^8"),
    ] {
        assert_eq!(polynomial(trace, 6, None), polynomial(sum, 6, None), "{trace}");
    }
}

#[test]
fn a_formula_over_its_budget_is_refused_with_the_budget_unspent() {
    let (budget, text) = (&mut Budget::full(), "x^3 + x + ".repeat(200) + "1");
    let mut read = |text: &str| Read::one(&json!({"polynomial": text, "input_bits": 20}).to_string(), budget);
    assert!(read(&text).is_err() && read("x^3").is_ok());
}

/// A Conway polynomial is primitive, and maps its root to the root of each of its subfields'.
#[test]
fn the_default_moduli_are_compatible() {
    for (n, subfield) in
        [(4, "g^10 + g^5 + 1"), (6, "g^27 + g^9 + 1"), (8, "g^68 + g^17 + 1"), (12, "g^1092 + g^273 + 1")]
    {
        assert_eq!(polynomial(subfield, n, None)[0], 0);
    }
    assert!((1..=16).all(|n| polynomial("x", n, None).len() == 1 << n));
}

#[test]
fn mistakes_in_formulas_are_named() {
    let over_gf16 = |text: &str| json!({"polynomial": text, "input_bits": 4});
    refused(json!({"polynomial": "x^3"}), Code::InvalidSbox, &["input_bits"]);
    refused(json!({"polynomial": "x", "input_bits": 4, "modulus": 17}), Code::InvalidSbox, &["factor 0x3"]);
    refused(json!({"polynomial": "x", "input_bits": 8, "modulus": 0x1b}), Code::InvalidSbox, &["degree 8"]);
    refused(over_gf16("g*x^3 + a*x"), Code::InvalidSbox, &["column 9", "one generator"]);
    refused(over_gf16("2*x"), Code::InvalidSbox, &["0x2"]);
    refused(over_gf16("x^2^3"), Code::InvalidSbox, &["column 4"]);
    refused(json!({"anf": ["x1*x2"]}), Code::AmbiguousSbox, &["input_bits"]);
    refused(json!({"anf": ["x0*x4"], "input_bits": 4}), Code::InvalidSbox, &["x3"]);
    refused(json!({"anf": ["y1 = x0", "y0 = x1"]}), Code::InvalidSbox, &["in order"]);
}

proptest! {
    #![proptest_config(crate::testing::seeded(40))]

    #[test]
    fn polynomials_vs_schoolbook(terms in prop::collection::vec((0..300_usize, 0..600_usize), 1..6)) {
        let text: Vec<String> = terms.iter().map(|(i, e)| format!("g^{i}*x^{e}")).collect();
        let power = |base: u32, exponent: usize| (0..exponent).fold(1, |product, _| times(product, base));
        let value = |x: u32| terms.iter().fold(0, |sum, &(i, e)| sum ^ times(power(2, i), power(x, e)));
        prop_assert_eq!(polynomial(&text.join(" + "), 8, Some(0x11b)), (0..256).map(value).collect::<Vec<_>>());
    }

    #[test]
    fn a_sum_of_minterms_gives_its_table(n in 1..=5_u32, m in 1..=4_u32, style in 0..3_usize, seed: u64) {
        let t = function(n, m, &mut fastrand::Rng::with_seed(seed));
        let (plus, and) = [(" + ", "*"), ("^", " & "), (" ⊕ ", "")][style];
        let variable = |j: u32| [format!("x{j}"), format!("x[{j}]"), format!("x_{{{j}}}")][style].clone();
        let minterm = |x: u32| (0..n).map(|j| format!("({}{plus}{})", variable(j), !x >> j & 1)).collect::<Vec<_>>().join(and);
        let bit = |i: u32| (0..1 << n).filter(|&x| t[x as usize] >> i & 1 == 1).fold(format!("y{i} = 0"), |sum, x| sum + plus + &minterm(x));
        let read = given(&json!({"anf": (0..m).map(bit).collect::<Vec<_>>(), "input_bits": n})).unwrap();
        prop_assert_eq!((read.sbox.table(), read.sbox.output_bits()), (&t[..], m));
    }
}

#[test]
fn lines_without_names_are_a_list_of_boolean_functions_unless_they_make_a_permutation() {
    let tables = |text: &str| {
        file(text, Several::Take).unwrap().into_iter().map(|read| read.sbox.into_table()).collect::<Vec<_>>()
    };
    let bent: Vec<u32> = (0..16).map(|x| x & x >> 1 & 1 ^ x >> 2 & x >> 3).collect();
    let product: Vec<u32> = (0..16).map(|x| x & x >> 1 & 1).collect();
    assert_eq!(tables("x1x2+x3x4\nx1x2\n"), [bent.clone(), product]);
    assert_eq!([table("x0*x1 + x2*x3"), table("f = x_1 x_2 + x_3 x_4")], [bent.clone(), bent]);
    assert_eq!(tables("x1+x2x3\nx2\nx3"), [[0, 1, 2, 3, 4, 5, 7, 6]]);
    assert_eq!(table("y1 = x2\ny2 = x1x2"), [0, 0, 1, 3]);
    assert_eq!(given(&json!({"anf": ["x1x2"], "input_bits": 2})).unwrap().sbox.table(), [0, 0, 0, 1]);
}
