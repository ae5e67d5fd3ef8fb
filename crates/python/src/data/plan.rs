//! A demand as a tree that has Python's strings for its keys, so that none is made during a run.

use std::sync::{Arc, LazyLock};

use jsonglot_value::{Demand, Extent, Name};
use pyo3::prelude::*;
use pyo3::types::PyString;

/// What is copied ahead of one value.
#[derive(Default)]
pub struct Plan {
    pub extent: Extent,
    pub fields: Vec<Field>,
    /// The plan for every member of an object.
    pub members: Option<Arc<Plan>>,
    items: Option<Arc<Plan>>,
    /// As a demand has them.
    positions: u64,
    spreads: bool,
}

pub struct Field {
    pub name: Name,
    pub key: Py<PyString>,
    pub plan: Arc<Plan>,
}

impl Plan {
    pub fn of(py: Python<'_>, demand: &Demand) -> Arc<Self> {
        let fields = demand.fields().iter().map(|field| Field {
            name: field.name.clone(),
            key: PyString::intern(py, field.name.as_str()).unbind(),
            plan: Self::of(py, &field.demand),
        });
        let [members, items] =
            [&demand.members, &demand.items].map(|it| it.as_ref().map(|it| Self::of(py, it)));
        let Demand { extent, positions, spreads, .. } = *demand;
        Arc::new(Self { extent, fields: fields.collect(), members, items, positions, spreads })
    }

    /// The plan that names nothing.
    pub fn surface() -> &'static Arc<Self> {
        static SURFACE: LazyLock<Arc<Plan>> = LazyLock::new(Arc::default);
        &SURFACE
    }

    pub fn whole() -> &'static Arc<Self> {
        static WHOLE: LazyLock<Arc<Plan>> =
            LazyLock::new(|| Plan { extent: Extent::Whole, ..Plan::default() }.into());
        &WHOLE
    }

    /// The plan for the item at a position of an array that is needed to this extent, unless the item is not needed.
    #[inline]
    pub fn item(self: &Arc<Self>, position: usize, extent: Extent) -> Option<&Arc<Self>> {
        match &self.items {
            _ if self.spreads => Some(self),
            items if extent > Extent::Parts => Some(items.as_ref().unwrap_or(Self::surface())),
            items => items.as_ref().filter(|_| self.positions >> position.min(63) & 1 != 0),
        }
    }
}
