//! Compiling and running, optimised beside unoptimised. The input is a dialect, an input and a program, on a line each.
//! One whose first line names no dialect instead seeds the making of a join or of updates in a loop.
#![no_main]

use jsonglot::internal::cases::Case;
use jsonglot_conformance::claims;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.splitn(3, '\n');
    let [dialect, input, source] = [(); 3].map(|()| lines.next().unwrap_or_default());
    if let Ok(dialect) = dialect.parse() {
        claims::optimiser(&Case::new(dialect, source.into(), (!input.is_empty()).then(|| input.into())));
    } else {
        claims::join(text.bytes().fold(0, |seed, byte| seed.wrapping_mul(257) ^ u64::from(byte)));
    }
});
