//! The dialects by name.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use jsonglot_api::internal::{Frontend, Target};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::internal::*;
use crate::{Builder, Error, ErrorKind, Program};

/// One of the languages. It parses, displays and serialises as its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Dialect {
    /// `jsonlogic`: `{">": [{"var": "age"}, 18]}`
    #[cfg(feature = "jsonlogic")]
    JsonLogic,
    /// `jsonquery`: `["gt", ["get", "age"], 18]` or `.age > 18`
    #[cfg(feature = "jsonquery")]
    JsonQuery,
    /// `jsonexpr`: `{"$matches": {"age": {"$gt": 18}}}`
    #[cfg(feature = "jsonexpr")]
    JsonExpr,
    /// `computo`: `[">", ["$input", "/age"], 18]` or `$input/age > 18`
    #[cfg(feature = "computo")]
    Computo,
    /// `jsonata`: `age > 18`
    #[cfg(feature = "jsonata")]
    Jsonata,
}

impl Dialect {
    /// Every dialect whose feature is on.
    pub const ALL: &[Dialect] = &[
        #[cfg(feature = "jsonlogic")]
        Dialect::JsonLogic,
        #[cfg(feature = "jsonquery")]
        Dialect::JsonQuery,
        #[cfg(feature = "jsonexpr")]
        Dialect::JsonExpr,
        #[cfg(feature = "computo")]
        Dialect::Computo,
        #[cfg(feature = "jsonata")]
        Dialect::Jsonata,
    ];

    /// Its id.
    pub fn name(self) -> &'static str {
        self.frontend().name()
    }

    /// The dialect whose id is a file's extension, before any `.json`: `rule.jsonata`, `rule.jsonlogic.json`.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// assert_eq!(Dialect::from_path("rules/adult.jsonlogic.json".as_ref()), Some(Dialect::JsonLogic));
    /// ```
    pub fn from_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?.to_ascii_lowercase();
        name.strip_suffix(".json").unwrap_or(&name).rsplit_once('.')?.1.parse().ok()
    }

    /// A builder for options, limits, variables and custom functions.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let program = Dialect::JsonLogic.builder().option("templating", true).compile(r#"{"sum": {"+": [1, 2]}}"#)?;
    /// assert_eq!(program.eval_str("null")?, r#"{"sum":3}"#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn builder(self) -> Builder {
        Builder::new(self.frontend())
    }

    /// Compiles a program from its text, with the default options and limits.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// assert_eq!(Dialect::Jsonata.compile("age >= 18")?.eval_str(r#"{"age": 21}"#)?, "true");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn compile(self, source: &str) -> Result<Program, Error> {
        self.builder().compile(source)
    }

    pub(crate) fn names(dialects: impl IntoIterator<Item = Self>) -> String {
        dialects.into_iter().map(Self::name).collect::<Vec<_>>().join(", ")
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self, Error> {
        let all = Self::ALL.iter().copied();
        all.clone().find(|dialect| dialect.name().eq_ignore_ascii_case(id)).ok_or_else(|| {
            let message = format!("unknown dialect `{id}`: the dialects are {}", Self::names(all.clone()));
            Error::new(ErrorKind::Usage, message).suggesting(id, all.map(Self::name))
        })
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for Dialect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Dialect {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// The methods of [`Dialect`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(DialectExt)]
pub impl Dialect {
    fn frontend(self) -> &'static dyn Frontend {
        match self {
            #[cfg(feature = "jsonlogic")]
            Dialect::JsonLogic => jsonglot_jsonlogic::internal::FRONTEND,
            #[cfg(feature = "jsonquery")]
            Dialect::JsonQuery => jsonglot_jsonquery::internal::FRONTEND,
            #[cfg(feature = "jsonexpr")]
            Dialect::JsonExpr => jsonglot_jsonexpr::internal::FRONTEND,
            #[cfg(feature = "computo")]
            Dialect::Computo => jsonglot_computo::internal::FRONTEND,
            #[cfg(feature = "jsonata")]
            Dialect::Jsonata => jsonglot_jsonata::internal::FRONTEND,
        }
    }

    fn target(self) -> &'static Target {
        match self {
            #[cfg(feature = "jsonlogic")]
            Dialect::JsonLogic => jsonglot_jsonlogic::internal::TARGET,
            #[cfg(feature = "jsonquery")]
            Dialect::JsonQuery => jsonglot_jsonquery::internal::TARGET,
            #[cfg(feature = "jsonexpr")]
            Dialect::JsonExpr => jsonglot_jsonexpr::internal::TARGET,
            #[cfg(feature = "computo")]
            Dialect::Computo => jsonglot_computo::internal::TARGET,
            #[cfg(feature = "jsonata")]
            Dialect::Jsonata => jsonglot_jsonata::internal::TARGET,
        }
    }
}
