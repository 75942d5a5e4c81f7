//! Gathers the results of a finished mutation run into the one summary that every report draws from.
//!
//! A *mutant* is a small change to a file under test, and a *suite* is one test file on one engine.

use std::path::Path;
use std::sync::Arc;

use super::error::MutationError;
use super::mutants::{Mutant, MutatedFile};
use super::run::{MutantResult, MutationRun, TestId};
use super::survey::SurveyedSuite;
use super::trial::MutantStatus;
use crate::patterns::relative;

/// All the results of a mutation run.
pub struct MutationSummary<'run> {
    pub files: Vec<JudgedFile<'run>>,
    /// The suites, into which a [`TestId`] has an index.
    pub suites: &'run [Arc<SurveyedSuite>],
}

/// A file under test, with the results of its mutants.
pub struct JudgedFile<'run> {
    /// Its real path.
    pub path: &'run str,
    /// Its path from the working directory, by which reports name it.
    pub name: String,
    pub source: &'run str,
    pub mutants: Vec<JudgedMutant<'run>>,
}

/// A mutant, with its result.
pub struct JudgedMutant<'run> {
    pub mutant: &'run Mutant,
    pub status: MutantStatus,
    /// The test that killed it, if one did.
    pub killed_by: Option<TestId>,
    /// The tests that run the code which it changes.
    pub covered_by: Vec<TestId>,
    /// For a condition that is made a constant: whether any test of the real code has run one of the
    /// arms that the mutant can never take.
    pub has_run_untaken_arms: bool,
}

impl<'run> MutationSummary<'run> {
    /// Summarises a finished run. Each mutant is listed with its status, any test that failed on it (`killed_by`),
    /// and the tests that run its code (`covered_by`). File names are relative to `cwd`.
    pub fn of(run: &'run MutationRun, cwd: &Path) -> Result<Self, MutationError> {
        let mut files = Vec::new();
        for (file_index, file) in run.files.iter().enumerate() {
            let mut mutants = Vec::new();
            for (mutant_index, mutant) in file.mutants.iter().enumerate() {
                let MutantResult { status, killed_by } = run.result_of(file_index, mutant_index)?;
                mutants.push(JudgedMutant {
                    mutant,
                    status,
                    killed_by,
                    covered_by: run.tests_running(file, mutant),
                    has_run_untaken_arms: has_run_untaken_arms(run, file, mutant),
                });
            }
            files.push(JudgedFile {
                path: file.path(),
                name: relative(cwd, Path::new(file.path())),
                source: &file.text,
                mutants,
            });
        }
        let suites = &run.suites;
        Ok(Self { files, suites })
    }

    /// Returns the percentage of mutants that the tests noticed in the files at `paths`, or `None` if no mutant counts.
    /// The paths must have their symbolic links resolved.
    pub fn score_of(&self, paths: &[String]) -> Option<f64> {
        let is_wanted = |file: &&JudgedFile| paths.iter().any(|path| path == file.path);
        let wanted_files = self.files.iter().filter(is_wanted);
        score(wanted_files.flat_map(|file| &file.mutants))
    }

    /// Returns the mutants of all the files.
    pub fn mutants(&self) -> impl Iterator<Item = &JudgedMutant<'run>> + Clone {
        self.files.iter().flat_map(|file| &file.mutants)
    }

    /// Returns the name of a test after that of its suite, as in `a.test.scss > module > test`.
    pub fn full_name_of(&self, id: TestId) -> String {
        let suite = &self.suites[id.suite_index];
        format!("{} > {}", suite.name, suite.test_name(id.test))
    }
}

/// Returns the percentage of `mutants` that the tests noticed, or `None` if no mutant counts.
///
/// A mutant that does not parse does not count. The score is rounded down to two decimals, so that it
/// reads as 100 only if nothing was missed.
pub fn score<'a>(mutants: impl Iterator<Item = &'a JudgedMutant<'a>>) -> Option<f64> {
    let mut counted: usize = 0;
    let mut noticed: usize = 0;
    for JudgedMutant { status, .. } in mutants {
        counted += usize::from(*status != MutantStatus::CompileError);
        noticed += usize::from(status.is_noticed());
    }
    if counted == 0 {
        return None;
    }
    let hundredths_of_percent = noticed * 10_000 / counted;
    Some(hundredths_of_percent as f64 / 100.0)
}

/// Returns whether the tests, on the unchanged code, run any `@if` or `@else` block that `mutant` makes unreachable.
///
/// For example, changing `@if $a` to `@if true` leaves the `@else` block, or *arm*, untaken. A mutant that does not
/// fix a condition like this has no such blocks, and gives `false`.
fn has_run_untaken_arms(run: &MutationRun, file: &MutatedFile, mutant: &Mutant) -> bool {
    let Some(unreachable_blocks) = &mutant.change.untaken else {
        return false;
    };
    // Each block has a probe, which is a counter of how often it has run.
    for &probe in &unreachable_blocks.probes {
        let mut suites = run.suites.iter();
        if suites.any(|suite| suite.runs_probe(file.path(), probe)) {
            return true;
        }
    }
    false
}
