//! Regular expressions. The input is a pattern, its flags and a text, on a line each.
#![no_main]

use jsonglot_conformance::claims;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.splitn(3, '\n');
    let [source, flags, subject] = [(); 3].map(|()| lines.next().unwrap_or_default());
    claims::regex(source, flags, subject);
});
