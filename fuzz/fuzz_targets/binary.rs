#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| intpress_fuzz::binary::check(data));
