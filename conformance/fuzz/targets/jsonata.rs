//! The parser and printer of JSONata's text.
#![no_main]

use jsonglot::Dialect;
use jsonglot_conformance::claims;

libfuzzer_sys::fuzz_target!(|source: &str| claims::parser(Dialect::Jsonata, source));
