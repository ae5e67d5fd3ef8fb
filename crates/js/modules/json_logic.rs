//! `json-logic.wasm`.

jsonglot_js::module!(JsonLogic);
