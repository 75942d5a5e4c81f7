//! Runs `assert-error` blocks. Each needs a compile of its own, and were that of the whole file, a file of many
//! would grow with the square of its size.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::compiles::{Compiles, Stop};
use super::plan::Plan;
use super::signals::{BlockIdentity, Signal, signals};
use crate::compile::{CompileError, Outcome, Request, Shortcut, unquote};
use crate::engines::route::{abilities, side_by_side};
use crate::results::unescape;

/// For fewer, reading all that the file loads costs more than it saves.
const LEAST_BLOCKS: usize = 3;
/// A fork costs in step with the file, so it is the slower way from about this many bytes and blocks.
const FORKS_COST_MORE: (usize, usize) = (64_000, 50);

/// What a compile with one block switched on shows of it. Its wanted text is taken from there too, since that may
/// differ from one compile to the next.
#[derive(Default)]
pub struct BlockRun {
    pub last_test: u32,
    pub wanted: Option<String>,
    pub has_started: bool,
    pub has_ended: bool,
    pub hides_assertion: bool,
    pub error: Option<CompileError>,
    /// Those of the probes inside it.
    pub counts: Vec<(usize, u64)>,
}

impl BlockRun {
    pub fn of(outcome: Outcome) -> Self {
        // The block that runs is the first to start after it has said what it wants.
        let (mut run, mut has_spoken, mut id) = (Self::default(), false, None);
        for signal in signals(&outcome) {
            let is_inside = run.has_started && !run.has_ended;
            match signal {
                Signal::Wants(quoted) => {
                    (run.wanted, has_spoken) = (wanted_text(quoted).map(unescape), true)
                }
                Signal::AfterTests(count) => run.last_test = count,
                Signal::BlockStart(block) if has_spoken && id.is_none() => {
                    (run.has_started, id) = (true, Some(block))
                }
                Signal::BlockEnd(block) if Some(block) == id => run.has_ended = true,
                Signal::Failed(_) => run.hides_assertion |= is_inside,
                _ if is_inside => run.counts.extend(signal.counts()),
                _ => {}
            }
        }
        Self {
            error: outcome.error,
            ..run
        }
    }

    /// Why it fails.
    pub fn problem(&self) -> Option<&'static str> {
        let wanted = self.wanted.as_deref().unwrap_or_default();
        match &self.error {
            _ if !self.has_started => {
                Some("the block was not reached when the file was compiled again")
            }
            _ if self.hides_assertion => {
                Some("an assertion inside the block failed, or cannot be judged there")
            }
            None => Some("the block raised no error"),
            Some(error) => (!unquote(&error.message).contains(wanted))
                .then_some("the block raised another error"),
        }
    }
}

/// The text that a block's message must contain. The library quotes it to keep its spaces.
pub fn wanted_text(quoted: &str) -> Option<&str> {
    quoted.strip_prefix('"')?.strip_suffix('"')
}

/// Whether a compile of the tests is to fork at each block. Its size is a guess from the entry's text, and a wrong
/// one costs one more compile.
pub fn forks_at_once(request: &Request) -> bool {
    let (entry, (bytes, blocks)) = (&request.entry, FORKS_COST_MORE);
    let has_many =
        |text: &str| text.len() >= bytes && text.matches("assert-error").count() >= blocks;
    let in_file = || std::fs::read_to_string(&entry.origin).is_ok_and(|text| has_many(&text));
    may_fork(request)
        && !(request.allows(Shortcut::Unforked)
            && entry.source.as_deref().map_or_else(in_file, has_many))
}

fn may_fork(request: &Request) -> bool {
    abilities(request).forks && request.allows(Shortcut::Fork)
}

/// Each block that a compile has reached, by its number.
pub fn blocks_in(outcome: &Outcome) -> BTreeMap<u32, BlockIdentity> {
    signals(outcome).filter_map(Signal::block).collect()
}

/// Gives each block's run, as `finish` leaves it. `forked` has the outcomes of a `main` pass that has forked.
pub fn run_blocks(
    blocks: &BTreeMap<u32, BlockIdentity>,
    forked: Option<Vec<(u32, Outcome)>>,
    passes: &Compiles,
    main: &Plan,
    finish: impl Fn(u32, BlockRun) -> Result<BlockRun, Stop> + Sync,
) -> Result<BTreeMap<u32, BlockRun>, Stop> {
    let (request, mut runs) = (passes.request, BTreeMap::new());
    let from_forks = |forked: Vec<(u32, Outcome)>| {
        forked
            .into_iter()
            .filter(|it| it.1.is_judged())
            .map(|(id, it)| (id, BlockRun::of(it)))
    };
    let untried = |runs: &BTreeMap<_, _>| {
        Vec::from_iter(blocks.keys().copied().filter(|id| !runs.contains_key(id)))
    };
    let could_fork = forked.is_none() && may_fork(request);
    runs.extend(from_forks(forked.unwrap_or_default()));

    let has_bailed = main.bails && runs.values().any(|run| run.problem().is_some());
    let split = if !has_bailed && untried(&runs).len() >= LEAST_BLOCKS {
        passes.check_independence(Shortcut::Alone)
    } else {
        Err(String::new())
    };
    if split
        .as_ref()
        .is_ok_and(|&leaves_little| !could_fork || leaves_little && !forks_at_once(request))
    {
        passes.start_pruning();
        let shortcut = if could_fork {
            Shortcut::Unforked
        } else {
            Shortcut::Alone
        };
        let alone = |&id: &u32| Ok(run_alone(&blocks[&id], passes, shortcut).map(|run| (id, run)));
        runs.extend(
            each(&untried(&runs), passes, main, alone, Option::is_none)?
                .into_iter()
                .flatten(),
        );
    }
    // A fork costs about a twentieth of a compile, and there is one for every block.
    if could_fork && untried(&runs).len() > 1 + blocks.len() / 20 {
        runs.extend(from_forks(
            passes
                .compile(&Plan {
                    is_main: true,
                    forks: true,
                    ..main.again_to("run the blocks")
                })?
                .blocks,
        ));
    }
    let (why, runs) = (split.err().unwrap_or_default(), Mutex::new(runs));
    let whole = |&id: &u32| {
        let plan = || Plan {
            block: Some(id),
            ..main.again_to(format!("run block {id} in the whole file{why}"))
        };
        let known = runs
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .remove(&id);
        Ok((
            id,
            finish(
                id,
                known.map_or_else(|| passes.compile(&plan()).map(BlockRun::of), Ok)?,
            )?,
        ))
    };
    let is_red = |(_, run): &(u32, BlockRun)| run.problem().is_some();
    Ok(each(
        &Vec::from_iter(blocks.keys().copied()),
        passes,
        main,
        whole,
        is_red,
    )?
    .into_iter()
    .collect())
}

/// A run that bails is one mutant's among many, which fill the cores. It ends with the first that `is_last`.
fn each<T: Send>(
    ids: &[u32],
    passes: &Compiles,
    main: &Plan,
    work: impl Fn(&u32) -> Result<T, Stop> + Sync,
    is_last: impl Fn(&T) -> bool,
) -> Result<Vec<T>, Stop> {
    if !main.bails {
        return side_by_side(passes.request, ids, work);
    }
    let mut done = Vec::new();
    for id in ids {
        if !done.last().is_some_and(&is_last) {
            done.push(work(id)?);
        }
    }
    Ok(done)
}

/// Only a pass is taken from it, and only if that compile itself says that it ran this block.
fn run_alone(block: &BlockIdentity, passes: &Compiles, shortcut: Shortcut) -> Option<BlockRun> {
    let plan = Plan {
        nth_block: Some(block.nth),
        ..Plan::to(format!("run a block of test {}", block.test))
    };
    let outcome =
        (block.test > 0).then(|| passes.compile(&plan.only([block.test], shortcut)).ok())??;
    let is_meant = blocks_in(&outcome).values().eq([block]);
    Some(BlockRun::of(outcome)).filter(|run| is_meant && !run.has_ended && run.problem().is_none())
}
