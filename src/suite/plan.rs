//! Defines the [`Plan`]: the instructions that our Sass test library follows in one compile of a test file, such as
//! "skip test 3" or "stop at the first failure".
//!
//! The library receives the plan as a string of flags, and reads it in `sass/internal/_state.scss`. It numbers tests
//! from 1 in the order in which they start, and assertions likewise.
//!
//! A *signal* is a log message in which the library reports its progress. A [`Shortcut`] is an optimisation that can
//! be switched off. The *debug log*, which `SASS_TRUE_RS_TRACE=1` prints, lists each compile with its purpose and its
//! shortcuts.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::compile::Shortcut;

/// After this many forks whose `assert-error` block has raised no error, a compile usually forks no more.
/// Such a fork is slow, since no error stops it before the end of the file.
pub const MAX_ERRORLESS_FORKS: usize = 3;

/// The instructions for one compile. The default runs every test, and no `assert-error` block.
#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// Why the compile runs. Only the debug log uses it.
    pub purpose: String,
    /// The shortcut that has chosen `selection`. Only the debug log uses it.
    pub shortcut: Option<Shortcut>,
    /// Whether the tests outside `selection` are cut from the source. Only the debug log uses it.
    pub is_pruned: bool,
    /// The tests whose bodies are left out because they raise an error. Each is reported as failed.
    pub skipped: Vec<u32>,
    /// This test and all after it are left out in the same way.
    pub skipped_from: Option<u32>,
    /// The tests to run. The others leave nothing in the results.
    pub selection: Selection,
    /// Whether the first failed value assertion ends the compile.
    pub stops_at_first_failure: bool,
    /// Whether the library signals the start of each test, each failed value and each `assert-error` block.
    pub signals_progress: bool,
    /// Whether it signals the end of each test too. That costs time, so it waits for the first error.
    pub signals_ends: bool,
    /// Whether each assertion that Rust judges sends its stack trace, and the compile writes a source map.
    pub traces_assertions: bool,
    /// Whether each test and module sends its stack trace.
    pub traces_declarations: bool,
    /// Whether a failed `assert-equal` describes the structure of the value that it got.
    pub describes_values: bool,
    /// Whether each block without a selector is wrapped in an at-rule, which keeps its CSS imports inside it.
    pub keeps_imports: bool,
    /// Whether the engine is asked to try each `assert-error` block in a fork of its process.
    pub forks: bool,
    /// Whether it goes on forking however many blocks raise no error. See [`MAX_ERRORLESS_FORKS`].
    pub forks_without_limit: bool,
    /// The `assert-error` block to run, by the number of its assertion.
    pub block: Option<u32>,
    /// The `assert-error` block to run, by its position among those of its test, from 1.
    pub nth_block: Option<u32>,
    /// Where to write CSS that Sass will refuse to print, beside the block that runs.
    pub tripwire: Option<Tripwire>,
    /// Whether a built-in engine looks for an `@extend` across media queries.
    pub checks_media_extends: bool,
    /// Whether a built-in engine warns of a mixin or function that is defined in a block.
    pub warns_of_nested_members: bool,
    /// The test in which each coverage probe is signalled as it runs, since an error will lose the totals.
    pub measured_test: Option<u32>,
}

/// A choice of tests, by their numbers. The default, which names none, means all of them.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub tests: BTreeSet<u32>,
    /// This test and all after it are chosen as well.
    pub all_from: Option<u32>,
}

impl Selection {
    /// Returns a selection of just the tests with these numbers. No numbers at all select every test.
    pub fn of(tests: impl IntoIterator<Item = u32>) -> Self {
        Self {
            tests: tests.into_iter().collect(),
            all_from: None,
        }
    }

    /// Returns whether every test is selected. That is what an empty selection means.
    pub fn is_all(&self) -> bool {
        self.tests.is_empty() && self.all_from.is_none()
    }

    /// Returns whether at least one of the test numbers in `tests` is selected.
    pub fn has_any(&self, tests: Range<u32>) -> bool {
        if self.is_all() {
            return true;
        }
        // A selection has two parts: every test from `all_from` on, and the single tests listed in `self.tests`.
        if let Some(first_selected) = self.all_from
            && first_selected < tests.end
        {
            return true;
        }
        let mut listed_in_range = self.tests.range(tests);
        listed_in_range.next().is_some()
    }
}

/// The place of a declaration that Sass cannot print. It shows how far Sass gets in printing the CSS.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tripwire {
    BeforeBlock,
    AfterBlock,
}

/// When our Sass library loads the files that a passing test does not need.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LibraryLoading {
    OnDemand,
    AtStart,
}

impl Plan {
    /// Returns the default plan, labelled with a `purpose` for the debug log, as in `Plan::to("run the tests")`.
    pub fn to(purpose: impl Into<String>) -> Self {
        Self {
            purpose: purpose.into(),
            ..Self::default()
        }
    }

    /// Returns a new plan that selects and skips the same tests as this one, and has the default for everything else.
    /// `purpose` labels it in the debug log.
    pub fn with_same_tests(&self, purpose: impl Into<String>) -> Self {
        Self {
            skipped: self.skipped.clone(),
            skipped_from: self.skipped_from,
            selection: self.selection.clone(),
            ..Self::to(purpose)
        }
    }

    /// Returns this plan, changed to run only the tests with these numbers. `shortcut` is the optimisation that has
    /// picked them, which the debug log shows.
    pub fn selecting_only(self, tests: impl IntoIterator<Item = u32>, shortcut: Shortcut) -> Self {
        Self {
            selection: Selection::of(tests),
            shortcut: Some(shortcut),
            ..self
        }
    }

    /// Returns a copy of this plan that skips the test numbered `test` and all later ones.
    /// Tests that this plan already skips stay skipped.
    pub fn without_tests_from(&self, test: u32) -> Self {
        let first_skipped = match self.skipped_from {
            Some(already_skipped_from) => already_skipped_from.min(test),
            None => test,
        };
        Self {
            skipped_from: Some(first_skipped),
            ..self.clone()
        }
    }

    /// Returns a copy of this plan that measures the coverage of `test`, which is known to raise an error.
    ///
    /// Such a test is normally skipped, so this takes it off that list. Its error would lose the coverage totals, so
    /// the library is told to report each of its statements as it runs.
    pub fn measuring_up_to_error(&self, test: u32) -> Self {
        let mut plan = Self {
            measured_test: Some(test),
            signals_progress: true,
            signals_ends: true,
            ..self.clone()
        };
        plan.skipped.retain(|&skipped| skipped != test);
        plan
    }

    /// Returns how many errorless forks a compile allows before it stops forking, or `None` for no limit.
    ///
    /// A compile may fork its process to try an `assert-error` block. If the block raises no error, the fork is
    /// *errorless*. That is slow, since the fork then runs on to the end of the file.
    pub fn max_errorless_forks(&self) -> Option<usize> {
        if self.stops_at_first_failure {
            // An errorless fork means that its `assert-error` has failed, and one failure is enough.
            Some(1)
        } else if self.forks_without_limit {
            None
        } else {
            Some(MAX_ERRORLESS_FORKS)
        }
    }

    /// Lists the optimisations that a compile with this plan uses, for the debug log. `loading` says whether the
    /// library loads its files lazily, which is one of them.
    pub fn shortcuts(&self, loading: LibraryLoading) -> Vec<Shortcut> {
        let mut shortcuts = Vec::new();
        if self.forks {
            shortcuts.push(Shortcut::Fork);
        }
        if self.stops_at_first_failure {
            shortcuts.push(Shortcut::Bail);
        }
        if loading == LibraryLoading::OnDemand {
            shortcuts.push(Shortcut::Lazy);
        }
        // The optimisation that has chosen which tests to run, if any.
        shortcuts.extend(self.shortcut);
        // A pruned compile has the other tests cut out of its source.
        if self.is_pruned {
            shortcuts.push(Shortcut::Prune);
        }
        shortcuts
    }

    /// Returns the plan as the string of flags that the Sass library reads, such as `" runner main skips skip-3 "`.
    /// Each flag has a space on both sides, so that the library can find it with a substring search.
    pub fn to_library_flags(&self, loading: LibraryLoading) -> String {
        let mut flags = String::from(" ");
        for flag in self.boolean_flags(loading) {
            flags.push_str(flag);
            flags.push(' ');
        }
        for flag in self.numbered_flags() {
            flags.push_str(&flag);
            flags.push(' ');
        }
        flags
    }

    /// Returns the name of each on/off flag that this plan turns on, such as `bail`. The Sass library looks for
    /// exactly these names.
    fn boolean_flags(&self, loading: LibraryLoading) -> impl Iterator<Item = &'static str> {
        // To save time, the library checks a test's number before running it only if the flag `skips` is set.
        let checks_each_test = !self.skipped.is_empty()
            || self.skipped_from.is_some()
            || self.measured_test.is_some()
            || self.traces_declarations;
        let switches = [
            // Tells the library that we are running it, and not a plain Sass compile.
            ("runner", true),
            ("on-demand", loading == LibraryLoading::OnDemand),
            ("main", self.signals_progress),
            ("only", !self.selection.is_all()),
            ("bail", self.stops_at_first_failure),
            ("ends", self.signals_ends),
            ("skips", checks_each_test),
            ("declare", self.traces_declarations),
            ("locate", self.traces_assertions),
            ("literals", self.describes_values),
            ("keep-imports", self.keeps_imports),
            ("fork", self.forks),
            // A tripwire is CSS that Sass refuses to print. Beside an `assert-error` block, it shows how far Sass gets.
            ("trip-before", self.tripwire == Some(Tripwire::BeforeBlock)),
            ("trip-after", self.tripwire == Some(Tripwire::AfterBlock)),
        ];
        switches
            .into_iter()
            .filter(|&(_, is_on)| is_on)
            .map(|(flag, _)| flag)
    }

    /// Returns the flags that name a test or an `assert-error` block by its number. For example, `skip-3` skips the
    /// third test.
    fn numbered_flags(&self) -> Vec<String> {
        let mut flags = Vec::new();
        for test in &self.skipped {
            flags.push(format!("skip-{test}"));
        }
        for test in &self.selection.tests {
            flags.push(format!("only-{test}"));
        }
        let optional_numbers = [
            // Select this test and all later ones.
            ("from", self.selection.all_from),
            // Run the `assert-error` block at this position within its test.
            ("nth", self.nth_block),
            // Skip this test and all later ones.
            ("cut", self.skipped_from),
            // Report this test's coverage as it runs.
            ("watch", self.measured_test),
            // Run the `assert-error` block of the assertion with this number.
            ("block", self.block),
        ];
        for (prefix, number) in optional_numbers {
            if let Some(number) = number {
                flags.push(format!("{prefix}-{number}"));
            }
        }
        flags
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_word_stands_between_spaces() {
        let plan = Plan {
            skipped: vec![2, 3],
            ..Plan::default()
        };
        let plan = plan
            .measuring_up_to_error(2)
            .without_tests_from(7)
            .without_tests_from(9);
        assert_eq!(
            plan.to_library_flags(LibraryLoading::AtStart),
            " runner main ends skips skip-3 cut-7 watch-2 "
        );
    }
}
