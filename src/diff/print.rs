//! Prints the result of a comparison with each reporter that the user has asked for.

use serde::Deserialize;

use super::{Compared, DiffRun, DiffVerdict, github, json, markdown, pretty};
use crate::report::command::{Printed, warnings};

/// A format in which `--diff` can report.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum DiffReporter {
    Pretty,
    Json,
    Markdown,
    Github,
}

/// Returns the text of each of the run's reporters, and a summary of the compilers' warnings.
pub fn print(run: &DiffRun, stylesheets: &[Compared], verdict: DiffVerdict) -> Printed {
    let write = |reporter: &DiffReporter| match reporter {
        DiffReporter::Github => github::write(run, stylesheets),
        DiffReporter::Pretty => pretty::write(run, stylesheets),
        DiffReporter::Json => json::write(run, stylesheets, verdict.passed),
        DiffReporter::Markdown => markdown::write(run, stylesheets, verdict.is_same),
    };
    Printed {
        texts: run.reporters.iter().map(write).collect(),
        warnings: summarise_warnings(run),
        passed: verdict.passed,
    }
}

/// Sums up the warnings of all compiles. It names their engines if they may come from several.
fn summarise_warnings(run: &DiffRun) -> String {
    let has_several_engines = run
        .pairs
        .iter()
        .any(|pair| pair.after.engine != run.pairs[0].after.engine);
    let names_engines = has_several_engines || !run.has_old_files;
    let sides = run.pairs.iter().flat_map(|pair| pair.sides());
    let messages_by_engine = sides.map(|side| (side.engine.as_str(), side.messages.as_slice()));
    warnings::write(messages_by_engine, names_engines)
}
