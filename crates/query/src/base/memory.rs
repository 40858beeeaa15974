//! Asking a budget before a call takes much memory.

use std::ops::Deref;
use std::sync::Arc;

use lzindex_succinct::Pages;

use crate::{Error, Result};

/// Memory that several calls share: see [`Index::with_memory_budget`](crate::Index::with_memory_budget).
pub trait MemoryBudget: Send + Sync {
    /// Grants so many more `bytes`, or refuses. It should not wait, since the caller may hold some already.
    fn take(&self, bytes: usize) -> bool;

    /// Takes back bytes that were granted.
    fn give_back(&self, bytes: usize);

    /// The most that one call can ever get. Calls size their caches by it.
    fn limit(&self) -> usize;
}

/// Bytes of a budget, until this is dropped. Without a budget it grants everything.
pub(crate) struct Lease {
    budget: Option<Arc<dyn MemoryBudget>>,
    bytes: usize,
}

impl Lease {
    pub(crate) fn new(budget: Option<Arc<dyn MemoryBudget>>) -> Self {
        Lease { budget, bytes: 0 }
    }

    /// Grows to at least `bytes`.
    #[inline]
    pub(crate) fn cover(&mut self, bytes: usize) -> Result<()> {
        if let Some(budget) = &self.budget
            && bytes > self.bytes
        {
            if !budget.take(bytes - self.bytes) {
                return Err(Error::OverBudget);
            }
            self.bytes = bytes;
        }
        Ok(())
    }

    /// Makes room for so many `more` in `items`, which is all that this lease covers.
    #[inline]
    pub(crate) fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<()> {
        if items.capacity() < items.len() + more {
            let capacity = (items.len() + more).next_power_of_two();
            self.cover(size_of::<T>() * capacity)?;
            items.reserve_exact(capacity - items.len());
        }
        Ok(())
    }

    /// Hands on the bytes, and starts again from none.
    pub(crate) fn take(&mut self) -> Lease {
        Lease { budget: self.budget.clone(), bytes: std::mem::take(&mut self.bytes) }
    }

    pub(crate) fn with<T>(self, value: T) -> Leased<T> {
        Leased { value, _lease: self }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(budget) = &self.budget
            && self.bytes > 0
        {
            budget.give_back(self.bytes);
        }
    }
}

/// A value, with the lease that covers it.
pub(crate) struct Leased<T> {
    value: T,
    _lease: Lease,
}

impl<T> Leased<T> {
    /// Ends the lease.
    pub(crate) fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Leased<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// A large array, unless the system refuses the memory.
pub(crate) fn zeroed<T: bytemuck::Pod>(len: usize) -> Result<Pages<T>> {
    Pages::try_zeroed(len).ok_or(Error::OutOfMemory { bytes: len * size_of::<T>() })
}
