//! A demand as the paths that a host would have to fetch.

use jsonglot_ir::Step;
use jsonglot_value::{Demand, Extent, Field};

/// The paths, sorted. A path stands for everything below it, and `*` alone for the whole input.
pub fn paths(input: &Demand) -> Vec<String> {
    let mut paths = Vec::new();
    collect(input, String::new(), &mut paths);
    for path in &mut paths {
        *path = if path.is_empty() { "*".into() } else { path.strip_prefix('.').unwrap_or(path).into() };
    }
    paths.sort();
    paths.dedup();
    paths
}

/// The fields of a demand, without those that only stand for a position in case the array turns out to be an object.
fn named_fields(demand: &Demand) -> impl Iterator<Item = &Field> {
    demand
        .fields()
        .iter()
        .filter(|field| demand.items.is_none() || Step::segment(field.name.as_str()).index.is_none())
}

fn collect(demand: &Demand, mut path: String, paths: &mut Vec<String>) {
    let before = paths.len();
    if demand.extent == Extent::Parts {
        if demand.spreads && demand.positions != 0 && !path.is_empty() {
            path.push_str("[*]");
        }
        for field in named_fields(demand) {
            collect(&field.demand, format!("{path}{}", Step::key(field.name.as_str())), paths);
        }
        match (&demand.items, &demand.members) {
            // Positions share one demand, so several are listed only where that cannot multiply the paths.
            (Some(items), _)
                if demand.positions >> 63 == 0
                    && (demand.positions.count_ones() == 1 || items.size() == 1) =>
            {
                let positions = (0..63).filter(|position| demand.positions >> position & 1 != 0);
                positions.for_each(|position| collect(items, format!("{path}[{position}]"), paths));
            }
            (Some(items), _) => collect(items, format!("{path}[*]"), paths),
            (None, Some(members)) => collect(members, format!("{path}.*"), paths),
            (None, None) => {}
        }
    }
    if paths.len() == before && (!path.is_empty() || demand.extent != Extent::Parts) {
        paths.push(path);
    }
}
