#![no_main]

libfuzzer_sys::fuzz_target!(|input: (Option<u8>, &str)| {
    let (n, bits) = input;
    let sbox = serde_json::json!({"anf": bits.lines().collect::<Vec<_>>(), "input_bits": n.map(|n| n % 12)});
    sboxeq_fuzz::read(sbox.to_string().as_bytes(), 0);
});
