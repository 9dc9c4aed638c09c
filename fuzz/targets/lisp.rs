#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cellisp_fuzz::read_and_run(cellisp::Language::Lisp, text));
