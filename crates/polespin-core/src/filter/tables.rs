//! Shares a filter's tables with its moving converters, which change filters on the audio thread.

use std::sync::{Arc, Weak};

use super::Branch;
use crate::kernel::table::Table;

/// One bank's table, as a filter holds it.
#[derive(Clone)]
#[expect(
    clippy::redundant_allocation,
    reason = "the last holder takes the box out, so that nothing is freed"
)]
pub(crate) struct SharedTable(Arc<Box<Owned>>);

#[derive(Clone)]
pub(crate) struct Owned {
    table: Table,
    /// Keeps the `Arc`'s own block allocated when the last holder takes the table out of it.
    _block: Weak<Box<Owned>>,
}

impl SharedTable {
    pub(super) fn new(branches: &[Branch]) -> Self {
        Self(Arc::new_cyclic(|block| {
            Box::new(Owned {
                table: Table::new(branches),
                _block: block.clone(),
            })
        }))
    }
}

/// One bank's table, as a converter holds it. Changing it neither allocates nor frees.
#[derive(Clone, Default)]
pub(crate) enum TableSlot {
    #[default]
    Empty,
    Shared(SharedTable),
    /// The converter was a table's last holder when it let go. It could not free it, so it keeps
    /// it and copies each later table into it.
    Own(Box<Owned>),
}

impl TableSlot {
    pub fn set(&mut self, new: &SharedTable) {
        let own = match std::mem::take(self) {
            Self::Empty => None,
            // Of all holders that let go at once, exactly one gets the table.
            Self::Shared(old) => Arc::into_inner(old.0),
            Self::Own(own) => Some(own),
        };
        *self = match own {
            Some(mut own) => {
                own.table.clone_from(&new.0.table);
                Self::Own(own)
            }
            None => Self::Shared(new.clone()),
        };
    }

    #[inline]
    pub fn get(&self) -> Option<&Table> {
        match self {
            Self::Empty => None,
            Self::Shared(shared) => Some(&shared.0.table),
            Self::Own(own) => Some(&own.table),
        }
    }
}
