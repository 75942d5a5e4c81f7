//! Judges `assert-error`.

use std::collections::HashMap;
use std::convert::Infallible;

use super::alone::Alone;
use super::passes::{Passes, Stop};
use super::plan::{Plan, Side};
use super::signals::{Signal, signals};
use crate::compile::{CompileError, Outcome, SIGNAL_PREFIX, unquote};
use crate::engines::route::{abilities, side_by_side};
use crate::report::Places;
use crate::results::{Assertion, unescape};

/// What one compile with a block switched on shows of it. Its wanted text is taken from there too,
/// since that may differ from one compile to the next.
#[derive(Default)]
struct Trial {
    last_test: u32,
    wanted: Option<String>,
    has_started: bool,
    has_ended: bool,
    hides_assertion: bool,
    error: Option<CompileError>,
}

impl Trial {
    fn read(outcome: Outcome) -> Self {
        // The block that runs is the first to start after it has said what it wants.
        let (mut trial, mut has_spoken, mut id) = (Self::default(), false, None);
        for signal in signals(&outcome) {
            match signal {
                Signal::Wants(quoted) => {
                    (trial.wanted, has_spoken) = (wanted_text(quoted).map(unescape), true)
                }
                Signal::AfterTests(count) => trial.last_test = count,
                Signal::BlockStart(block) if has_spoken && id.is_none() => {
                    (trial.has_started, id) = (true, Some(block))
                }
                Signal::BlockEnd(block) if Some(block) == id => trial.has_ended = true,
                Signal::Failed(_) => trial.hides_assertion |= trial.has_started && !trial.has_ended,
                _ => {}
            }
        }
        Self { error: outcome.error, ..trial }
    }

    fn raised_what_it_wants(&self) -> bool {
        let wanted = self.wanted.as_deref().unwrap_or_default();
        let is_wanted = self.error.as_ref().is_some_and(|error| unquote(&error.message).contains(wanted));
        self.has_started && !self.has_ended && !self.hides_assertion && is_wanted
    }

    fn has_tripped(&self) -> bool {
        self.error.as_ref().is_some_and(|error| error.message.contains(SIGNAL_PREFIX))
    }
}

/// The text that a block's message must contain. The library quotes it to keep its spaces.
pub fn wanted_text(quoted: &str) -> Option<&str> {
    quoted.strip_prefix('"')?.strip_suffix('"')
}

#[derive(Default)]
pub struct Shortcuts<'a> {
    pub alone: Option<&'a Alone>,
    /// Whether the engine can fork, and has not yet been asked to.
    pub puts_off_forks: bool,
}

fn trials_of(forked: Vec<(u32, Outcome)>) -> impl Iterator<Item = (u32, Trial)> {
    forked.into_iter().filter(|(_, it)| it.is_judged()).map(|(id, outcome)| (id, Trial::read(outcome)))
}

/// `forked` has the blocks that the engine has already tried in a fork.
pub fn judge(
    assertions: Vec<&mut Assertion>,
    forked: Vec<(u32, Outcome)>,
    passes: &Passes,
    plan: &Plan,
    Shortcuts { alone, puts_off_forks }: Shortcuts,
) -> Result<(), Stop> {
    let (route, mut trials) = (passes.request, trials_of(forked).collect::<HashMap<_, _>>());
    let block = |id| Block { id, passes, plan };
    let untried = |trials: &HashMap<u32, Trial>| -> Vec<u32> {
        assertions.iter().filter_map(|it| it.id).filter(|id| !trials.contains_key(id)).collect()
    };

    if let Some(alone) = alone {
        // Only a pass is taken from a block that runs alone. Any other result is that of the whole file.
        let Ok(passed) = side_by_side(route, &untried(&trials), |&id| {
            let pass = alone.run(id, passes).map(Trial::read).filter(Trial::raised_what_it_wants);
            Ok::<_, Infallible>(pass.map(|trial| (id, trial)))
        });
        trials.extend(passed.into_iter().flatten());
    }
    // A fork costs about a twentieth of a compile, and there is one for every block.
    if puts_off_forks && untried(&trials).len() > 1 + assertions.len() / 20 {
        trials
            .extend(trials_of(passes.compile(&Plan { is_main: true, forks: true, ..plan.clone() })?.blocks));
    }
    trials.extend(side_by_side(route, &untried(&trials), |&id| {
        block(id).run(plan.clone()).map(|it| (id, it))
    })?);
    for assertion in assertions {
        if let Some((id, trial)) = assertion.id.and_then(|id| trials.remove_entry(&id)) {
            let trial = block(id).without_foreign_error(trial)?;
            record(assertion, block(id).with_media_extends(trial)?);
        }
    }
    Ok(())
}

struct Block<'a> {
    id: u32,
    passes: &'a Passes<'a>,
    plan: &'a Plan,
}

impl Block<'_> {
    fn run(&self, plan: Plan) -> Result<Trial, Stop> {
        Ok(Trial::read(self.passes.compile(&Plan { block: Some(self.id), ..plan })?))
    }

    /// An error after the block's end may be the block's, raised as Sass extends selectors or prints
    /// CSS. It may also come from later code, which the block has upset by setting a variable.
    fn without_foreign_error(&self, trial: Trial) -> Result<Trial, Stop> {
        let Some(error) = trial.error.as_ref().filter(|_| trial.has_ended) else {
            return Ok(trial);
        };
        if self.is_own_extend(error, trial.last_test)? {
            return Ok(trial);
        }
        // CSS is printed in order. If a wire before the block is tripped and one after it is not,
        // what stopped the printing lies between them.
        let with_wire = |side| self.run(Plan { tripwire: Some(side), ..self.plan.clone() });
        let before = with_wire(Side::Before)?;
        if before.has_ended && before.has_tripped() {
            let after = with_wire(Side::After)?;
            if after.has_ended && !after.has_tripped() {
                return Ok(after);
            }
        }
        Ok(Trial { error: None, ..trial })
    }

    /// sasso must be made to look for one error, before we say that there is none.
    fn with_media_extends(&self, trial: Trial) -> Result<Trial, Stop> {
        if abilities(self.passes.request).checks_media_extends || !trial.has_ended || trial.error.is_some() {
            return Ok(trial);
        }
        let plan = Plan { checks_media_extends: true, ..self.plan.clone() };
        let checked = Block { plan: &plan, ..*self };
        let marked = checked.run(plan.clone())?;
        match &marked.error {
            Some(error)
                if marked.has_ended
                    && error.trace.is_empty()
                    && checked.is_own_extend(error, marked.last_test)? =>
            {
                Ok(marked)
            }
            _ => Ok(trial),
        }
    }

    /// Whether an `@extend` fails with the block and not without it, when no later test runs.
    fn is_own_extend(&self, error: &CompileError, last_test: u32) -> Result<bool, Stop> {
        if !self.may_be_at_extend(error) {
            return Ok(false);
        }
        let plan = self.plan.cut_from(last_test + 1);
        let is_raised = |other: Option<CompileError>| other.is_some_and(|other| other.is_same_as(error));
        Ok(is_raised(self.run(plan.clone())?.error) && !is_raised(self.passes.compile(&plan)?.error))
    }

    fn may_be_at_extend(&self, error: &CompileError) -> bool {
        if let Some(span) = &error.span {
            return span.text.starts_with("@extend");
        }
        // A built-in engine points at the rule or at its selector, or nowhere.
        let loaded = self.passes.loaded();
        let places = Places::new(self.passes.request, &loaded);
        places.frames(&error.trace).first().is_none_or(|frame| {
            let line = places.line(frame).or(error.context.clone()).unwrap_or_default();
            let before: String = line.chars().take(frame.column.saturating_sub(1)).collect();
            let statement_start = before.rfind([';', '{', '}']).map_or(0, |at| at + 1);
            line[statement_start..].trim_start().starts_with("@extend")
        })
    }
}

fn record(assertion: &mut Assertion, trial: Trial) {
    let text = trial.error.map(|error| unquote(&error.message));
    let declared = || assertion.expected.as_deref().and_then(wanted_text).map(str::to_owned);
    let wanted = if trial.has_started { trial.wanted } else { declared() };
    let problem = match &text {
        _ if !trial.has_started => Some("the block was not reached when the file was compiled again"),
        _ if trial.hides_assertion => Some("an assertion inside the block failed, or cannot be judged there"),
        None => Some("the block raised no error"),
        Some(text) if !text.contains(wanted.as_deref().unwrap_or_default()) => {
            Some("the block raised another error")
        }
        Some(_) => None,
    };
    assertion.expected =
        Some(wanted.map_or("any error".to_owned(), |text| format!("an error containing: {text}")));
    assertion.output = Some(text.map_or("no error".to_owned(), |text| format!("the error: {text}")));
    assertion.details = problem.map(str::to_owned);
    assertion.passed = problem.is_none();
}
