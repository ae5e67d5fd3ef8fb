//! Why a translation may differ, and how that is put in a line.

use std::rc::Rc;

use jsonglot_ir::facts::{Class, Classes};
use jsonglot_ir::{Error, Head, Op, Span, kebab_case};

use crate::Translator;

/// One way in which an operator differs.
pub struct Cause {
    span: Span,
    /// The operator, or else all that there is to say.
    subject: String,
    /// The classes of its operands, leaving out literals.
    on: Vec<Classes>,
    /// What the source and the target give.
    results: Option<[Classes; 2]>,
}

impl Cause {
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.subject, &self.on, self.results) == (&other.subject, &other.on, other.results)
    }

    /// A missing value comes first, and then whatever the source takes without an error.
    fn rank(&self) -> (bool, bool, usize) {
        let fails = self.results.is_some_and(|[ours, _]| ours == Classes::FAILS);
        (!self.on.iter().any(|it| it.meets(Class::Absent)), fails, self.span.range().start)
    }
}

fn operands(on: &[Classes]) -> String {
    let one =
        |&classes: &Classes| (classes - Class::Function).to_string().replace("missing", "a missing value");
    on.iter().map(one).collect::<Vec<_>>().join(" and ")
}

fn result(classes: Classes) -> String {
    match classes & Classes::ANY {
        Classes::NONE => "an error".into(),
        values if values.iter().count() > 9 => "something else".into(),
        values => {
            values.to_string().replace("missing", "no value")
                + if classes.can_fail() { " or an error" } else { "" }
        }
    }
}

/// What a message calls a head.
pub fn name(head: &Head) -> String {
    let word = match head {
        Head::Literal(_) => return "this value".into(),
        Head::Local(_) | Head::Path(_) => return "a path".into(),
        Head::Member => return "a computed key".into(),
        Head::Array => return "an array".into(),
        Head::Object(_) => return "an object".into(),
        Head::Matches(_) => return "this regular expression".into(),
        Head::Op(Op::Is(_)) => return "a test of a value's type".into(),
        Head::Variable(name) | Head::Call(name) => name.clone(),
        Head::Op(op) => op.to_string(),
        Head::Loop(looping, _) => kebab_case(looping),
        other => kebab_case(other),
    };
    format!("`{word}`")
}

impl Translator<'_> {
    pub(crate) fn cause(
        &self,
        subject: &str,
        on: Vec<Classes>,
        ours: impl Into<Classes>,
        theirs: impl Into<Classes>,
    ) -> Rc<Cause> {
        let results = Some([ours.into(), theirs.into()]);
        Rc::new(Cause { span: self.span.get(), subject: subject.into(), on, results })
    }

    /// A cause that is not a matter of classes.
    pub(crate) fn remark(&self, remark: &str) -> Rc<Cause> {
        Rc::new(Cause { span: self.span.get(), subject: remark.into(), on: Vec::new(), results: None })
    }

    /// One caveat for each operator, with the difference that a user is likeliest to meet.
    pub(crate) fn caveats(&self, causes: &[Rc<Cause>]) -> Vec<Error> {
        let mut causes: Vec<_> = causes.iter().collect();
        causes.sort_by_key(|cause| (&cause.subject, cause.rank()));
        let caveat = |group: &[&Rc<Cause>]| {
            let Cause { span, subject, on, results } = &***group.first()?;
            let Some([ours, theirs]) = results.map(|it| it.map(result)) else {
                return Some(self.error(*span, format!("{subject} in {}", self.dialect)));
            };
            let results = if ours == theirs {
                format!("{ours} here, but perhaps another")
            } else {
                format!("{ours} here, {theirs}")
            };
            let place = if on.is_empty() { String::new() } else { format!(" on {}", operands(on)) };
            let all: Classes = group.iter().flat_map(|cause| &cause.on).copied().collect();
            let also = match all - on.iter().copied().collect::<Classes>() {
                Classes::NONE => String::new(),
                others if on.len() == 1 => format!("; also on {}", operands(&[others])),
                _ => "; also on other operands".into(),
            };
            Some(self.error(*span, format!("{subject}{place}: {results} in {}{also}", self.dialect)))
        };
        let mut caveats: Vec<_> = causes.chunk_by(|a, b| a.subject == b.subject).filter_map(caveat).collect();
        caveats.sort_by_key(|caveat| caveat.span().map(|span| (span.start, span.end)));
        caveats
    }

    /// The operator that is being read, as the user spelled it if the source is a call of it.
    pub(crate) fn subject(&self, otherwise: impl FnOnce() -> String) -> String {
        let text = self.program.source().get(self.span.get().range()).unwrap_or_default();
        let name = match text.strip_prefix(['{', '[']) {
            Some(json) => json.trim_start().strip_prefix('"').and_then(|rest| rest.split('"').next()),
            None => text
                .split_once('(')
                .filter(|(_, rest)| rest.find(')') == Some(rest.len().wrapping_sub(1)))
                .map(|(name, _)| name),
        };
        let name = name.filter(|name| self.operators.contains(name));
        name.map_or_else(otherwise, |name| format!("`{name}`"))
    }
}
