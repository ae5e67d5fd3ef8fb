//! A stored rule.

pub mod file;
mod serde_impls;

use indexmap::IndexMap;
use jsonglot_ir::{Syntax, nearest};
use jsonglot_value::{Heap, Limits};

use crate::internal::*;
use crate::{Builder, Dialect, Error, Program};

/// The keys of a stored rule.
pub(crate) const KEYS: &[&str] = &["name", "dialect", "program", "text", "options"];
/// The keys that a test case has beyond those of its rule.
pub(crate) const CASE_KEYS: &[&str] =
    &["file", "input", "inputs", "vars", "result", "undefined", "error", "unordered", "note"];

/// A program with its dialect and options, as data that can sit in a configuration file or a database.
///
/// It serialises, in any self-describing format, under the keys of a test case:
///
/// | key | value |
/// |---|---|
/// | `name` | a string; optional |
/// | `dialect` | the dialect's id |
/// | `program` or `text` | the program as JSON, or as a string in the dialect's text syntax |
/// | `options` | an object of the dialect's options; optional |
///
/// The other keys of a test case are ignored, and any further key is an error.
///
/// ```
/// use jsonglot::{Rule, serde_json};
///
/// #[derive(serde::Deserialize)]
/// struct Settings {
///     rule: Rule,
/// }
///
/// let settings: Settings = serde_json::from_str(r#"{"rule": {"dialect": "jsonata", "text": "age >= 18"}}"#)?;
/// assert_eq!(settings.rule.compile()?.eval_str(r#"{"age": 21}"#)?, "true");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    name: Option<String>,
    dialect: Dialect,
    source: String,
    /// Whether the source is stored under `text`, and not as JSON under `program`.
    is_text: bool,
    options: IndexMap<String, String>,
}

impl Rule {
    /// A rule from a source that [`Dialect::compile`] would take. It is not checked until it is compiled.
    ///
    /// ```
    /// use jsonglot::{Dialect, Rule, serde_json};
    ///
    /// let rule = Rule::new(Dialect::JsonLogic, r#"{"var": "age"}"#).with_name("age").with_option("classic", true);
    /// assert_eq!(
    ///     serde_json::to_string(&rule)?,
    ///     r#"{"name":"age","dialect":"jsonlogic","program":{"var":"age"},"options":{"classic":true}}"#
    /// );
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub fn new(dialect: Dialect, source: &str) -> Self {
        let heap = Heap::new(&Limits::default());
        let is_json = dialect.frontend().is_json()
            && Syntax::parse(source.trim_start_matches('\u{feff}'), &heap, &mut |_| {}).is_ok();
        Self { name: None, dialect, source: source.into(), is_text: !is_json, options: IndexMap::new() }
    }

    /// The same rule with a name. See [`Rule::new`] for an example.
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The same rule with an option, as [`Builder::option`] sets it. See [`Rule::new`] for an example.
    #[must_use]
    pub fn with_option(mut self, name: &str, value: impl ToString) -> Self {
        self.options.insert(name.into(), value.to_string());
        self
    }

    /// Its name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its dialect.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The program's text. Places in errors refer to it.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The names and values of its options.
    pub fn options(&self) -> impl Iterator<Item = (&str, &str)> {
        self.options.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Compiles it with the default limits.
    ///
    /// ```
    /// let rule = jsonglot::Rule::new(jsonglot::Dialect::JsonQuery, ".age >= 18");
    /// assert_eq!(rule.compile()?.eval_str(r#"{"age": 12}"#)?, "false");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn compile(&self) -> Result<Program, Error> {
        self.compile_with(|builder| builder)
    }

    /// Compiles it with the host's functions, variables and limits. `configure` adds them to a builder that already
    /// has the rule's dialect and options.
    ///
    /// ```
    /// use jsonglot::{Dialect, Limits, Rule, serde_json::json};
    ///
    /// let program = Rule::new(Dialect::Jsonata, "net * $rate()")
    ///     .compile_with(|builder| builder.limits(Limits::default().steps(1000)).function("rate", |_| Ok(json!(2))))?;
    /// assert_eq!(program.eval_str(r#"{"net": 4}"#)?, "8");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn compile_with(&self, configure: impl FnOnce(Builder) -> Builder) -> Result<Program, Error> {
        let builder = self
            .all_options()
            .fold(self.dialect.builder(), |builder, (name, value)| builder.option(name, value));
        configure(builder).compile(&self.source)
    }

    /// Its options, after the one that the key `text` implies.
    pub(crate) fn all_options(&self) -> impl Iterator<Item = (&str, &str)> {
        let has_two_syntaxes = self.dialect.frontend().text_syntax().is_some();
        (self.is_text && has_two_syntaxes).then_some(("syntax", "text")).into_iter().chain(self.options())
    }

    /// The rule in an object that was parsed from `json`. `what` is "rule" or "case", for messages.
    ///
    /// `file` has the dialect and the source of a case that names its program by file.
    pub(crate) fn from_syntax(
        object: Syntax<'_>,
        what: &str,
        json: &str,
        file: Option<(Option<Dialect>, String)>,
    ) -> Result<Self, String> {
        let plain = |value: Syntax<'_>| value.as_str().unwrap_or(&json[value.span.range()]).to_owned();
        let known = || KEYS.iter().chain(CASE_KEYS).copied();
        let entries = object.as_map().ok_or("a rule or a case is an object")?;
        if let Some(entry) = entries.iter().find(|entry| known().all(|key| key != entry.key)) {
            let help = nearest(entry.key, known()).map(|near| format!("; did you mean `{near}`?"));
            return Err(format!(
                "`{}` is not among the keys of a {what}{}",
                entry.key,
                help.unwrap_or_default()
            ));
        }
        let dialect = match string(object, "dialect")? {
            Some(id) => id.parse().map_err(|error: Error| error.to_string())?,
            None => file.as_ref().and_then(|file| file.0).ok_or(format!("a {what} needs a `dialect`"))?,
        };
        let is_json = dialect.frontend().is_json();
        let (source, is_text) =
            match (one_of(object, what, &["program", "text", "file"])?, string(object, "text")?, file) {
                (_, Some(text), _) => (text.into(), true),
                (_, _, Some((_, source))) => (source, false),
                (Some(("program", program)), ..) if is_json => (json[program.span.range()].into(), false),
                (Some(("program", program)), ..) => (plain(program), true),
                _ if what == "case" => return Err("a case needs a `program`, a `text` or a `file`".into()),
                _ => return Err("a rule needs a `program` or a `text`".into()),
            };
        let options = object
            .get("options")
            .map_or(Ok(&[][..]), |value| value.as_map().ok_or("`options` is an object"))?;
        let options = options.iter().map(|entry| (entry.key.to_owned(), plain(entry.value))).collect();
        Ok(Self { name: string(object, "name")?.map(Into::into), dialect, source, is_text, options })
    }
}

/// The string under a key, if the object has the key.
pub(crate) fn string<'s>(object: Syntax<'s>, key: &str) -> Result<Option<&'s str>, String> {
    object.get(key).map(|value| value.as_str().ok_or(format!("`{key}` is a string"))).transpose()
}

/// The one of these keys that a rule or a case has, with its value.
pub(crate) fn one_of<'s>(
    object: Syntax<'s>,
    what: &str,
    keys: &[&'static str],
) -> Result<Option<(&'static str, Syntax<'s>)>, String> {
    let mut present = keys.iter().filter_map(|&key| Some((key, object.get(key)?)));
    match (present.next(), present.next()) {
        (Some((first, _)), Some((second, _))) => {
            Err(format!("a {what} cannot have both `{first}` and `{second}`"))
        }
        (only, _) => Ok(only),
    }
}
