//! Pictures and date patterns. The input is a picture, a subject and a number, on a line each.
#![no_main]

use jsonglot_conformance::claims;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.splitn(3, '\n');
    let [picture, subject, number] = [(); 3].map(|()| lines.next().unwrap_or_default());
    claims::picture(picture, subject, number.parse().unwrap_or(1234.5));
});
