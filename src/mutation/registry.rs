//! Keeps values between the calls of a mutation run, so that JavaScript holds only their numbers.
//!
//! That spares each mutant the cost of sending them back and forth as JSON. Nothing is ever removed,
//! because a mutation run has a process of its own.

use std::sync::{Arc, Mutex, PoisonError};

use super::error::MutationError;

/// A list of shared values that only grows. The id of a value is its position in the list.
pub struct Registry<T>(Mutex<Vec<Arc<T>>>);

impl<T> Registry<T> {
    /// Returns a registry with no values.
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Keeps `value`, and returns its id.
    pub fn add(&self, value: T) -> usize {
        let mut values = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        values.push(Arc::new(value));
        values.len() - 1
    }

    /// Returns the value for which [`Self::add`] has returned `id`.
    pub fn get(&self, id: usize) -> Result<Arc<T>, MutationError> {
        let values = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        values.get(id).cloned().ok_or(MutationError::UnknownId)
    }
}
