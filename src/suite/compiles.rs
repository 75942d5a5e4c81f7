//! Defines [`Compiles`], which compiles one Sass test file as often as needed, and caches what it learns about the
//! file.
//!
//! Each compile has a [`Plan`], which tells our Sass test library what to do, such as which tests to run. The
//! *engine* is the Sass compiler in use. A [`Shortcut`] is an optimisation that can be switched off. *Pruning* is the
//! shortcut that removes unselected tests from the source text, and leaves short *stubs* that keep the numbering of
//! the tests intact. A stylesheet's *origin* is its absolute path, or else its URL.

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
pub type FailedCompile = Box<Outcome>;

/// Returns a [`FailedCompile`] that holds only `error`, and no messages.
pub fn failed_compile(error: CompileError) -> FailedCompile {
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

/// Says why an optimisation that runs tests separately cannot be used on a file. The debug log prints it.
#[derive(Debug, Clone, thiserror::Error)]
#[error("not {}: {reason}", shortcut.name())]
pub struct ShortcutRefused {
    shortcut: Shortcut,
    reason: Dependence,
}

/// Builds the label of a compile for the debug log: its `purpose`, followed by the reason why an optimisation could
/// not be used, if there is one.
pub fn purpose_with_refusal(purpose: String, refusal: Option<&ShortcutRefused>) -> String {
    match refusal {
        Some(refusal) => format!("{purpose}, {refusal}"),
        None => purpose,
    }
}

/// A compiler for one test file. It can compile the file many times, and caches what it learns about it.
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
    /// Creates a compiler for the test file that `request` names. `run_engine` performs each compile, and `facts`
    /// holds what earlier compiles have learnt about the file.
    pub fn new(request: &'a Request, run_engine: &'a Compile<'a>, facts: Arc<FileFacts>) -> Self {
        Self {
            request,
            run_engine,
            facts,
            loaded: Arc::default(),
        }
    }

    /// Returns a compiler for the same test file that uses another `request` and another `run_engine`, such as one
    /// that adds coverage counters. It shares this one's cached facts, and starts with a copy of its list of loaded
    /// files.
    pub fn with_compile_function<'b>(
        &self,
        request: &'b Request,
        run_engine: &'b Compile<'b>,
    ) -> Compiles<'b> {
        Compiles {
            loaded: Arc::new(Mutex::new(self.loaded())),
            ..Compiles::new(request, run_engine, Arc::clone(&self.facts))
        }
    }

    /// Returns a compiler that runs one `it-isolated` test of the file and no other test. `ordinal` says which: 1 is
    /// the first `it-isolated` test.
    ///
    /// The two compilers share one list of loaded files.
    pub fn for_isolated_test(&self, ordinal: u32) -> Self {
        // If our Sass library has failed to load its files lazily, it would fail for this test too.
        let cannot_load_on_demand = self.facts.cannot_load_on_demand.load(Relaxed);
        let facts = FileFacts {
            cannot_load_on_demand: AtomicBool::new(cannot_load_on_demand),
            // Only one test runs. This preset answer switches off the optimisations that run tests separately.
            independence: OnceLock::from(Err(Dependence::IsolatedTest)),
            isolated_test: Some(ordinal),
            ..FileFacts::default()
        };
        Self {
            loaded: Arc::clone(&self.loaded),
            ..Self::new(self.request, self.run_engine, Arc::new(facts))
        }
    }

    /// Returns whether this compiler runs one `it-isolated` test, and no other test.
    pub fn runs_isolated_test(&self) -> bool {
        self.facts.isolated_test.is_some()
    }

    /// Compiles the test file as `plan` says, and records which files it has loaded.
    ///
    /// An error in the user's Sass still gives `Ok`, with the error in the outcome. `Err` is for any other failure,
    /// such as a time limit or a crash of the engine.
    pub fn compile(&self, plan: &Plan) -> Result<Outcome, FailedCompile> {
        let outcome = match self.compile_pruned(plan) {
            Some(outcome) => outcome,
            None => self.compile_with_edits(plan, self.request.edits.clone()),
        };
        self.record_loaded_files_and_nesting(&outcome);
        let is_success_or_sass_error = outcome.is_judged();
        if is_success_or_sass_error {
            Ok(outcome)
        } else {
            Err(Box::new(outcome))
        }
    }

    /// Like [`Self::compile`], but returns `Err` for an error in the user's Sass too.
    pub fn compile_expecting_success(&self, plan: &Plan) -> Result<Outcome, FailedCompile> {
        let outcome = self.compile(plan)?;
        if outcome.error.is_some() {
            return Err(Box::new(outcome));
        }
        Ok(outcome)
    }

    /// Compiles the file with the tests that `plan` does not select removed from its source, which saves parsing
    /// them.
    ///
    /// Returns `None` if `start_pruning` has not been called, if nothing can be removed, or if the compile numbers
    /// the tests differently than the stubs assume. The caller must then compile the whole source.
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

    /// Compiles the file as `plan` says, with `edits` made to its stylesheets.
    ///
    /// To save time, our Sass library loads its failure-reporting code on demand. If the library came through a
    /// symbolic link or a user's importer, that loads a second copy of the library, which is an error. We then retry
    /// with the whole library loaded at the start, and note in `facts` that later compiles must do the same.
    fn compile_with_edits(&self, plan: &Plan, edits: Edits) -> Outcome {
        let loading = self.library_loading();
        let request = self.request_for(plan, edits, loading);
        let outcome = (self.run_engine)(&request);
        let has_loading_failed =
            loading == LibraryLoading::OnDemand && has_loaded_library_twice(&outcome);
        if !has_loading_failed {
            return outcome;
        }

        self.facts.cannot_load_on_demand.store(true, Relaxed);
        let retry = self.request_for(plan, request.edits, LibraryLoading::AtStart);
        (self.run_engine)(&retry)
    }

    /// Decides whether our Sass library loads its failure-reporting code lazily in the next compile. It does, unless
    /// that optimisation is switched off or has already failed for this file.
    fn library_loading(&self) -> LibraryLoading {
        let has_failed_before = self.facts.cannot_load_on_demand.load(Relaxed);
        if self.request.allows(Shortcut::Lazy) && !has_failed_before {
            LibraryLoading::OnDemand
        } else {
            LibraryLoading::AtStart
        }
    }

    /// Builds the request for one compile. It is the file's base request with the settings of `plan`, the `edits` to
    /// make to the stylesheets, and the way of `loading` our Sass library.
    fn request_for(&self, plan: &Plan, edits: Edits, loading: LibraryLoading) -> Request {
        // Our Sass library reads the plan as one string of flags, each of which ends with a space.
        let mut flags = plan.to_library_flags(loading);
        if let Some(ordinal) = self.facts.isolated_test {
            // This compile is for the file's Nth `it-isolated` test alone. The flag `only` stops the library from
            // running every test, and `isolate-N` names the one that it must run.
            flags += &format!("only isolate-{ordinal} ");
        }
        let request = Request {
            plan: Some(flags),
            // These settings of the plan are for the engine, and not for the Sass library.
            checks_media_extends: plan.checks_media_extends,
            max_errorless_forks: plan.max_errorless_forks(),
            warns_of_nested_members: plan.warns_of_nested_members,
            source_map: plan.traces_assertions,
            purpose: format!("{}{}", self.request.purpose, plan.purpose),
            edits,
            ..self.request.clone()
        };
        // The debug log lists the optimisations that each compile uses.
        request.with_traced_shortcuts(plan.shortcuts(loading))
    }

    /// Records two things from a finished compile: the stylesheets that it has loaded, and whether it found a test
    /// nested inside another.
    fn record_loaded_files_and_nesting(&self, outcome: &Outcome) {
        if has_nested_tests(outcome) {
            self.facts.has_nested_tests.store(true, Relaxed);
        }
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.extend_from_slice(&outcome.loaded);
        // `assert-error` blocks may run in forked processes, which can load further files.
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

    /// Parses the test file and each of the user's stylesheets that it has loaded. The test file comes first. Fails
    /// if tests may affect each other in a way that parsing cannot track, as nested tests do.
    ///
    /// Call it only after a compile has reached the end of the file, so that the list of loaded files is complete.
    pub fn loaded_sheets(&self) -> Result<Vec<Sheet>, Dependence> {
        if self.facts.has_nested_tests.load(Relaxed) {
            return Err(Dependence::NestedTests);
        }
        scan_loaded_sheets(self.request, &self.loaded())
    }

    /// Checks that the optimisation `shortcut` may run a test of this file without the others.
    /// The shortcut must be switched on, and no test may affect another.
    /// Otherwise the error holds a `Dependence`, which is the reason why the tests must run together.
    pub fn check_independence(&self, shortcut: Shortcut) -> Result<Independence, ShortcutRefused> {
        let refuse = |reason| ShortcutRefused { shortcut, reason };
        if !self.request.allows(shortcut) {
            return Err(refuse(Dependence::SwitchedOff));
        }
        // Nested tests are checked every time, since they may be discovered after the analysis below is cached.
        if self.facts.has_nested_tests.load(Relaxed) {
            return Err(refuse(Dependence::NestedTests));
        }
        let analyse_sources = || independence_of(&self.loaded_sheets()?, self.request);
        let cached_analysis = self.facts.independence.get_or_init(analyse_sources);
        cached_analysis.clone().map_err(refuse)
    }

    /// Makes later compiles cut the tests that they do not select out of the source, so that Sass need not parse them.
    /// The first call costs one compile, which shows the number of each test.
    pub fn start_pruning(&self) {
        self.facts.pruning.get_or_init(|| self.prepare_pruning());
    }

    /// Works out which tests can be removed from the source, and the number of each. If pruning is switched off or is
    /// not safe for this file, it returns the default, which removes nothing.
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
        // `prepare` replaces each test with a stub that reports the test's number, and compiles the result once.
        let compile_with_stubs = |stubs| self.compile_with_edits(&run_no_test, stubs);
        Pruning::prepare(sheets, compile_with_stubs)
    }
}

/// Returns whether a compile has failed because our Sass library loaded a second copy of itself.
///
/// The library loads some of its files lazily, by name. If it was itself loaded through a symbolic link or by a
/// user's importer, those names lead to another copy, and it raises an error that says so.
fn has_loaded_library_twice(outcome: &Outcome) -> bool {
    if let Some(error) = &outcome.error {
        let library_message = format!("{SIGNAL_PREFIX} found another copy");
        if error.message.contains(&library_message) {
            return true;
        }
    }
    // `assert-error` blocks may run in forked processes, each of which has an outcome of its own.
    let mut forks = outcome.blocks.iter();
    forks.any(|(_, fork)| has_loaded_library_twice(fork))
}
