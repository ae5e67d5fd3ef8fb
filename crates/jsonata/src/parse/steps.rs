//! The operators that add a step to a path, or attach something to its last step.

use jsonglot_ir::{Error, Span};

use super::lex::Token;
use super::tree::{Form, Node, Pair, Path, Stage, Step};
use super::{Parser, Role};
use crate::settings::Edition;

/// The last step and the grouping, of a form that has them.
fn end_of<'n, 's>(form: &'n mut Form<'s>) -> Option<(&'n mut Step<'s>, &'n mut Option<Vec<Pair<'s>>>)> {
    match form {
        Form::Path(path) => Some((path.steps.last_mut()?, &mut path.group)),
        Form::Suffixed(step, group) => Some((step, group)),
        _ => None,
    }
}

/// The node in a form that has a step.
fn stepped(node: Node<'_>) -> Form<'_> {
    match node.form {
        Form::Path(_) | Form::Suffixed(..) => node.into_form(),
        _ => Form::Suffixed(Box::new(Step::new(node)), None),
    }
}

/// The node as a path whose one step has the node's filters.
fn staged(node: Node<'_>) -> Path<'_> {
    match stepped(node) {
        Form::Path(path) => path,
        Form::Suffixed(step, group) => Path { keeps: step.keeps, steps: vec![*step], group },
        _ => Path::default(),
    }
}

/// The node as the start of a path. If it is not a path already, its filters apply and its sequence is finished before
/// the path begins.
fn started(mut node: Node<'_>) -> Path<'_> {
    match &mut node.form {
        Form::Suffixed(step, _) if !matches!(step.node.form, Form::Text(_) | Form::Block(_)) => {
            let (focus, keeps) = (step.focus.take(), step.keeps);
            Path { steps: vec![Step { focus, ..Step::new(node) }], keeps, group: None }
        }
        Form::Suffixed(_, Some(_)) => Path { steps: vec![Step::new(node)], ..Path::default() },
        _ => staged(node),
    }
}

impl<'s> Parser<'_, 's> {
    pub(super) fn misplace(&mut self, span: Span, code: &str, message: &str) {
        if self.misplaced.is_none() {
            self.misplaced = Some(self.b.syntax_error(span, Some(code), message));
        }
    }

    pub(super) fn suffix(&mut self, left: Node<'s>, power: u8) -> Result<Form<'s>, Error> {
        let (symbol, span) = (self.token, self.span);
        self.advance(if self.sees("[") || self.sees("{") { Role::Suffix } else { Role::Tight })?;
        match symbol {
            Token::Symbol(".") => {
                let left = self.with_grouping_finished(left);
                let (mut path, mut rest) = (started(left), staged(self.expression(power)?));
                path.steps
                    .iter_mut()
                    .take(1)
                    .chain(&mut rest.steps)
                    .for_each(|step| self.name(&mut step.node));
                rest.steps.iter_mut().for_each(|step| step.is_first = false);
                path.keeps |= rest.keeps;
                path.steps.append(&mut rest.steps);
                Ok(Form::Path(path))
            }
            Token::Symbol("^") => {
                self.expect("(", Role::Suffix)?;
                if self.sees(")") {
                    self.expression(0)?;
                }
                let (mut path, keys) = (started(left), self.list(")", Self::sort_key)?);
                path.steps.push(Step::new(self.node(span, Form::Sort(keys))));
                Ok(Form::Path(path))
            }
            Token::Symbol("#") => {
                // A grouping of what is no path is finished before its result is numbered.
                let is_grouped = matches!(left.form, Form::Suffixed(_, Some(_)));
                let mut path = if is_grouped { started(left) } else { staged(left) };
                let name = self.bound_name(power)?;
                match path.steps.last_mut() {
                    Some(step) if step.stages.is_empty() => step.index = Some(name),
                    step => step.into_iter().for_each(|step| step.stages.push(Stage::Index(name))),
                }
                Ok(Form::Path(path))
            }
            _ => {
                let mut form = stepped(left);
                self.attach(&mut form, symbol, span, power).map(|()| form)
            }
        }
    }

    /// From 2.3, a step after a grouping applies to the grouping's result. In earlier releases it extends the path that
    /// is grouped.
    fn with_grouping_finished(&self, node: Node<'s>) -> Node<'s> {
        match node.form {
            Form::Path(Path { group: Some(_), .. }) if self.edition >= Edition::V2_3 => {
                Node { span: node.span, form: Form::Block(vec![node]) }
            }
            _ => node,
        }
    }

    /// Attaches what follows `[`, `{` or `@`.
    fn attach(&mut self, form: &mut Form<'s>, symbol: Token<'s>, span: Span, power: u8) -> Result<(), Error> {
        let is_path = matches!(form, Form::Path(_));
        let Some((step, group)) = end_of(form) else { return Ok(()) };
        match symbol {
            Token::Symbol("{") => {
                if group.replace(self.list("}", Self::pair)?).is_some() {
                    self.misplace(span, "S0210", "a step can be grouped only once");
                }
            }
            Token::Symbol("@") => {
                step.focus = Some(self.bound_name(power)?);
                if !step.stages.is_empty() {
                    self.misplace(span, "S0215", "`@` must come before the step's filters");
                } else if let Form::Sort(_) = step.node.form {
                    self.misplace(span, "S0216", "`@` must come before a sort");
                }
            }
            _ if self.eat("]", Role::Close)? => match form {
                Form::Path(path) => path.keeps = true,
                _ => end_of(form).into_iter().for_each(|(step, _)| step.keeps = true),
            },
            _ => {
                step.stages.push(Stage::Filter(self.expression(0)?));
                self.expect("]", Role::Close)?;
                if group.is_some() && !is_path {
                    self.misplace(
                        span,
                        "S0209",
                        "a filter cannot follow a grouping; put that in parentheses",
                    );
                }
            }
        }
        Ok(())
    }

    /// In a path a string is a field's name, and no other literal may stand.
    fn name(&mut self, node: &mut Node<'s>) {
        if let Form::Text(name) = node.form {
            node.form = Form::Name(name);
        } else if let Form::Null | Form::Bool(_) | Form::Number(_) = node.bare().form {
            self.misplace(node.span, "S0213", "this cannot be a step; a field of that name needs backticks");
        }
    }

    fn bound_name(&mut self, power: u8) -> Result<&'s str, Error> {
        match self.expression(power)? {
            Node { form: Form::Variable(name), .. } => Ok(name),
            other => Err(self.b.syntax_error(other.span, Some("S0214"), "expected a variable, such as `$x`")),
        }
    }

    fn sort_key(&mut self) -> Result<(bool, Node<'s>), Error> {
        let descends =
            !self.sees_angled_template() && !self.eat("<", Role::Prefix)? && self.eat(">", Role::Prefix)?;
        Ok((descends, self.expression(0)?))
    }
}
