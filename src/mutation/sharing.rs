//! Which tests must run for a mutant, given what they can leave for each other.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use crate::compile::Edits;
use crate::suite::{FileFacts, Selection};

/// Stands for the code outside every test, among the numbers of tests.
const OUTSIDE: u32 = 0;

/// That of each test file of the run, which JavaScript knows by its position. A run is a process of its own.
static ALL: Mutex<Vec<Arc<Sharing>>> = Mutex::new(Vec::new());

/// What the tests of a file can do to each other.
#[derive(Default)]
pub struct Sharing {
    /// Whether nothing can be ruled out.
    pub is_unknown: bool,
    /// Whether any statement can leave something behind. A mutant may run one that no test has run.
    pub has_writes: bool,
    /// They make each such statement send a signal. `None` if one cannot.
    pub write_signals: Option<Edits>,
    /// The tests that have run such a statement.
    pub writers: BTreeSet<u32>,
    pub learnt: Arc<FileFacts>,
}

/// Fewer tests, whose verdict holds only if the mutant has made none of the `watched` leave something behind.
pub struct Narrowed<'a> {
    pub selection: Selection,
    pub watched: BTreeSet<u32>,
    pub write_signals: &'a Edits,
}

impl Sharing {
    pub fn keep(self) -> usize {
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        all.push(Arc::new(self));
        all.len() - 1
    }

    pub fn kept(position: usize) -> Option<Arc<Self>> {
        ALL.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get(position)
            .cloned()
    }

    /// Up to the first test that reaches a mutant, all is as it was. After that, only the source can tell.
    pub fn tests_to_run(&self, reaching: &BTreeSet<u32>) -> Selection {
        match self.first_of(reaching) {
            None => Selection::default(),
            Some(first) if self.has_writes => Selection {
                tests: self.writers.range(OUTSIDE + 1..first).copied().collect(),
                all_from: Some(first),
            },
            Some(_) => Selection::of(reaching.iter().copied()),
        }
    }

    /// As long as the tests that reach a mutant write nothing, every other test sees what it always has.
    pub fn narrowed(&self, reaching: &BTreeSet<u32>) -> Option<Narrowed<'_>> {
        self.first_of(reaching)
            .filter(|first| self.has_writes && !self.writers.contains(first))?;
        let all_from = reaching.intersection(&self.writers).next().copied();
        let until = OUTSIDE + 1..all_from.unwrap_or(u32::MAX);
        let watched: BTreeSet<_> = reaching.range(until.clone()).copied().collect();
        let tests = self.writers.range(until).chain(&watched).copied().collect();
        Some(Narrowed {
            selection: Selection { tests, all_from },
            watched,
            write_signals: self.write_signals.as_ref()?,
        })
    }

    fn first_of(&self, reaching: &BTreeSet<u32>) -> Option<u32> {
        reaching
            .first()
            .copied()
            .filter(|first| *first != OUTSIDE && !self.is_unknown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_writers_before_a_mutant_run_with_it() {
        let sharing = Sharing {
            has_writes: true,
            write_signals: Some(Edits::default()),
            writers: [2, 7].into(),
            ..Sharing::default()
        };
        let parts = |it: Selection| (Vec::from_iter(it.tests), it.all_from);
        assert_eq!(
            parts(sharing.tests_to_run(&[4, 9].into())),
            (vec![2], Some(4))
        );
        assert_eq!(
            parts(sharing.narrowed(&[4, 9].into()).unwrap().selection),
            (vec![2, 4, 7, 9], None)
        );
        assert_eq!(
            parts(sharing.narrowed(&[4, 7, 9].into()).unwrap().selection),
            (vec![2, 4], Some(7))
        );
        assert!(
            sharing.narrowed(&[2, 4].into()).is_none()
                && sharing.tests_to_run(&[OUTSIDE, 4].into()).is_all()
        );
    }
}
