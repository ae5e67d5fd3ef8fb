//! JsonLogic's stack of scopes, which exists only while lowering: each level becomes locals.

use std::cell::OnceCell;

use jsonglot_api::internal::*;
use jsonglot_ir::{ErrorKind, Expr, IrBuilder, Local, Lookup, Missing, Step, Walk};

/// What `var` reads from.
#[derive(Clone, Copy)]
pub enum Data {
    One(Local),
    /// An object of two members that is built only if a rule reads it whole.
    Pair([(&'static str, Local); 2]),
}

pub struct Scope<'p> {
    data: Data,
    outer: Option<&'p Scope<'p>>,
    /// Whether the scope is an iteration's, and the locals for its position and key once a rule asks for them.
    iterates: bool,
    index: OnceCell<Local>,
    key: OnceCell<Local>,
}

impl Scope<'_> {
    pub fn root() -> Self {
        Self {
            data: Data::One(Local::INPUT),
            outer: None,
            iterates: false,
            index: OnceCell::new(),
            key: OnceCell::new(),
        }
    }

    /// A scope within this one.
    pub fn with(&self, data: Data) -> Scope<'_> {
        Scope { data, outer: Some(self), ..Scope::root() }
    }

    /// Calls `lower` in the scope of an iteration. The walk then binds the position and the key if the body used them.
    pub fn iterating<T>(&self, walk: &mut Walk, data: Data, lower: impl FnOnce(&Scope<'_>) -> T) -> T {
        let scope = Scope { iterates: true, ..self.with(data) };
        let lowered = lower(&scope);
        (walk.index, walk.key) = (scope.index.into_inner(), scope.key.into_inner());
        lowered
    }

    /// This scope and each around it.
    pub fn outwards(&self) -> impl Iterator<Item = &Scope<'_>> {
        std::iter::successors(Some(self as &Scope<'_>), |scope| scope.outer)
    }

    /// The iteration's `index` or `key`.
    pub fn place(&self, b: &IrBuilder<'_>, name: &str) -> Option<Expr> {
        match name {
            "index" if self.iterates => Some(b.get(*self.index.get_or_init(|| b.local()))),
            "key" if self.iterates => {
                Some(b.coalesce(Missing::Absent, [b.get(*self.key.get_or_init(|| b.local())), b.null()]))
            }
            _ => None,
        }
    }

    /// A path from the scope's data.
    pub fn path(&self, b: &IrBuilder<'_>, mut steps: Vec<Step>, lookup: &'static Lookup) -> Expr {
        let base = match self.data {
            Data::One(local) => b.get(local),
            Data::Pair(members) => {
                let first = steps.first().and_then(|step| step.name.as_ref());
                match members.iter().find(|(name, _)| first.is_some_and(|first| first.as_str() == *name)) {
                    Some(&(_, local)) => return b.path(b.get(local), steps.split_off(1), lookup),
                    None => {
                        let [a, other] = members.map(|(name, _)| name);
                        if let Some(first) = first.map(|first| first.as_str()) {
                            let message =
                                format!("the data here has only `{a}` and `{other}`, not `{first}`");
                            b.warn(|| {
                                b.error(ErrorKind::Program, None, message).suggesting(first, [a, other])
                            });
                        }
                        b.object(members.map(|(name, local)| (name, b.get(local))))
                    }
                }
            }
        };
        b.path(base, steps, lookup)
    }

    /// The scope's data, whole.
    pub fn data(&self, b: &IrBuilder<'_>) -> Expr {
        self.path(b, Vec::new(), &jsonglot_eval::policy::OR_NULL)
    }
}
