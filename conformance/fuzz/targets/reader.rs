//! The JSON reader, beside serde_json.
#![no_main]

use jsonglot_conformance::claims;

libfuzzer_sys::fuzz_target!(|text: &str| claims::reader(text));
