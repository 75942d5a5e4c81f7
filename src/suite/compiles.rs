//! Runs the compiles of one test file, each by a [`Plan`], and remembers what they show of the file.
//!
//! A plan tells our Sass library what to do in one compile, such as which tests to run. A *shortcut* is an
//! optimisation that can be switched off. *Pruning* is the one that cuts unselected tests out of the source, and
//! leaves *stubs* in their place. A stylesheet's *origin* is its absolute path, or else its URL.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::plan::{LibraryLoading, Plan, Selection};
use super::pruning::{Pruning, has_misplaced_stubs};
use super::sharing::{Dependence, Independence, Sheet, independence_of, scan_loaded_sheets};
use super::signals::{OUTSIDE_TESTS, has_nested_tests};
use crate::compile::{CompileError, Edits, Outcome, Request, SIGNAL_PREFIX, Shortcut};
use crate::engines::route::Compile;

/// A failed compile that leaves the whole test file without results.
pub type FileError = Box<Outcome>;

/// Returns a [`FileError`] that holds only `error`, and no messages.
pub fn file_error(error: CompileError) -> FileError {
    Box::new(Outcome::from(error))
}

/// What the compiles of a test file have found out about it.
/// These facts also hold for copies of the file that have coverage probes or a mutant.
#[derive(Default)]
pub struct FileFacts {
    /// Whether our Sass library has failed to load one of its files on demand.
    cannot_load_on_demand: AtomicBool,
    /// Whether a test stands inside another. Leaving the outer one out then renumbers all later tests.
    has_nested_tests: AtomicBool,
    /// Whether each test can run without the others. It is set when someone first asks.
    independence: OnceLock<Result<Independence, Dependence>>,
    /// Which text to cut to leave each test out. It is set by [`Compiles::start_pruning`].
    pruning: OnceLock<Pruning>,
    /// The one test that every compile runs, by its position among the file's `it-isolated` tests, from 1.
    isolated_test: Option<u32>,
}

/// Says that a shortcut cannot run tests apart from each other, and why. The trace prints it.
#[derive(Debug, Clone, thiserror::Error)]
#[error("not {}: {reason}", shortcut.name())]
pub struct ShortcutRefused {
    shortcut: Shortcut,
    reason: Dependence,
}

/// Returns the purpose of a compile for the trace, with the reason why it takes no shortcut, if there is one.
pub fn purpose_with_refusal(purpose: String, refusal: Option<&ShortcutRefused>) -> String {
    match refusal {
        Some(refusal) => format!("{purpose}, {refusal}"),
        None => purpose,
    }
}

/// Compiles one test file as often as its run needs.
pub struct Compiles<'a> {
    /// The request that each compile starts from.
    pub request: &'a Request,
    run_engine: &'a Compile<'a>,
    pub facts: Arc<FileFacts>,
    /// The origins that any compile has loaded, with repeats.
    /// The last compile's would not do, since a test that it leaves out depends on files too.
    loaded: Arc<Mutex<Vec<String>>>,
}

impl<'a> Compiles<'a> {
    /// Prepares to compile the entry of `request` through `run_engine`. `facts` holds what is known of it so far.
    pub fn new(request: &'a Request, run_engine: &'a Compile<'a>, facts: Arc<FileFacts>) -> Self {
        Self {
            request,
            run_engine,
            facts,
            loaded: Arc::default(),
        }
    }

    /// Returns a way to compile the same file through another function, such as one that adds coverage probes.
    /// It starts with all that is known of the file.
    pub fn through<'b>(&self, request: &'b Request, run_engine: &'b Compile<'b>) -> Compiles<'b> {
        Compiles {
            loaded: Arc::new(Mutex::new(self.loaded())),
            ..Compiles::new(request, run_engine, Arc::clone(&self.facts))
        }
    }

    /// Returns a way to compile the file as if its only test were the `it-isolated` one at this position, from 1.
    /// The files that those compiles load also count as loaded here.
    pub fn of_isolated_test(&self, ordinal: u32) -> Self {
        let facts = FileFacts {
            cannot_load_on_demand: self.facts.cannot_load_on_demand.load(Relaxed).into(),
            // No shortcut may choose other tests, and none is needed.
            independence: Err(Dependence::IsolatedTest).into(),
            isolated_test: Some(ordinal),
            ..FileFacts::default()
        };
        Self {
            loaded: Arc::clone(&self.loaded),
            ..Self::new(self.request, self.run_engine, Arc::new(facts))
        }
    }

    /// Returns whether these compiles run one `it-isolated` test, and no other test.
    pub fn runs_isolated_test(&self) -> bool {
        self.facts.isolated_test.is_some()
    }

    /// Compiles the file by `plan`. An error in the Sass is part of the outcome.
    /// Any other failure, such as a time limit or a crash of the engine, is returned as `Err`.
    pub fn compile(&self, plan: &Plan) -> Result<Outcome, FileError> {
        let outcome = match self.compile_pruned(plan) {
            Some(outcome) => outcome,
            None => self.compile_with_edits(plan, self.request.edits.clone()),
        };
        self.remember(&outcome);
        if outcome.is_judged() {
            Ok(outcome)
        } else {
            Err(Box::new(outcome))
        }
    }

    /// Compiles the file by `plan`, and returns `Err` for an error in the Sass too.
    pub fn compile_expecting_success(&self, plan: &Plan) -> Result<Outcome, FileError> {
        let outcome = self.compile(plan)?;
        if outcome.error.is_some() {
            return Err(Box::new(outcome));
        }
        Ok(outcome)
    }

    /// Compiles the file with the tests that `plan` does not select cut out of its source.
    /// Returns `None` if nothing can be cut, or if the cuts turn out to be in the wrong places.
    fn compile_pruned(&self, plan: &Plan) -> Option<Outcome> {
        if plan.selection.is_all() {
            return None;
        }
        let pruning = self.facts.pruning.get()?;
        let edits = pruning.cut_unselected(&plan.selection, self.request.edits.clone())?;
        let pruned_plan = Plan {
            is_pruned: true,
            ..plan.clone()
        };
        let outcome = self.compile_with_edits(&pruned_plan, edits);
        if has_misplaced_stubs(&outcome) {
            return None;
        }
        Some(outcome)
    }

    /// Compiles the file by `plan`, with `edits` made to its stylesheets.
    ///
    /// To save time, our Sass library loads its code for failures only when it needs it. That fails if the library
    /// came through a link or a user's importer. We then compile again with all of it loaded at the start,
    /// and note in `facts` that later compiles must do the same.
    fn compile_with_edits(&self, plan: &Plan, edits: Edits) -> Outcome {
        let loading = self.library_loading();
        let request = self.request_for(plan, edits, loading);
        let outcome = (self.run_engine)(&request);
        let has_loading_failed =
            loading == LibraryLoading::OnDemand && found_another_library(&outcome);
        if !has_loading_failed {
            return outcome;
        }

        self.facts.cannot_load_on_demand.store(true, Relaxed);
        let retry = self.request_for(plan, request.edits, LibraryLoading::AtStart);
        (self.run_engine)(&retry)
    }

    /// Returns when our Sass library is to load its code for failures in the next compile.
    fn library_loading(&self) -> LibraryLoading {
        let has_failed_before = self.facts.cannot_load_on_demand.load(Relaxed);
        if self.request.allows(Shortcut::Lazy) && !has_failed_before {
            LibraryLoading::OnDemand
        } else {
            LibraryLoading::AtStart
        }
    }

    /// Builds the engine's request for one compile by `plan`.
    fn request_for(&self, plan: &Plan, edits: Edits, loading: LibraryLoading) -> Request {
        let mut words = plan.to_words(loading);
        if let Some(ordinal) = self.facts.isolated_test {
            // With `only`, the library runs no test that the plan does not name.
            words += &format!("only isolate-{ordinal} ");
        }
        let request = Request {
            plan: Some(words),
            checks_media_extends: plan.checks_media_extends,
            warns_of_nested_members: plan.warns_of_nested_members,
            source_map: plan.traces_assertions,
            purpose: format!("{}{}", self.request.purpose, plan.purpose),
            edits,
            ..self.request.clone()
        };
        request.with_traced_shortcuts(plan.shortcuts(loading))
    }

    /// Notes the files that a compile has loaded, and whether it met a test inside another.
    fn remember(&self, outcome: &Outcome) {
        if has_nested_tests(outcome) {
            self.facts.has_nested_tests.store(true, Relaxed);
        }
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.extend_from_slice(&outcome.loaded);
        for (_, fork) in &outcome.blocks {
            loaded.extend_from_slice(&fork.loaded);
        }
    }

    /// Returns the origin of each stylesheet that any compile so far has loaded, once each, in the order of loading.
    pub fn loaded(&self) -> Vec<String> {
        let loaded_with_repeats = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let mut seen = HashSet::new();
        let mut origins = Vec::new();
        for origin in loaded_with_repeats.iter() {
            if seen.insert(origin) {
                origins.push(origin.clone());
            }
        }
        origins
    }

    /// Scans the test file and all the user's stylesheets that it loads. The test file comes first.
    /// An error says that tests may affect each other in a way that the scan cannot list.
    ///
    /// Call it only after a compile has reached the end of the file, since it must have loaded everything.
    pub fn loaded_sheets(&self) -> Result<Vec<Sheet>, Dependence> {
        if self.facts.has_nested_tests.load(Relaxed) {
            return Err(Dependence::NestedTests);
        }
        scan_loaded_sheets(self.request, &self.loaded())
    }

    /// Checks that `shortcut` may run any test of the file without the others.
    pub fn check_independence(&self, shortcut: Shortcut) -> Result<Independence, ShortcutRefused> {
        let answer = if !self.request.allows(shortcut) {
            Err(Dependence::SwitchedOff)
        } else if self.facts.has_nested_tests.load(Relaxed) {
            // This comes before the stored answer, since a later compile may be the first to meet them.
            Err(Dependence::NestedTests)
        } else {
            let scan = || independence_of(&self.loaded_sheets()?, self.request);
            self.facts.independence.get_or_init(scan).clone()
        };
        answer.map_err(|reason| ShortcutRefused { shortcut, reason })
    }

    /// Makes later compiles cut the tests that they do not select out of the source, so that Sass need not parse them.
    /// The first call costs one compile, which shows the number of each test.
    pub fn start_pruning(&self) {
        self.facts.pruning.get_or_init(|| self.prepare_pruning());
    }

    /// Finds the text of each test that can be cut. It finds none if pruning is switched off or is not safe.
    fn prepare_pruning(&self) -> Pruning {
        if !self.request.allows(Shortcut::Prune) {
            return Pruning::default();
        }
        let Ok(sheets) = self.loaded_sheets() else {
            return Pruning::default();
        };
        let run_no_test = Plan {
            // An empty selection would mean all tests, so we select the number that no test has.
            selection: Selection::of([OUTSIDE_TESTS]),
            ..Plan::to("number the tests")
        };
        // To learn each test's number, `prepare` swaps the tests for stubs that report theirs, and compiles that
        // once.
        Pruning::prepare(sheets, |stubs| self.compile_with_edits(&run_no_test, stubs))
    }
}

/// Returns whether a compile, or a fork of it, failed because our Sass library loaded a second copy of itself.
///
/// On demand, the library finds its files by their names. If it was itself loaded through a link or by a
/// user's importer, those names lead to another copy.
fn found_another_library(outcome: &Outcome) -> bool {
    let is_raised_here = outcome.error.as_ref().is_some_and(|error| {
        let complaint = format!("{SIGNAL_PREFIX} found another copy");
        error.message.contains(&complaint)
    });
    let mut forks = outcome.blocks.iter();
    is_raised_here || forks.any(|(_, fork)| found_another_library(fork))
}
