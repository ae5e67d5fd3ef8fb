//! Every declared fact is held to the code that it describes.
//!
//! The policies and leaves are found by lowering all our cases and generated programs, so a new one is tested as soon
//! as a case uses it. Each is run on several values of every class.

use std::collections::BTreeMap;

use jsonglot::internal::cases::Case;
use jsonglot::internal::*;
use jsonglot::{Document, Input, Session};
use jsonglot_conformance::{differential, repository, suite};
use jsonglot_eval::analyse::kinds::{Kinds, rows, walk_rule};
use jsonglot_eval::ops;
use jsonglot_eval::policy::sequence::{gathered, items};
use jsonglot_ir::facts::{Behaviour, Class, Classes, Cover, Meaning, Operand, Rule, Shape};
use jsonglot_ir::{Each, Expr, Gather, Host, Leaf, Local, Node, Op, Policy, SortBy, Step};
use jsonglot_value::{Demand, Heap, Marks, Outcome, Stop, Style, Value};

const VALUES: &str = r#"[null, false, true, 0, 1, 2, -3, 0.5, -2.25, 0.30000000000000004, 9007199254740993, -1e308,
    "", "a", "ab", "2", " ", "0", "true", "1e999", "😀", "\uffff", "1h", "2024-01-02T03:04:05Z", "2024-01-02T04:04:05+01:00",
    [], [0], [1], [3, 1.5, 3], ["a", "b"], [null], [[]], [[1]], [{"0": 1}], [["k", 1]], [1e308, 1e308], [1, "a"], [{"a": 1}, {}],
    {}, {"0": 1}, {"a": 1, "length": 2}, {"a": [1]}, {"a": {"0": 1}}, {"timestamp": "1h"}]"#;

fn values(heap: &Heap) -> Result<Vec<Value<'_>>, Stop> {
    let json = heap.read(VALUES, &Demand::whole())?;
    let function = jsonglot_regex::compile("a", "", heap)?;
    let others = [Value::ABSENT, f64::NAN.into(), f64::INFINITY.into(), function];
    Ok([items(&json), &others].concat())
}

/// Our own cases, and generated programs of each dialect.
fn cases() -> Vec<Case> {
    let own = suite::load(&repository("conformance/cases")).into_iter().flatten().flat_map(|file| file.cases);
    own.chain(differential::references().flat_map(|reference| reference.cases(5, 400))).collect()
}

/// One of each thing that `find` finds in the nodes of those programs, by name.
fn each_use<T>(find: impl Fn(&Node) -> Option<(String, T)>) -> BTreeMap<String, T> {
    let mut found = BTreeMap::new();
    for lowered in cases().iter().filter_map(|case| case.builder().lower(&case.source).ok()) {
        lowered.unit.body.for_each(&mut |expr: &Expr| found.extend(find(&expr.node)));
    }
    assert!(found.len() >= 5, "only {} were found", found.len());
    found
}

/// An outcome as text that is the same for the same value, and for any failure.
fn shown(outcome: Outcome<'_>, heap: &Heap) -> String {
    let spelling = |value: Value<'_>, out: &mut String, _: &Heap| {
        out.push_str(&value.as_f64().map_or("function".into(), |number| (number + 0.0).to_string()));
        Ok(())
    };
    match outcome {
        Ok(value) if value.is_absent() => "no value".into(),
        Ok(value) => {
            heap.json(value, &Style { spelling: Some(spelling), ..Style::COMPACT }).unwrap_or_default()
        }
        Err(_) => "a failure".into(),
    }
}

fn class_of(outcome: &Outcome<'_>) -> Classes {
    outcome.as_ref().map_or(Classes::FAILS, |&value| Class::of(value).into())
}

/// Holds an outcome to a rule that does not depend on any operation.
fn assert_gives(rule: Rule, outcome: &Outcome<'_>, what: std::fmt::Arguments<'_>) {
    assert!(rule.gives().meets(class_of(outcome)), "{what} is declared {rule:?}, and gives {outcome:?}");
}

/// What a rule says that an operation gives, if it says.
fn declared<'a>(
    rule: Rule,
    op: Op,
    policy: &Policy,
    row: &[Value<'a>],
    heap: &'a Heap,
) -> Option<Outcome<'a>> {
    let number = |at: usize| row.get(at).and_then(|value| value.as_f64()).unwrap_or(f64::NAN);
    let ieee = || match op {
        Op::Sum => items(&row[0]).iter().filter_map(|item| item.as_f64()).sum(),
        _ => ops::compute(op, number(0), number(1)),
    };
    let core = |op, row: &[Value<'a>]| ops::strictly(op, row, heap);
    Some(match rule {
        Rule::Core => core(op, row),
        Rule::Gives(class) => Ok(class.only()?),
        Rule::Fails => Err(heap.fail("")),
        Rule::Converts(conversions) => {
            let convert = |(at, &value): (usize, &Value<'a>)| {
                let Some(Some(conversion)) = conversions.get(at) else { return Ok(value) };
                let converted = (conversion.apply)(value, heap);
                let gives = (conversion.gives)(Class::of(value));
                assert!(gives.meets(class_of(&converted)), "{conversion:?} of {value} is {converted:?}");
                converted
            };
            let row = row.iter().enumerate().map(convert).collect::<Result<Vec<_>, _>>();
            row.and_then(|row| ops::apply(op, policy, &row, heap))
        }
        Rule::Is(other) => ops::apply(other, policy, row, heap),
        Rule::Swapped(other) => core(other, &[row[1], row[0]]),
        Rule::Does(Behaviour::Ieee) => Ok(ieee().into()),
        Rule::Does(Behaviour::Finite) => core(op, row),
        Rule::Does(Behaviour::TextOrder(unit)) => {
            ops::text::compare(row[0].as_str()?, row[1].as_str()?, unit, heap)
                .map(|order| ops::holds(op, Some(order)).into())
        }
        Rule::Does(Behaviour::Structural) if op == Op::In => {
            ops::contains(items(&row[1]), row[0], heap).map(Value::bool)
        }
        Rule::Does(Behaviour::Structural) => {
            heap.equal(row[0], row[1]).map(|equal| (equal == (op == Op::Equal)).into())
        }
        Rule::Opaque(_) => return None,
    })
}

#[test]
fn each_operation_does_what_its_policy_declares() {
    let mut uses = each_use(|node| match node {
        Node::Prim(op, policy, operands) => {
            let count = operands.len().min(if matches!(op, Op::Concat | Op::Append) { 2 } else { 3 });
            Some((
                format!("{op:?} <{}> of {count} at {policy:p}", policy.name, policy = *policy),
                (*op, *policy, count),
            ))
        }
        _ => None,
    });
    uses.retain(|_, (.., count)| *count > 0);
    let (owner, mut faults) = (Heap::default(), BTreeMap::new());
    let all = values(&owner).unwrap();
    let few: Vec<_> = all
        .iter()
        .copied()
        .filter(|it| it.as_str().is_none() && it.kind() < jsonglot_value::Kind::Array)
        .collect();
    for (name, (op, policy, count)) in uses {
        let heap = Heap::default();
        for row in rows((0..count).map(|at| if count > 2 && at > 0 { few.clone() } else { all.clone() })) {
            let outcome = ops::apply(op, policy, &row, &heap);
            let (class, actual) = (class_of(&outcome), shown(outcome, &heap));
            // Any of the operands may be known.
            for known in [0, 1, 6, 7] {
                let operand = |(at, &value): (usize, &Value<'_>)| {
                    let Operand { class, items, .. } = Operand::of(value);
                    if known >> at & 1 == 0 { Operand::any(class, items) } else { Operand::of(row[at]) }
                };
                let operands: Vec<_> = row.iter().enumerate().map(operand).collect();
                let (rule, gives) = (policy.rule(op, &operands), policy.gives(op, &operands));
                let expected = declared(rule, op, policy, &row, &heap).map(|outcome| shown(outcome, &heap));
                let in_core = ops::core(op, &row, &heap).map_or(true, |value| value.is_some());
                let is_covered = op.covers(&operands) == if in_core { Cover::None } else { Cover::All };
                if is_covered || !gives.meets(class) || expected.as_ref().is_some_and(|it| *it != actual) {
                    let row = shown(Ok(Value::array(&row)), &heap);
                    faults
                        .entry(name.clone())
                        .or_insert(format!("{row} gives {actual}: {rule:?}, {gives:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_truth_lookup_walk_and_order_does_what_it_declares() {
    let heap = Heap::default();
    let all = values(&heap).unwrap();
    let truths = each_use(|node| match node {
        Node::If(truth, ..) => Some((truth.name.into(), *truth)),
        Node::Logic(logic, _) => Some((logic.truth.name.into(), logic.truth)),
        Node::Loop(each) if let Each::Filter(truth) | Each::Any(truth) = each.each => {
            Some((truth.name.into(), truth))
        }
        _ => None,
    });
    let lookups =
        each_use(|node| if let Node::Path(_, _, it) = node { Some((it.name.into(), *it)) } else { None });
    let overs = each_use(|node| {
        let over = match node {
            Node::Loop(each) => each.walk.over,
            Node::Fold(fold) => fold.walk.over,
            Node::Sort(sort) => sort.walk.over,
            _ => return None,
        };
        Some((format!("{} at {over:p}", over.name), over))
    });
    let steps = ["a", "length", "0", "1"].map(Step::segment).into_iter().chain([0, -1, 1].map(Step::index));
    let paths: Vec<_> = (1..3).flat_map(|len| rows(vec![steps.clone().collect(); len])).collect();
    for &value in &all {
        let class = Class::of(value);
        for (name, truth) in &truths {
            assert_gives(
                truth.rule(class),
                &truth.test(value, &heap).map(Value::bool),
                format_args!("{name} of {value}"),
            );
        }
        for (name, lookup) in &lookups {
            for steps in paths.iter().filter(|steps| steps[0].follow(value, &heap).is_none()) {
                let outcome = lookup.follow(value, steps, &heap);
                assert_gives(
                    (lookup.facts)(class, steps),
                    &outcome,
                    format_args!("{name} of {value} by {steps:?}"),
                );
            }
        }
        for (name, over) in &overs {
            match (walk_rule(over, class), (over.otherwise)(value, &heap)) {
                (Rule::Core, _) => {}
                (Rule::Converts(_), _) if over.reach == jsonglot_ir::Reach::Single => {}
                (Rule::Converts(_), outcome) => {
                    assert_eq!(shown(outcome, &heap), shown(heap.array(&[value]), &heap))
                }
                (rule, outcome) => assert_gives(rule, &outcome, format_args!("{name} of {value}")),
            }
        }
    }
    let orders = each_use(|node| match node {
        Node::Sort(sort) if let SortBy::Keys(order, _) = sort.by => {
            Some((format!("{} at {order:p}", order.name), order))
        }
        _ => None,
    });
    let texts: Vec<_> = all.iter().filter_map(|value| value.as_str()).collect();
    for ((name, order), pair) in orders
        .iter()
        .flat_map(|order| rows([texts.clone(), texts.clone()]).into_iter().map(move |pair| (order, pair)))
    {
        let expected = ops::text::compare(pair[0], pair[1], order.texts, &heap).ok();
        assert_eq!(
            (order.otherwise)(pair[0].into(), pair[1].into(), &heap).ok(),
            expected,
            "{name} of {pair:?}"
        );
    }
}

/// A run for leaves that need nothing but its heap.
struct Bare<'a>(&'a Heap, Vec<Value<'a>>);

impl<'a> Host<'a> for Bare<'a> {
    fn heap(&self) -> &'a Heap {
        self.0
    }
    fn call(&mut self, _: Value<'a>, _: &[Value<'a>]) -> Outcome<'a> {
        Err(self.0.fail("there are no lambdas"))
    }
    fn now(&mut self) -> std::time::SystemTime {
        std::time::UNIX_EPOCH
    }
    fn random(&mut self) -> f64 {
        0.5
    }
    fn log(&mut self, _: Value<'a>) -> Result<(), Stop> {
        Ok(())
    }
    fn throw(&mut self, _: Value<'a>, stop: Stop) -> Stop {
        stop
    }
    fn new_cell(&mut self, value: Value<'a>) -> Outcome<'a> {
        self.1.push(value);
        Ok(Value::count(self.1.len() - 1))
    }
    fn load(&mut self, cell: Value<'a>) -> Value<'a> {
        cell.as_float().and_then(|at| self.1.get(at as usize).copied()).unwrap_or(Value::ABSENT)
    }
    fn store(&mut self, cell: Value<'a>, value: Value<'a>) {
        if let Some(held) = cell.as_float().and_then(|at| self.1.get_mut(at as usize)) {
            *held = value;
        }
    }
    fn begin_effect(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}

/// What a meaning says that a leaf gives, if it says.
fn meant<'a>(meaning: Meaning, row: &[Value<'a>], heap: &'a Heap) -> Option<Outcome<'a>> {
    let (first, class) = (row[0], Class::of(row[0]));
    let in_core = |op: Op, row: &[Value<'a>]| {
        let operands: Vec<_> = row.iter().copied().map(Operand::of).collect();
        (op.covers(&operands) == Cover::All).then(|| ops::strictly(op, row, heap))
    };
    let is_sequence = first.marks() == Marks::Sequence;
    Some(match meaning {
        Meaning::Op(op, count) => in_core(op, &row[..count])?,
        Meaning::SequenceOf(op) => in_core(op, &row[..1])?,
        Meaning::Same(classes) if class.is(classes) => Ok(first),
        Meaning::Test(classes) => Ok(class.is(classes).into()),
        Meaning::Unique if !class.is(Classes::ARRAY) => Ok(first),
        Meaning::Unique => {
            let mut seen = ops::ValueSet::default();
            heap.collect(
                first
                    .as_array()?
                    .iter()
                    .filter(|&&item| seen.insert(item, heap).unwrap_or(false))
                    .map(|&it| Ok(it)),
            )
        }
        Meaning::Member => Ok(first.as_object()?.get(row.get(1)?.as_str()?).unwrap_or(Value::ABSENT)),
        Meaning::Matches => {
            let pattern = row.get(1)?.as_opaque::<jsonglot_regex::Pattern>()?;
            pattern.is_match(first.as_str()?, heap).map(Value::bool)
        }
        Meaning::Gather(Gather::Kept) if !is_sequence && class.is(Classes::ARRAY) => Ok(first),
        Meaning::Gather(_) if items(&first).iter().any(|item| item.as_array().is_some()) => return None,
        Meaning::Gather(gather) => heap.copy(items(&first)).map(|items| gathered(items, gather)),
        Meaning::Regather(gather) if is_sequence => Ok(gathered(first.as_array()?, gather)),
        Meaning::Regather(_) | Meaning::Sequence | Meaning::Sealed => Ok(first),
        Meaning::Alone => heap.array(&[first]),
        Meaning::Opaque | Meaning::Like(_) | Meaning::Replace | Meaning::Same(_) => return None,
    })
}

#[test]
fn each_leaf_is_what_it_declares() {
    let leaves = each_use(|node| match node {
        Node::Leaf(leaf, operands)
            if (leaf.meaning(), leaf.gives()) != (Meaning::Opaque, Classes::UNKNOWN) =>
        {
            let name = format!("{} of {} as {:?}", leaf.name(), operands.len(), leaf.meaning());
            Some((name, (Leaf::clone(leaf), operands.len()))).filter(|_| !operands.is_empty())
        }
        _ => None,
    });
    let owner = Heap::default();
    let mut all = values(&owner).unwrap();
    let sequences: Vec<_> =
        all.iter().filter_map(|it| Some(Value::marked(it.as_array()?, Marks::Sequence))).collect();
    all.extend(sequences);
    for (name, (leaf, count)) in leaves {
        let heap = Heap::new(&jsonglot::Limits::default().steps(u64::MAX >> 2).memory(64 << 20));
        let few = || vec![Value::ABSENT, 1.0.into(), "a".into()];
        for row in rows((0..count).map(|at| if at < 2 { all.clone() } else { few() })) {
            let outcome = leaf.apply(&row, &mut Bare(&heap, Vec::new()));
            assert_gives(Rule::Opaque(leaf.gives()), &outcome, format_args!("{name} of {row:?}"));
            if let Some(expected) = meant(leaf.meaning(), &row, &heap) {
                assert_eq!(shown(outcome, &heap), shown(expected, &heap), "{name} of {row:?}");
            }
        }
    }
}

/// Whether a value is one of those of a shape.
fn fits(value: Value<'_>, shape: &Shape) -> bool {
    let member = |(key, value)| fits(value, &shape.member(key));
    Class::of(value).is(shape.classes)
        && value
            .as_array()
            .is_none_or(|items| items.iter().all(|&item| item.is_absent() || fits(item, &shape.items())))
        && value.as_object().is_none_or(|object| object.iter().all(member))
}

#[test]
fn a_result_has_the_shape_that_the_analysis_gives() {
    let (heap, mut session, mut described) = (Heap::default(), Session::new(), 0);
    for case in cases().iter().filter(|case| case.inputs.len() == 1) {
        let builder = case.builder().unoptimised();
        let (Ok(lowered), Ok(program)) = (builder.lower(&case.source), builder.compile(&case.source)) else {
            continue;
        };
        let (document, mut sample) = (Document::parse(&case.inputs[0]).unwrap(), Shape::default());
        sample.add_sample(heap.read(&case.inputs[0], &Demand::whole()).unwrap());
        for input in [sample, Shape::json(Classes::JSON)] {
            let shape = Kinds::of(&lowered.unit.body, [(Local::INPUT, input)]).shape(&lowered.unit.body);
            described += usize::from(shape.is_described());
            let holds = match session.run(&program, Input::Document(&document)) {
                Ok(output) => output.convert(|value, _| Ok(fits(value, &shape))).unwrap(),
                Err(error) => shape.classes.can_fail() || error.kind() != jsonglot::ErrorKind::Run,
            };
            assert!(holds, "{} on {} is not {:?}", case.source, case.inputs[0], shape.classes);
        }
    }
    assert!(described > 2000, "{described}");
}
