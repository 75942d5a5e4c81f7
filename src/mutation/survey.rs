//! Learns, before mutation testing starts, which tests of a suite run each statement of the code under test. Only those
//! tests then have to run for a *mutant*, which is a small change to one statement.
//!
//! A *suite* is one test file on one Sass engine, and `Compiles` runs its compiles. It is compiled with *probes*, which
//! are inserted statements that report when their position runs. The survey also learns which tests have *side
//! effects*, such as an assignment with `!global`, that later tests can see. An *origin* is the path
//! or URL under which Sass loads a file.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::error::MutationError;
use super::functions::UserFunctions;
use super::mutants::Mutant;
use super::registry::Registry;
use super::selection::{OUTSIDE_TESTS, SideEffects};
use crate::compile::{Edits, Request, SIGNAL_PREFIX, Shortcut};
use crate::copies::compile_copies;
use crate::coverage::{MeasuredFiles, OutlinedFile, ProbeCounts, Probed, insert_before};
use crate::engines::route::{Caller, abilities};
use crate::scan::scan_statements;
use crate::suite::{self, Compiles, FileFacts};

/// How many times as long as with the real code a suite may take with a mutant, before it times out.
const ALLOWED_SLOWDOWN: u32 = 5;
/// How much time a suite gets on top of that, to allow for a busy machine.
const GRACE: Duration = Duration::from_millis(500);

/// Every suite that has been surveyed in this process.
static SUITES: Registry<SurveyedSuite> = Registry::new();

/// For each probe that has run, by its number, the numbers of the tests that ran it.
type TestsRunningProbes = BTreeMap<usize, BTreeSet<u32>>;

/// What is known about one test file on one engine.
pub struct SurveyedSuite {
    /// What reports call it.
    pub name: String,
    /// The path of its test file.
    pub test_file: String,
    /// The full name of each of its tests, by the test's number.
    pub test_names: BTreeMap<u32, String>,
    /// The Sass files that it loads, by their real paths.
    pub files: BTreeMap<String, LoadedFile>,
    pub side_effects: SideEffects,
    /// The functions that are defined in all that it loads.
    pub user_functions: UserFunctions,
    /// What `suite/` has found out about the test file, which makes later compiles of it cheaper.
    pub facts: Arc<FileFacts>,
    /// How long it takes to run with the real code.
    pub duration: Duration,
    /// Whether it judges every mutant in the files that it loads, even one that no test runs. That is
    /// the slow, plain way, against which our own tests check the choice of suites.
    pub judges_every_mutant: bool,
}

/// A Sass file that a suite loads.
pub struct LoadedFile {
    pub file: Arc<OutlinedFile>,
    /// The origins under which the suite loads it.
    pub origins: Vec<String>,
    /// The tests that run each of its probes. `None` if the file cannot be probed.
    tests_by_probe: Option<TestsRunningProbes>,
}

/// What JavaScript needs to know about a suite that has been surveyed.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SurveyReceipt {
    /// The number by which later calls refer to the suite.
    suite_id: usize,
    /// The time limit for each compile of the suite with a mutant.
    #[cfg_attr(test, ts(type = "number"))]
    timeout_ms: u64,
}

impl SurveyedSuite {
    /// Returns the suite for which [`survey`] has given out this id.
    pub fn with_id(id: usize) -> Result<Arc<Self>, MutationError> {
        SUITES.get(id)
    }

    /// Returns the numbers of the tests that run one probe of the file at `path`. There are none if the suite does not
    /// load that file.
    ///
    /// If the file could not be given probes, any test may depend on it. The result is then [`OUTSIDE_TESTS`], the
    /// number for code that runs outside every test.
    pub fn tests_at_probe(&self, path: &str, probe: usize) -> BTreeSet<u32> {
        let Some(loaded) = self.files.get(path) else {
            return BTreeSet::new();
        };
        match &loaded.tests_by_probe {
            Some(tests_by_probe) => tests_by_probe.get(&probe).cloned().unwrap_or_default(),
            None => BTreeSet::from([OUTSIDE_TESTS]),
        }
    }

    /// Returns whether the suite may run one probe of the file at `path`, inside a test or outside any.
    pub fn runs_probe(&self, path: &str, probe: usize) -> bool {
        let Some(loaded) = self.files.get(path) else {
            return false;
        };
        match &loaded.tests_by_probe {
            Some(tests_by_probe) => tests_by_probe.contains_key(&probe),
            // The file could not be given probes, so we must assume that all of it runs.
            None => true,
        }
    }

    /// Returns the numbers of the tests that run the code which `mutant` changes in the file at `path`.
    pub fn tests_running(&self, path: &str, mutant: &Mutant) -> Vec<u32> {
        let mut tests = Vec::new();
        let mut seen = BTreeSet::new();
        // The statement was reached if any of these probes has run. There is one, except for an `@else`, which has
        // those of its own block and of the later blocks.
        for &probe in mutant.probes.proving_probes() {
            for test in self.tests_at_probe(path, probe) {
                if seen.insert(test) {
                    tests.push(test);
                }
            }
        }
        tests
    }

    /// Returns whether any code of the suite runs the code which `mutant` changes in the file at `path`.
    pub fn runs_mutant(&self, path: &str, mutant: &Mutant) -> bool {
        let probes = mutant.probes.proving_probes();
        probes.iter().any(|&probe| self.runs_probe(path, probe))
    }

    /// Returns whether this suite has to be compiled with `mutant`, which changes the file at `path`. Normally that is
    /// only so if the suite runs the mutant's statement.
    pub fn must_judge(&self, path: &str, mutant: &Mutant) -> bool {
        // For some mutants it is enough that the file is loaded. A change to a `!global` assignment, for example, can
        // matter even if it never runs. With `judges_every_mutant`, we treat all mutants that way.
        if self.judges_every_mutant || mutant.matters_without_running {
            self.files.contains_key(path)
        } else {
            self.runs_probe(path, mutant.probes.probe)
        }
    }

    /// Returns the full name of the test with this number, which may be [`OUTSIDE_TESTS`].
    pub fn test_name(&self, test: u32) -> &str {
        match self.test_names.get(&test) {
            Some(name) => name,
            None => "(outside the tests)",
        }
    }
}

/// Prepares one test file for judging mutants, and keeps what it has learnt for the rest of the run.
///
/// It runs the file once as it is, to time it, and once with probes, to learn which tests run each
/// statement. The file's tests must be known to pass. `name` is what reports are to call the suite.
pub fn survey(
    name: String,
    request: &Request,
    caller: &dyn Caller,
) -> Result<SurveyReceipt, MutationError> {
    // Nobody reads the warnings of these compiles.
    let quiet_request = request.quiet();
    let suite = survey_suite(name, &quiet_request, caller)?;
    // A mutant can loop forever, so it gets a time limit in proportion to the suite's usual time.
    let timeout_ms = mutant_timeout_ms(suite.duration).min(request.timeout_ms);
    // The suite stays in a global table. The caller gets its id, and passes that back with each mutant.
    let suite_id = SUITES.add(suite);
    Ok(SurveyReceipt {
        suite_id,
        timeout_ms,
    })
}

/// Runs a test file without probes and then with them, and gathers what is needed to judge mutants: its duration, the
/// tests that run each statement, and the tests with side effects. `caller` calls the user's JavaScript importers.
fn survey_suite(
    name: String,
    request: &Request,
    caller: &dyn Caller,
) -> Result<SurveyedSuite, MutationError> {
    let started = Instant::now();
    let compile_unchanged_copies = |request: &Request| compile_copies(request, &(), caller);
    let compiles = Compiles::new(request, &compile_unchanged_copies, Arc::default());

    // A mutant is compiled from changed copies of the files. So we first check that the tests pass on unchanged copies.
    // Otherwise every mutant would seem to make them fail.
    let baseline = suite::survey(&compiles).map_err(|reason| MutationError::FailsFromCopies {
        suite: name.clone(),
        engine: request.engine_label.clone(),
        reason: reason.to_string(),
    })?;
    let duration = started.elapsed();

    let files = probe_loaded_files(&compiles, |probed| {
        baseline.tests_by_probe(probed, &compiles, caller)
    });
    let side_effects = find_side_effects(&compiles, &files);
    // A user's function can hide one of Sass's own, which must then not be mutated as such.
    let user_functions = find_user_functions(&compiles, &files);
    prepare_to_leave_out_tests(&compiles, &side_effects);

    Ok(SurveyedSuite {
        name,
        test_file: request.entry.origin.clone(),
        test_names: baseline.tests,
        files,
        side_effects,
        user_functions,
        // This is what the compiles have cached about the suite, for the mutants' compiles to reuse.
        facts: compiles.facts,
        duration,
        // Our own tests switch off all optimisations, to check them against the slow, plain way.
        judges_every_mutant: request.is_plain_way(),
    })
}

/// Lets each mutant's compile cut the tests that it does not need out of the source, which saves parsing them.
///
/// That is safe only if we know how the tests affect each other. The preparation takes one compile of the real code, so
/// it is done here, before any mutant is made.
fn prepare_to_leave_out_tests(compiles: &Compiles, side_effects: &SideEffects) {
    let are_effects_known = !matches!(side_effects, SideEffects::Unknown);
    // Even without that knowledge, the source may show that any test can run alone.
    if are_effects_known || compiles.check_independence(Shortcut::Alone).is_ok() {
        compiles.start_pruning();
    }
}

/// Returns how many milliseconds a suite may take with a mutant, if it takes `duration` without one.
fn mutant_timeout_ms(duration: Duration) -> u64 {
    let limit = duration * ALLOWED_SLOWDOWN + GRACE;
    limit.as_micros().div_ceil(1000) as u64
}

/// Compiles a suite with probes in every Sass file that it loads, and returns those files by their
/// real paths, each with the tests that run its probes.
///
/// `compiles` has run the suite without probes, and so knows what it loads. `run_with_probes` runs it
/// with probes in some of those files, and returns the tests that ran each probe.
fn probe_loaded_files<Error: Display>(
    compiles: &Compiles,
    run_with_probes: impl Fn(&Probed) -> Result<TestsRunningProbes, Error>,
) -> BTreeMap<String, LoadedFile> {
    let origins = compiles.loaded();
    let sass_origins = origins.iter().filter(|origin| !origin.ends_with(".css"));
    // Read each file, and plan where its probes go.
    let mut measured_files = MeasuredFiles::of(sass_origins, compiles.request, OutlinedFile::at);
    let tests_by_probe = run_with_all_possible_probes(&mut measured_files, run_with_probes);

    let mut files = BTreeMap::new();
    for measured in measured_files.files() {
        let has_probes = measured.problem.is_none();
        // The run has numbered the probes across all files. Each file keeps only its own, numbered from 0.
        let tests_by_own_probe = if has_probes {
            Some(select_probes_of_file(&tests_by_probe, &measured.probes))
        } else {
            None
        };
        let loaded = LoadedFile {
            file: Arc::clone(&measured.file),
            origins: measured.origins.clone(),
            tests_by_probe: tests_by_own_probe,
        };
        files.insert(measured.file.path.clone(), loaded);
    }
    files
}

/// Runs a suite with probes in as many of `files` as can have them, and returns the tests that ran each probe.
/// A file whose probes make the run fail is left without any, and gets a `problem` that says why.
fn run_with_all_possible_probes<Error: Display>(
    files: &mut MeasuredFiles,
    run_with_probes: impl Fn(&Probed) -> Result<TestsRunningProbes, Error>,
) -> TestsRunningProbes {
    // `measure` retries with fewer files until a run succeeds, so its last success is the one with the most probes.
    // It expects coverage counts from each run. We have none to give it, and keep our own result on the side.
    let mut last_success = TestsRunningProbes::new();
    files.measure(|probed| -> Result<ProbeCounts, Error> {
        last_success = run_with_probes(probed)?;
        Ok(ProbeCounts::new())
    });
    last_success
}

/// Picks one file's probes out of those of all files, and renumbers them from 0. `numbers` is the range of that file's
/// probes: with `10..13`, probe 11 becomes probe 1.
fn select_probes_of_file(
    of_all_files: &TestsRunningProbes,
    numbers: &Range<usize>,
) -> TestsRunningProbes {
    of_all_files
        .range(numbers.clone())
        .map(|(number, tests)| (number - numbers.start, tests.clone()))
        .collect()
}

/// Collects the names of the functions that the suite's stylesheets define, since those can hide Sass's own. `files`
/// are the stylesheets on disk.
///
/// Where we cannot see a stylesheet's text, we add an *unknown stylesheet*, which may define any function.
fn find_user_functions(compiles: &Compiles, files: &BTreeMap<String, LoadedFile>) -> UserFunctions {
    let mut functions = UserFunctions::default();
    for loaded in files.values() {
        let outline = &loaded.file.outline;
        functions.add_stylesheet(&outline.text, &outline.scanned);
        // The file could not be given probes. An importer may be giving Sass another text than the one we have read.
        if loaded.tests_by_probe.is_none() {
            functions.add_unknown_stylesheet();
        }
    }
    // With `additionalData`, the test file is compiled from more text than the disk has.
    let entry = &compiles.request.entry;
    if let Some(source) = &entry.source {
        match scan_statements(source, entry.syntax.unwrap_or_default()) {
            Ok(statements) => functions.add_stylesheet(source, &statements),
            Err(_) => functions.add_unknown_stylesheet(),
        }
    }
    let is_made_by_importer = |origin: &String| !Path::new(origin).is_file();
    if compiles.loaded().iter().any(is_made_by_importer) {
        functions.add_unknown_stylesheet();
    }
    functions
}

/// Finds the tests that run a statement with a side effect, in any stylesheet that the suite loads.
///
/// It also prepares edits that make each such statement print a signal. With those, a mutant's compile can notice that
/// another test has run one. The result is [`SideEffects::Unknown`] if we cannot tell which tests run them.
fn find_side_effects(compiles: &Compiles, files: &BTreeMap<String, LoadedFile>) -> SideEffects {
    // On an engine that raises each `@warn` only once, any test can hide a warning from a later one.
    let request = compiles.request;
    if !abilities(request).repeats_warnings {
        return SideEffects::Unknown;
    }
    // Running only some tests for a mutant is an optimisation that can be switched off.
    if !request.allows(Shortcut::Select) {
        return SideEffects::Unknown;
    }
    let Ok(mut stylesheets) = compiles.loaded_sheets() else {
        return SideEffects::Unknown;
    };
    stylesheets.retain(|stylesheet| !stylesheet.side_effects.is_empty());
    if stylesheets.is_empty() {
        return SideEffects::None;
    }

    let mut tests = BTreeSet::new();
    let mut signal_edits = Edits::default();
    let mut can_all_signal = true;
    let signal = format!("@debug '{SIGNAL_PREFIX}writes 0'");
    for stylesheet in &stylesheets {
        let Some(loaded) = file_with_text(files, &stylesheet.origin, &stylesheet.text) else {
            return SideEffects::Unknown;
        };
        let Some(running_tests) = loaded.tests_running_any(&stylesheet.side_effects) else {
            return SideEffects::Unknown;
        };
        tests.extend(running_tests);
        for &statement in &stylesheet.side_effects {
            match insert_before(&loaded.file.outline, statement, &signal) {
                Some(insertion) => {
                    signal_edits.add(&stylesheet.origin, &stylesheet.text, [insertion])
                }
                None => can_all_signal = false,
            }
        }
    }
    SideEffects::Known {
        tests,
        // The edits are of no use if any side effect could run without a signal.
        signal_edits: can_all_signal.then_some(signal_edits),
    }
}

/// Returns the file that Sass loads under `origin`, but only if our probed copy of it was made from exactly `text`.
///
/// The option `additionalData` puts more code before a test file. The indices of the statements in that longer text
/// would not fit our probes.
fn file_with_text<'a>(
    files: &'a BTreeMap<String, LoadedFile>,
    origin: &String,
    text: &str,
) -> Option<&'a LoadedFile> {
    let loaded = files.values().find(|file| file.origins.contains(origin))?;
    if loaded.file.outline.text != text {
        return None;
    }
    Some(loaded)
}

impl LoadedFile {
    /// Returns the tests that run any of the file's statements that have these indices.
    ///
    /// Returns `None` if that is not known, because the file or one of the statements has no probe.
    fn tests_running_any(&self, statements: &[usize]) -> Option<BTreeSet<u32>> {
        let tests_by_probe = self.tests_by_probe.as_ref()?;
        let probes_by_statement = self.file.outline.probes_by_statement();
        let mut tests = BTreeSet::new();
        for &statement in statements {
            let probes = probes_by_statement.get(statement)?.as_ref()?;
            // A probe that never ran has no entry.
            if let Some(running_tests) = tests_by_probe.get(&probes.probe) {
                tests.extend(running_tests);
            }
        }
        Some(tests)
    }
}
