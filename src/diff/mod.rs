//! `--diff`: compiles the old and the new side of a stylesheet, and reports how their CSS differs in effect.
//!
//! The folder has two halves. The first makes a side, and knows nothing of comparing CSS:
//!
//! - [`side`] compiles today's files, or those of a commit.
//! - [`unsure`] and [`other_folder`] say why an old side may not be what a real checkout would give.
//!
//! The second starts at [`report`]. It compares the CSS (`compared`), finds the edits of the Sass
//! that caused each difference (`blame`), groups the differences (`entries`), and sums them up for the reporters (`summary`).

mod blame;
mod compared;
mod entries;
mod old_error;
pub mod other_folder;
pub mod published;
mod run;
mod sass_edits;
pub mod side;
mod size_limit;
mod summary;
mod titles;
pub mod unsure;

use serde::Serialize;

use crate::cascade::Properties;
use crate::report::command::{Printed, ReportError, ReportSettings, write_reports};
use blame::Undone;
use compared::{Compared, DiffStatus};
pub use run::DiffRun;
use run::{NamedSide, Pair};
use summary::DiffSummary;

const NO_CSS: &str = "No stylesheet writes any CSS, so there is nothing to compare. \
    For a library, name a stylesheet that includes its mixins.";

/// What [`report`] returns to JavaScript.
#[derive(Serialize)]
#[serde(untagged)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum DiffAnswer {
    /// The finished reports.
    Printed(Printed),
    /// Compiles that JavaScript must run, and hand back in `undone` when it asks again.
    Wanted(Vec<Undone>),
}

/// Whether a run has found any change, and whether it exits with 0.
#[derive(Clone, Copy)]
struct DiffVerdict {
    /// Whether every stylesheet was compared, and has the same CSS on both sides.
    is_same: bool,
    passed: bool,
}

/// Compares the old and the new CSS of each stylesheet, and returns the text of each reporter.
///
/// To prove which edit of the Sass caused a difference, we need a compile with that edit undone. Only JavaScript can
/// run compiles. So this may first return `Wanted`, a list of such compiles. JavaScript then calls again with their CSS
/// in `run`, and gets the reports.
pub fn report(mut run: DiffRun, properties: &Properties) -> Result<DiffAnswer, ReportError> {
    // If no stylesheet writes any CSS, equal results prove nothing, so that is reported as a problem.
    let run_has_no_css = run.has_no_css();
    if run_has_no_css {
        run.problems.push(NO_CSS.to_owned());
    }

    let mut stylesheets = Vec::new();
    let mut wanted_compiles = Vec::new();
    for (pair_index, pair) in run.pairs.iter().enumerate() {
        let mut compared = Compared::new(pair, &run.cwd, properties);
        compared.run_has_no_css = run_has_no_css;
        // This marks each difference in `compared` with its edit, or else returns the compiles that it needs for that.
        let compiles = blame::blame(&mut compared, pair_index, &run, properties);
        wanted_compiles.extend(compiles);
        stylesheets.push(compared);
    }

    if !wanted_compiles.is_empty() {
        wanted_compiles.truncate(blame::MOST_COMPILES);
        return Ok(DiffAnswer::Wanted(wanted_compiles));
    }
    let summary = DiffSummary {
        run: &run,
        stylesheets: &stylesheets,
        verdict: verdict_of(&run, &stylesheets),
    };
    let settings = ReportSettings {
        reporters: &run.reporters,
        cwd: &run.cwd,
        colour: run.colour,
    };
    Ok(DiffAnswer::Printed(write_reports(&summary, &settings)?))
}

/// Decides whether the old and the new CSS are the same, and whether the run passes.
///
/// It passes if they are the same. With `--allow-changes` they may differ, as long as today's files compile. A run that
/// compared nothing, or that had a problem such as a faulty configuration, always fails.
fn verdict_of(run: &DiffRun, stylesheets: &[Compared]) -> DiffVerdict {
    if stylesheets.is_empty() || !run.problems.is_empty() {
        return DiffVerdict {
            is_same: false,
            passed: false,
        };
    }
    let is_same = stylesheets.iter().all(Compared::is_same);
    let todays_files_compile = !stylesheets
        .iter()
        .any(|stylesheet| stylesheet.has_error_in_todays_files(run));
    DiffVerdict {
        is_same,
        passed: is_same || (run.allows_changes && todays_files_compile),
    }
}
