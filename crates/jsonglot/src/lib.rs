//! One engine for five JSON expression languages: JsonLogic, JSON Query, JSON Expressions, Computo and JSONata.
//!
//! Use this crate to choose the dialect at run time. Each dialect is a feature, all on by default. For one
//! dialect alone, its own crate (`jsonglot-jsonlogic` and so on) has the same [`Program`] and [`Builder`].
//!
//! ```
//! use jsonglot::Dialect;
//!
//! let source = r#"{">": [{"var": "age"}, 18]}"#;
//! let dialect = Dialect::detect(source)?;
//! assert_eq!(dialect, "jsonlogic".parse()?);
//! assert_eq!(dialect.compile(source)?.eval_str(r#"{"age": 21}"#)?, "true");
//! # Ok::<(), jsonglot::Error>(())
//! ```

mod cases;
mod detect;
mod dialect;
mod rule;
mod translate;

pub use dialect::Dialect;
pub use jsonglot_api::*;
pub use jsonglot_rules::{Matches, RuleSet};
#[doc(inline)]
pub use jsonglot_sql as sql;
pub use rule::Rule;
pub use translate::Translation;

/// What the command line, the bindings and the tests need beyond the public API. None of it is stable.
#[doc(hidden)]
pub mod internal {
    pub use jsonglot_api::internal::*;
    pub use jsonglot_rules::internal::*;

    pub use crate::detect::DetectExt;
    pub use crate::dialect::DialectExt;
    pub use crate::rule::file::parse_rules;

    /// Test cases, and the files that hold them.
    pub mod cases {
        pub use crate::cases::*;
    }
}
