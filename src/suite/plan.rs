//! What our Sass library is to do in one compile of a test file.
//!
//! The library gets the plan as a string of words, and reads it in `sass/internal/_state.scss`.
//! It numbers tests from 1 in the order in which they start, and assertions likewise.
//!
//! A *signal* is a log message in which the library reports its progress. A *shortcut* is an optimisation that can be
//! switched off, and *the trace* is the debugging output that lists each compile with its shortcuts.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::compile::Shortcut;

/// The instructions for one compile. The default runs every test, and no `assert-error` block.
#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// Why the compile runs. Only the trace shows it.
    pub purpose: String,
    /// The shortcut that has chosen `selection`. Only the trace shows it.
    pub shortcut: Option<Shortcut>,
    /// Whether the tests outside `selection` are cut from the source. Only the trace shows it.
    pub is_pruned: bool,
    /// The tests whose bodies are left out because they raise an error. Each is reported as failed.
    pub skipped: Vec<u32>,
    /// This test and all after it are left out in the same way.
    pub cut_from: Option<u32>,
    /// The tests to run. The others leave nothing in the results.
    pub selection: Selection,
    /// Whether the first failed value assertion ends the compile.
    pub bails: bool,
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
    pub watched: Option<u32>,
}

/// A choice of tests, by their numbers. The default, which names none, means all of them.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub tests: BTreeSet<u32>,
    /// This test and all after it are chosen as well.
    pub all_from: Option<u32>,
}

impl Selection {
    /// Returns the choice of exactly these tests.
    pub fn of(tests: impl IntoIterator<Item = u32>) -> Self {
        Self {
            tests: tests.into_iter().collect(),
            all_from: None,
        }
    }

    /// Returns whether it names no test, and so chooses every test.
    pub fn is_all(&self) -> bool {
        self.tests.is_empty() && self.all_from.is_none()
    }

    /// Returns whether it chooses at least one of `tests`.
    pub fn has_any(&self, tests: Range<u32>) -> bool {
        self.is_all()
            || self.all_from.is_some_and(|first| tests.end > first)
            || self.tests.range(tests).next().is_some()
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
    /// Returns the default plan with a purpose for the trace, as in `Plan::to("run the tests")`.
    pub fn to(purpose: impl Into<String>) -> Self {
        Self {
            purpose: purpose.into(),
            ..Self::default()
        }
    }

    /// Returns a plan that runs the same tests as this one, and has none of its other instructions.
    pub fn same_tests_to(&self, purpose: impl Into<String>) -> Self {
        Self {
            skipped: self.skipped.clone(),
            cut_from: self.cut_from,
            selection: self.selection.clone(),
            ..Self::to(purpose)
        }
    }

    /// Returns this plan for `tests` alone. `shortcut` names that choice in the trace.
    pub fn only(self, tests: impl IntoIterator<Item = u32>, shortcut: Shortcut) -> Self {
        Self {
            selection: Selection::of(tests),
            shortcut: Some(shortcut),
            ..self
        }
    }

    /// Returns a copy of this plan that leaves out `test` and all later tests. If the plan already stops at an
    /// earlier test, it still does.
    pub fn without_tests_from(&self, test: u32) -> Self {
        let earliest = self.cut_from.map_or(test, |cut| cut.min(test));
        Self {
            cut_from: Some(earliest),
            ..self.clone()
        }
    }

    /// Returns a copy of this plan in which `test` runs although it raises an error, and signals each coverage probe
    /// that it reaches. This measures the statements that run before the error.
    pub fn watching(&self, test: u32) -> Self {
        let mut plan = Self {
            watched: Some(test),
            signals_progress: true,
            signals_ends: true,
            ..self.clone()
        };
        plan.skipped.retain(|&skipped| skipped != test);
        plan
    }

    /// Returns the shortcuts that a compile by this plan takes, for the trace.
    pub fn shortcuts(&self, loading: LibraryLoading) -> Vec<Shortcut> {
        let mut shortcuts = Vec::new();
        if self.forks {
            shortcuts.push(Shortcut::Fork);
        }
        if self.bails {
            shortcuts.push(Shortcut::Bail);
        }
        if loading == LibraryLoading::OnDemand {
            shortcuts.push(Shortcut::Lazy);
        }
        shortcuts.extend(self.shortcut);
        if self.is_pruned {
            shortcuts.push(Shortcut::Prune);
        }
        shortcuts
    }

    /// Returns the plan as the library reads it, such as `" runner main skips skip-3 "`.
    /// Each word has a space on both sides, so that the library can search for it.
    pub fn to_words(&self, loading: LibraryLoading) -> String {
        let mut words = String::from(" ");
        for word in self.flag_words(loading) {
            words.push_str(word);
            words.push(' ');
        }
        for word in self.numbered_words() {
            words.push_str(&word);
            words.push(' ');
        }
        words
    }

    /// Returns the word of each switch that is on, such as `bail`.
    fn flag_words(&self, loading: LibraryLoading) -> impl Iterator<Item = &'static str> {
        // The library looks at each test before its body only if one of these needs it to.
        let checks_each_test = !self.skipped.is_empty()
            || self.cut_from.is_some()
            || self.watched.is_some()
            || self.traces_declarations;
        let switches = [
            ("runner", true),
            ("on-demand", loading == LibraryLoading::OnDemand),
            ("main", self.signals_progress),
            ("only", !self.selection.is_all()),
            ("bail", self.bails),
            ("ends", self.signals_ends),
            ("skips", checks_each_test),
            ("declare", self.traces_declarations),
            ("locate", self.traces_assertions),
            ("literals", self.describes_values),
            ("keep-imports", self.keeps_imports),
            ("fork", self.forks),
            ("trip-before", self.tripwire == Some(Tripwire::BeforeBlock)),
            ("trip-after", self.tripwire == Some(Tripwire::AfterBlock)),
        ];
        switches
            .into_iter()
            .filter_map(|(word, is_on)| is_on.then_some(word))
    }

    /// Returns the words that name a test or a block by its number, such as `skip-3`.
    fn numbered_words(&self) -> Vec<String> {
        let mut words = Vec::new();
        for test in &self.skipped {
            words.push(format!("skip-{test}"));
        }
        for test in &self.selection.tests {
            words.push(format!("only-{test}"));
        }
        let optional_numbers = [
            ("from", self.selection.all_from),
            ("nth", self.nth_block),
            ("cut", self.cut_from),
            ("watch", self.watched),
            ("block", self.block),
        ];
        for (prefix, number) in optional_numbers {
            if let Some(number) = number {
                words.push(format!("{prefix}-{number}"));
            }
        }
        words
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
        let plan = plan.watching(2).without_tests_from(7).without_tests_from(9);
        assert_eq!(
            plan.to_words(LibraryLoading::AtStart),
            " runner main ends skips skip-3 cut-7 watch-2 "
        );
    }
}
