//! Decides whether a *late* error, which Sass raised after the body (*block*) of an `assert-error` had ended, was
//! caused by that block.
//!
//! Sass applies `@extend` and prints the CSS only after it has run the whole file, so a block can cause an error long
//! after its end. But a late error may also come from other code, and only the block's own error may make the
//! assertion pass.
//!
//! `@include assert-error { a: (b: c); }` passes, since Sass cannot print that map.
//! With the block `{ $x: (b: c) !global; }` it fails, even if a later rule cannot print `$x`.
//!
//! A *tripwire* is a declaration that Sass cannot print, which we put before or after the block to see how far the
//! printing gets. A [`Plan`] holds the instructions for one compile. In a block's result, `has_ended` says that
//! the block ran to its end, so that any error is a late one.

use super::block_run::BlockResult;
use super::compiles::{Compiles, FailedCompile};
use super::plan::{Plan, Tripwire};
use crate::compile::{CompileError, SIGNAL_PREFIX, Shortcut};
use crate::engines::route::abilities;
use crate::report::Places;

/// Corrects the `result` of the block numbered `block`, so that it has a late error only if the block has caused it.
/// If no error is left, it also checks the block for an `@extend` across media queries, and adds that error.
///
/// This may take a few more compiles, which run the same tests as `main_plan`.
pub fn discard_unrelated_late_error(
    block: u32,
    mut result: BlockResult,
    compiler: &Compiles,
    main_plan: &Plan,
) -> Result<BlockResult, FailedCompile> {
    // The compile stopped before the block's end, so its error is not a late one.
    if !result.has_ended {
        return Ok(result);
    }
    let check = LateErrorCheck {
        block,
        compiler,
        plan: main_plan.with_same_tests(format!("tell whether block {block} caused an error")),
    };
    // A late error is the block's own if it comes from an `@extend` in the block, or from printing the block's CSS.
    if let Some(error) = &result.error {
        if check.is_own_extend_error(error, result.tests_before)? {
            return Ok(result);
        }
        match check.find_own_printing_error()? {
            Some(printing_result) => result = printing_result,
            // Other code has caused the error, so the block has raised none.
            None => result.error = None,
        }
    }
    // An `@extend` across media queries is an error, but the compiler sasso looks for it only when asked to.
    if result.error.is_none()
        && !abilities(compiler.request).checks_media_extends
        && may_have_extend(compiler)
        && let Some(checked_result) = check.find_own_extend_across_media()?
    {
        return Ok(checked_result);
    }
    Ok(result)
}

/// Returns whether any stylesheet that the test file loads may hold an `@extend`.
fn may_have_extend(compiler: &Compiles) -> bool {
    // An `@extend` lets one test affect any other, so a file whose tests are independent has none.
    compiler.check_independence(Shortcut::Alone).is_err()
}

/// Runs the extra compiles that show whether one block has caused a late error.
struct LateErrorCheck<'a> {
    /// The number of the block's assertion.
    block: u32,
    compiler: &'a Compiles<'a>,
    /// The plan that each of those compiles starts from. It runs no block.
    plan: Plan,
}

impl LateErrorCheck<'_> {
    /// Compiles the file with `plan`, and returns the result of the block that we are checking.
    /// A compile skips the blocks of `assert-error` unless its plan names one, so this names ours.
    fn run_block(&self, plan: Plan) -> Result<BlockResult, FailedCompile> {
        let plan = Plan {
            block: Some(self.block),
            ..plan
        };
        let outcome = self.compiler.compile(&plan)?;
        Ok(BlockResult::of(outcome))
    }

    /// Returns whether `error` comes from an `@extend` in the block. `tests_before_block` is how many tests had
    /// started when the block ran.
    ///
    /// We skip all later tests, and compile twice. The block is the cause if the error comes with it and not without
    /// it.
    fn is_own_extend_error(
        &self,
        error: &CompileError,
        tests_before_block: u32,
    ) -> Result<bool, FailedCompile> {
        if !self.may_point_at_extend(error) {
            return Ok(false);
        }
        let is_same_error =
            |other: Option<CompileError>| other.is_some_and(|other| other.is_same_as(error));
        let first_later_test = tests_before_block + 1;
        let plan = self.plan.without_tests_from(first_later_test);
        let with_block = self.run_block(plan.clone())?;
        if !is_same_error(with_block.error) {
            return Ok(false);
        }
        // A plain compile skips the block.
        let without_block = self.compiler.compile(&plan)?;
        Ok(!is_same_error(without_block.error))
    }

    /// Returns whether `error` may come from an `@extend` rule: it either points at one, or has no location at all.
    fn may_point_at_extend(&self, error: &CompileError) -> bool {
        if let Some(span) = &error.span {
            return span.text.starts_with("@extend");
        }
        // Only Dart Sass gives a span. For the other compilers, we look at the line that the stack trace points at.
        let loaded = self.compiler.loaded();
        let places = Places::new(self.compiler.request, &loaded);
        let frames = places.frames(&error.trace);
        let Some(innermost_frame) = frames.first() else {
            // The error has no location at all.
            return true;
        };
        let line_from_file = places.line(innermost_frame);
        // If the file cannot be read, the error may quote the line as its `context`.
        let Some(source_line) = line_from_file.or_else(|| error.context.clone()) else {
            return false;
        };
        statement_at_column(&source_line, innermost_frame.column).starts_with("@extend")
    }

    /// Checks whether Sass fails while it prints the block's own CSS. If so, it returns a result with that error, and
    /// otherwise `None`.
    ///
    /// CSS is printed in order. So if Sass reaches a tripwire before the block, but not one after it, the error lies
    /// in the block.
    fn find_own_printing_error(&self) -> Result<Option<BlockResult>, FailedCompile> {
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

    /// Runs the block again with the compiler's optional check for an `@extend` across media queries. Returns that
    /// result if the check raises an error that the block has caused, and otherwise `None`.
    fn find_own_extend_across_media(mut self) -> Result<Option<BlockResult>, FailedCompile> {
        self.plan.checks_media_extends = true;
        let result = self.run_block(self.plan.clone())?;
        let Some(error) = &result.error else {
            return Ok(None);
        };
        // The check runs after the whole file. So its error is a late one, and has no stack trace.
        let is_from_check = result.has_ended && error.trace.is_empty();
        if is_from_check && self.is_own_extend_error(error, result.tests_before)? {
            return Ok(Some(result));
        }
        Ok(None)
    }
}

/// Returns whether the compile has failed at our tripwire. The error's message then quotes the tripwire, which
/// contains [`SIGNAL_PREFIX`].
fn has_reached_tripwire(result: &BlockResult) -> bool {
    result
        .error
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
