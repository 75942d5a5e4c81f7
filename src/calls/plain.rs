//! The calls that need nothing but their arguments.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::Deserialize;

use crate::cascade::Properties;
use crate::compile::{CompileError, ImporterAnswer, ImporterCall, Request};
use crate::coverage::{self, Layout};
use crate::diff::{self, Compilers, DiffRun, History, Read, Used};
use crate::engines::fetch::Cache;
use crate::engines::process::Step;
use crate::engines::resolve::{self, DartImporter};
use crate::engines::route::{self, Choice, EngineQuery};
use crate::git::{Checkout, Commit};
use crate::mutation::{self, Findings};
use crate::patterns::Pattern;
use crate::project::measures::{self, Untested};
use crate::project::test_files::{self, Candidate, Partials, Ran};
use crate::project::thresholds::{self, Goal};
use crate::project::{self, Scope, dependencies, verdict};
use crate::report::{self, CompileReport, Verdict, command};
use crate::results::{Assertion, AssertionKind};
use crate::update::{self, Edit, Left, TestRun, Trial};

table! {
    Calls();

    /// With `starts`, the engine's process starts up while JavaScript goes on.
    choose_engine(query: EngineQuery, starts: bool) -> Option<Choice> {
        route::choose(&query).inspect(|choice| if starts { route::warm_up(&choice.route) })
    }
    refuse_package(folder: PathBuf, problem: String) -> String { route::refuse(&folder, &problem) }
    discard_fetched(folder: PathBuf) -> () { Cache::discard(&folder) }
    /// Where the cache cannot be written to, it never does.
    package_passes_a_second(cache: Option<PathBuf>, run: u32, milliseconds: f64) -> bool {
        let add = |it: Cache| report::passes_a_second(&it.folder.join("time-on-package"), run, milliseconds).ok();
        Cache::new(cache.as_deref()).ok().and_then(add).unwrap_or_default()
    }
    dart_importers(request: Request) -> Vec<DartImporter> { resolve::dart_importers(&request) }
    library_answer(request: Request, call: ImporterCall) -> Option<ImporterAnswer> {
        resolve::library_answer(&request, &call)
    }
    /// Reports the last step of a compile that JavaScript has run by itself.
    report_step(request: Request, step: Step) -> CompileReport { report_step(&request, step)? }

    configs_in(folder: PathBuf) -> Vec<PathBuf> { project::configs_in(&folder) }
    pattern_problem(root: PathBuf, written: String) -> Option<String> { Pattern::problem(&root, &written) }
    possible_loaders(root: PathBuf, files: Vec<PathBuf>) -> Vec<PathBuf> { dependencies::possible_loaders(&root, &files) }
    read_source(file: PathBuf) -> Option<String> { resolve::read_source(&file).ok() }
    is_partial(file: String) -> bool { test_files::is_partial(&file) }
    partials(files: Vec<Candidate>) -> Partials<'_> { test_files::partials(&files) }
    repeated(results: Vec<Ran>) -> BTreeSet<&str> { test_files::repeated(&results) }
    report_run(run: command::Run) -> command::Printed { command::report(&run, &verdict::summarise(&run)) }

    start_update(runs: Vec<Option<TestRun>>) -> Trial { Trial::start(&runs) }
    check_update(trial: Trial, runs: Vec<Option<TestRun>>) -> Trial { trial.check(&runs) }
    skip_edits(trial: Trial, edits: BTreeSet<usize>) -> Trial { trial.skip(&edits) }
    /// Gives why it has not.
    write_edits(edits: Vec<Edit>, chosen: BTreeSet<usize>) -> Option<String> { update::write(&edits, &chosen).err() }
    show_edit(edit: Edit, cwd: PathBuf, colour: bool) -> String { update::report::edit(&edit, &cwd, true, colour) }
    report_update(written: Vec<Edit>, left: Vec<Left>, cwd: PathBuf, colour: bool) -> Vec<String> {
        update::report::blocks(&written, &left, &cwd, colour)
    }

    untested(scope: Scope) -> Untested { measures::untested(&scope) }
    coverage_misses(least: Vec<(String, f64)>, scores: BTreeMap<String, f64>) -> Vec<String> {
        thresholds::coverage_misses(&least, &scores)
    }
    /// Those of `files`, which are real paths, that `scope` chooses.
    in_scope(scope: Scope, files: Vec<PathBuf>) -> Vec<PathBuf> {
        files.into_iter().filter(|file| scope.has(file, file)).collect()
    }
    coverage_layout(hash: String) -> Option<Layout> { coverage::layout(&hash) }

    fork_point(folder: PathBuf, reference: String) -> Commit { Commit::fork_point(&folder, &reference)? }
    report_mutation(findings: Findings, goals: Vec<Goal>) -> command::Printed {
        let misses: Vec<_> = goals.iter().filter_map(|goal| goal.miss(&findings)).collect();
        let texts = mutation::report(&findings, &misses);
        command::Printed { texts, warnings: String::new(), passed: misses.is_empty() }
    }
    /// What the files were at the commit.
    past_texts(commit: Commit, files: Vec<PathBuf>) -> Vec<Option<String>> {
        let past = Checkout::past(&commit)?;
        files.iter().map(|it| past.content(it).map(|it| String::from_utf8_lossy(&it).into_owned())).collect()
    }
    /// Why an old side from git may not be what a checkout would give.
    unsure_since(commit: Commit, used: Used, compilers: Compilers, reads: Vec<Read>) -> BTreeSet<String> {
        History::since(&commit)?.causes(used, &compilers, &reads)
    }
    /// The same, for one from another folder.
    unsure_against(folder: PathBuf, today: PathBuf, used: Vec<PathBuf>, compilers: Compilers) -> BTreeSet<String> {
        diff::borrowed(&folder, &today, &used, &compilers)
    }
    report_diff(run: DiffRun, properties: Properties) -> diff::DiffAnswer { diff::report(run, &properties) }

    css_equals(actual: String, expected: String, colour: bool) -> Verdict {
        report::css_equals(&actual, &expected, colour)?
    }
    css_contains(actual: String, expected: String, colour: bool) -> Verdict {
        report::css_contains(&actual, &expected, colour)?
    }
    format_failure(failed: FailedAssertion, colour: bool) -> String {
        let FailedAssertion { description, kind, output, expected, details } = failed;
        let kind = kind.as_deref().map(AssertionKind::from_word);
        let assertion = Assertion { description, kind, output, expected, details, ..Assertion::default() };
        report::failure_message(&assertion, colour)
    }

    printable(text: String) -> String { report::printable(&text).into_owned() }
    first_lines(text: String, most: usize) -> String { report::first_lines(&text, most) }
    is_news(note: String) -> bool { report::is_news(note) }
    /// The one of `known` that `word` is most likely a misspelling of.
    nearest(word: String, known: Vec<String>) -> Option<String> { report::nearest(&word, &known).cloned() }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
struct FailedAssertion {
    description: String,
    kind: Option<String>,
    output: Option<String>,
    expected: Option<String>,
    details: Option<String>,
}

fn report_step(request: &Request, step: Step) -> Result<CompileReport, String> {
    let outcome = match (route::unreadable_entry(request), step) {
        (Some(error), _) => error.into(),
        (None, Step::Done(outcome)) => *outcome,
        (None, Step::Limit(limit)) => CompileError::from(limit).into(),
        (None, Step::Call(_)) => return Err("The compile has not ended.".to_owned()),
    };
    Ok(CompileReport::new(request, outcome))
}
