//! The WebAssembly modules that are made of this crate.
//!
//! Each file in `modules/` sets the constant `MODULE`. Optimisation at link time then drops the code that the module
//! cannot reach, so all of them are linked from one compilation of the crates.

#![allow(unsafe_code, reason = "a symbol is named here; there is no `unsafe` block")]

/// What a module has.
#[derive(Clone, Copy, PartialEq)]
pub enum Module {
    /// Everything in the npm package's main entry.
    Whole,
    /// Compiling, checking and running the five dialects.
    Dialects,
    /// What the drop-in for jsonata needs.
    Jsonata,
    /// What the drop-in for json-logic-js needs.
    JsonLogic,
}

unsafe extern "Rust" {
    pub safe static MODULE: Module;
}

/// Says which [`Module`] is being linked.
#[macro_export]
macro_rules! module {
    ($module:ident) => {
        #[allow(unsafe_code, reason = "a symbol is named")]
        #[unsafe(no_mangle)]
        static MODULE: $crate::Module = $crate::Module::$module;
    };
}

/// Whether the module can format, explain, translate, write SQL and match rule sets.
#[inline(always)]
pub fn has_tools() -> bool {
    MODULE == Module::Whole
}

/// Whether JavaScript's functions can be values, for which a run may then have to wait.
#[inline(always)]
pub fn has_function_values() -> bool {
    MODULE == Module::Jsonata
}

/// A drop-in has one dialect, and takes no samples or schema of its input.
#[inline(always)]
pub fn is_drop_in() -> bool {
    matches!(MODULE, Module::Jsonata | Module::JsonLogic)
}
