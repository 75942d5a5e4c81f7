//! Compiles a stylesheet that is not a test file, and measures its coverage if the caller asks.
//!
//! The CSS always comes from the *original* compile, of the user's own files. Coverage comes from a second compile,
//! of temporary copies with *probes*, which are inserted statements that count how often the code there runs.
//!
//! A *scope* says which files are to be measured, and a stylesheet's *origin* is its absolute path, or else its URL.
//! The `caller` is the connection to the JavaScript that asked for the compile.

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
    let original = route::compile(request, caller);
    // A compile that crashed or hit a limit has no coverage.
    let is_success_or_sass_error = original.is_judged();
    let coverage = match scope {
        Some(scope) if is_success_or_sass_error => {
            Some(measure_coverage(request, &original, scope, caller))
        }
        _ => None,
    };
    MeasuredCompile {
        report: CompileReport::new(request, original),
        coverage,
    }
}

/// Returns the coverage of each stylesheet in `scope` that the `original` compile has loaded.
fn measure_coverage(
    request: &Request,
    original: &Outcome,
    scope: &dyn UnderTest,
    caller: &dyn Caller,
) -> Coverage {
    let entry = &request.entry;
    let mut origins = loaded_origins(request, original, caller);
    // The entry is the stylesheet at which the compile starts. It is measured, and comes first, only if it is a file.
    origins.retain(|origin| *origin != entry.origin);
    let is_read_from_disk = entry.source.is_none();
    // The option `additionalData` adds text to a file. The result is in `source`, and the file's text in `own_source`.
    let is_file_with_added_text = entry.own_source.is_some();
    let is_entry_a_file = is_read_from_disk || is_file_with_added_text;
    if is_entry_a_file {
        origins.insert(0, entry.origin.clone());
    }

    let mut measured_files =
        MeasuredFiles::of(origins.iter(), request, |path| scope.file_under_test(path));
    // `measure` makes the copies with probes, and stores the counts that compiling them gives.
    measured_files.measure(|probed| {
        count_probes(probed, request, original, caller).map_err(|failure| failure.to_string())
    });
    measured_files.coverage(scope)
}

/// Returns the origins of the stylesheets that the `original` compile has loaded.
///
/// Some Sass compilers list none after an error. We then compile again from unchanged copies, since serving those
/// shows us which files are read.
fn loaded_origins(request: &Request, original: &Outcome, caller: &dyn Caller) -> Vec<String> {
    if original.error.is_none() || route::abilities(request).lists_files_after_error {
        return original.loaded.clone();
    }
    // With no file to measure, no copy gets a probe. So the way of counting makes no difference.
    let no_files = MeasuredFiles::default();
    let unchanged_copies = no_files.without_probes();
    let outcome = unchanged_copies.compile(request, ProbeGoal::CountEachRun, caller);
    outcome.loaded
}

/// Compiles `probed`, the copies with probes, and returns how often each probe ran. Fails unless that compile gives
/// the same CSS or the same error as the `original` one.
fn count_probes(
    probed: &Probed,
    request: &Request,
    original: &Outcome,
    caller: &dyn Caller,
) -> Result<ProbeCounts, ProbeFailure> {
    // Totals are normally reported at the end of the compile. A compile with an error never gets there, so each
    // probe must then report every time that it runs.
    let counting = match original.error {
        Some(_) => ProbeGoal::CountEachRun,
        None => ProbeGoal::CountAtEnd,
    };
    let quiet_request = request.quiet().with_purpose("compile with probes");
    let outcome = probed.compile(&quiet_request, counting, caller);
    if !ends_like_original(&outcome, original, request) {
        return Err(Box::new(outcome).into());
    }
    // If the CSS differs, compiling the original again can show that it differs from run to run anyway.
    let compile_again = || route::compile(request, caller).css;
    check_same_css(
        &original.css,
        &outcome.css,
        request,
        &original.loaded,
        compile_again,
    )?;
    Ok(probe_counts(&outcome))
}

/// Returns whether the `probed` compile and the `original` one have both succeeded, or have both raised the same error.
fn ends_like_original(probed: &Outcome, original: &Outcome, request: &Request) -> bool {
    let has_crashed_or_hit_limit = !probed.is_judged();
    let has_only_one_failed = probed.error.is_some() != original.error.is_some();
    if has_crashed_or_hit_limit || has_only_one_failed {
        return false;
    }
    // If the stylesheets may use random values, the message may differ each time, so any two errors count as the same.
    first_line_of_error(probed) == first_line_of_error(original)
        || may_be_random(request, &original.loaded)
}
