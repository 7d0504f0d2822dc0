//! Runs what the service emits on the real instructions, and gets SM4's table.
//!
//! From inv(A(x)) = B(SM4(x)) follows SM4(x) = B^-1(inv(A(x))).

use super::*;
use std::arch::x86_64::*;
use std::mem::transmute;

fn witness() -> Value {
    Server::start(&[]).result(&json!({"s1": "GF256_inverse", "s2": "SM4"}))["witness"].take()
}

/// `sixteen` applied to every byte.
fn tabulated(sixteen: impl Fn(__m128i) -> __m128i) -> Vec<u32> {
    // SAFETY: any 16 bytes are a vector, and the other way round.
    let block = |high: u8| unsafe {
        transmute::<__m128i, [u8; 16]>(sixteen(transmute::<[u8; 16], __m128i>(std::array::from_fn(|low| {
            high << 4 | low as u8
        }))))
    };
    (0..16).flat_map(block).map(u32::from).collect()
}

#[test]
fn two_gfni_instructions_give_sm4() {
    if !is_x86_feature_detected!("gfni") {
        return eprintln!("skipped: this CPU has no GFNI");
    }
    let witness = witness();
    let operands = |name: &str| {
        let matrix = u64::from_str_radix(&witness[name]["gfni"].as_str().unwrap()[2..], 16).unwrap();
        // SAFETY: every x86-64 CPU has SSE2.
        unsafe {
            (_mm_set1_epi64x(matrix as i64), _mm_set1_epi8(witness[name]["constant"].as_u64().unwrap() as i8))
        }
    };
    let ((a, a_constant), (b, b_constant)) = (operands("a"), operands("b_inverse"));
    // SAFETY: the CPU has GFNI. The constants are added apart, since an immediate is fixed at compile time.
    let table = tabulated(|x| unsafe {
        let inner = _mm_xor_si128(_mm_gf2p8affine_epi64_epi8::<0>(x, a), a_constant);
        _mm_xor_si128(_mm_gf2p8affineinv_epi64_epi8::<0>(inner, b), b_constant)
    });
    assert_eq!(table, named("SM4"));
}

#[test]
fn pshufb_around_an_inversion_gives_sm4() {
    if !is_x86_feature_detected!("ssse3") {
        return eprintln!("skipped: this CPU has no SSSE3");
    }
    let witness = witness();
    let by_shuffles = |name: &str| {
        let nibbles = |half: &str| {
            serde_json::from_value::<[u8; 16]>(witness[name]["nibble_tables"][half].clone()).unwrap()
        };
        // SAFETY: the CPU has SSSE3, and each table has 16 bytes.
        tabulated(|x| unsafe {
            let [low, high] = ["low", "high"].map(|half| _mm_loadu_si128(nibbles(half).as_ptr().cast()));
            let mask = _mm_set1_epi8(15);
            _mm_xor_si128(
                _mm_shuffle_epi8(low, _mm_and_si128(x, mask)),
                _mm_shuffle_epi8(high, _mm_and_si128(_mm_srli_epi16::<4>(x), mask)),
            )
        })
    };
    let (a, b_inverse) = (by_shuffles("a"), by_shuffles("b_inverse"));
    assert_eq!(
        a.iter().map(|&x| b_inverse[named("GF256_inverse")[x as usize] as usize]).collect::<Vec<_>>(),
        named("SM4")
    );
}
