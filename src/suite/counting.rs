//! Compiles again with probes what already has its verdict, so that each statement that ran counts once.

use std::collections::BTreeMap;
use std::path::Path;

use super::blocks::run_blocks;
use super::compiles::{Compiles, Stop};
use super::isolation::MainPass;
use super::signals::{BlockIdentity, Signal, has_nested_tests, signals};
use crate::compile::{CompileError, ErrorKind, Outcome, Request, Shortcut};
use crate::coverage::{Counting, Counts, Coverage, Probed, Tally, UnderTest};
use crate::css::{NodeKind, scan};
use crate::engines::resolve::read_source;
use crate::engines::route::{Caller, side_by_side};

const OTHER_CSS: &str = "It wrote other CSS.";

/// A file that has its verdicts.
pub struct FinishedSuite<'a> {
    pub passes: &'a Compiles<'a>,
    pub main: &'a MainPass,
    pub css: &'a str,
    pub blocks: &'a BTreeMap<u32, BlockIdentity>,
    pub caller: &'a dyn Caller,
}

impl FinishedSuite<'_> {
    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let (request, loaded) = (self.passes.request, self.passes.loaded());
        let mut tally = Tally::of(
            loaded
                .iter()
                .filter(|origin| **origin != request.entry.origin),
            request,
            |path| scope.subject(path),
        );
        tally.measure(|probed| self.count(probed).map_err(|stop| why_not(&stop)));
        tally.coverage(scope)
    }

    /// The main pass leaves out the `assert-error` blocks and the tests that raise errors.
    fn count(&self, probed: &Probed) -> Result<Counts, Stop> {
        let (request, plan) = (
            &self.passes.request.quiet().to("with probes, "),
            &self.main.plan.again_to("run the tests"),
        );
        let with_totals =
            |request: &Request| probed.compile(request, Counting::Totals, self.caller);
        let main = self
            .passes
            .through(request, &with_totals)
            .compile_again(plan)?;
        let again = || self.passes.compile(plan).unwrap_or_default().css;
        check_css(self.css, &main.css, request, &self.passes.loaded(), again)?;

        let with_hits = |request: &Request| probed.compile(request, Counting::Hits, self.caller);
        let passes = self.passes.through(request, &with_hits);
        let in_blocks = run_blocks(self.blocks, None, &passes, plan, |_, run| Ok(run))?
            .into_values()
            .flat_map(|it| it.counts);
        let in_erring = side_by_side(
            request,
            &Vec::from_iter(self.main.test_errors.keys()),
            |&&id| {
                let plan = plan
                    .again_to(format!("run test {id} up to its error"))
                    .watching(id);
                let alone = passes
                    .check_independence(Shortcut::Search)
                    .ok()
                    .map(|_| passes.compile(&plan.clone().only([id], Shortcut::Search)));
                let outcome = alone
                    .transpose()?
                    .filter(|it| !has_nested_tests(it))
                    .map_or_else(|| passes.compile(&plan), Ok)?;
                let inside = signals(&outcome)
                    .skip_while(|it| *it != Signal::TestStart(id))
                    .take_while(|it| *it != Signal::TestEnd(id));
                Ok::<_, Stop>(inside.flat_map(Signal::counts).collect::<Vec<_>>())
            },
        )?;
        Ok(in_blocks
            .chain(counts(&main))
            .chain(in_erring.concat())
            .collect())
    }
}

pub(super) fn why_not(failed: &Outcome) -> String {
    let cause = failed
        .error
        .as_ref()
        .and_then(|error| error.message.lines().next());
    format!(
        "With probes, the compile failed: {}",
        cause.unwrap_or("It did not raise its error.")
    )
}

/// Counts are true only of copies that do what the real files do, unless those write other CSS each time.
pub(super) fn check_css(
    real: &str,
    probed: &str,
    request: &Request,
    loaded: &[String],
    again: impl Fn() -> String,
) -> Result<(), Stop> {
    if is_same_css(real, probed) || may_be_random(request, loaded) || !is_same_css(real, &again()) {
        return Ok(());
    }
    Err(Box::new(
        CompileError::new(ErrorKind::Crash, OTHER_CSS).into(),
    ))
}

/// A probe's `@use` changes where Sass puts a module's opening comments and CSS imports. Our own comments hold
/// the results, and must stay.
fn is_same_css(one: &str, other: &str) -> bool {
    fn essence(css: &str) -> Option<(Vec<&str>, Vec<&str>)> {
        let nodes = scan(css).ok()?.into_iter();
        let kept = nodes.filter(|node| node.kind != NodeKind::Comment || node.text.contains('␛'));
        let (mut imports, others): (Vec<_>, Vec<_>) = kept.partition(|node| node.is_import_at(0));
        imports.sort_by_key(|node| node.text);
        let words = others
            .iter()
            .flat_map(|node| node.text.split_ascii_whitespace());
        Some((
            imports.iter().map(|node| node.text).collect(),
            words.collect(),
        ))
    }
    one == other || essence(one).is_some_and(|it| Some(it) == essence(other))
}

pub(super) fn may_be_random(request: &Request, loaded: &[String]) -> bool {
    let is_random = |text: &String| {
        ["random", "unique-id", "unique_id"]
            .iter()
            .any(|name| text.contains(name))
    };
    request.entry.source.iter().any(is_random)
        || loaded
            .iter()
            .flat_map(|origin| read_source(Path::new(origin)))
            .any(|text| is_random(&text))
}

pub(super) fn counts(outcome: &Outcome) -> Vec<(usize, u64)> {
    signals(outcome).flat_map(Signal::counts).collect()
}
