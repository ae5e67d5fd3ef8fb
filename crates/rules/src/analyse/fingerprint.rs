//! Bytes that two expressions share only if they compute the same, whichever programs they are from.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::ptr;

use jsonglot_ir::{Each, Expr, Local, Node, Regex, SortBy, Step, Walk};
use jsonglot_value::{Value, View, with_stack};

/// An expression of more bytes than this is not worth sharing.
const LONGEST: usize = 4096;

/// Collects what is hashed, rather than mixing it, so that nothing collides.
pub struct Fingerprint {
    pub bytes: Vec<u8>,
    /// The locals bound so far. Each is written as its position here.
    bound: Vec<Local>,
}

impl Default for Fingerprint {
    /// With room for a path.
    fn default() -> Self {
        Self { bytes: Vec::with_capacity(128), bound: Vec::new() }
    }
}

impl Hasher for Fingerprint {
    fn write(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    fn write_usize(&mut self, number: usize) {
        match u8::try_from(number) {
            Ok(small) if small < u8::MAX => self.bytes.push(small),
            _ => self.bytes.extend([u8::MAX].into_iter().chain(number.to_le_bytes())),
        }
    }

    fn finish(&self) -> u64 {
        self.bytes.len() as u64
    }
}

impl Fingerprint {
    /// Adds an expression. It gives `None` if that may have an effect, calls a function, reads a local from outside
    /// other than the input, or is too large.
    pub fn expr(&mut self, expr: &Expr) -> Option<()> {
        if let Node::Once(_, inner) = &expr.node {
            return with_stack(|| self.expr(inner));
        }
        discriminant(&expr.node).hash(self);
        self.bound.extend(expr.node.binders());
        match &expr.node {
            Node::Const(constant) => self.value(constant.get())?,
            Node::Local(Local::INPUT) => 0usize.hash(self),
            Node::Local(local) => (1 + self.bound.iter().rposition(|bound| bound == local)?).hash(self),
            Node::Path(_, steps, lookup) => self.path(steps, lookup),
            Node::If(truth, ..) => ptr::hash(*truth, self),
            Node::Logic(logic, _) => {
                (discriminant(&logic.junction), logic.gives_operand, ptr::from_ref(logic.truth)).hash(self)
            }
            Node::Coalesce(missing, _) => discriminant(missing).hash(self),
            Node::Fail(code, message, _) => (code, message).hash(self),
            Node::Loop(node) => {
                use Each::*;
                (discriminant(&node.each), discriminant(&node.gather)).hash(self);
                if let Filter(truth) | Choose(truth) | Find(truth) | Any(truth) | All(truth) = node.each {
                    ptr::hash(truth, self);
                }
                self.walk(&node.walk);
            }
            Node::Fold(node) => self.walk(&node.walk),
            Node::Sort(node) => {
                let order = if let SortBy::Keys(order, _) = node.by { order } else { ptr::null() };
                (order, discriminant(&node.gather), node.first).hash(self);
                self.walk(&node.walk);
            }
            Node::Prim(op, policy, _) => (op, ptr::from_ref(*policy)).hash(self),
            Node::Leaf(leaf, _) => (leaf.identity()?, leaf.name()).hash(self),
            Node::Let(..) | Node::Try(..) | Node::Array(_) | Node::Object(_) | Node::Once(..) => {}
            Node::Lambda(_) | Node::Call(..) => return None,
        }
        let children = expr.children();
        children.len().hash(self);
        self.check_length()?;
        with_stack(|| children.into_iter().try_for_each(|child| self.expr(child)))
    }

    pub fn path(&mut self, steps: &[Step], lookup: &jsonglot_ir::Lookup) {
        (steps.len(), ptr::from_ref(lookup)).hash(self);
        steps.iter().for_each(|step| (step.name.as_ref().map(|name| name.as_str()), step.index).hash(self));
    }

    fn walk(&mut self, walk: &Walk) {
        (ptr::from_ref(walk.over), walk.index.is_some(), walk.key.is_some()).hash(self);
    }

    fn value(&mut self, value: Value<'_>) -> Option<()> {
        self.check_length()?;
        (value.kind(), value.is_marked()).hash(self);
        match value.view() {
            View::Absent | View::Null => {}
            View::Bool(truth) => truth.hash(self),
            View::Number(number) => {
                (number.to_f64().to_bits(), number.to_string(), value.digits()).hash(self)
            }
            View::Text(text) => text.hash(self),
            View::Array(items) if !value.is_marked() => {
                items.len().hash(self);
                with_stack(|| items.iter().try_for_each(|&item| self.value(item)))?;
            }
            View::Object(object) => {
                object.len().hash(self);
                for (key, member) in object.iter() {
                    key.hash(self);
                    with_stack(|| self.value(member))?;
                }
            }
            View::Function(closure) => Regex::of(value).map(|_| closure.code.to_string().hash(self))?,
            View::Array(_) | View::Verbatim(_) => return None,
        }
        Some(())
    }

    fn check_length(&self) -> Option<()> {
        (self.bytes.len() <= LONGEST).then_some(())
    }
}
