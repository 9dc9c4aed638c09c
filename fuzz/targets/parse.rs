#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cellisp_fuzz::parse_and_print(text));
