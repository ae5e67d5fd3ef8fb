//! `jsonglot.wasm`.

jsonglot_js::module!(Whole);
