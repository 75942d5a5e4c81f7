//! Runs the tests of one suite (one test file on one engine) with one mutant in place.
//!
//! A *mutant* is a small change to a file under test. It is made in a copy, so the user's file stays
//! as it is. A *side effect* is a statement, such as an assignment with `!global`, through which one
//! test changes what a later test sees.
//!
//! We run only some of the tests. The *safe* selection gives the right verdict whatever the mutant does. The *narrowed*
//! selection is smaller. Its verdict counts only if its *watched* tests, which normally have no side effect, have none
//! with the mutant either.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::Serialize;

use super::error::MutationError;
use super::mutants::{Mutant, MutatedFile};
use super::parse_check::mutant_parses;
use super::selection::{NarrowedTests, OUTSIDE_TESTS};
use super::survey::SurveyedSuite;
use crate::compile::{Edits, ErrorKind, Request, Shortcut};
use crate::copies::compile_copies;
use crate::engines::route::Caller;
use crate::suite::{self, Compiles, FirstFailure, Plan, Selection};

/// What has become of a mutant. The names are those of `mutation-testing-report-schema`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum MutantStatus {
    /// A test failed, or Sass raised an error.
    Killed,
    /// Tests ran the changed code, and all of them passed.
    Survived,
    /// No test runs the changed code.
    NoCoverage,
    /// Sass ran out of time, stack or memory.
    Timeout,
    /// The changed code does not parse.
    CompileError,
}

impl MutantStatus {
    /// Returns whether the tests have noticed the change, which counts in favour of the score.
    pub fn is_noticed(self) -> bool {
        matches!(self, Self::Killed | Self::Timeout)
    }
}

/// How one suite has fared with a mutant.
pub enum TrialResult {
    /// Every test passed.
    Passed,
    /// The test with this number failed or raised an error. It may be [`OUTSIDE_TESTS`].
    Failed { test: u32 },
    /// Sass ran out of time, stack or memory.
    TimedOut,
    /// The mutant does not parse.
    SyntaxError,
}

/// One mutant, to be judged by one suite.
pub struct MutantTrial<'a> {
    pub file: &'a MutatedFile,
    pub mutant: &'a Mutant,
    pub suite: &'a SurveyedSuite,
    /// The request that compiles the suite's test file.
    pub request: &'a Request,
    pub caller: &'a dyn Caller,
}

/// The result of running some of a suite's tests with a mutant.
struct TrialAttempt {
    /// `None` if they all passed.
    first_failure: Option<FirstFailure>,
    /// Whether it is certain that none of the watched tests ran a side effect.
    has_ruled_out_effects: bool,
}

impl MutantTrial<'_> {
    /// Runs the tests that can notice the mutant, and says how they fared.
    ///
    /// An error is the engine's fault, and says nothing about the mutant.
    pub fn run(&self) -> Result<TrialResult, MutationError> {
        let Some(failure) = self.first_failure() else {
            return Ok(TrialResult::Passed);
        };
        let failed = TrialResult::Failed {
            // A failure that belongs to no test comes from the code outside the tests.
            test: failure.test.unwrap_or(OUTSIDE_TESTS),
        };
        // Without an error, it was an assertion that failed.
        let Some(error) = failure.error else {
            return Ok(failed);
        };
        match error.kind {
            // Sass has run out of time, stack or memory.
            ErrorKind::Limit => Ok(TrialResult::TimedOut),
            ErrorKind::Unavailable | ErrorKind::Setup => Err(MutationError::Engine(error.message)),
            // Any other error counts as a failed test, unless the mutant is simply not valid Sass.
            _ => {
                let outline = self.file.outline();
                if mutant_parses(self.request, outline, &self.mutant.change, self.caller)? {
                    Ok(failed)
                } else {
                    Ok(TrialResult::SyntaxError)
                }
            }
        }
    }

    /// Runs as few tests as give a sure verdict, and returns the first failure, if there is one.
    ///
    /// It tries a narrowed choice of tests first. If the mutant may have caused a side effect there,
    /// that result is dropped, and the safe choice runs instead.
    fn first_failure(&self) -> Option<FirstFailure> {
        let reaching_tests = self.reaching_tests();
        let side_effects = &self.suite.side_effects;
        // Narrowing is an optimisation that can be switched off, and that is not always possible.
        if self.request.allows(Shortcut::Narrow)
            && let Some(narrowed) = side_effects.narrowed_selection(&reaching_tests)
        {
            let attempt = self.run_narrowed(narrowed);
            if attempt.has_ruled_out_effects {
                return attempt.first_failure;
            }
        }
        let selection = side_effects.safe_selection(&reaching_tests);
        // The safe selection needs no check for side effects, so it has no extra edits and no watched tests.
        let plan = plan_for(selection, Shortcut::Select);
        let no_watched_tests = BTreeSet::new();
        self.run_tests(plan, Edits::default(), &no_watched_tests)
            .first_failure
    }

    /// Returns the numbers of the suite's tests in which the mutant can take effect.
    fn reaching_tests(&self) -> BTreeSet<u32> {
        if self.mutant.matters_without_running {
            // Some mutants matter even where their statement never runs, such as one in a parameter's default value.
            // They can affect any test, so we return the special number for the code outside the tests.
            return BTreeSet::from([OUTSIDE_TESTS]);
        }
        // A probe is a counter at the mutated statement. An earlier run has recorded which tests reach it.
        let probe = self.mutant.probes.probe;
        self.suite.tests_at_probe(self.file.path(), probe)
    }

    /// Runs the narrowed selection of tests, and checks that none of its watched tests runs a side effect.
    ///
    /// For that check, `narrowed.signal_edits` make each statement with a side effect log a message when it runs.
    fn run_narrowed(&self, narrowed: NarrowedTests) -> TrialAttempt {
        let plan = Plan {
            // Have our Sass library log the end of each test too, so that we can tell which test a message is from.
            signals_ends: !narrowed.watched_tests.is_empty(),
            ..plan_for(narrowed.selection, Shortcut::Narrow)
        };
        self.run_tests(plan, narrowed.signal_edits.clone(), &narrowed.watched_tests)
    }

    /// Runs the tests that `plan` selects, with the mutant and `other_edits` applied, and returns the first failure.
    ///
    /// The result also says whether it is certain that none of `watched_tests` ran a side effect.
    fn run_tests(
        &self,
        plan: Plan,
        other_edits: Edits,
        watched_tests: &BTreeSet<u32>,
    ) -> TrialAttempt {
        let request = Request {
            edits: self.add_mutant_to(other_edits),
            // Nobody reads the warnings. The purpose is the start of each compile's label in the debug log.
            ..self.request.quiet().with_purpose("for a mutant, ")
        };
        // Running the tests may take several compiles, and each of them can clear this flag.
        let has_ruled_out_effects = AtomicBool::new(true);
        let compile_and_watch = |request: &Request| {
            // The copies have the request's `edits`, and no other change.
            let no_other_changes = &();
            let outcome = compile_copies(request, no_other_changes, self.caller);
            let has_watched_effect = suite::tests_with_side_effects(&outcome)
                .iter()
                .any(|test| watched_tests.contains(test));
            // A compile that hit a limit or crashed may have lost the messages that report side effects.
            let may_lack_signals = !outcome.is_judged();
            if has_watched_effect || may_lack_signals {
                has_ruled_out_effects.store(false, Relaxed);
            }
            outcome
        };
        let compiles = Compiles::new(&request, &compile_and_watch, Arc::clone(&self.suite.facts));
        let first_failure = suite::first_failure(&compiles, plan, self.caller);
        TrialAttempt {
            first_failure,
            has_ruled_out_effects: has_ruled_out_effects.load(Relaxed),
        }
    }

    /// Adds the mutant's change to `edits`, and returns them.
    ///
    /// The suite may load the mutated file under several paths or URLs, its `origins`. Each of them needs the edit.
    fn add_mutant_to(&self, mut edits: Edits) -> Edits {
        let change = &self.mutant.change;
        if let Some(loaded) = self.suite.files.get(self.file.path()) {
            for origin in &loaded.origins {
                let edit = (change.range.clone(), change.replacement.clone());
                edits.add(origin, &self.file.text, [edit]);
            }
        }
        edits
    }
}

/// Returns the plan that tells our Sass library to run the tests in `selection`.
///
/// `shortcut` names the optimisation that has chosen those tests, for the debug log. It is left out if all tests run.
fn plan_for(selection: Selection, shortcut: Shortcut) -> Plan {
    Plan {
        shortcut: (!selection.is_all()).then_some(shortcut),
        selection,
        ..Plan::to("run the tests")
    }
}
