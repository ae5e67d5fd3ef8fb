//! `core.wasm`.

jsonglot_js::module!(Dialects);
