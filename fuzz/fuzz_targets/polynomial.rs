#![no_main]

libfuzzer_sys::fuzz_target!(|input: (u8, Option<u16>, &str)| {
    let (n, modulus, polynomial) = input;
    let sbox = serde_json::json!({"polynomial": polynomial, "input_bits": n % 11, "modulus": modulus});
    sboxeq_fuzz::read(sbox.to_string().as_bytes(), 0);
});
