//! Compiles a stylesheet that is no test file, and measures its coverage if the caller asks.
//!
//! The result always comes from the real files. The counts come from a second compile, of copies with
//! *probes*, which are statements that count how often their place runs.
//!
//! A *scope* says which files are to be measured, and a stylesheet's *origin* is its absolute path, or else its URL.

use serde::Serialize;

use super::probe_check::{ProbeFailure, check_same_css, first_line_of_error, may_be_random};
use super::signals::probe_counts;
use crate::compile::{Outcome, Request};
use crate::coverage::{Coverage, MeasuredFiles, ProbeCounts, ProbeGoal, Probed, UnderTest};
use crate::engines::route::{self, Caller};
use crate::report::CompileReport;

/// The result of one compile, with its coverage if that was asked for.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MeasuredCompile {
    #[serde(flatten)]
    report: CompileReport,
    coverage: Option<Coverage>,
}

/// Compiles `request`. With a `scope`, it also counts the statements that ran in that scope's files, up to any error.
pub fn compile_measured(
    request: &Request,
    scope: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> MeasuredCompile {
    let real = route::compile(request, caller);
    let coverage = match scope {
        Some(scope) if real.is_judged() => Some(measure(request, &real, scope, caller)),
        _ => None,
    };
    MeasuredCompile {
        report: CompileReport::new(request, real),
        coverage,
    }
}

/// Returns the coverage of each stylesheet in `scope` that the `real` compile has loaded.
fn measure(
    request: &Request,
    real: &Outcome,
    scope: &dyn UnderTest,
    caller: &dyn Caller,
) -> Coverage {
    let entry = &request.entry;
    let mut origins = loaded_origins(request, real, caller);
    origins.retain(|origin| *origin != entry.origin);
    // The entry is measured only if its text is a file's. A source string is not, even if its URL names a file. A
    // file with `additionalData` does count: it has a `source` too, but keeps its own text in `own_source`.
    let is_entry_a_file = entry.source.is_none() || entry.own_source.is_some();
    if is_entry_a_file {
        origins.insert(0, entry.origin.clone());
    }

    let mut measured_files =
        MeasuredFiles::of(origins.iter(), request, |path| scope.file_under_test(path));
    measured_files.measure(|probed| {
        count(probed, request, real, caller).map_err(|failure| failure.to_string())
    });
    measured_files.coverage(scope)
}

/// Returns the origins that the `real` compile has loaded.
/// Some engines list none after an error. We then compile again from unchanged copies, which shows what is read.
fn loaded_origins(request: &Request, real: &Outcome, caller: &dyn Caller) -> Vec<String> {
    if real.error.is_none() || route::abilities(request).lists_files_after_error {
        return real.loaded.clone();
    }
    let no_files = MeasuredFiles::default();
    let unchanged_copies = no_files.without_probes();
    let outcome = unchanged_copies.compile(request, ProbeGoal::CountEachRun, caller);
    outcome.loaded
}

/// Compiles the `probed` copies, and returns their counts if they end as the `real` compile did.
fn count(
    probed: &Probed,
    request: &Request,
    real: &Outcome,
    caller: &dyn Caller,
) -> Result<ProbeCounts, ProbeFailure> {
    // An error would lose the totals, so each probe must then signal as it runs.
    let counting = match real.error {
        Some(_) => ProbeGoal::CountEachRun,
        None => ProbeGoal::CountAtEnd,
    };
    let outcome = probed.compile(
        &request.quiet().with_purpose("compile with probes"),
        counting,
        caller,
    );
    if !ends_like_real_compile(&outcome, real, request) {
        return Err(Box::new(outcome).into());
    }
    let compile_again = || route::compile(request, caller).css;
    check_same_css(
        &real.css,
        &outcome.css,
        request,
        &real.loaded,
        compile_again,
    )?;
    Ok(probe_counts(&outcome))
}

/// Returns whether the `probed` compile and the `real` one have both succeeded, or have both raised the same error.
fn ends_like_real_compile(probed: &Outcome, real: &Outcome, request: &Request) -> bool {
    if !probed.is_judged() || probed.error.is_some() != real.error.is_some() {
        return false;
    }
    // A message that holds a random value differs each time.
    first_line_of_error(probed) == first_line_of_error(real) || may_be_random(request, &real.loaded)
}
