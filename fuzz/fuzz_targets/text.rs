#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&options, file)) = bytes.split_first() {
        sboxeq_fuzz::read(file, options);
    }
});
