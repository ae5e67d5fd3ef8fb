//! A compiled program.

use std::fmt;
use std::sync::{Arc, OnceLock};

use jsonglot_ir::{Error, ErrorKind, Local, Node, Span, Unit};
use jsonglot_value::{Cause, Constant, Demand, Extent, Fault, Limit};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::session::with_session;
use super::{Builder, Input};
use crate::internal::*;
use jsonglot_eval::analyse::{demand, reads};
use jsonglot_eval::optimise;
use jsonglot_eval::policy::LOG;
use jsonglot_eval::{Direct, Root, compile, compile_waiting};

/// A compiled program. Cloning it is cheap, and threads may share it.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Parts>);

pub(crate) struct Parts {
    pub builder: Builder,
    pub source: Arc<str>,
    pub unit: Unit,
    /// Its first slots are the input, all the inputs, and the unit's variables.
    pub root: Root,
    /// What each of the unit's variables is unless a session binds it.
    pub defaults: Vec<Constant>,
    pub reads_inputs: bool,
    warnings: Vec<Error>,
    /// Computed when an input is first read. A program that only runs on a `Document` never needs it.
    demand: OnceLock<Demand>,
    /// Worked out at the first run.
    direct: OnceLock<Option<Direct>>,
    /// Compiled for the first run that can wait.
    waiting_root: OnceLock<Box<Root>>,
}

impl Program {
    pub(crate) fn new(builder: Builder, source: Arc<str>, mut unit: Unit, warnings: Vec<Error>) -> Self {
        if builder.optimises {
            optimise(&mut unit, &builder.limits);
        }
        let root = compile(&unit.body, given(&unit), builder.optimises);
        let default =
            |(name, _): &(String, _)| builder.library.variable(name).cloned().unwrap_or(Constant::ABSENT);
        let (defaults, reads_inputs) =
            (unit.variables.iter().map(default).collect(), unit.body.uses(Local::INPUTS));
        Self(Arc::new(Parts {
            builder,
            source,
            unit,
            root,
            defaults,
            reads_inputs,
            warnings,
            demand: OnceLock::new(),
            direct: OnceLock::new(),
            waiting_root: OnceLock::new(),
        }))
    }

    /// Runs the program on a value. No value gives null; a [`Session`](super::Session) tells them apart.
    ///
    /// ```
    /// # use jsonglot::{Dialect, serde_json::json};
    /// let program = Dialect::Jsonata.compile("$sum(prices)")?;
    /// assert_eq!(program.eval(&json!({"prices": [1, 2]}))?, 3);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn eval(&self, input: &Value) -> Result<Value, Error> {
        with_session(|session| session.run(self, input)?.to_value())
    }

    /// Runs the program on a JSON text, and gives compact JSON. No value gives `null`.
    ///
    /// This is the quickest way from text: only the parts that the program reads are built.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let program = Dialect::JsonQuery.compile("map(.id)")?;
    /// assert_eq!(program.eval_str(r#"[{"id": 1}, {"id": 2}]"#)?, "[1,2]");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn eval_str(&self, input: &str) -> Result<String, Error> {
        with_session(|session| session.run(self, Input::Text(input))?.to_json())
    }

    /// Runs the program on a value of your own type, and returns another. No value counts as null.
    ///
    /// Only the fields that the program reads are serialised. Types map to JSON as they do in `serde_json`.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// #[derive(serde::Serialize)]
    /// struct Order {
    ///     prices: Vec<f64>,
    /// }
    ///
    /// let total: f64 = Dialect::Jsonata.compile("$sum(prices)")?.eval_as(&Order { prices: vec![1.5, 2.0] })?;
    /// assert_eq!(total, 3.5);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn eval_as<T: DeserializeOwned>(&self, input: &(impl Serialize + ?Sized)) -> Result<T, Error> {
        with_session(|session| {
            let output = session.run_loaded(self, |heap| match heap.import_typed(input, self.demand()) {
                Ok(value) => Ok((value, 0)),
                Err(stop) => Err(Error::of(heap.fault(stop), ErrorKind::Input)),
            });
            output??.deserialize()
        })
    }

    /// The id of its dialect, such as `jsonlogic`. It parses as a `jsonglot::Dialect`.
    pub fn dialect(&self) -> &'static str {
        self.0.builder.frontend.name()
    }

    /// The program's warnings, in source order. They are faults that the language raises only if they are reached, such
    /// as an unknown operator, and likely mistakes, such as an unbound variable.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let program = Dialect::JsonLogic.compile(r#"{"or": [true, {"vra": "age"}]}"#)?;
    /// assert_eq!(program.warnings()[0].message(), "unknown operator `vra`");
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
    }

    /// The parts of its input that the program can read, such as `orders[*].price`, sorted.
    ///
    /// A path stands for all that is below it, and `*` for the whole input. Fetching only these parts does not
    /// change the result.
    ///
    /// ```
    /// # use jsonglot::Dialect;
    /// let program = Dialect::JsonQuery.compile(".orders | map(.price) | sum()")?;
    /// assert_eq!(program.reads(), ["orders[*].price"]);
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn reads(&self) -> Vec<String> {
        reads::paths(self.demand())
    }

    /// The text that it was compiled from.
    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// Its direct form, if it has one.
    #[inline(always)]
    pub(crate) fn direct(&self) -> Option<&Direct> {
        let Parts { builder, unit, direct, .. } = &*self.0;
        direct.get_or_init(|| builder.optimises.then(|| Direct::of(&unit.body))?).as_ref()
    }

    /// Its code for a run that can wait.
    pub(crate) fn waiting_root(&self) -> &Root {
        self.0.waiting_root.get_or_init(|| Box::new(compile_waiting(&self.0.unit.body, given(&self.0.unit))))
    }

    /// The error for a fault of a run.
    #[cold]
    pub(crate) fn error(&self, fault: Fault, span: Option<Span>) -> Error {
        let code = if let Cause::Limit(limit) = fault.cause
            && limit != Limit::Cancelled
        {
            self.0.builder.frontend.limit_code(limit)
        } else {
            None
        };
        let error = Error::of(Fault { code: fault.code.or(code.map(Into::into)), ..fault }, ErrorKind::Run);
        error.at(&self.0.source, span.unwrap_or(self.0.unit.body.span))
    }
}

/// The locals that a run binds before it starts, in the order of their slots.
pub(crate) fn given(unit: &Unit) -> impl Iterator<Item = Local> {
    [Local::INPUT, Local::INPUTS].into_iter().chain(unit.variables.iter().map(|&(_, local)| local))
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("dialect", &self.0.builder.frontend.name())
            .field("source", &self.source())
            .finish()
    }
}

/// The methods of [`Program`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(ProgramExt)]
pub impl Program {
    fn shared_source(&self) -> &Arc<str> {
        &self.0.source
    }

    fn builder(&self) -> &Builder {
        &self.0.builder
    }

    /// Whether it has clones.
    fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// The IR that runs.
    fn unit(&self) -> &Unit {
        &self.0.unit
    }

    /// The IR that runs, as text.
    fn ir(&self) -> String {
        self.0.unit.body.to_string()
    }

    /// Whether it may log, in which case the order of its runs is visible.
    fn logs(&self) -> bool {
        let mut logs = false;
        self.0.unit.body.for_each(&mut |expr| {
            logs |= matches!(&expr.node, Node::Leaf(leaf, _) if leaf.name() == LOG.name())
        });
        logs
    }

    /// What must be read of an input.
    #[inline]
    fn demand(&self) -> &Demand {
        let Parts { builder, unit, demand, .. } = &*self.0;
        demand.get_or_init(|| {
            if builder.optimises { demand::of_input(&unit.body, Extent::Written) } else { Demand::whole() }
        })
    }
}
