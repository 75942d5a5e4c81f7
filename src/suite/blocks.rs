//! Runs the *blocks* of a Sass test file, which are the bodies of its `@include assert-error { … }` assertions.
//!
//! An error ends a Sass compile, so the *main compile*, which runs the tests, skips the blocks. Each block then needs
//! a compile of its own, and we use the cheapest of three ways that is safe:
//!
//! - In a *fork*: the Sass compiler forks its process as it reaches the block. Only sasso under Unix can.
//! - *Alone*: a compile runs the block's test and no other. No test may be able to affect another.
//! - In the *whole file*. That always works, but the time then grows with the square of the file's size.
//!
//! The first two are *shortcuts*, which can be switched off. A block is identified by the number of its assertion. A
//! [`Plan`] holds the instructions for one compile.

use std::collections::BTreeMap;

use super::block_run::BlockResult;
use super::compiles::{Compiles, FailedCompile, ShortcutRefused, purpose_with_refusal};
use super::late_block_errors::discard_unrelated_late_error;
use super::plan::{MAX_ERRORLESS_FORKS, Plan};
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
pub type ReachedBlocks = BTreeMap<u32, BlockIdentity>;
/// The result of each `assert-error` block that has run, by the number of its assertion.
pub type BlockResults = BTreeMap<u32, BlockResult>;

/// Returns the `assert-error` blocks that a compile has reached.
pub fn blocks_in(outcome: &Outcome) -> ReachedBlocks {
    signals(outcome).filter_map(Signal::reached_block).collect()
}

/// Returns whether the main compile should fork at each block. It does where it can, except in a large test file,
/// where running the blocks alone is faster.
pub fn should_fork_in_main_compile(request: &Request) -> bool {
    if !can_fork(request) {
        return false;
    }
    // `Unforked` is the shortcut of running blocks alone although the engine could fork.
    let prefers_running_alone = request.allows(Shortcut::Unforked) && is_large(&request.entry);
    !prefers_running_alone
}

/// Returns whether the engine can fork, and that shortcut is switched on.
fn can_fork(request: &Request) -> bool {
    abilities(request).forks && request.allows(Shortcut::Fork)
}

/// Guesses from the text of the test file, `entry`, whether it is so large that forks would be slow. A wrong guess
/// costs one more compile, and changes no test result.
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

/// Runs each of `blocks`, and returns the results that decide whether their assertions pass.
///
/// `main_plan` is the plan of the main compile. If that compile has forked at each block, `forks` holds each block's
/// number with the outcome of its fork. If the plan stops at the first failure, the blocks after that failure get no
/// result.
pub fn judge_blocks(
    blocks: &ReachedBlocks,
    forks: Vec<(u32, Outcome)>,
    compiler: &Compiles,
    main_plan: &Plan,
) -> Result<BlockResults, FailedCompile> {
    let mut runner = BlockRunner::new(blocks, compiler, main_plan);
    if main_plan.forks {
        runner.record_fork_results(forks);
    }
    runner.run_blocks_by_shortcuts()?;
    runner.run_each(|block| {
        let result = runner.known_result_or_run_in_whole_file(block)?;
        // A late error is one that came after the block's end. It counts only if the block has caused it.
        discard_unrelated_late_error(block, result, compiler, main_plan)
    })
}

/// Runs each of `blocks` once more, in order to measure the coverage inside it. `compiler` must add the coverage
/// counters. `main_plan` says which tests to run.
pub fn replay_blocks(
    blocks: &ReachedBlocks,
    compiler: &Compiles,
    main_plan: &Plan,
) -> Result<BlockResults, FailedCompile> {
    let mut runner = BlockRunner::new(blocks, compiler, main_plan);
    runner.run_blocks_by_shortcuts()?;
    runner.run_each(|block| runner.known_result_or_run_in_whole_file(block))
}

/// How far forks have been used for the blocks of one test file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Forking {
    /// The engine can fork, and no compile has done so yet.
    Untried,
    /// A compile has stopped forking, because several blocks raised no error. The fork of such a block goes on to
    /// the end of the file, which is slow.
    StoppedEarly,
    /// The engine cannot fork, or a compile has already given all the results that forks can give.
    Exhausted,
}

/// Collects a result for each block of one test file.
struct BlockRunner<'a> {
    blocks: &'a ReachedBlocks,
    compiler: &'a Compiles<'a>,
    /// The plan of the compile that has reached the blocks.
    main_plan: &'a Plan,
    /// The results that forks, or compiles of one test alone, have given.
    known_results: BlockResults,
    forking: Forking,
    /// Why the blocks were not allowed to run alone, for the debug log.
    why_not_alone: Option<ShortcutRefused>,
}

impl<'a> BlockRunner<'a> {
    /// Creates a runner that has no results yet. `main_plan` is the plan of the main compile, which has found
    /// `blocks`.
    fn new(blocks: &'a ReachedBlocks, compiler: &'a Compiles<'a>, main_plan: &'a Plan) -> Self {
        let forking = if can_fork(compiler.request) {
            Forking::Untried
        } else {
            // An engine that cannot fork starts with nothing to gain from forks.
            Forking::Exhausted
        };
        Self {
            blocks,
            compiler,
            main_plan,
            known_results: BlockResults::new(),
            forking,
            // Is set later if the tests turn out to depend on each other.
            why_not_alone: None,
        }
    }

    /// Stores the result of each fork, and notes whether the compile has stopped forking early.
    ///
    /// `forks` holds each block's number with the outcome of its fork. A fork that hit a limit or crashed is ignored,
    /// so its block will run again.
    fn record_fork_results(&mut self, forks: Vec<(u32, Outcome)>) {
        // A fork that raises no error runs to the end of the file. That is slow, so a compile stops after a few.
        let errorless = forks.iter().filter(|(_block, fork)| fork.error.is_none());
        self.forking = if errorless.count() >= MAX_ERRORLESS_FORKS {
            Forking::StoppedEarly
        } else {
            Forking::Exhausted
        };
        for (block, outcome) in forks {
            let is_success_or_sass_error = outcome.is_judged();
            if is_success_or_sass_error {
                self.known_results.insert(block, BlockResult::of(outcome));
            }
        }
    }

    /// Fills `known_results` for as many blocks as the two shortcuts allow. Blocks run alone where that is safe and
    /// faster than forks, and a compile with forks takes those that are left.
    fn run_blocks_by_shortcuts(&mut self) -> Result<(), FailedCompile> {
        if self.is_worth_running_alone() {
            // A block may run alone only if no test can affect another. A refusal is kept for the debug log.
            match self.compiler.check_independence(Shortcut::Alone) {
                Ok(independence) => self.run_blocks_of_independent_tests(independence)?,
                Err(refusal) => self.why_not_alone = Some(refusal),
            }
        }
        if self.is_worth_forking() {
            self.run_blocks_in_forks(Plan {
                // A compile usually stops forking after a few slow forks. The blocks that are left here would then
                // each need a compile of the whole file, which is slower still.
                forks_without_limit: true,
                ..self.plan_to_fork()
            })?;
        }
        Ok(())
    }

    /// Fills `known_results` for a file whose tests cannot affect each other, so that both shortcuts are safe.
    /// `independence` is what the check of those tests has found, and helps to pick the faster shortcut.
    fn run_blocks_of_independent_tests(
        &mut self,
        independence: Independence,
    ) -> Result<(), FailedCompile> {
        if !self.is_forking_faster(independence) {
            return self.run_blocks_alone();
        }
        if self.is_worth_forking() {
            self.run_blocks_in_forks(self.plan_to_fork())?;
        }
        // The compile has stopped forking because its forks were slow, so the remaining blocks run alone.
        if self.forking == Forking::StoppedEarly {
            self.run_blocks_alone()?;
        }
        Ok(())
    }

    /// Returns the numbers of the blocks that have no result yet.
    fn blocks_without_result(&self) -> Vec<u32> {
        let all_blocks = self.blocks.keys().copied();
        all_blocks
            .filter(|block| !self.known_results.contains_key(block))
            .collect()
    }

    /// Returns whether enough blocks lack a result to be worth running alone.
    /// That shortcut has a fixed cost, since we must first check that the tests are independent.
    fn is_worth_running_alone(&self) -> bool {
        let is_failure = |result: &BlockResult| !result.passes();
        if self.main_plan.stops_at_first_failure && self.known_results.values().any(is_failure) {
            // The remaining blocks will not be needed.
            return false;
        }
        self.blocks_without_result().len() >= FEWEST_BLOCKS_TO_RUN_ALONE
    }

    /// Returns whether forks are still possible, and would be faster than running each block alone.
    ///
    /// A fork costs more the larger the test file is. A block that runs alone skips the other tests, but loads all
    /// other stylesheets again. So running alone wins only in a large test file that loads little else.
    fn is_forking_faster(&self, independence: Independence) -> bool {
        if self.forking != Forking::Untried {
            return false;
        }
        if independence.loads_little_else {
            // The test file's size decides, by the same rule as for the main compile.
            should_fork_in_main_compile(self.compiler.request)
        } else {
            true
        }
    }

    /// Returns whether forking is still possible, and one compile that forks at every block is cheaper than a compile
    /// for each block that lacks a result.
    fn is_worth_forking(&self) -> bool {
        let cost_in_compiles = 1 + self.blocks.len() / FORKS_PER_COMPILE;
        self.forking != Forking::Exhausted && self.blocks_without_result().len() > cost_in_compiles
    }

    /// Returns the plan for a compile of the whole file that forks at its blocks.
    fn plan_to_fork(&self) -> Plan {
        Plan {
            // Our Sass library then logs the start of each test and each block.
            signals_progress: true,
            forks: true,
            ..self.main_plan.with_same_tests("run the blocks")
        }
    }

    /// Compiles the whole file once by `plan`, which forks at the blocks, and stores the results in `known_results`.
    fn run_blocks_in_forks(&mut self, plan: Plan) -> Result<(), FailedCompile> {
        let outcome = self.compiler.compile(&plan)?;
        self.record_fork_results(outcome.blocks);
        Ok(())
    }

    /// Runs each block that lacks a result in a small compile of only its own test, and stores the results that are
    /// beyond doubt in `known_results`. Any other block is run again later, in a fork or in the whole file.
    fn run_blocks_alone(&mut self) -> Result<(), FailedCompile> {
        // From here on, a compile cuts the tests that it does not run out of the source, to save parsing them.
        self.compiler.start_pruning();

        let run_alone = |block| Ok(self.run_alone(block));
        // An answer of `None` means that running alone has left the block's result in doubt.
        let may_have_failed = |answer: &Option<BlockResult>| match answer {
            Some(result) => !result.passes(),
            None => true,
        };
        let answers =
            self.run_until_failure(&self.blocks_without_result(), run_alone, may_have_failed)?;
        for (block, answer) in answers {
            if let Some(result) = answer {
                self.known_results.insert(block, result);
            }
        }
        Ok(())
    }

    /// Runs `block` in a compile of only its own test. Returns the result if the block clearly passes, or if nothing
    /// at all raises an error. For anything else it returns `None`, and the block must run in another way.
    fn run_alone(&self, block: u32) -> Option<BlockResult> {
        // The identity is the number of the block's test, and the block's position in that test.
        let identity = &self.blocks[&block];
        // Only a block inside a test can run apart from the rest of its file.
        if identity.test == OUTSIDE_TESTS {
            return None;
        }
        // If this compile crashes or hits a limit, the compile of the whole file will report that.
        let outcome = self
            .compiler
            .compile(&self.plan_to_run_alone(identity))
            .ok()?;

        // The compile must confirm that it has run this block and no other.
        let has_run_only_this_block = blocks_in(&outcome).values().eq([identity]);
        if !has_run_only_this_block {
            return None;
        }
        let result = BlockResult::of(outcome);
        // A block passes by raising an error. If it ran to its end, any error came later and may have another cause.
        let clearly_passes = result.passes() && !result.has_ended;
        // If nothing raises an error, the block has failed for certain.
        let raises_no_error = result.has_ended && result.error.is_none();
        if clearly_passes || raises_no_error {
            Some(result)
        } else {
            None
        }
    }

    /// Returns the plan for a compile that runs `block`, and no test but the one that holds it.
    fn plan_to_run_alone(&self, block: &BlockIdentity) -> Plan {
        // This only labels the compile in the debug log. `Unforked` means "alone, although we could have forked".
        let could_fork = self.forking != Forking::Exhausted;
        let shortcut_in_debug_log = if could_fork {
            Shortcut::Unforked
        } else {
            Shortcut::Alone
        };
        let plan = Plan {
            // The block is named by its position among the blocks of its test.
            nth_block: Some(block.nth),
            ..Plan::to(format!("run a block of test {}", block.test))
        };
        plan.selecting_only([block.test], shortcut_in_debug_log)
    }

    /// Returns the result that a shortcut has already given for `block`. If there is none, it runs the block in a
    /// compile of the whole file.
    fn known_result_or_run_in_whole_file(&self, block: u32) -> Result<BlockResult, FailedCompile> {
        if let Some(result) = self.known_results.get(&block) {
            return Ok(result.clone());
        }
        // The purpose labels the compile in the debug log. It also says why the block could not run alone, if we know.
        let purpose = format!("run block {block} in the whole file");
        let purpose = purpose_with_refusal(purpose, self.why_not_alone.as_ref());
        let plan = Plan {
            block: Some(block),
            ..self.main_plan.with_same_tests(purpose)
        };
        Ok(BlockResult::of(self.compiler.compile(&plan)?))
    }

    /// Calls `run_block` with the number of every block, and collects the results. If the main plan stops at the
    /// first failure, so does this.
    fn run_each(
        &self,
        run_block: impl Fn(u32) -> Result<BlockResult, FailedCompile> + Sync,
    ) -> Result<BlockResults, FailedCompile> {
        let all_blocks: Vec<u32> = self.blocks.keys().copied().collect();
        self.run_until_failure(&all_blocks, run_block, |result| !result.passes())
    }

    /// Calls `run_block` for each of `blocks`, and returns the answers by block number.
    ///
    /// The calls normally run in parallel. If the main plan stops at the first failure, they run one at a time, up to
    /// the first answer for which `is_failure` is true. Only mutation testing uses such a plan, and it already keeps
    /// every core busy.
    fn run_until_failure<Answer: Send>(
        &self,
        blocks: &[u32],
        run_block: impl Fn(u32) -> Result<Answer, FailedCompile> + Sync,
        is_failure: impl Fn(&Answer) -> bool,
    ) -> Result<BTreeMap<u32, Answer>, FailedCompile> {
        if !self.main_plan.stops_at_first_failure {
            let answers =
                map_in_parallel(self.compiler.request, blocks, |&block| run_block(block))?;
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
