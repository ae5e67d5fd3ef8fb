//! Running programs again and again in the same memory.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use jsonglot_ir::Error;
use jsonglot_value::{Heap, Limits, Stop, Value};

use super::{Document, Input, Output, Program};
use crate::waiting::WaitingRun;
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

/// What a binding has loaded for a run.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    /// The input, or an array of several.
    pub input: Value<'a>,
    /// Whether there are several.
    pub is_several: bool,
    /// The input's size in bytes, if it takes more than it does in the heap.
    pub size: usize,
    /// The values of the program's variables, in the order of its unit's. One that has no value is not bound.
    pub variables: &'a [Value<'a>],
}

impl<'a> Given<'a> {
    /// One input, and no variables.
    #[inline(always)]
    pub fn input(input: Value<'a>) -> Self {
        Self { input, is_several: false, size: 0, variables: &[] }
    }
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
            None => {
                let is_several = matches!(input, Input::Several(_));
                self.evaluate(program, Given { is_several, ..Given::input(value) }, context)
            }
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
        given: Given<'a>,
        context: Option<&'a dyn Any>,
    ) -> Result<Output<'a>, Error> {
        let (heap, root) = (&self.heap, &program.0.root);
        let mut run = Run::new(heap, root.slots, &program.0.builder.services)
            .map_err(|stop| program.error(heap.fault(stop), None))?;
        run.context = context;
        let outcome = self.begin(program, root, given, &mut run).and_then(|()| root.code.eval(&mut run));
        Output::of(outcome, run.blamed, heap, program)
    }

    /// Starts a run, and gives what `load` builds in its heap.
    #[inline(always)]
    fn load<'a, E>(
        &'a mut self,
        program: &Program,
        load: impl FnOnce(&'a Heap) -> Result<Given<'a>, E>,
    ) -> Result<(&'a Self, Given<'a>), E> {
        self.heap.start(&program.0.builder.limits);
        let given = load(&self.heap)?;
        self.heap.admit(given.size.max(self.heap.used()));
        Ok((self, given))
    }

    /// Fills the slots that a program is given.
    #[inline(always)]
    fn begin<'a>(
        &'a self,
        program: &'a Program,
        root: &Root,
        Given { input, is_several: several, variables, .. }: Given<'a>,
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
            if let Some(&value) = variables.get(slot).filter(|value| !value.is_absent()) {
                run.set(2 + slot, value);
                continue;
            }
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
        self.run_given(program, None, |heap| {
            load(heap).map(|(input, size)| Given { size, ..Given::input(input) })
        })
    }

    /// Like `run_loaded`, where `load` may give variables or several inputs too. Custom functions can get the `context`.
    #[inline]
    fn run_given<'a, E>(
        &'a mut self,
        program: &'a Program,
        context: Option<&'a dyn Any>,
        load: impl FnOnce(&'a Heap) -> Result<Given<'a>, E>,
    ) -> Result<Result<Output<'a>, Error>, E> {
        let (session, given) = self.load(program, load)?;
        Ok(match (!given.is_several).then(|| directly(program, given.input, &session.heap)).flatten() {
            Some(value) => Output::of(Ok(value), None, &session.heap, program),
            None => session.evaluate(program, given, context),
        })
    }

    /// Like `run_given`, except that it evaluates nothing yet, and that the run can wait for the host's functions.
    fn start_waiting<'a>(
        &'a mut self,
        program: &'a Program,
        context: Option<&'a dyn Any>,
        load: impl FnOnce(&'a Heap) -> Result<Given<'a>, Error>,
    ) -> Result<WaitingRun<'a>, Error> {
        let ((session, given), root) = (self.load(program, load)?, program.waiting_root());
        let run = Run::new(&session.heap, root.slots, &program.0.builder.services).and_then(|mut run| {
            run.context = context;
            session.begin(program, root, given, &mut run).map(|()| WaitingRun { program, run })
        });
        run.map_err(|stop| program.error(session.heap.fault(stop), None))
    }

    /// Gives back the memory of an unusually large run.
    fn release(&mut self) {
        self.heap.release();
    }

    /// The steps of the last run.
    fn steps_spent(&self) -> u64 {
        self.heap.steps_spent()
    }
}
