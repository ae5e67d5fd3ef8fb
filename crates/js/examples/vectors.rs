//! Tests the code that takes 64 bytes at a time, which the package itself does not reach. The unit tests that do this
//! for other processors need an operating system. `test/vectors.test.mjs` runs it, and a failure is a trap.

use jsonglot_value::read::{Boundary, Nesting, is_compact};

fn main() {
    for before in 0..200 {
        for filler in ["a", "é", " ", "]", ",", "\\\\", "\\\""] {
            let item = format!("[\"{}\",{{}}]", filler.repeat(before));
            for space in ["", " ", "\t", "\r", "\n"] {
                assert_eq!(is_compact(format!("[{item},{space}1]").as_bytes()), space.is_empty());
            }
            let text = format!("{item},{item}],1]");
            let boundary = |from| Nesting::default().boundary(text.as_bytes(), from);
            assert_eq!(boundary(0), Some(Boundary::Comma(item.len())));
            assert_eq!(boundary(item.len() + 1), Some(Boundary::Closer(2 * item.len() + 1)));
        }
    }
}
