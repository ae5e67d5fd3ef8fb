//! The values that operators are tried on, in classes, so that each gets only what its operands can give.

use std::sync::LazyLock;

use jsonglot_ir::Step;
use jsonglot_value::{Constant, Demand, Heap, Kind, Marks, Member, Outcome, Spelling, Style, Value, View};

/// The first few are the most ordinary, and the rest are in the order in which messages prefer them.
const JSON: &[&str] = &[
    "2",
    r#""ab""#,
    "true",
    "[3,1,2]",
    r#"{"a":1}"#,
    "null",
    "false",
    "0",
    r#""""#,
    "[]",
    "{}",
    r#""10""#,
    "1",
    "10",
    "-1",
    "2.5",
    "-2.5",
    r#""a""#,
    r#""b""#,
    r#"" A  b ""#,
    r#""a,b""#,
    r#""9""#,
    r#""true""#,
    r#""é😀""#,
    r#""\uffff""#,
    r#""1d""#,
    r#""9h""#,
    "0.30000000000000004",
    r#""1e30""#,
    r#""-1e30""#,
    "1e21",
    "1e308",
    "9007199254740993",
    "[1]",
    "[0]",
    "[2.5,-1,2.5]",
    r#"["a"]"#,
    r#"["b","a","10"]"#,
    r#"["😀","\uffff"]"#,
    "[null]",
    r#"[1,"1",true]"#,
    r#"["x",1,2]"#,
    "[[1],[2,3]]",
    "[[]]",
    r#"[{"a":2},{"a":1},{"a":2}]"#,
    r#"{"b":1,"a":[2]}"#,
    r#"{"2":1,"1":null}"#,
];

pub const MISSING: &str = "a missing value";

/// How many of the first samples are ordinary.
pub const ORDINARY: usize = 5;

/// A set of classes of outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Classes(u16);

impl Classes {
    pub const FAILURE: Self = Self(1);
    pub const ABSENT: Self = Self(1 << 1);
    /// Numbers that are not finite, and arrays with marks: values that only look like JSON.
    pub const DISGUISED: Self = Self(0b11 << 2);
    pub const JSON: Self = Self(0xfff << 4);
    /// Arrays that are not empty.
    pub const LISTS: Self = Self(0b111 << 7);
    const NUMBER: Self = Self(1 << 4);
    const TEXT: Self = Self(1 << 5);
    const EMPTY: Self = Self(1 << 6);
    const NUMBERS: Self = Self(1 << 7);
    const TEXTS: Self = Self(1 << 8);
    const OTHER_ARRAY: Self = Self(1 << 9);

    pub fn of(value: Value<'_>) -> Self {
        let all = |items: &[Value<'_>], kind| items.iter().all(|item| item.kind() == kind);
        match value.view() {
            View::Absent => Self::ABSENT,
            View::Number(number) if !number.to_f64().is_finite() => Self(1 << 2),
            View::Array(_) if value.is_marked() => Self(1 << 3),
            View::Number(_) => Self::NUMBER,
            View::Text(_) => Self::TEXT,
            View::Array([]) => Self::EMPTY,
            View::Array(items) if all(items, Kind::Number) => Self::NUMBERS,
            View::Array(items) if all(items, Kind::Text) => Self::TEXTS,
            View::Array(_) => Self::OTHER_ARRAY,
            View::Null => Self(1 << 10),
            View::Bool(_) => Self(1 << 11),
            View::Object(_) | View::Function(_) | View::Verbatim(_) => Self(1 << 12),
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// What the items can be, of a loop over these.
    pub fn of_items(self) -> Self {
        match self.and(Self::JSON.or(Self::DISGUISED)).0 & !Self::EMPTY.0 {
            rest if rest == Self::NUMBERS.0 => Self::NUMBER,
            rest if rest == Self::TEXTS.0 => Self::TEXT,
            _ => Self::JSON,
        }
    }
}

/// Something that an operand can do: give a value, or fail.
#[derive(Clone)]
pub struct Sample {
    pub value: Option<Constant>,
    /// What the target has in its place, where the two give different values for a missing one.
    pub in_target: Option<Constant>,
    pub class: Classes,
    /// What a message calls it, and values like it.
    pub label: String,
    pub kind: String,
}

impl Sample {
    pub fn of(value: Option<Constant>) -> Self {
        let class = value.as_ref().map_or(Classes::FAILURE, |value| Classes::of(value.get()));
        let label = match value.as_ref().map(Constant::get) {
            None => "an operand that fails".into(),
            Some(value) if value.is_absent() => MISSING.into(),
            Some(value) => describe(value),
        };
        let kind = match value.as_ref().map(|value| value.get().kind()) {
            None | Some(Kind::Absent) => label.clone(),
            Some(kind) => kind.to_string(),
        };
        Self { value, in_target: None, class, label, kind }
    }

    /// What the source or the target gets.
    pub fn given(&self, is_target: bool) -> Option<Constant> {
        self.in_target.as_ref().filter(|_| is_target).or(self.value.as_ref()).cloned()
    }

    fn built(make: impl for<'a> FnOnce(&'a Heap) -> Outcome<'a>) -> Self {
        let heap = Heap::default();
        Self::of(make(&heap).and_then(|value| Constant::copy(value, &heap)).ok())
    }

    fn of_kind(self, kind: &str) -> Self {
        Self { kind: kind.into(), ..self }
    }

    /// The sample under a name that stands for its kind too.
    pub fn called(self, name: &str) -> Self {
        Self { label: name.into(), ..self.of_kind(name) }
    }
}

/// A value as a message shows it. Equal values are shown alike, whatever the order of their keys.
pub fn describe(value: Value<'_>) -> String {
    let spelling: Spelling = |value, out, _| {
        out.push_str(&value.to_string());
        Ok(())
    };
    let style = Style { sorted: true, indent: 0, spelling: Some(spelling) };
    Heap::default()
        .json(value, &style)
        .ok()
        .filter(|_| !value.is_absent())
        .unwrap_or_else(|| value.to_string())
}

pub static ALL: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let mut all: Vec<_> =
        JSON.iter().map(|json| Sample::built(|heap| heap.read(json, &Demand::whole()))).collect();
    all.insert(ORDINARY, Sample::of(Some(Constant::ABSENT)));
    let sequence =
        Sample::built(|heap| Ok(Value::marked(heap.copy(&[2.0.into(), 1.0.into()])?, Marks::Sequence)));
    all.extend([
        sequence,
        Sample::of(Some(f64::INFINITY.into())),
        Sample::of(Some(f64::NAN.into())),
        Sample::of(None),
    ]);
    all
});

pub fn of_classes(classes: Classes) -> Vec<Sample> {
    ALL.iter().filter(|sample| sample.class.meets(classes)).cloned().collect()
}

/// A literal, and values that one language or another may take for it or put on either side of it.
pub fn near(literal: Value<'_>) -> Vec<Sample> {
    let text = literal.as_str().map_or_else(|| literal.to_string(), Into::into);
    let number = literal.as_f64().or_else(|| text.parse().ok()).filter(|number| number.is_finite());
    let numbers = number.into_iter().flat_map(|number| [number, number + 1.0, number - 1.0]);
    let texts = numbers.clone().map(|number| Value::float(number).to_string());
    let texts = texts.chain([text.to_uppercase(), format!("{text}{text}"), format!("x{text}x"), text]);
    let scalars = numbers.map(Constant::from).chain(texts.map(|text| text.as_str().into()));
    let built = [
        Sample::built(|heap| heap.adopt(literal)),
        Sample::built(|heap| heap.array(&[heap.adopt(literal)?])),
        Sample::built(|heap| {
            let items = heap.adopt(literal)?.as_array().unwrap_or_default().iter().enumerate();
            let members = items.map(|(at, &item)| Ok(Member::new(heap.str(&at.to_string())?, item)));
            heap.object(&members.collect::<Result<Vec<_>, _>>()?)
        }),
    ];
    built.into_iter().chain(scalars.map(|scalar| Sample::of(Some(scalar)))).collect()
}

/// Numbers that lie halfway between two that have so many decimal places.
pub fn ties(places: i64) -> Vec<Sample> {
    let tie = |digits: i32| format!("{digits}e{}", -1 - places.clamp(-20, 20)).parse::<f64>().ok();
    [25, -25, 35, 1005].into_iter().filter_map(tie).map(|tie| Sample::of(Some(tie.into()))).collect()
}

/// Bases for a path: ones in which it leads to each value, and ones in which it is cut short in each way.
pub fn for_path(steps: &[Step], bases: Classes) -> Vec<Sample> {
    let json = || {
        ALL.iter()
            .filter(|sample| sample.class.meets(Classes::JSON))
            .filter_map(|sample| Some((sample.value.as_ref()?.get(), sample)))
    };
    let mut samples: Vec<_> = json()
        .map(|(leaf, Sample { label, kind, .. })| Sample {
            label: label.clone(),
            ..Sample::built(|heap| around(steps, leaf, heap)).of_kind(kind)
        })
        .collect();
    let mut cut_short = Vec::new();
    for (before, after) in (0..steps.len()).rev().take(4).map(|at| steps.split_at(at)) {
        let with = |make: &dyn for<'a> Fn(&'a Heap) -> Outcome<'a>| {
            Sample::built(|heap| around(before, make(heap)?, heap))
        };
        let is_index = after.first().is_some_and(|step| step.index.is_some());
        cut_short
            .push(with(&|heap| if is_index { heap.array(&[]) } else { heap.object(&[]) }).called(MISSING));
        for count in [2, 1] {
            let several =
                with(&|heap| Ok(Value::array(heap.filled(count, around(after, 2.0.into(), heap)?)?)));
            cut_short.extend((!is_index).then(|| several.of_kind("a path through an array")));
        }
        let keyed = with(&|heap| {
            heap.object(&[Member::new(
                heap.str(&after[0].text().unwrap_or_default())?,
                around(&after[1..], 2.0.into(), heap)?,
            )])
        });
        cut_short.push(keyed.of_kind("an object"));
        let others = json().take(12).map(|(other, _)| with(&|heap| heap.adopt(other)).of_kind(MISSING));
        cut_short.extend(others);
    }
    samples.splice(ORDINARY..ORDINARY, cut_short);
    samples.retain(|sample| sample.class.meets(bases));
    samples.extend(of_classes(bases.and(Classes::FAILURE.or(Classes::ABSENT).or(Classes::DISGUISED))));
    samples
}

/// Lists to sort by a path: each of the sample lists with its items at the end of the path.
pub fn for_sort(steps: &[Step]) -> Vec<Sample> {
    let lists =
        ALL.iter().filter_map(|sample| Some((sample.value.as_ref()?.get().as_array()?, &sample.label)));
    let keyed = |(keys, label): (&[Value<'_>], &String)| {
        let sample = Sample::built(|heap| heap.collect(keys.iter().map(|&key| around(steps, key, heap))));
        Sample { label: label.clone(), ..sample.of_kind("sort keys") }
    };
    let lacking = Sample::built(|heap| heap.array(&[heap.object(&[])?, around(steps, 2.0.into(), heap)?]));
    lists.map(keyed).chain([lacking.called("an item without the key")]).collect()
}

/// A value in which steps lead to a leaf.
fn around<'a>(steps: &[Step], leaf: Value<'_>, heap: &'a Heap) -> Outcome<'a> {
    steps.iter().rev().try_fold(heap.adopt(leaf)?, |inner, step| match step.index {
        Some(index) => Ok(Value::array(heap.filled(index.unsigned_abs().min(99) as usize + 1, inner)?)),
        None => heap.object(&[Member::new(heap.str(&step.text().unwrap_or_default())?, inner)]),
    })
}
