//! `jsonata.wasm`.

jsonglot_js::module!(Jsonata);
