//! Judges `assert-error`.

use super::blocks::{BlockRun, wanted_text};
use super::compiles::{Compiles, Stop};
use super::plan::{Plan, Side};
use crate::compile::{CompileError, SIGNAL_PREFIX, unquote};
use crate::engines::route::abilities;
use crate::report::Places;
use crate::results::Assertion;

/// Leaves in `run` only an error that the block has caused.
pub fn with_own_error(
    id: u32,
    run: BlockRun,
    passes: &Compiles,
    plan: &Plan,
) -> Result<BlockRun, Stop> {
    let block = ErrorBlock {
        id,
        passes,
        plan: &plan.again_to(format!("tell whether block {id} caused an error")),
    };
    block.with_media_extends(block.without_foreign_error(run)?)
}

fn has_tripped(run: &BlockRun) -> bool {
    run.error
        .as_ref()
        .is_some_and(|error| error.message.contains(SIGNAL_PREFIX))
}

struct ErrorBlock<'a> {
    id: u32,
    passes: &'a Compiles<'a>,
    plan: &'a Plan,
}

impl ErrorBlock<'_> {
    fn run(&self, plan: Plan) -> Result<BlockRun, Stop> {
        Ok(BlockRun::of(self.passes.compile(&Plan {
            block: Some(self.id),
            ..plan
        })?))
    }

    /// An error after the block's end may be the block's, raised as Sass extends selectors or prints
    /// CSS. It may also come from later code, which the block has upset by setting a variable.
    fn without_foreign_error(&self, run: BlockRun) -> Result<BlockRun, Stop> {
        let Some(error) = run.error.as_ref().filter(|_| run.has_ended) else {
            return Ok(run);
        };
        if self.is_own_extend(error, run.last_test)? {
            return Ok(run);
        }
        // CSS is printed in order. If a wire before the block is tripped and one after it is not,
        // what stopped the printing lies between them.
        let with_wire = |side| {
            self.run(Plan {
                tripwire: Some(side),
                ..self.plan.clone()
            })
        };
        let before = with_wire(Side::Before)?;
        if before.has_ended && has_tripped(&before) {
            let after = with_wire(Side::After)?;
            if after.has_ended && !has_tripped(&after) {
                return Ok(after);
            }
        }
        Ok(BlockRun { error: None, ..run })
    }

    /// sasso must be made to look for one error, before we say that there is none.
    fn with_media_extends(&self, run: BlockRun) -> Result<BlockRun, Stop> {
        if abilities(self.passes.request).checks_media_extends
            || !run.has_ended
            || run.error.is_some()
        {
            return Ok(run);
        }
        let plan = Plan {
            checks_media_extends: true,
            ..self.plan.clone()
        };
        let checked = ErrorBlock {
            plan: &plan,
            ..*self
        };
        let marked = checked.run(plan.clone())?;
        match &marked.error {
            Some(error)
                if marked.has_ended
                    && error.trace.is_empty()
                    && checked.is_own_extend(error, marked.last_test)? =>
            {
                Ok(marked)
            }
            _ => Ok(run),
        }
    }

    /// Whether an `@extend` fails with the block and not without it, when no later test runs.
    fn is_own_extend(&self, error: &CompileError, last_test: u32) -> Result<bool, Stop> {
        if !self.may_be_at_extend(error) {
            return Ok(false);
        }
        let plan = self.plan.cut_from(last_test + 1);
        let is_raised =
            |other: Option<CompileError>| other.is_some_and(|other| other.is_same_as(error));
        Ok(is_raised(self.run(plan.clone())?.error)
            && !is_raised(self.passes.compile(&plan)?.error))
    }

    fn may_be_at_extend(&self, error: &CompileError) -> bool {
        if let Some(span) = &error.span {
            return span.text.starts_with("@extend");
        }
        // A built-in engine points at the rule or at its selector, or nowhere.
        let loaded = self.passes.loaded();
        let places = Places::new(self.passes.request, &loaded);
        places.frames(&error.trace).first().is_none_or(|frame| {
            let line = places
                .line(frame)
                .or(error.context.clone())
                .unwrap_or_default();
            let before: String = line.chars().take(frame.column.saturating_sub(1)).collect();
            let statement_start = before.rfind([';', '{', '}']).map_or(0, |at| at + 1);
            line[statement_start..].trim_start().starts_with("@extend")
        })
    }
}

pub fn record(assertion: &mut Assertion, run: BlockRun) {
    let problem = run.problem();
    let declared = || {
        assertion
            .expected
            .as_deref()
            .and_then(wanted_text)
            .map(str::to_owned)
    };
    let wanted = if run.has_started {
        run.wanted
    } else {
        declared()
    };
    assertion.expected = Some(wanted.map_or("any error".to_owned(), |text| {
        format!("an error containing: {text}")
    }));
    assertion.output = Some(run.error.map_or("no error".to_owned(), |it| {
        format!("the error: {}", unquote(&it.message))
    }));
    assertion.details = problem.map(str::to_owned);
    assertion.passed = problem.is_none();
}
