//! Runs the `assert-error` blocks of a test file, each in the cheapest way that is safe.
//!
//! An error ends a compile, so each block needs a compile of its own. There are three ways to get one:
//!
//! - In a *fork*: the engine copies its process as it reaches the block. Only sasso under Unix can.
//! - *Alone*: a compile runs the block's test and no other. No test may be able to affect another.
//! - In the *whole file*. That always works, but the time then grows with the square of the file's size.
//!
//! A *run* is what one such compile shows of its block. A *plan* holds the instructions for a compile, and it *bails*
//! if it is to stop at the first failure. The *trace* is the debugging output that lists each compile with its
//! purpose.

use std::collections::BTreeMap;

use super::block_run::BlockRun;
use super::compiles::{Compiles, FileError, ShortcutRefused, purpose_with_refusal};
use super::late_block_errors::settle_late_error;
use super::plan::Plan;
use super::sharing::Independence;
use super::signals::{BlockIdentity, OUTSIDE_TESTS, Signal, signals};
use crate::compile::{Entry, Outcome, Request, Shortcut};
use crate::engines::route::{abilities, map_in_parallel};

/// How many blocks make it worth running them alone. For fewer, scanning all that the file loads costs more than it saves.
const FEWEST_BLOCKS_TO_RUN_ALONE: usize = 3;
/// A fork costs in step with the file's size. From this many bytes and this many blocks, running alone is faster.
const BYTES_OF_LARGE_FILE: usize = 64_000;
const BLOCKS_OF_LARGE_FILE: usize = 50;
/// About how many forks cost as much as one compile.
const FORKS_PER_COMPILE: usize = 20;

/// The `assert-error` blocks that a compile has reached, each by the number of its assertion.
pub type Blocks = BTreeMap<u32, BlockIdentity>;
/// The runs of `assert-error` blocks, each by the number of its assertion.
pub type BlockRuns = BTreeMap<u32, BlockRun>;

/// Returns the `assert-error` blocks that a compile has reached.
pub fn blocks_in(outcome: &Outcome) -> Blocks {
    signals(outcome).filter_map(Signal::reached_block).collect()
}

/// Returns whether the compile that runs a file's tests should also fork at each block.
pub fn should_fork_in_main_compile(request: &Request) -> bool {
    if !can_fork(request) {
        return false;
    }
    let prefers_running_alone = request.allows(Shortcut::Unforked) && is_large(&request.entry);
    !prefers_running_alone
}

/// Returns whether the engine can fork, and that shortcut is switched on.
fn can_fork(request: &Request) -> bool {
    abilities(request).forks && request.allows(Shortcut::Fork)
}

/// Guesses from the test file's text whether it is so large that forks would be slow.
/// A wrong guess costs one more compile, and changes no verdict.
fn is_large(entry: &Entry) -> bool {
    let is_large_text = |text: &str| {
        text.len() >= BYTES_OF_LARGE_FILE
            && text.matches("assert-error").count() >= BLOCKS_OF_LARGE_FILE
    };
    match &entry.source {
        Some(source) => is_large_text(source),
        None => std::fs::read_to_string(&entry.origin).is_ok_and(|text| is_large_text(&text)),
    }
}

/// Runs each block, and returns the runs from which the blocks get their verdicts.
///
/// `main_plan` is the plan of the compile that has reached the blocks. If that compile has forked at each block,
/// `forks` holds the outcome of each fork by the block's number. If it bails, the blocks after the first failure get
/// no run.
pub fn judge_blocks(
    blocks: &Blocks,
    forks: Vec<(u32, Outcome)>,
    compiles: &Compiles,
    main_plan: &Plan,
) -> Result<BlockRuns, FileError> {
    let mut runner = BlockRunner::new(blocks, compiles, main_plan);
    if main_plan.forks {
        runner.add_forks(forks);
    }
    runner.collect_cheap_runs()?;
    runner.run_each(|block| {
        let run = runner.known_run_or_whole_file(block)?;
        // An error that came after the block's end counts only if the block has caused it.
        settle_late_error(block, run, compiles, main_plan)
    })
}

/// Runs each block once more, to count the coverage probes inside it. The blocks already have their verdicts.
pub fn replay_blocks(
    blocks: &Blocks,
    compiles: &Compiles,
    main_plan: &Plan,
) -> Result<BlockRuns, FileError> {
    let mut runner = BlockRunner::new(blocks, compiles, main_plan);
    runner.collect_cheap_runs()?;
    runner.run_each(|block| runner.known_run_or_whole_file(block))
}

/// Collects a run for each block of one file.
struct BlockRunner<'a> {
    blocks: &'a Blocks,
    compiles: &'a Compiles<'a>,
    /// The plan of the compile that has reached the blocks.
    main_plan: &'a Plan,
    /// The runs that forks, or compiles of one test alone, have given.
    known_runs: BlockRuns,
    /// Whether the engine can fork, and no compile has done so yet.
    may_still_fork: bool,
    /// Why the blocks were not allowed to run alone, for the trace.
    why_not_alone: Option<ShortcutRefused>,
}

impl<'a> BlockRunner<'a> {
    /// Starts with no block run yet.
    fn new(blocks: &'a Blocks, compiles: &'a Compiles<'a>, main_plan: &'a Plan) -> Self {
        Self {
            blocks,
            compiles,
            main_plan,
            known_runs: BlockRuns::new(),
            may_still_fork: can_fork(compiles.request),
            why_not_alone: None,
        }
    }

    /// Keeps the run of each fork. A fork that hit a limit or crashed is dropped, so its block will run again.
    fn add_forks(&mut self, forks: Vec<(u32, Outcome)>) {
        self.may_still_fork = false;
        for (block, outcome) in forks {
            if outcome.is_judged() {
                self.known_runs.insert(block, BlockRun::of(outcome));
            }
        }
    }

    /// Gets runs for as many blocks as it can, without a compile of the whole file for each.
    fn collect_cheap_runs(&mut self) -> Result<(), FileError> {
        if self.is_worth_running_alone() {
            match self.compiles.check_independence(Shortcut::Alone) {
                // Forks are faster here, and are tried below.
                Ok(independence) if self.is_forking_faster(independence) => {}
                Ok(_) => self.run_blocks_alone()?,
                Err(refusal) => self.why_not_alone = Some(refusal),
            }
        }
        if self.is_worth_forking() {
            self.run_blocks_in_forks()?;
        }
        Ok(())
    }

    /// Returns the blocks that have no run yet.
    fn blocks_without_run(&self) -> Vec<u32> {
        let all_blocks = self.blocks.keys().copied();
        all_blocks
            .filter(|block| !self.known_runs.contains_key(block))
            .collect()
    }

    /// Returns whether enough blocks still need a run to pay for checking that tests are independent.
    fn is_worth_running_alone(&self) -> bool {
        // If a block has already failed and the plan stops at the first failure, the remaining blocks need no runs.
        let is_about_to_bail =
            self.main_plan.bails && self.known_runs.values().any(|run| !run.passes());
        !is_about_to_bail && self.blocks_without_run().len() >= FEWEST_BLOCKS_TO_RUN_ALONE
    }

    /// Returns whether forks are still possible, and would be faster than running each block alone.
    ///
    /// A fork costs more the larger the test file is. A block that runs alone skips the other tests, but loads all
    /// other stylesheets again. So running alone wins only in a large test file that loads little else.
    fn is_forking_faster(&self, independence: Independence) -> bool {
        if !self.may_still_fork {
            return false;
        }
        if independence.loads_little_else {
            // The test file's size decides, by the same rule as for the main compile.
            should_fork_in_main_compile(self.compiles.request)
        } else {
            true
        }
    }

    /// Returns whether one compile that forks at every block is cheaper than a compile for each block without a run.
    fn is_worth_forking(&self) -> bool {
        let cost_in_compiles = 1 + self.blocks.len() / FORKS_PER_COMPILE;
        self.may_still_fork && self.blocks_without_run().len() > cost_in_compiles
    }

    /// Compiles the whole file once, with a fork at each block, and keeps their runs.
    fn run_blocks_in_forks(&mut self) -> Result<(), FileError> {
        let plan = Plan {
            signals_progress: true,
            forks: true,
            ..self.main_plan.same_tests_to("run the blocks")
        };
        let outcome = self.compiles.compile(&plan)?;
        self.add_forks(outcome.blocks);
        Ok(())
    }

    /// Gives each block that still needs a run a small compile, which runs that block's test and no other.
    ///
    /// Only the runs that pass are kept. Any other block stays without a run, so that a fork or a compile of the
    /// whole file judges it, and this shortcut can never be the cause of a failure.
    fn run_blocks_alone(&mut self) -> Result<(), FileError> {
        // From here on, a compile cuts the tests that it does not run out of the source, to save parsing them.
        self.compiles.start_pruning();

        let run_alone = |block| Ok(self.passing_run_alone(block));
        let is_failure = |passing_run: &Option<BlockRun>| passing_run.is_none();
        let answers = self.run_until_failure(&self.blocks_without_run(), run_alone, is_failure)?;
        for (block, answer) in answers {
            if let Some(passing_run) = answer {
                self.known_runs.insert(block, passing_run);
            }
        }
        Ok(())
    }

    /// Runs one block with its own test alone, and returns the run if it is a clear pass.
    /// Anything else gives `None`, and is left for a compile of the whole file to judge.
    fn passing_run_alone(&self, block: u32) -> Option<BlockRun> {
        let identity = &self.blocks[&block];
        // Only a block inside a test can run apart from the rest of its file.
        if identity.test == OUTSIDE_TESTS {
            return None;
        }
        // The choice changes only the name under which the trace lists this compile: `Unforked` if we could have
        // forked.
        let shortcut = if self.may_still_fork {
            Shortcut::Unforked
        } else {
            Shortcut::Alone
        };
        let plan = Plan {
            nth_block: Some(identity.nth),
            ..Plan::to(format!("run a block of test {}", identity.test))
        };
        let plan = plan.only([identity.test], shortcut);
        let outcome = self.compiles.compile(&plan).ok()?;

        // The compile itself must confirm that it has run this block and no other.
        let reached_blocks = blocks_in(&outcome);
        let has_run_this_block = reached_blocks.values().eq([identity]);
        let run = BlockRun::of(outcome);
        // An error that came after the block's end may not be the block's own.
        let is_clear_pass = has_run_this_block && run.passes() && !run.has_ended;
        is_clear_pass.then_some(run)
    }

    /// Returns the run that a shortcut has given for `block`, or else runs it in a compile of the whole file.
    fn known_run_or_whole_file(&self, block: u32) -> Result<BlockRun, FileError> {
        if let Some(run) = self.known_runs.get(&block) {
            return Ok(run.clone());
        }
        let purpose = format!("run block {block} in the whole file");
        let purpose = purpose_with_refusal(purpose, self.why_not_alone.as_ref());
        let plan = Plan {
            block: Some(block),
            ..self.main_plan.same_tests_to(purpose)
        };
        Ok(BlockRun::of(self.compiles.compile(&plan)?))
    }

    /// Calls `run_block` for every block of the file. If the main plan bails, it stops after the first that fails.
    fn run_each(
        &self,
        run_block: impl Fn(u32) -> Result<BlockRun, FileError> + Sync,
    ) -> Result<BlockRuns, FileError> {
        let all_blocks: Vec<u32> = self.blocks.keys().copied().collect();
        self.run_until_failure(&all_blocks, run_block, |run| !run.passes())
    }

    /// Calls `run_block` for each of `blocks`, side by side, and returns each answer by its block.
    ///
    /// If the main plan bails, it takes them one at a time and stops after the first answer that `is_failure`.
    /// Such a plan is a mutant's, and other mutants already fill the cores.
    fn run_until_failure<Answer: Send>(
        &self,
        blocks: &[u32],
        run_block: impl Fn(u32) -> Result<Answer, FileError> + Sync,
        is_failure: impl Fn(&Answer) -> bool,
    ) -> Result<BTreeMap<u32, Answer>, FileError> {
        if !self.main_plan.bails {
            let answers =
                map_in_parallel(self.compiles.request, blocks, |&block| run_block(block))?;
            return Ok(blocks.iter().copied().zip(answers).collect());
        }
        let mut answers = BTreeMap::new();
        for &block in blocks {
            let answer = run_block(block)?;
            let has_failed = is_failure(&answer);
            answers.insert(block, answer);
            if has_failed {
                break;
            }
        }
        Ok(answers)
    }
}
