//! A plain compile, counted.

use serde::Serialize;

use super::compiles::Stop;
use super::counting::{check_css, counts, may_be_random, why_not};
use crate::compile::{Outcome, Request};
use crate::coverage::{Counting, Counts, Coverage, Probed, Tally, UnderTest};
use crate::engines::route::{self, Caller};
use crate::report::CompileReport;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MeasuredCompile {
    #[serde(flatten)]
    report: CompileReport,
    coverage: Option<Coverage>,
}

/// With a `scope`, it is counted, up to its error if it has one.
pub fn compile_measured(
    request: &Request,
    scope: Option<&dyn UnderTest>,
    caller: &dyn Caller,
) -> MeasuredCompile {
    let real = route::compile(request, caller);
    let coverage = scope.filter(|_| real.is_judged()).map(|scope| {
        let loaded = if real.error.is_some() && !route::abilities(request).lists_files_after_error {
            Tally::default()
                .without_probes()
                .compile(request, Counting::Hits, caller)
                .loaded
        } else {
            real.loaded.clone()
        };
        let entry = (request.entry.source.is_none() || request.entry.own_source.is_some())
            .then_some(&request.entry.origin);
        let others = loaded
            .iter()
            .filter(|origin| **origin != request.entry.origin);
        let mut tally = Tally::of(entry.into_iter().chain(others), request, |path| {
            scope.subject(path)
        });
        tally.measure(|probed| count(probed, request, &real, caller).map_err(|it| why_not(&it)));
        tally.coverage(scope)
    });
    MeasuredCompile {
        report: CompileReport::new(request, real),
        coverage,
    }
}

fn count(
    probed: &Probed,
    request: &Request,
    real: &Outcome,
    caller: &dyn Caller,
) -> Result<Counts, Stop> {
    let counting = if real.error.is_some() {
        Counting::Hits
    } else {
        Counting::Totals
    };
    let outcome = probed.compile(&request.quiet().to("compile with probes"), counting, caller);
    let first_line =
        |outcome: &Outcome| Some(outcome.error.as_ref()?.message.lines().next()?.to_owned());
    let is_other_error =
        first_line(&outcome) != first_line(real) && !may_be_random(request, &real.loaded);
    if is_other_error || outcome.error.is_some() != real.error.is_some() || !outcome.is_judged() {
        return Err(Box::new(outcome));
    }
    check_css(&real.css, &outcome.css, request, &real.loaded, || {
        route::compile(request, caller).css
    })?;
    Ok(counts(&outcome))
}
