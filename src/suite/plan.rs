//! What the library is to do in one compile. It gets this as words, in `sass/internal/_state.scss`.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::compile::Shortcut;

#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// These two are for the trace.
    pub purpose: String,
    pub shortcut: Option<Shortcut>,
    /// The tests to leave out, because they raise an error.
    pub skipped: Vec<u32>,
    /// This test and all after it are left out.
    pub cut_from: Option<u32>,
    pub selection: Selection,
    /// Whether a failed value assertion ends the compile.
    pub bails: bool,
    /// Whether tests signal their starts, and failed values where they stand.
    pub is_main: bool,
    /// Whether tests signal their ends too. That costs time, so it waits for the first error.
    pub signals_ends: bool,
    /// Whether each assertion that the runner judges says where it stands.
    pub locates: bool,
    /// Whether each test and module does.
    pub declares: bool,
    /// Whether a failed `assert-equal` describes its value, for an update.
    pub describes_values: bool,
    /// Whether blocks without a selector are wrapped, to keep their CSS imports.
    pub keeps_imports: bool,
    /// Whether the engine is asked to try each `assert-error` block in a fork.
    pub forks: bool,
    /// The `assert-error` block to run.
    pub block: Option<u32>,
    /// The same, by how many such blocks its test has up to it.
    pub nth_block: Option<u32>,
    /// On which side of that block to write CSS that Sass will refuse to print.
    pub tripwire: Option<Side>,
    pub checks_media_extends: bool,
    pub warns_of_nested_members: bool,
    /// The test whose statements are counted one by one.
    pub watched: Option<u32>,
}

/// Unless it is empty, the tests that it does not name are left out without a word.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub tests: BTreeSet<u32>,
    /// This test and all after it.
    pub all_from: Option<u32>,
}

impl Selection {
    pub fn of(tests: impl IntoIterator<Item = u32>) -> Self {
        Self {
            tests: tests.into_iter().collect(),
            all_from: None,
        }
    }

    pub fn is_all(&self) -> bool {
        self.tests.is_empty() && self.all_from.is_none()
    }

    pub fn has_any(&self, tests: Range<u32>) -> bool {
        self.is_all()
            || self.all_from.is_some_and(|first| tests.end > first)
            || self.tests.range(tests).next().is_some()
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Side {
    Before,
    After,
}

impl Plan {
    pub fn to(purpose: impl Into<String>) -> Self {
        Self {
            purpose: purpose.into(),
            ..Self::default()
        }
    }

    /// The same tests, with nothing that only the main pass needs.
    pub fn again_to(&self, purpose: impl Into<String>) -> Self {
        Self {
            skipped: self.skipped.clone(),
            cut_from: self.cut_from,
            selection: self.selection.clone(),
            ..Self::to(purpose)
        }
    }

    pub fn only(self, tests: impl IntoIterator<Item = u32>, shortcut: Shortcut) -> Self {
        Self {
            selection: Selection::of(tests),
            shortcut: Some(shortcut),
            ..self
        }
    }

    pub fn cut_from(&self, test: u32) -> Self {
        Self {
            cut_from: Some(self.cut_from.map_or(test, |cut| cut.min(test))),
            ..self.clone()
        }
    }

    /// Runs a test that is otherwise left out.
    pub fn watching(&self, test: u32) -> Self {
        let skipped = self
            .skipped
            .iter()
            .copied()
            .filter(|&other| other != test)
            .collect();
        Self {
            skipped,
            watched: Some(test),
            is_main: true,
            signals_ends: true,
            ..self.clone()
        }
    }

    /// Each word has a space on both sides, so that the library can search for it.
    pub fn words(&self, is_lazy: bool) -> String {
        let flags = [
            ("runner", true),
            ("on-demand", is_lazy),
            ("main", self.is_main),
            ("only", !self.selection.is_all()),
            ("bail", self.bails),
            ("ends", self.signals_ends),
            (
                "skips",
                self.cut_from.or(self.watched).is_some()
                    || !self.skipped.is_empty()
                    || self.declares,
            ),
            ("declare", self.declares),
            ("locate", self.locates),
            ("literals", self.describes_values),
            ("keep-imports", self.keeps_imports),
            ("fork", self.forks),
            ("trip-before", matches!(self.tripwire, Some(Side::Before))),
            ("trip-after", matches!(self.tripwire, Some(Side::After))),
        ];
        let flags = flags
            .into_iter()
            .filter(|(_, is_set)| *is_set)
            .map(|(word, _)| format!("{word} "));
        let numbered = (self.skipped.iter().map(|id| format!("skip-{id} ")))
            .chain(self.selection.tests.iter().map(|id| format!("only-{id} ")))
            .chain(self.selection.all_from.map(|id| format!("from-{id} ")))
            .chain(self.nth_block.map(|nth| format!("nth-{nth} ")))
            .chain(self.cut_from.map(|id| format!("cut-{id} ")))
            .chain(self.watched.map(|id| format!("watch-{id} ")))
            .chain(self.block.map(|id| format!("block-{id} ")));
        [" ".to_owned()]
            .into_iter()
            .chain(flags)
            .chain(numbered)
            .collect()
    }
}
