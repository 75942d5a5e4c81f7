//! Runs a judged file again with probes, so that each statement that ran counts once.

use std::path::Path;

use super::passes::{Passes, Stop};
use super::plan::Plan;
use super::signals::{Signal, signals};
use crate::compile::{CompileError, Outcome, Request, Route};
use crate::coverage::{Counting, Coverage, Scope, Subjects};
use crate::resolve::read_source;
use crate::route::{Caller, side_by_side};

/// How many files may break the probed compile before all are given up.
const MOST_ATTEMPTS: usize = 6;

/// What the main pass leaves out, and only a compile of its own runs.
pub enum Detour {
    ErrorBlock(u32),
    ErringTest(u32),
}

/// A file that has its verdicts.
pub struct Judged<'a> {
    pub passes: &'a Passes<'a>,
    pub plan: &'a Plan,
    pub css: &'a str,
    pub detours: Vec<Detour>,
    pub caller: &'a dyn Caller,
}

impl Judged<'_> {
    pub fn coverage(&self, scope: &Scope) -> Coverage {
        let mut subjects = Subjects::among(&self.passes.loaded(), self.passes.request, scope);
        for attempt in 1.. {
            if !subjects.has_any_to_probe() {
                break;
            }
            let Err(failed) = self.count_into(&mut subjects) else { break };
            let cause =
                failed.error.as_ref().and_then(|error| error.message.lines().next()).unwrap_or_default();
            let why = format!("With probes, the compile failed: {cause}");
            if attempt == MOST_ATTEMPTS || !subjects.give_up_on(&failed.loaded, &why) {
                subjects.give_up(&why);
            }
        }
        subjects.coverage(scope)
    }

    /// Adds nothing unless all goes well.
    fn count_into(&self, subjects: &mut Subjects) -> Result<(), Stop> {
        let (request, plan) = (self.passes.request, self.plan);
        let with_totals = |request: &Request| subjects.compile(request, Counting::Totals, self.caller);
        let main = Passes::new(request, &with_totals).compile_again(plan)?;
        if self.is_changed_by_probes(&main.css)? {
            return Err(Box::new(
                CompileError { message: "It wrote other CSS.".to_owned(), ..CompileError::default() }.into(),
            ));
        }

        let with_hits = |request: &Request| subjects.compile(request, Counting::Hits, self.caller);
        let passes = Passes::new(request, &with_hits);
        let has_blocks = self.detours.iter().any(|it| matches!(it, Detour::ErrorBlock(_)));
        let forks = has_blocks && matches!(request.route, Route::Sasso { .. });
        let forked = if forks { passes.compile(&Plan { forks, ..plan.clone() })?.blocks } else { Vec::new() };
        let hits = side_by_side(&request.route, &self.detours, |detour| match *detour {
            Detour::ErrorBlock(id) => {
                let inside =
                    |outcome: &Outcome| counts_between(outcome, Signal::BlockStart(id), Signal::BlockEnd(id));
                match forked.iter().find(|(block, outcome)| *block == id && outcome.is_judged()) {
                    Some((_, outcome)) => Ok(inside(outcome)),
                    None => passes.compile(&Plan { block: Some(id), ..plan.clone() }).map(|it| inside(&it)),
                }
            }
            Detour::ErringTest(id) => passes
                .compile(&plan.watching(id))
                .map(|it| counts_between(&it, Signal::TestStart(id), Signal::TestEnd(id))),
        })?;

        subjects.add(counts(signals(&main)), Counting::Totals);
        subjects.add(hits.concat(), Counting::Hits);
        Ok(())
    }

    /// Counts are true only of copies that do what the real files do. A probe can move a comment, and
    /// some files write other CSS each time.
    fn is_changed_by_probes(&self, probed_css: &str) -> Result<bool, Stop> {
        let is_same =
            |css: &str| css == self.css || css.split_ascii_whitespace().eq(self.css.split_ascii_whitespace());
        let is_random =
            |text: &String| ["random", "unique-id", "unique_id"].iter().any(|name| text.contains(name));
        let sources = || self.passes.loaded().into_iter().flat_map(|origin| read_source(Path::new(&origin)));
        if is_same(probed_css)
            || self.passes.request.entry.source.iter().any(is_random)
            || sources().any(|it| is_random(&it))
        {
            return Ok(false);
        }
        Ok(is_same(&self.passes.compile(self.plan)?.css))
    }
}

fn counts_between(outcome: &Outcome, start: Signal, end: Signal) -> Vec<(usize, u64)> {
    counts(signals(outcome).skip_while(|signal| *signal != start).take_while(|signal| *signal != end))
}

/// Probes' numbers, each with a count.
fn counts<'a>(signals: impl Iterator<Item = Signal<'a>>) -> Vec<(usize, u64)> {
    let lists =
        signals.filter_map(|signal| if let Signal::Counts(list) = signal { Some(list) } else { None });
    let pairs = lists.flat_map(|list| list.split(' ')).filter_map(|pair| pair.split_once(':'));
    pairs.filter_map(|(probe, count)| Some((probe.parse().ok()?, count.parse().ok()?))).collect()
}
