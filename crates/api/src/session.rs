//! Running programs again and again in the same memory.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use jsonglot_ir::{Error, Span};
use jsonglot_value::{Heap, Limits, Stop, Value};

use super::{Document, Input, Output, Program};
use jsonglot_eval::Root;
use jsonglot_eval::Run;

/// Memory that runs reuse, and the variables that they see. A warm run allocates nothing of its own.
///
/// A session serves any number of programs, one run at a time. Give each thread its own.
#[derive(Default)]
pub struct Session {
    heap: Heap,
    /// There are few, so a linear search is faster than hashing.
    variables: Vec<(String, Document)>,
}

impl Session {
    /// A session without variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds a variable for the runs that follow, in place of the value that it was
    /// [declared](super::Builder::variable) or last bound with.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document, Input, Session};
    /// let (program, mut session) = (Dialect::Jsonata.compile("$limit * 2")?, Session::new());
    /// session.bind("limit", Document::parse("50")?);
    /// assert_eq!(session.run(&program, Input::None)?.as_u64(), Some(100));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn bind(&mut self, name: &str, value: Document) -> &mut Self {
        self.unbind(name).variables.push((name.into(), value));
        self
    }

    /// Takes a binding back.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Document, Input, Session};
    /// let (program, mut session) = (Dialect::Jsonata.compile("$limit")?, Session::new());
    /// session.bind("limit", Document::parse("50")?).unbind("limit");
    /// assert!(session.run(&program, Input::None)?.is_absent());
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn unbind(&mut self, name: &str) -> &mut Self {
        self.variables.retain(|(bound, _)| bound != name);
        self
    }

    /// Runs a program on an [`Input`], a `&serde_json::Value` or a `&Document`.
    ///
    /// ```
    /// # use jsonglot::{Dialect, Input, Session, serde_json::json};
    /// let (program, mut session) = (Dialect::Jsonata.compile("coupon")?, Session::new());
    /// assert!(session.run(&program, &json!({"coupon": null}))?.is_null());
    /// assert!(session.run(&program, Input::Text("{}"))?.is_absent());
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    #[inline]
    pub fn run<'a>(
        &'a mut self,
        program: &'a Program,
        input: impl Into<Input<'a>>,
    ) -> Result<Output<'a>, Error> {
        self.run_input(program, input.into(), None)
    }

    /// Like [`Session::run`], with a context that custom operators get from [`Call::context`](super::Call::context).
    ///
    /// ```
    /// # use jsonglot::{Dialect, Session, serde_json::json};
    /// let builder = Dialect::Jsonata.builder();
    /// let builder = builder.operator("tenant", |call| Ok((*call.context::<u64>().ok_or("no tenant")?).into()));
    /// let program = builder.compile("owner = $tenant()")?;
    /// assert_eq!(Session::new().run_with(&program, &json!({"owner": 7}), &7u64)?.as_bool(), Some(true));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn run_with<'a>(
        &'a mut self,
        program: &'a Program,
        input: impl Into<Input<'a>>,
        context: &'a impl Any,
    ) -> Result<Output<'a>, Error> {
        self.run_input(program, input.into(), Some(context))
    }

    /// Makes this session's runs fail with [`Limit::Cancelled`](super::Limit::Cancelled) once `is_cancelled` returns
    /// true. No program can catch that. It replaces any earlier test.
    ///
    /// A run calls the test every 65,536 steps and after each custom function, so a short run may finish anyway.
    ///
    /// ```
    /// # use jsonglot::{Dialect, ErrorKind, Input, Limit, Session};
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    ///
    /// let (stop, mut session) = (Arc::new(AtomicBool::new(false)), Session::new());
    /// let flag = stop.clone();
    /// session.cancel_when(move || flag.load(Relaxed));
    /// std::thread::spawn(move || stop.store(true, Relaxed));
    ///
    /// let endless = Dialect::Jsonata.compile("($f := function() { $f() }; $f())")?;
    /// assert_eq!(session.run(&endless, Input::None).unwrap_err().kind(), ErrorKind::Limit(Limit::Cancelled));
    /// # Ok::<(), jsonglot::Error>(())
    /// ```
    pub fn cancel_when(&mut self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> &mut Self {
        self.heap.cancel_when(Arc::new(is_cancelled));
        self
    }

    #[inline(always)]
    fn run_input<'a>(
        &'a mut self,
        program: &'a Program,
        input: Input<'a>,
        context: Option<&'a dyn Any>,
    ) -> Result<Output<'a>, Error> {
        self.heap.start(&program.0.builder.limits);
        let heap = &self.heap;
        let directly = match input {
            Input::Document(document) => {
                let (value, size) = Input::Document(document).load(program, heap)?;
                heap.admit(size);
                directly(program, value, heap)
            }
            Input::Value(tree) => directly_from_tree(program, tree, heap),
            _ => None,
        };
        match directly {
            Some(value) => Ok(Output { value, heap, program }),
            None => self.load_and_evaluate(program, input, context),
        }
    }

    #[inline(never)]
    fn load_and_evaluate<'a>(
        &'a self,
        program: &'a Program,
        input: Input<'a>,
        context: Option<&'a dyn Any>,
    ) -> Result<Output<'a>, Error> {
        let (heap, (value, size)) = (&self.heap, input.load(program, &self.heap)?);
        heap.admit(size);
        match if let Input::Text(_) = input { directly(program, value, heap) } else { None } {
            Some(value) => Ok(Output { value, heap, program }),
            None => self.evaluate(program, value, matches!(input, Input::Several(_)), context),
        }
    }

    pub(crate) fn restart(&mut self, limits: &Limits) -> &Heap {
        self.heap.start(limits);
        &self.heap
    }

    #[inline(always)]
    fn evaluate<'a>(
        &'a self,
        program: &'a Program,
        input: Value<'a>,
        several: bool,
        context: Option<&'a dyn Any>,
    ) -> Result<Output<'a>, Error> {
        let (heap, root) = (&self.heap, &program.0.root);
        let failed = |stop, span: Option<Span>| program.error(heap.fault(stop), span);
        let mut run =
            Run::new(heap, root.slots, &program.0.builder.services).map_err(|stop| failed(stop, None))?;
        run.context = context;
        match self.begin(program, root, input, several, &mut run).and_then(|()| root.code.eval(&mut run)) {
            Ok(value) => Ok(Output { value, heap, program }),
            Err(stop) => Err(failed(stop, run.blamed)),
        }
    }

    /// Fills the slots that a program is given.
    #[inline(always)]
    fn begin<'a>(
        &'a self,
        program: &'a Program,
        root: &Root,
        input: Value<'a>,
        several: bool,
        run: &mut Run<'a>,
    ) -> Result<(), Stop> {
        let parts = &*program.0;
        let first = if several {
            input.as_array().and_then(<[_]>::first).copied().unwrap_or(Value::ABSENT)
        } else {
            input
        };
        run.set(0, if first.is_absent() { parts.builder.frontend.no_input() } else { first });
        if parts.reads_inputs {
            let alone = [input];
            run.set(
                1,
                if several { input } else { run.heap.array(&alone[..usize::from(!input.is_absent())])? },
            );
        }
        for (slot, ((name, _), default)) in parts.unit.variables.iter().zip(&parts.defaults).enumerate() {
            let bound = self.variables.iter().find(|(bound, _)| bound == name);
            let value = bound.map_or(default, |(_, value)| value.constant());
            if value.has_verbatim() {
                run.heap.expect_verbatim();
            }
            run.set(2 + slot, value.get());
        }
        run.heap.charge(root.weight)
    }
}

/// The program's value, if it has a direct form that can tell.
fn directly<'a>(program: &'a Program, input: Value<'a>, heap: &'a Heap) -> Option<Value<'a>> {
    let direct = program.direct()?;
    heap.attempt(program.0.root.weight, || direct.eval(input, heap))
}

/// Likewise on a tree, which is then never imported.
fn directly_from_tree<'a>(
    program: &'a Program,
    tree: &'a serde_json::Value,
    heap: &'a Heap,
) -> Option<Value<'a>> {
    let direct = program.direct()?;
    heap.admit(0);
    let value = heap.attempt(program.0.root.weight, || direct.eval(tree, heap));
    // An input that is still to be imported may be of any size.
    heap.admit(if value.is_some() { 0 } else { usize::MAX });
    value
}

/// Does `work` in this thread's spare session, or in a new one if that is in use further up the stack.
#[inline]
pub(crate) fn with_session<T>(mut work: impl FnMut(&mut Session) -> T) -> T {
    thread_local!(static SPARE: RefCell<Session> = RefCell::default());
    let in_spare = SPARE.try_with(|spare| {
        spare.try_borrow_mut().ok().map(|mut session| {
            let result = work(&mut session);
            session.heap.release();
            result
        })
    });
    in_spare.ok().flatten().unwrap_or_else(|| work(&mut Session::new()))
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("variables", &self.variables).finish_non_exhaustive()
    }
}

/// The methods of [`Session`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(SessionExt)]
pub impl Session {
    /// Runs a program on an input that `load` builds in the session's heap. `load` also returns the input's size in
    /// bytes.
    #[inline]
    fn run_loaded<'a, E>(
        &'a mut self,
        program: &'a Program,
        load: impl FnOnce(&'a Heap) -> Result<(Value<'a>, usize), E>,
    ) -> Result<Result<Output<'a>, Error>, E> {
        self.heap.start(&program.0.builder.limits);
        let (value, size) = load(&self.heap)?;
        let heap = &self.heap;
        heap.admit(size.max(heap.used()));
        Ok(match directly(program, value, heap) {
            Some(value) => Ok(Output { value, heap, program }),
            None => self.evaluate(program, value, false, None),
        })
    }

    /// Gives back the memory of an unusually large run.
    fn release(&mut self) {
        self.heap.release();
    }

    /// Like `run_loaded`, where `load` builds an array of several inputs.
    fn run_several_loaded<'a>(
        &'a mut self,
        program: &'a Program,
        load: impl FnOnce(&'a Heap) -> Result<Value<'a>, Error>,
    ) -> Result<Output<'a>, Error> {
        self.heap.start(&program.0.builder.limits);
        let inputs = load(&self.heap)?;
        self.heap.admit(self.heap.used());
        self.evaluate(program, inputs, true, None)
    }

    /// The steps of the last run.
    fn steps_spent(&self) -> u64 {
        self.heap.steps_spent()
    }
}
