//! Chooses the tests of one test file that must run for a *mutant*, which is a small change to the code under test.
//!
//! The tests that *reach* a mutant (that run its statement) must run. Others may have to, because of
//! *side effects*: statements, such as an assignment with `!global`, through which one test changes
//! what a later test sees. Tests are known by their numbers, which start at 1 and follow the order in
//! which they run.

use std::collections::BTreeSet;

use crate::compile::Edits;
use crate::suite::Selection;

/// Stands for the code outside every test, wherever the number of a test is expected.
pub const OUTSIDE_TESTS: u32 = 0;

/// The number of a file's first test.
const FIRST_TEST: u32 = 1;

/// How the tests of one file can affect each other.
pub enum SideEffects {
    /// Nothing can be ruled out, so every test must run.
    Unknown,
    /// No statement that the file loads has a side effect.
    None,
    /// Some statements have side effects, and we know which tests run them.
    Known {
        /// The tests that have run such a statement. A mutant may make other tests run one.
        tests: BTreeSet<u32>,
        /// Edits that make each such statement signal that it runs. `None` if one of them cannot.
        signal_edits: Option<Edits>,
    },
}

/// A choice of fewer tests than are safe, whose verdict holds only if a condition is met.
///
/// The condition is that the mutant makes none of the `watched_tests` run a side effect.
pub struct NarrowedTests<'a> {
    pub selection: Selection,
    /// The chosen tests that reach the mutant, and that have no side effect without it.
    pub watched_tests: BTreeSet<u32>,
    /// Edits that make each statement with a side effect signal that it runs.
    pub signal_edits: &'a Edits,
}

impl SideEffects {
    /// Returns the tests that must run for a mutant, whatever it does, given the tests that reach it.
    /// `self` is what we know of the side effects in the test file.
    pub fn safe_selection(&self, reaching_tests: &BTreeSet<u32>) -> Selection {
        let every_test = Selection::default();
        // There is no such test if code outside the tests reaches the mutant, or if nothing is known to.
        let Some(first_reaching) = first_test_of(reaching_tests) else {
            return every_test;
        };
        match self {
            Self::Unknown => every_test,
            Self::None => Selection::of(reaching_tests.iter().copied()),
            Self::Known {
                tests: tests_with_effects,
                ..
            } => Selection {
                // The mutant cannot affect earlier tests. They are needed only for the state that they leave.
                tests: tests_with_effects
                    .range(FIRST_TEST..first_reaching)
                    .copied()
                    .collect(),
                // From here on every test runs, since the mutant may have changed the state that it sees.
                all_from: Some(first_reaching),
            },
        }
    }

    /// Returns fewer tests than [`Self::safe_selection`], which runs every test from the first that reaches the mutant.
    /// Returns `None` if no test can be left out.
    ///
    /// The selection assumes that the mutant gives no test a new side effect. The caller must check that for the
    /// result's `watched_tests`. It does so with `signal_edits`, which make each side effect announce that it runs.
    pub fn narrowed_selection(&self, reaching_tests: &BTreeSet<u32>) -> Option<NarrowedTests<'_>> {
        let Self::Known {
            tests: tests_with_effects,
            signal_edits: Some(signal_edits),
        } = self
        else {
            return None;
        };
        let first_reaching = first_test_of(reaching_tests)?;
        if tests_with_effects.contains(&first_reaching) {
            // Every test from that one on must run, which is just what the safe selection does.
            return None;
        }
        // Every test must run from the first that both reaches the mutant and has a side effect.
        let mut reaching_with_effects = reaching_tests.intersection(tests_with_effects);
        let all_from = reaching_with_effects.next().copied();
        let past_last_test = u32::MAX;
        let earlier_tests = FIRST_TEST..all_from.unwrap_or(past_last_test);

        // An earlier test runs only if it reaches the mutant, or if it has a side effect.
        let watched_tests: BTreeSet<u32> = reaching_tests
            .range(earlier_tests.clone())
            .copied()
            .collect();
        let mut tests = watched_tests.clone();
        tests.extend(tests_with_effects.range(earlier_tests));
        Some(NarrowedTests {
            selection: Selection { tests, all_from },
            watched_tests,
            signal_edits,
        })
    }
}

/// Returns the first of the tests that reach a mutant.
///
/// Returns `None` if there are none, or if code outside the tests reaches it, which may affect any test.
fn first_test_of(reaching_tests: &BTreeSet<u32>) -> Option<u32> {
    // `OUTSIDE_TESTS` is 0, so it comes first if it is in the set.
    match reaching_tests.first() {
        None | Some(&OUTSIDE_TESTS) => None,
        Some(&first) => Some(first),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tests_with_side_effects_before_a_mutant_run_with_it() {
        let effects = SideEffects::Known {
            tests: [2, 7].into(),
            signal_edits: Some(Edits::default()),
        };
        let parts = |selection: Selection| (Vec::from_iter(selection.tests), selection.all_from);
        let narrowed = |reaching: &[u32]| {
            let narrowed = effects.narrowed_selection(&reaching.iter().copied().collect())?;
            Some(parts(narrowed.selection))
        };
        assert_eq!(
            parts(effects.safe_selection(&[4, 9].into())),
            (vec![2], Some(4))
        );
        assert_eq!(narrowed(&[4, 9]), Some((vec![2, 4, 7, 9], None)));
        assert_eq!(narrowed(&[4, 7, 9]), Some((vec![2, 4], Some(7))));
        assert_eq!(narrowed(&[2, 4]), None);
        assert!(effects.safe_selection(&[OUTSIDE_TESTS, 4].into()).is_all());
    }
}
