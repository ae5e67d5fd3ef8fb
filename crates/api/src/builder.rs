//! Compiling with options.

use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use jsonglot_eval::analyse::missing;
use jsonglot_ir::facts::Shape;
use jsonglot_ir::{Error, ErrorKind, Expr, IrBuilder, Leaf, Library, Unit};
use jsonglot_value::{Constant, Demand, Heap, Limits, Style};
use serde_json::Value;

use super::session::with_session;
use super::{Call, Document, FunctionError, Operand, Program, custom};
use crate::internal::*;
use jsonglot_eval::Services;
use jsonglot_eval::analyse::{schema, warn};

/// Compiles programs of one dialect with options, limits, variables and custom functions.
#[derive(Clone)]
#[must_use]
pub struct Builder {
    pub(crate) frontend: &'static dyn Frontend,
    pub(crate) options: Options,
    pub(crate) limits: Limits,
    pub(crate) library: Library,
    pub(crate) services: Services,
    pub(crate) optimises: bool,
    strict: bool,
    /// What the input can be, if a schema or a sample says.
    shape: Option<Shape>,
    /// It is set with the shape, so that a binary which takes no samples or schema leaves the analysis out.
    check_on_shape: Option<ShapeCheck>,
    /// Why a setting was refused, for `compile` to report.
    refusal: Option<Error>,
}

impl Builder {
    /// Sets one of the dialect's options, as `-O` does: `option("classic", true)`, `option("mode", "evaluate")`.
    /// Compiling fails if the dialect has no such option.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let program = Dialect::JsonLogic.builder().option("vacuous-all", true).compile(r#"{"all": [[], false]}"#)?;
    /// assert_eq!(program.eval_str("null")?, "true");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn option(mut self, name: &str, value: impl ToString) -> Self {
        self.options.set(name, &value.to_string());
        self
    }

    /// Sets the limits on compiling and on each run.
    ///
    /// ```
    /// # use jsonglot::{Dialect, ErrorKind, Limit, Limits};
    /// let program = Dialect::Jsonata.builder().limits(Limits::default().steps(1_000)).compile("$sum([1..n])")?;
    /// assert_eq!(program.eval_str(r#"{"n": 100000}"#).unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Makes any [warning](Program::warnings) a compile error.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let error = Dialect::JsonLogic.builder().strict(true).compile(r#"{"vra": "age"}"#).unwrap_err();
    /// assert_eq!(error.help(), Some("did you mean `var`?"));
    /// ```
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Adds an example of the input. The input is then taken to have, at each path, only the kinds of value that some
    /// example has there, and to lack only what some example lacks.
    ///
    /// A program gets a warning for each path that no example has, and for what would fail or never hold.
    /// A translation of it is made for such input.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document};
    /// let program = Dialect::Jsonata.builder().sample(&Document::parse(r#"{"age": 1}"#)?).compile("aeg > 18")?;
    /// assert_eq!(program.warnings()[0].span(), Some(0..3));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn sample(mut self, input: &Document) -> Self {
        self.shape.get_or_insert_default().add_sample(input.constant().get());
        Self { check_on_shape: Some(warn::warnings), ..self }
    }

    /// Says what the input can be with a JSON Schema, to the same ends as a [sample](Self::sample). Only `type`,
    /// `required`, `properties`, `additionalProperties`, `items`, `minItems`, `enum`, `const`, bounds on numbers,
    /// local `$ref`, `anyOf`, `oneOf` and `allOf` narrow it. With several, or with samples too, it can be what any says.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document};
    /// let schema = Document::parse(r#"{"type": "object", "properties": {"id": {"type": "integer"}}}"#)?;
    /// let program = Dialect::Jsonata.builder().schema(&schema).compile(r#"id = "7""#)?;
    /// assert_eq!(program.warnings()[0].message(), r#"`id` is a number and never equals "7""#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn schema(mut self, schema: &Document) -> Self {
        match schema::shape(schema.constant().get()) {
            Ok(shape) => self.shape = Some(self.shape.unwrap_or_default().or(&shape)),
            Err(why) => self.refusal = Some(Error::new(ErrorKind::Usage, format!("invalid schema: {why}"))),
        }
        Self { check_on_shape: Some(warn::warnings), ..self }
    }

    /// Declares a variable, with the value that it has unless a [`Session`](super::Session) binds another.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let program = Dialect::Jsonata.builder().variable("rate", &json!(2)).compile("net * $rate")?;
    /// assert_eq!(program.eval_str(r#"{"net": 4}"#)?, "8");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn variable(mut self, name: &str, value: &Value) -> Self {
        match Constant::import(value, &self.limits) {
            Ok((value, _)) => drop(self.library.variables.insert(name.into(), value)),
            Err(fault) => self.refusal = Some(Error::of(fault, ErrorKind::Input)),
        }
        self
    }

    /// Adds a function, which programs call like the dialect's own. It replaces any built-in of the same name.
    ///
    /// It is called every time that it is reached, with its operands already evaluated. An operand without a value
    /// arrives as null.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let builder = Dialect::Jsonata.builder().function("stock", |operands| match operands.first() {
    ///     Some(sku) if sku == "A1" => Ok(json!(3)),
    ///     _ => Err("unknown item".into()),
    /// });
    /// assert_eq!(builder.compile("$stock(sku) > 0")?.eval_str(r#"{"sku": "A1"}"#)?, "true");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn function(
        self,
        name: &str,
        function: impl Fn(&[Value]) -> Result<Value, FunctionError> + Send + Sync + 'static,
    ) -> Self {
        self.with_function(custom::function(name, false, function))
    }

    /// Adds a function whose result depends on its operands alone, so that it may be called when compiling.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let builder = Dialect::JsonQuery.builder().pure_function("count", |operands| Ok(json!(operands.len())));
    /// assert_eq!(builder.compile("count(7, 8)")?.eval_str("null")?, "2");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn pure_function(
        self,
        name: &str,
        function: impl Fn(&[Value]) -> Result<Value, FunctionError> + Send + Sync + 'static,
    ) -> Self {
        self.with_function(custom::function(name, true, function))
    }

    /// Adds a function with more powers than [`Builder::function`] has. Through its [`Call`] it evaluates only the
    /// operands that it needs, reads them without a copy, calls functions that it is given, and sees the run's context.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let builder = Dialect::JsonQuery.builder().operator("orElse", |call| {
    ///     let first = call.operand(0)?;
    ///     Ok(if first.is_null() { call.operand(1)? } else { first })
    /// });
    /// assert_eq!(builder.compile("orElse(.nickname, .name)")?.eval_str(r#"{"name": "Ada"}"#)?, r#""Ada""#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn operator(
        self,
        name: &str,
        operator: impl for<'a> Fn(&mut Call<'_, 'a>) -> Result<Operand<'a>, FunctionError> + Send + Sync + 'static,
    ) -> Self {
        let frontend = self.frontend;
        self.with_function(custom::operator(name, frontend, operator))
    }

    fn with_function(mut self, function: Leaf) -> Self {
        self.library.functions.push(function);
        self
    }

    /// Makes one of the dialect's operators or functions unknown to programs.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// assert!(Dialect::Jsonata.builder().exclude("eval").strict(true).compile("$eval('1')").is_err());
    /// ```
    pub fn exclude(mut self, name: &str) -> Self {
        self.library.excluded.push(name.into());
        self
    }

    /// Receives the values that programs log. By default they go nowhere.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let (sender, logged) = std::sync::mpsc::channel();
    /// let builder = Dialect::JsonLogic.builder().log(move |value| drop(sender.send(value.clone())));
    /// builder.compile(r#"{"log": "hello"}"#)?.eval_str("null")?;
    /// assert_eq!(logged.try_recv(), Ok(json!("hello")));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn log(mut self, log: impl Fn(&Value) + Send + Sync + 'static) -> Self {
        self.services.log = Some(Arc::new(log));
        self
    }

    /// Supplies the time in place of the system's clock. It is asked at most once in a run.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let program = Dialect::Jsonata.builder().clock(|| std::time::UNIX_EPOCH).compile("$now()")?;
    /// assert_eq!(program.eval(&json!(null))?, "1970-01-01T00:00:00.000Z");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn clock(mut self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        self.services.clock = Some(Arc::new(clock));
        self
    }

    /// Supplies random numbers, from 0 up to but not including 1.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let program = Dialect::Jsonata.builder().random(|| 0.25).compile("$random()")?;
    /// assert_eq!(program.eval_str("null")?, "0.25");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn random(mut self, random: impl Fn() -> f64 + Send + Sync + 'static) -> Self {
        self.services.random = Some(Arc::new(random));
        self
    }

    /// Compiles a program from its text.
    ///
    /// ```
    /// # use jsonglot::{Dialect, ErrorKind};
    /// let builder = Dialect::JsonQuery.builder();
    /// assert_eq!(builder.compile(".a + 1")?.eval_str(r#"{"a": 1}"#)?, "2");
    /// assert_eq!(builder.compile(".a +").unwrap_err().kind(), ErrorKind::Syntax);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn compile(&self, source: &str) -> Result<Program, Error> {
        let Lowered { unit, mut warnings, source } = self.lower(source)?;
        if let (Some(shape), Some(check)) = (&self.shape, self.check_on_shape) {
            let is_idiom = |warning: &Error| {
                let written = warning.span().and_then(|span| source.get(span.start..span.end));
                written.is_some() && written == self.frontend.field_for_no_value()
            };
            warnings.extend(check(&unit.body, shape, &source).into_iter().filter(|it| !is_idiom(it)));
            warnings.sort_by_key(|warning| warning.span().map(|span| span.start));
        }
        let mut faults = warnings.iter().filter(|it| self.strict && !missing::is_guess(it)).cloned();
        match faults.next() {
            Some(first) => Err(first.with_others(faults.collect())),
            None => Ok(Program::new(self.clone(), source, unit, warnings)),
        }
    }

    /// Compiles a program that is already parsed as JSON. Places in errors refer to its compact text.
    /// For a dialect whose programs are not JSON, the value is a string that holds one.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let program = Dialect::JsonLogic.builder().compile_value(&json!({"+": [1, 2]}))?;
    /// assert_eq!(program.source(), r#"{"+":[1,2]}"#);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn compile_value(&self, program: &Value) -> Result<Program, Error> {
        if let Some(source) = program.as_str().filter(|_| !self.frontend.is_json()) {
            return self.compile(source);
        }
        // The depth that counts is that of the program's operators, which compiling checks.
        let heap = Heap::new(&self.limits.depth(usize::MAX));
        let source =
            heap.import(program, &Demand::whole()).and_then(|program| heap.json(program, &Style::COMPACT));
        self.compile(&source.map_err(|stop| Error::of(heap.fault(stop), ErrorKind::Syntax))?)
    }

    pub(crate) fn with_ir_builder<T>(
        &self,
        source: &str,
        mut work: impl FnMut(IrBuilder<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        self.options.check(self.frontend)?;
        with_session(|session| {
            let heap = session.restart(&self.limits);
            heap.admit(0);
            work(IrBuilder::new(source.strip_prefix('\u{feff}').unwrap_or(source), heap, &self.library))
        })
    }
}

/// The warnings that a program, with this text, earns on input of a shape.
type ShapeCheck = fn(&Expr, &Shape, &Arc<str>) -> Vec<Error>;

/// A program before it is optimised.
pub struct Lowered {
    /// Its IR.
    pub unit: Unit,
    /// Its warnings, in source order.
    pub warnings: Vec<Error>,
    /// Its text.
    pub source: Arc<str>,
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Builder");
        fields.field("dialect", &self.frontend.name()).field("options", &self.options).finish_non_exhaustive()
    }
}

/// The methods of [`Builder`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(BuilderExt)]
pub impl Builder {
    fn new(frontend: &'static dyn Frontend) -> Self {
        let (options, limits, library, services) = Default::default();
        Self {
            frontend,
            options,
            limits,
            library,
            services,
            optimises: true,
            strict: false,
            shape: None,
            check_on_shape: None,
            refusal: None,
        }
    }

    /// Like [`Builder::variable`], from a document, which keeps digits that a `serde_json::Value` would lose.
    fn document_variable(mut self, name: &str, value: &Document) -> Self {
        self.library.variables.insert(name.into(), value.constant().clone());
        self
    }

    /// Adds a custom function as a leaf. If it `has_context`, a dialect that has a current value gives that first.
    fn leaf(mut self, function: Leaf, has_context: bool) -> Self {
        self.library.contextual.extend(has_context.then(|| function.name().into()));
        self.with_function(function)
    }

    /// Lets a run bind any variable that the program names, and lets any value be a function of the host's.
    fn open(mut self, is_open: bool) -> Self {
        self.library.is_open = is_open;
        self
    }

    /// Runs the IR as it was lowered, on fully read input. Tests compare the optimiser's results with this.
    fn unoptimised(self) -> Self {
        Self { optimises: false, ..self }
    }

    /// Parses and lowers a program.
    fn lower(&self, source: &str) -> Result<Lowered, Error> {
        self.with_ir_builder(source, |b| {
            let (body, source) = (self.frontend.lower(&b, &self.options)?, b.source().clone());
            b.finish(body).map(|(unit, warnings)| Lowered { unit, warnings, source })
        })
    }

    fn frontend(&self) -> &'static dyn Frontend {
        self.frontend
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn library(&self) -> &Library {
        &self.library
    }

    fn current_limits(&self) -> Limits {
        self.limits
    }

    /// The same limits, variables and functions in another dialect.
    fn in_dialect(mut self, frontend: &'static dyn Frontend, options: Options) -> Self {
        self.library.excluded.clear();
        Self { frontend, options, shape: None, ..self }
    }

    /// What the input can be, if a schema or a sample says.
    fn shape(&self) -> Option<&Shape> {
        self.shape.as_ref()
    }
}
