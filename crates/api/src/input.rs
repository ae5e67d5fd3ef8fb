//! What a program runs on.

use jsonglot_ir::{Error, ErrorKind};
use jsonglot_value::{Constant, Demand, Heap, Limits, Stop, ToValue, Value};

use super::Program;
use crate::internal::*;

/// What a [`Session`](super::Session) runs a program on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// No input.
    None,
    /// A JSON text. Only what the program reads is built, and the rest is validated.
    Text(&'a str),
    /// A parsed value. Only what the program reads is looked at.
    Value(&'a serde_json::Value),
    /// A document that was parsed beforehand.
    Document(&'a Document),
    /// Any `Serialize` value, as in `Input::Typed(&order)`. Only the fields that the program reads are serialised.
    Typed(&'a (dyn ToValue + Sync)),
    /// Several inputs, for a dialect that can read them all. Any other reads the first.
    Several(&'a [Input<'a>]),
}

impl<'a> From<&'a serde_json::Value> for Input<'a> {
    fn from(value: &'a serde_json::Value) -> Self {
        Input::Value(value)
    }
}

impl<'a> From<&'a Document> for Input<'a> {
    fn from(document: &'a Document) -> Self {
        Input::Document(document)
    }
}

impl<'a> Input<'a> {
    /// Builds what the program needs of the input, and returns it with the input's size if that is known. Several
    /// inputs become an array.
    #[inline(always)]
    pub(crate) fn load(self, program: &Program, heap: &'a Heap) -> Result<(Value<'a>, usize), Error> {
        match self {
            Input::Document(document) => Ok((document.enter(heap), document.size)),
            _ => self.load_for(program.demand(), heap),
        }
    }

    fn read(self, demand: &Demand, heap: &'a Heap) -> Result<(Value<'a>, usize), Error> {
        let refuse = |stop| Error::of(heap.fault(stop), ErrorKind::Input);
        match self {
            Input::None => Ok((Value::ABSENT, 0)),
            Input::Text(text) => {
                let text = without_mark(text);
                let value =
                    heap.read(text, demand).map_err(|stop| Error::in_input(heap.fault(stop), text))?;
                Ok((value, text.len()))
            }
            Input::Value(tree) => Ok((heap.import(tree, demand).map_err(refuse)?, 0)),
            Input::Typed(value) => Ok((value.to_value(heap, demand).map_err(refuse)?, 0)),
            Input::Document(document) => Ok((document.enter(heap), document.size)),
            Input::Several(inputs) => {
                let (mut values, mut total) = (heap.list(inputs.len()).map_err(refuse)?, 0);
                for input in inputs.iter().filter(|input| !matches!(input, Input::None)) {
                    if let Input::Several(_) = input {
                        return Err(Error::new(
                            ErrorKind::Usage,
                            "several inputs cannot be one of several inputs",
                        ));
                    }
                    let (value, size) = input.load_for(demand, heap)?;
                    values.push(value).map_err(refuse)?;
                    total += size;
                }
                Ok((Value::array(values.finish()), total))
            }
        }
    }
}

/// The methods of [`Input`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(InputExt)]
pub impl<'a> Input<'a> {
    /// Builds what is demanded of the input, and returns it with its size.
    #[inline]
    fn load_for(self, demand: &Demand, heap: &'a Heap) -> Result<(Value<'a>, usize), Error> {
        self.read(demand, heap).map(|(value, size)| (value, size.max(heap.used())))
    }
}

/// The text without a byte-order mark.
#[inline]
fn without_mark(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// A JSON document parsed once, for many programs to run on. Cloning it is cheap, and threads may share it.
#[derive(Clone, Debug)]
pub struct Document {
    value: Constant,
    size: usize,
    has_verbatim: bool,
}

impl Document {
    /// Parses a JSON text under the default limits.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document, Session};
    /// let order = Document::parse(r#"{"total": 80}"#)?;
    /// assert_eq!(Session::new().run(&Dialect::Jsonata.compile("total")?, &order)?.as_u64(), Some(80));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_within(text, &Limits::default())
    }

    /// Parses a JSON text under these limits on depth and memory.
    ///
    /// ```
    /// # use jsonglot::{Document, ErrorKind, Limit, Limits};
    /// let error = Document::parse_within("[[[1]]]", &Limits::default().depth(2)).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Limit(Limit::Depth));
    /// ```
    pub fn parse_within(text: &str, limits: &Limits) -> Result<Self, Error> {
        let text = without_mark(text);
        let (value, size) = Constant::read(text, limits).map_err(|fault| Error::in_input(fault, text))?;
        Ok(Self { has_verbatim: value.has_verbatim(), value, size })
    }

    /// Copies a parsed value.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document, Session, serde_json::json};
    /// let order = Document::from_value(&json!({"total": 80}))?;
    /// assert_eq!(Session::new().run(&Dialect::Jsonata.compile("total")?, &order)?.as_u64(), Some(80));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn from_value(value: &serde_json::Value) -> Result<Self, Error> {
        let (value, size) = Constant::import(value, &Limits::default())
            .map_err(|fault| Error::of(fault, ErrorKind::Input))?;
        Ok(Self { has_verbatim: value.has_verbatim(), value, size })
    }

    /// Its value, for a run in this heap.
    #[inline(always)]
    pub(crate) fn enter(&self, heap: &Heap) -> Value<'_> {
        if self.has_verbatim {
            heap.expect_verbatim();
        }
        self.value.get()
    }

    pub(crate) fn constant(&self) -> &Constant {
        &self.value
    }
}

/// The methods of [`Document`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(DocumentExt)]
pub impl Document {
    /// A copy of a value, at the expense of the heap that holds it.
    fn copy(value: Value<'_>, heap: &Heap) -> Result<Document, Stop> {
        let before = heap.used();
        let value = Constant::copy(value, heap)?;
        Ok(Document { value, size: heap.used().saturating_sub(before), has_verbatim: false })
    }
}
