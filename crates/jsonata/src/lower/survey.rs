//! Finding which of the language's rare features a program uses. A program that avoids one is lowered without the nodes
//! that support it.

use crate::functions::{self, Function};
use crate::parse::tree::{Form, Node, Operator};

#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// It has `:=`.
    pub assigns: bool,
    /// It has `%`.
    pub has_parents: bool,
    /// An array constructor is a step, so an array may be sealed.
    pub seals: bool,
    /// A function may return an unfinished sequence, which a variable or the context may then hold.
    pub leaves_open: bool,
    /// A function value may take its caller's context for an argument.
    pub passes_context: bool,
    /// A regular expression may be called, so the result may hold a match with its `next` function.
    pub calls_patterns: bool,
    /// A function is used as a value, so a field may hold one.
    pub has_functions: bool,
}

impl Survey {
    pub const ANYTHING: Self = Self {
        assigns: true,
        has_parents: true,
        seals: true,
        leaves_open: true,
        passes_context: true,
        calls_patterns: true,
        has_functions: true,
    };

    pub fn of(tree: &Node<'_>) -> Self {
        let mut survey = Self::default();
        survey.visit(tree);
        survey
    }

    fn visit(&mut self, node: &Node<'_>) {
        match &node.form {
            Form::Assign(..) => self.assigns = true,
            Form::Parent(_) => self.has_parents = true,
            Form::Path(path) => {
                self.seals |= path.steps.iter().any(|step| matches!(step.node.form, Form::Array(_)));
            }
            Form::Regex(..) => (self.calls_patterns, self.has_functions) = (true, true),
            Form::Transform(_) | Form::Hole => self.has_functions = true,
            Form::Lambda(lambda) => {
                self.has_functions = true;
                self.passes_context |= lambda.signature.as_ref().is_some_and(|it| it.context().is_some());
                self.leaves_open |= ends_open(&lambda.body);
            }
            Form::Variable("eval") => *self = Self::ANYTHING,
            Form::Variable(name) => {
                let function = functions::find(name);
                self.has_functions |= !matches!(*name, "" | "$");
                self.passes_context |= function.is_some_and(|it| it.signature.context().is_some());
                self.leaves_open |= function.is_some_and(|it| it.gives_sequence);
            }
            Form::Call(callee, arguments) if let Some(function) = built_in(callee) => {
                let is_partial = arguments.iter().any(|argument| matches!(argument.form, Form::Hole));
                self.leaves_open |= is_partial && function.gives_sequence;
                let others = arguments.iter().filter(|argument| !matches!(argument.form, Form::Regex(..)));
                return jsonglot_value::with_stack(|| others.for_each(|argument| self.visit(argument)));
            }
            _ => {}
        }
        node.for_each_child(|child| self.visit(child));
    }
}

fn built_in(callee: &Node<'_>) -> Option<&'static Function> {
    match callee.form {
        Form::Variable(name) if name != "eval" => functions::find(name),
        _ => None,
    }
}

/// Whether a function's body may end in a call of a built-in one that gives a sequence.
fn ends_open(body: &Node<'_>) -> bool {
    let mut ends = vec![body];
    while let Some(end) = ends.pop() {
        match &end.form {
            Form::Call(callee, _) if built_in(callee).is_some_and(|it| it.gives_sequence) => return true,
            Form::Block(statements) => ends.extend(statements.last()),
            Form::Ladder(arms, otherwise) => {
                ends.extend(arms.iter().map(|[_, then]| then).chain(otherwise.as_deref()))
            }
            Form::Chain(_, links)
                if let Some((Operator::Default | Operator::Coalesce, last)) = links.last() =>
            {
                ends.push(last);
            }
            _ => {}
        }
    }
    false
}
