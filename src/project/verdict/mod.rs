//! Gives the verdict of a whole run of the command: its totals, the tests on which engines disagree, and
//! its failures, grouped by their causes.
//!
//! `rows.rs` puts the results of each file and each test on all engines side by side. `groups.rs` then
//! joins the failures that have one cause, so that a report prints its message once. `repeats.rs` takes out
//! of those messages what an earlier one has said.

mod groups;
mod repeats;
mod rows;

use self::groups::FailureGroups;
use self::repeats::remove_repeats;
use self::rows::rows_of_file;
use crate::report::command::{
    CommandRun, Disagreement, EngineTotals, FailureGroup, RunVerdict, Totals,
};

/// Returns the verdict on a run of the command. The run passes if no test or file has failed, the engines
/// agree, and it has no other problem, such as a missed threshold.
pub fn summarise(run: &CommandRun) -> RunVerdict {
    let RunFindings {
        disagreements,
        mut groups,
    } = compare_results(run);

    // A group has `verdicts` only if the engines disagree on it. Reports print such groups last.
    groups.sort_by_key(|group| group.verdicts.is_some());
    // This relies on that order, since it cuts from each message what an earlier one has said.
    remove_repeats(&mut groups, run.compares_engines());

    // A file counts once, however many engines have run it.
    let totals = Totals {
        files: run.by_file().count(),
        ..Totals::of(&run.results)
    };
    let passed = !totals.has_failures() && run.problems.is_empty() && disagreements.is_empty();
    RunVerdict {
        totals,
        engines: totals_by_engine(run),
        disagreements,
        groups,
        passed,
    }
}

/// What has gone wrong in the files and tests of a run.
struct RunFindings {
    disagreements: Vec<Disagreement>,
    groups: Vec<FailureGroup>,
}

/// Compares the results of each file and test across engines. Returns those on which the engines disagree,
/// and the failures that the report is to print, grouped by their causes.
fn compare_results(run: &CommandRun) -> RunFindings {
    let mut disagreements = Vec::new();
    let mut groups = FailureGroups::default();
    for results_by_engine in run.by_file() {
        // In watch mode, the failures of a file that has not run again are not printed again.
        let has_just_run = results_by_engine[0].is_fresh;
        let engine_count = results_by_engine.len();
        // A row is one test, or the file as a whole, with its verdict on each engine.
        for row in rows_of_file(results_by_engine) {
            let engines_disagree = row.engines_disagree();
            if has_just_run || engines_disagree {
                groups.add_row(&row, engine_count);
            }
            if engines_disagree {
                disagreements.push(Disagreement {
                    file: row.file.to_owned(),
                    test: row.test,
                    verdicts: row.verdicts,
                });
            }
        }
    }
    RunFindings {
        disagreements,
        groups: groups.into_list(),
    }
}

/// Returns the totals, such as passes and failures, of each engine (Sass compiler), in order of first appearance.
fn totals_by_engine(run: &CommandRun) -> Vec<EngineTotals> {
    let mut by_engine: Vec<EngineTotals> = Vec::new();
    for engine in run.results.iter().map(|result| &result.engine) {
        let is_counted = by_engine.iter().any(|counted| counted.engine == *engine);
        if is_counted {
            continue;
        }
        let results_on_engine = run.results.iter().filter(|result| result.engine == *engine);
        by_engine.push(EngineTotals {
            engine: engine.clone(),
            totals: Totals::of(results_on_engine),
        });
    }
    by_engine
}
