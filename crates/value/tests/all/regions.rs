//! What survives a region is unchanged, and the rest is freed. These tests also run under the address sanitizer.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use jsonglot_value::{
    Cause, Demand, Extent, Heap, Limit, Limits, Member, Opaque, Outcome, Roots, Stop, Style, Then, Value,
};
use proptest::prelude::*;

/// Code that owns a text, and counts how many of its kind are alive.
struct Owner(String, #[expect(dead_code, reason = "its count of references is what matters")] Arc<()>);

impl Opaque for Owner {}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn function<'a>(heap: &'a Heap, name: &str, alive: &Arc<()>, captures: &[Value<'a>]) -> Outcome<'a> {
    let code = heap.remember(name.into(), |_| Ok((Arc::new(Owner(name.into(), alive.clone())), 10_000)))?;
    heap.function(code, heap.copy(captures)?)
}

fn results<'a>(heap: &'a Heap, results: &[Value<'a>]) -> Result<Roots<'a>, Stop> {
    Ok(Roots { results: heap.copy(results)?, ..Roots::default() })
}

/// What one round makes, once its region is gone.
fn outlive<'a>(heap: &'a Heap, make: impl for<'r> Fn(&'r Heap, &'r &'a ()) -> Outcome<'r>) -> Outcome<'a> {
    let left = heap.in_regions(Roots::default(), |round| {
        Ok((results(round.heap, &[make(round.heap, &&())?])?, Then::Leave))
    })?;
    Ok(left.0.results[0])
}

fn written(value: Value<'_>) -> String {
    let spelling: jsonglot_value::Spelling = |value, out, heap| match value.as_function() {
        Some(closure) => {
            out.push_str(&format!("{}{}", closure.code, written(Value::array(closure.captures))));
            Ok(())
        }
        None => heap.write(value, &Style::COMPACT, out),
    };
    let heap = Heap::default();
    let json = heap.json(value, &Style::COMPACT);
    json.or_else(|_| heap.json(value, &Style { spelling: Some(spelling), ..Style::COMPACT }))
        .unwrap_or_default()
}

/// A new value made of two earlier ones, in one of the ways that a value can point at memory.
fn make<'a>(heap: &'a Heap, way: u8, n: usize, [a, b]: [Value<'a>; 2], alive: &Arc<()>) -> Outcome<'a> {
    let (items, object) = (a.as_array().unwrap_or_default(), a.as_object());
    let key = heap.str(&format!("{n:0width$}", width = n % 30))?;
    let read = |json: &str, demand| heap.read(heap.str(json)?, &demand);
    let small = if written(b).len() < 200 { b } else { key.into() };
    match way {
        0 => heap.array(&[small, Value::count(n), key.into()]),
        1 => heap.append([items, &[small; 9]].into_iter()),
        2 => Ok(Value::array(items.get(n % 5..).unwrap_or_default())),
        3 => heap.concat([a.as_str().unwrap_or_default(), key, &"x".repeat(n)].into_iter()),
        4 => Ok(a.as_str().and_then(|text| text.get(n % 9..)).unwrap_or_default().into()),
        5 => {
            let keys = (0..n % 50).map(|at| heap.str(&format!("key {at}"))).collect::<Result<Vec<_>, _>>()?;
            heap.object(&keys.into_iter().map(|key| Member::new(key, key.into())).collect::<Vec<_>>())
        }
        6..=8 => object.map_or(Ok(a), |object| heap.merge(&[], object, &[Member::new(key, small)])),
        9 => Ok(object.and_then(|object| object.iter().last()).map_or(a, |(key, _)| key.into())),
        10 => read(
            &format!("[0.1234567890123456789012{n}, 1e999, {{\"\\ud83d {n}\": \"\\n\"}}]"),
            Demand::whole(),
        ),
        11 => read(&format!("{{\"left out\": [{n}]}}"), Demand::of(Extent::Kept)),
        12 => function(heap, key, alive, &[key.into()]),
        13 => Ok(a.as_opaque::<Owner>().map_or(a, |owner| owner.0.as_str().into())),
        _ => heap.array(&[]),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Each step replaces one of a few values. The same steps in one heap are the yardstick.
    #[test]
    fn survivors_are_as_if_nothing_were_freed(
        rounds in prop::collection::vec(prop::collection::vec((0..15u8, 0..400usize, 0..4usize, 0..4usize, 0..3u8), 0..25), 2..7),
    ) {
        let (alive, plain, heap) = (Arc::new(()), Heap::default(), Heap::default());
        fn play<'a>(heap: &'a Heap, values: &mut [Value<'a>], steps: &[(u8, usize, usize, usize, u8)], alive: &Arc<()>) {
            for &(way, n, a, b, elsewhere) in steps {
                values[if elsewhere == 0 { b } else { a }] = make(heap, way, n, [values[a], values[b]], alive).unwrap();
            }
        }
        let (mut expected, mut start) = ([Value::NULL; 4], [Value::NULL; 4]);
        rounds.iter().for_each(|steps| play(&plain, &mut expected, steps, &alive));
        play(&heap, &mut start, &rounds[0], &alive);
        let mut left = rounds[1..].iter();
        let (roots, _) = heap.in_regions(results(&heap, &start).unwrap(), |round| {
            let values = round.heap.copy(round.roots.results)?;
            play(round.heap, values, left.next().unwrap(), &alive);
            Ok((results(round.heap, values)?, if left.len() == 0 { Then::Leave } else { Then::Again }))
        }).unwrap();
        for (&value, expected) in roots.results.iter().zip(expected) {
            prop_assert_eq!(written(value), written(expected));
            for (key, member) in expected.as_object().into_iter().flat_map(|object| object.iter()) {
                prop_assert_eq!(value.as_object().unwrap().get(key).map(written), Some(written(member)));
            }
        }
    }
}

#[test]
fn what_was_one_stays_one_and_overlaps_take_no_more_room() {
    let heap = Heap::default();
    let slices = outlive(&heap, |region, _| {
        let inner = region.array(&[Value::NULL])?;
        let items = &*region.filled(5000, inner)?;
        region.collect((0..5000).map(|start| Ok(Value::array(&items[start..]))))
    });
    let slices = slices.unwrap().as_array().unwrap();
    let whole = slices[0].as_array().unwrap();
    assert!(Value::array(&whole[7..]).is(slices[7]) && whole[0].is(whole[4999]));
    assert!(heap.used() < 200_000, "{} bytes", heap.used());
}

#[test]
fn a_chain_of_any_length_survives() {
    let heap = Heap::default();
    let chain =
        outlive(&heap, |region, _| (0..200_000).try_fold(Value::NULL, |rest, _| region.array(&[rest])));
    assert_eq!(std::iter::successors(chain.ok(), |link| Some(link.as_array()?[0])).count(), 200_001);
}

#[test]
fn a_value_that_is_smuggled_out_is_refused() {
    let heap = Heap::default();
    let numbers: Vec<_> = (0..40).map(Value::count).collect();
    let grown =
        (0..3).fold(&[][..], |all, _| heap.append([all, &numbers].into_iter()).unwrap().as_array().unwrap());
    let mut object = heap.object(&[]).unwrap().as_object().unwrap();
    let keys: Vec<_> = (0..12).map(|n| n.to_string()).collect();
    for key in &keys {
        object = heap.merge(&[], object, &[Member::new(key, Value::NULL)]).unwrap().as_object().unwrap();
    }
    for way in 0..6 {
        let smuggled = outlive(&heap, |region, _| {
            let inner = region.str("123456789012345678901234567890")?;
            match way {
                0 => heap.array(&[inner.into()]),
                1 => heap.append([grown, &[inner.into()]].into_iter()),
                2 => heap.merge(&[], object, &[Member::new("k", inner.into())]),
                3 => heap.object(&[Member::new(inner, Value::NULL)]),
                4 => heap.read(inner, &Demand::whole()),
                _ => region.array(&[heap.array(&[region.array(&[Value::NULL])?])?]),
            }
        });
        assert_eq!(
            heap.fault(smuggled.unwrap_err()).message,
            "a value is held outside the region that made it"
        );
    }
}

#[test]
fn code_is_freed_with_its_region_and_made_at_most_twice() {
    let (heap, alive, made) = (Heap::default(), Arc::new(()), AtomicUsize::new(0));
    for round in 0..50 {
        let text = outlive(&heap, |region, _| {
            region.remember("common".into(), |_| {
                made.fetch_add(1, Ordering::Relaxed);
                Ok((Arc::new(Owner(String::new(), Arc::new(()))), 100))
            })?;
            let function = function(region, &format!("code {round}"), &alive, &[])?;
            Ok(function.as_opaque::<Owner>().unwrap().0.as_str().into())
        });
        assert_eq!(text.unwrap().as_str().unwrap(), format!("code {round}"));
    }
    assert_eq!((Arc::strong_count(&alive), made.into_inner()), (1, 2));
    assert!(heap.used() < 10_000, "{} bytes", heap.used());
}

#[test]
fn regions_spend_the_budget_of_the_run() {
    let limit = |limits: Limits, work: fn(&Heap) -> Result<(), Stop>| {
        let heap = Heap::new(&limits);
        work(&heap).unwrap();
        let stop = outlive(&heap, |region, _| work(region).map(|()| Value::NULL)).unwrap_err();
        heap.fault(stop).cause
    };
    assert_eq!(limit(Limits::default().steps(1000), |heap| heap.charge(600)), Cause::Limit(Limit::Steps));
    let fill = |heap: &Heap| heap.filled(600_000, 0u8).map(drop);
    assert_eq!(limit(Limits::default().memory(1 << 20), fill), Cause::Limit(Limit::Memory));
}

#[test]
fn only_what_is_new_is_tested_again() {
    let (heap, test): (_, fn(Value<'_>) -> bool) = (Heap::default(), |value| value.as_bool().is_none());
    let mut items: &[Value] = &[];
    for _ in 0..5000 {
        items = heap.append([items, &[Value::NULL]].into_iter()).unwrap().as_array().unwrap();
        assert!(heap.holds_throughout(Value::array(items), test).unwrap());
    }
    assert!(heap.steps_spent() < 500_000, "{} steps", heap.steps_spent());
    let spoilt = heap.append([items, &[true.into()]].into_iter()).unwrap();
    assert!(!heap.holds_throughout(spoilt, test).unwrap());
    assert!(!heap.holds_throughout(Value::array(items), |value| !value.is_nullish()).unwrap());
}

/// So the sanitizer would report any use of a value that was left behind.
#[test]
#[cfg(sanitized)]
fn a_freed_region_and_a_finished_run_are_poisoned() {
    unsafe extern "C" {
        safe fn __asan_address_is_poisoned(address: usize) -> i32;
    }
    let (mut heap, garbage) = (Heap::default(), AtomicUsize::new(0));
    let survivor = outlive(&heap, |region, _| {
        garbage.store(region.str("garbage")?.as_ptr().addr(), Ordering::Relaxed);
        region.text("survivor")
    });
    let addresses = [garbage.into_inner(), survivor.unwrap().as_str().unwrap().as_ptr().addr()];
    assert_eq!(addresses.map(|address| __asan_address_is_poisoned(address)), [1, 0]);
    heap.start(&Limits::default());
    assert_eq!(__asan_address_is_poisoned(addresses[1]), 1);
}
