//! Decides whether a *late* error, which came after an `assert-error` block had ended, is that block's own.
//!
//! Sass extends selectors and prints CSS after it has run the whole file, so a block can cause an error
//! long after its end. But a late error may also come from later code, which the block has upset by
//! setting a variable. Only the block's own error may make the assertion pass.
//!
//! `@include assert-error { a: (b: c); }` passes, since Sass cannot print that map. With the block
//! `{ $x: (b: c) !global; }` it fails, even if a later rule cannot print `$x`.
//!
//! A block's *run* is what a compile with that block switched on shows of it. A *tripwire* is a declaration that Sass
//! cannot print, which we put before or after the block to see how far the printing gets.

use super::block_run::BlockRun;
use super::compiles::{Compiles, FileError};
use super::plan::{Plan, Tripwire};
use crate::compile::{CompileError, SIGNAL_PREFIX};
use crate::engines::route::abilities;
use crate::report::Places;

/// Corrects the `run` of a block, so that it has a late error if the block has caused one, and none otherwise.
///
/// It may take a few more compiles. `main_plan` is the plan of the compile that has reached the block.
pub fn settle_late_error(
    block: u32,
    mut run: BlockRun,
    compiles: &Compiles,
    main_plan: &Plan,
) -> Result<BlockRun, FileError> {
    // The compile stopped before the block's end, so its error is not a late one.
    if !run.has_ended {
        return Ok(run);
    }
    let inquiry = Inquiry {
        block,
        compiles,
        plan: main_plan.same_tests_to(format!("tell whether block {block} caused an error")),
    };
    // A late error is the block's own if it comes from an `@extend` in the block, or from printing the block's CSS.
    if let Some(error) = &run.error {
        if inquiry.is_own_extend_error(error, run.tests_before)? {
            return Ok(run);
        }
        match inquiry.find_own_printing_error()? {
            Some(printing_run) => run = printing_run,
            None => run.error = None,
        }
    }
    // sasso finds an `@extend` across media queries only when it is made to look.
    if run.error.is_none()
        && !abilities(compiles.request).checks_media_extends
        && let Some(checked_run) = inquiry.find_own_extend_across_media()?
    {
        return Ok(checked_run);
    }
    Ok(run)
}

/// Asks further compiles about one block.
struct Inquiry<'a> {
    /// The number of the block's assertion.
    block: u32,
    compiles: &'a Compiles<'a>,
    /// The plan that each of those compiles starts from. It runs no block.
    plan: Plan,
}

impl Inquiry<'_> {
    /// Compiles the file by `plan`, with the block switched on.
    fn run_block(&self, plan: Plan) -> Result<BlockRun, FileError> {
        let plan = Plan {
            block: Some(self.block),
            ..plan
        };
        Ok(BlockRun::of(self.compiles.compile(&plan)?))
    }

    /// Returns whether `error` comes from an `@extend` in the block.
    ///
    /// We leave out all later tests, and compile with the block and without it. Only the first compile may raise the
    /// error.
    fn is_own_extend_error(
        &self,
        error: &CompileError,
        tests_before_block: u32,
    ) -> Result<bool, FileError> {
        if !self.may_point_at_extend(error) {
            return Ok(false);
        }
        let is_same_error =
            |other: Option<CompileError>| other.is_some_and(|other| other.is_same_as(error));
        let plan = self.plan.without_tests_from(tests_before_block + 1);
        let with_block = self.run_block(plan.clone())?;
        if !is_same_error(with_block.error) {
            return Ok(false);
        }
        let without_block = self.compiles.compile(&plan)?;
        Ok(!is_same_error(without_block.error))
    }

    /// Returns whether `error` points at an `@extend` rule, or has no place that would rule it out.
    fn may_point_at_extend(&self, error: &CompileError) -> bool {
        if let Some(span) = &error.span {
            return span.text.starts_with("@extend");
        }
        // A built-in engine gives no span. Its trace points at the rule or at its selector, or nowhere.
        let loaded = self.compiles.loaded();
        let places = Places::new(self.compiles.request, &loaded);
        let frames = places.frames(&error.trace);
        let Some(frame) = frames.first() else {
            return true;
        };
        let line = places.line(frame).or_else(|| error.context.clone());
        line.is_some_and(|line| statement_at_column(&line, frame.column).starts_with("@extend"))
    }

    /// Returns a run whose error Sass raised as it printed the block's CSS, or `None` if printing fails elsewhere.
    ///
    /// A tripwire is a declaration that Sass cannot print, and CSS is printed in order. So if Sass reaches
    /// a tripwire before the block, and not one after it, the error lies between the two.
    fn find_own_printing_error(&self) -> Result<Option<BlockRun>, FileError> {
        let run_with = |tripwire| {
            self.run_block(Plan {
                tripwire: Some(tripwire),
                ..self.plan.clone()
            })
        };
        let before = run_with(Tripwire::BeforeBlock)?;
        let prints_all_before_block = before.has_ended && has_reached_tripwire(&before);
        if !prints_all_before_block {
            return Ok(None);
        }
        let after = run_with(Tripwire::AfterBlock)?;
        let stops_inside_block = after.has_ended && !has_reached_tripwire(&after);
        if !stops_inside_block {
            return Ok(None);
        }
        Ok(Some(after))
    }

    /// Runs the block with the engine's check for an `@extend` across media queries switched on.
    /// Returns that run if the check finds one in the block.
    fn find_own_extend_across_media(mut self) -> Result<Option<BlockRun>, FileError> {
        self.plan.checks_media_extends = true;
        let run = self.run_block(self.plan.clone())?;
        let Some(error) = &run.error else {
            return Ok(None);
        };
        // The check runs after the whole file, and its error has no stack trace.
        let is_from_check = run.has_ended && error.trace.is_empty();
        if is_from_check && self.is_own_extend_error(error, run.tests_before)? {
            return Ok(Some(run));
        }
        Ok(None)
    }
}

/// Returns whether a run has failed at our tripwire, whose text then shows in the error's message.
fn has_reached_tripwire(run: &BlockRun) -> bool {
    run.error
        .as_ref()
        .is_some_and(|error| error.message.contains(SIGNAL_PREFIX))
}

/// Returns `line` from the start of the statement that holds `column`, which counts characters from 1.
/// For `a { @extend b; }` and the column of `b`, that is `@extend b; }`.
fn statement_at_column(line: &str, column: usize) -> &str {
    let before_column: String = line.chars().take(column.saturating_sub(1)).collect();
    let statement_start = match before_column.rfind([';', '{', '}']) {
        Some(delimiter) => delimiter + 1,
        None => 0,
    };
    line[statement_start..].trim_start()
}
