//! What a dialect provides.

use indexmap::IndexMap;
use jsonglot_ir::{Error, ErrorKind, Expr, Host, IrBuilder, Span, Syntax, Truth};
use jsonglot_value::{Heap, Limit, Outcome, Stop, Value};

use crate::internal::*;
use crate::{Layout, Notation};

/// A dialect.
pub trait Frontend: Sync {
    /// Its id.
    fn name(&self) -> &'static str;

    /// The options that it takes.
    fn settings(&self) -> &'static [Setting] {
        &[]
    }

    /// The names of its operators or functions, for its page of the manual.
    fn operators(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Which results count as true, when a program selects inputs.
    fn truth(&self) -> &'static Truth;

    /// The input of a run that has none.
    fn no_input(&self) -> Value<'static> {
        Value::NULL
    }

    /// A field name that programs read in order to get no value. Its absence from a sample is not reported.
    fn field_for_no_value(&self) -> Option<&'static str> {
        None
    }

    /// The language's own code for reaching a limit.
    fn limit_code(&self, _limit: Limit) -> Option<&'static str> {
        None
    }

    /// Calls one of the program's function values on behalf of a custom operator.
    fn call<'a>(
        &self,
        function: Value<'a>,
        arguments: Vec<Value<'a>>,
        host: &mut dyn Host<'a>,
    ) -> Outcome<'a> {
        host.call(function, &arguments)
    }

    /// What a host's function with this name and signature takes, of what the language has given it as a function value.
    /// The signature is in the language's own notation.
    fn arguments<'a>(
        &self,
        _name: &str,
        _signature: Option<&str>,
        given: &'a [Value<'a>],
        _heap: &'a Heap,
    ) -> Result<&'a [Value<'a>], Stop> {
        Ok(given)
    }

    /// Whether programs are JSON. If not, a program given as a JSON value is a string that holds its text.
    fn is_json(&self) -> bool {
        true
    }

    /// A second syntax that stands for the dialect's JSON. A dialect that has one takes [`Setting::SYNTAX`].
    fn text_syntax(&self) -> Option<&'static dyn TextSyntax> {
        None
    }

    /// The builder's text laid out tidily, comments included. Only a dialect that is not JSON is asked.
    fn tidy(&self, b: &IrBuilder<'_>, _layout: &Layout) -> Result<String, Error> {
        Ok(b.text().into())
    }

    /// The notation in which people mostly write it, if it has two.
    fn usual_notation(&self) -> Option<Notation> {
        None
    }

    /// Parses the builder's text and lowers it.
    fn lower(&self, b: &IrBuilder<'_>, options: &Options) -> Result<Expr, Error>;
}

/// A text syntax that stands for a dialect's JSON.
pub trait TextSyntax: Sync {
    /// The JSON that the builder's text stands for, with the spans of the text. `comment` is told of each comment.
    fn parse<'s>(&self, b: &IrBuilder<'s>, comment: &mut dyn FnMut(Span)) -> Result<Syntax<'s>, Error>;

    /// Prints a program in the text syntax, or fails at a part that the text syntax cannot express.
    fn print<'s>(&self, b: &IrBuilder<'s>, program: Syntax<'s>, layout: &Layout) -> Result<String, Error>;
}

impl dyn TextSyntax + '_ {
    /// The program in the syntax that the options name. By default, what parses as JSON is JSON.
    pub fn parse_either<'s>(&self, b: &IrBuilder<'s>, options: &Options) -> Result<Syntax<'s>, Error> {
        crate::format::parse(Some(self), b, options, &mut Vec::new()).map(|(program, _)| program)
    }
}

/// An option that a dialect takes.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// Its name.
    pub name: &'static str,
    /// The values that it may have. If none is listed, it may have any.
    pub values: &'static [&'static str],
}

impl Setting {
    /// Which of a dialect's two syntaxes a program is in.
    pub const SYNTAX: Self = Self { name: "syntax", values: &["json", "text"] };

    /// An option that is true or false.
    pub const fn flag(name: &'static str) -> Self {
        Self { name, values: &["true", "false"] }
    }
}

/// The options that a program is compiled with.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options(IndexMap<String, String>);

impl Options {
    /// Sets an option, in place of any earlier value.
    pub fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.into(), value.into());
    }

    /// Leaves an option at its default.
    pub fn unset(&mut self, name: &str) {
        self.0.shift_remove(name);
    }

    /// An option's value, if it is set.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// Whether a flag is set to true.
    pub fn flag(&self, name: &str) -> bool {
        self.get(name) == Some("true")
    }

    /// The names and values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Refuses an option that the dialect does not take, and a value that an option cannot have.
    pub fn check(&self, frontend: &dyn Frontend) -> Result<(), Error> {
        let (dialect, settings) = (frontend.name(), frontend.settings());
        for (name, value) in self.iter() {
            let complaint = match settings.iter().find(|setting| setting.name == name) {
                Some(setting) if setting.values.is_empty() || setting.values.contains(&value) => continue,
                Some(setting) => {
                    format!("the option `{name}` is {}, not `{value}`", setting.values.join(" or "))
                }
                None if settings.is_empty() => format!("unknown option `{name}`: {dialect} has no options"),
                None => {
                    let names: Vec<_> = settings.iter().map(|setting| setting.name).collect();
                    format!("unknown option `{name}`: {dialect} has {}", names.join(", "))
                }
            };
            return Err(Error::new(ErrorKind::Usage, complaint));
        }
        Ok(())
    }
}
