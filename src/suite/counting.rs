//! Compiles again with probes what already has its verdict, so that each statement that ran counts once.

use std::path::Path;

use super::outline::TestOutline;
use super::passes::{Passes, Stop};
use super::plan::Plan;
use super::signals::{Signal, signals};
use crate::compile::{CompileError, ErrorKind, Outcome, Request};
use crate::coverage::{Counting, Counts, Coverage, Probed, Tally, UnderTest};
use crate::css::{NodeKind, scan};
use crate::engines::resolve::read_source;
use crate::engines::route::{Caller, abilities, side_by_side};

const OTHER_CSS: &str = "It wrote other CSS.";

/// What the main pass leaves out, and only a compile of its own runs.
pub enum ExtraCompile {
    ErrorBlock(u32),
    ErringTest(u32),
}

/// A file that has its verdicts.
pub struct FinishedSuite<'a> {
    pub passes: &'a Passes<'a>,
    pub plan: &'a Plan,
    pub css: &'a str,
    pub extra_compiles: Vec<ExtraCompile>,
    /// There is one if each erring test can run alone.
    pub outline: Option<&'a TestOutline>,
    pub caller: &'a dyn Caller,
}

impl FinishedSuite<'_> {
    pub fn coverage(&self, scope: &dyn UnderTest) -> Coverage {
        let (request, loaded) = (self.passes.request, self.passes.loaded());
        let mut tally =
            Tally::of(loaded.iter().filter(|origin| **origin != request.entry.origin), request, |path| {
                scope.subject(path)
            });
        tally.measure(|probed| self.count(probed).map_err(|stop| why_not(&stop)));
        tally.coverage(scope)
    }

    fn count(&self, probed: &Probed) -> Result<Counts, Stop> {
        let (request, plan) = (&self.passes.request.quiet(), self.plan);
        let totals = Counting::totals(request);
        let with_totals = |request: &Request| probed.compile(request, totals, self.caller);
        let main = Passes::new(request, &with_totals).compile_again(plan)?;
        let again = || self.passes.compile(plan).unwrap_or_default().css;
        check_css(self.css, &main.css, request, &self.passes.loaded(), again)?;

        let with_hits = |request: &Request| probed.compile(request, Counting::Hits, self.caller);
        let passes = Passes::new(request, &with_hits);
        let has_blocks = self.extra_compiles.iter().any(|it| matches!(it, ExtraCompile::ErrorBlock(_)));
        let forks = has_blocks && abilities(request).forks;
        let forked = if forks { passes.compile(&Plan { forks, ..plan.clone() })?.blocks } else { Vec::new() };
        let hits = side_by_side(request, &self.extra_compiles, |extra_compile| match *extra_compile {
            ExtraCompile::ErrorBlock(id) => {
                let inside =
                    |outcome: &Outcome| counts_between(outcome, Signal::BlockStart(id), Signal::BlockEnd(id));
                match forked.iter().find(|(block, outcome)| *block == id && outcome.is_judged()) {
                    Some((_, outcome)) => Ok(inside(outcome)),
                    None => passes.compile(&Plan { block: Some(id), ..plan.clone() }).map(|it| inside(&it)),
                }
            }
            ExtraCompile::ErringTest(id) => {
                let alone = self.outline.and_then(|it| it.request_for(id..id + 1, request));
                let (outcome, id) = match &alone {
                    Some(alone) => (passes.for_request(alone).compile(&Plan::default().watching(1))?, 1),
                    None => (passes.compile(&plan.watching(id))?, id),
                };
                Ok(counts_between(&outcome, Signal::TestStart(id), Signal::TestEnd(id)))
            }
        })?;
        Ok(vec![(totals, counts(signals(&main))), (Counting::Hits, hits.concat())])
    }
}

pub(super) fn why_not(failed: &Outcome) -> String {
    let cause = failed.error.as_ref().and_then(|error| error.message.lines().next());
    format!("With probes, the compile failed: {}", cause.unwrap_or("It did not raise its error."))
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
    Err(Box::new(CompileError::new(ErrorKind::Crash, OTHER_CSS).into()))
}

/// A probe's `@use` changes where Sass puts a module's opening comments and CSS imports. Our own comments hold
/// the results, and must stay.
fn is_same_css(one: &str, other: &str) -> bool {
    fn essence(css: &str) -> Option<(Vec<&str>, Vec<&str>)> {
        let nodes = scan(css).ok()?.into_iter();
        let kept = nodes.filter(|node| node.kind != NodeKind::Comment || node.text.contains('␛'));
        let (mut imports, others): (Vec<_>, Vec<_>) = kept.partition(|node| node.is_import_at(0));
        imports.sort_by_key(|node| node.text);
        let words = others.iter().flat_map(|node| node.text.split_ascii_whitespace());
        Some((imports.iter().map(|node| node.text).collect(), words.collect()))
    }
    one == other || essence(one).is_some_and(|it| Some(it) == essence(other))
}

pub(super) fn may_be_random(request: &Request, loaded: &[String]) -> bool {
    let is_random =
        |text: &String| ["random", "unique-id", "unique_id"].iter().any(|name| text.contains(name));
    request.entry.source.iter().any(is_random)
        || loaded.iter().flat_map(|origin| read_source(Path::new(origin))).any(|text| is_random(&text))
}

fn counts_between(outcome: &Outcome, start: Signal, end: Signal) -> Vec<(usize, u64)> {
    counts(signals(outcome).skip_while(|signal| *signal != start).take_while(|signal| *signal != end))
}

/// Probes' numbers, each with a count.
pub(super) fn counts<'a>(signals: impl Iterator<Item = Signal<'a>>) -> Vec<(usize, u64)> {
    let lists =
        signals.filter_map(|signal| if let Signal::Counts(list) = signal { Some(list) } else { None });
    let pairs = lists.flat_map(|list| list.split(' ')).filter_map(|pair| pair.split_once(':'));
    pairs.filter_map(|(probe, count)| Some((probe.parse().ok()?, count.parse().ok()?))).collect()
}
