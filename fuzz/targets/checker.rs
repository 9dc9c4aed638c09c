#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cellisp_fuzz::check_and_run(text));
