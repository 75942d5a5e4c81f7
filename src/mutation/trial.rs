//! Judges one mutant by one test file.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::mutants::Mutant;
use super::sharing::{Narrowed, Sharing};
use crate::compile::{Edits, Entry, ErrorKind, Request, Shortcut, Syntax, UNNAMED, splice};
use crate::copies::compile_copies;
use crate::coverage::{Outline, Subject};
use crate::engines::route::{self, Caller};
use crate::suite::{self, Compiles, Plan, Selection};

const UNKNOWN_FILE: &str = "The mutant's file is not known.";

/// The names are those of `mutation-testing-report-schema`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Fate {
    Killed,
    Survived,
    NoCoverage,
    Timeout,
    CompileError,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Trial {
    /// That of the mutant's file.
    hash: String,
    mutant: Mutant,
    /// Without it, the mutant is only parsed.
    suite: Option<TrialSuite>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct TrialSuite {
    origins: Vec<String>,
    reaching: BTreeSet<u32>,
    sharing: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "MutantVerdict"))]
pub struct Verdict {
    status: Fate,
    /// The number of the test that noticed, if it was one.
    killer: Option<u32>,
}

/// An error is the engine's fault, and says nothing of the mutant.
pub fn judge(
    request: &Request,
    Trial {
        hash,
        mutant,
        suite,
    }: &Trial,
    caller: &dyn Caller,
) -> Result<Verdict, String> {
    let subject = Subject::with_hash(hash).ok_or(UNKNOWN_FILE)?;
    let verdict = |status, killer| Ok(Verdict { status, killer });
    let parses = || parses(request, &subject.outline, mutant, caller);
    let Some(TrialSuite {
        origins,
        reaching,
        sharing,
    }) = suite
    else {
        return verdict(
            if parses()? {
                Fate::NoCoverage
            } else {
                Fate::CompileError
            },
            None,
        );
    };
    let (sharing, text) = (
        Sharing::kept(*sharing).ok_or(UNKNOWN_FILE)?,
        Arc::from(&*subject.outline.text),
    );
    // Also says whether the verdict holds. A compile that runs away may have lost its signals.
    let run = |mut edits: Edits, selection: Selection, watched: &BTreeSet<u32>, shortcut| {
        origins.iter().for_each(|it| {
            edits.add(
                it,
                &text,
                [(mutant.range.clone(), mutant.replacement.clone())],
            )
        });
        let (request, holds) = (
            Request {
                edits,
                ..request.quiet().to("for a mutant, ")
            },
            AtomicBool::new(true),
        );
        let compile = |request: &Request| {
            let outcome = compile_copies(request, &(), caller);
            let has_written = suite::tests_with_side_effects(&outcome)
                .iter()
                .any(|test| watched.contains(test));
            holds.fetch_and(!has_written && outcome.is_judged(), Relaxed);
            outcome
        };
        let shortcut = (!selection.is_all()).then_some(shortcut);
        let plan = Plan {
            selection,
            shortcut,
            signals_ends: !watched.is_empty(),
            ..Plan::to("run the tests")
        };
        let failure = suite::first_failure(
            &Compiles::new(&request, &compile, Arc::clone(&sharing.learnt)),
            plan,
            caller,
        );
        (failure, holds.into_inner())
    };
    let narrowed = sharing
        .narrowed(reaching)
        .filter(|_| request.allows(Shortcut::Narrow));
    let narrowed = narrowed.map(
        |Narrowed {
             selection,
             watched,
             write_signals,
         }| { run(write_signals.clone(), selection, &watched, Shortcut::Narrow) },
    );
    let all = || {
        run(
            Edits::default(),
            sharing.tests_to_run(reaching),
            &BTreeSet::new(),
            Shortcut::Select,
        )
    };
    let (failure, _) = narrowed.filter(|(_, holds)| *holds).unwrap_or_else(all);
    match failure {
        None => verdict(Fate::Survived, None),
        Some(failure) => match failure.error.map(|error| (error.kind, error.message)) {
            Some((ErrorKind::Limit, _)) => verdict(Fate::Timeout, None),
            Some((ErrorKind::Unavailable | ErrorKind::Setup, message)) => Err(message),
            Some(_) if !parses()? => verdict(Fate::CompileError, None),
            _ => verdict(Fate::Killed, failure.test),
        },
    }
}

/// Sass parses a file whole before it loads anything. So the mutant's top-level statement is put after a rule that
/// fails at once, and parses if that is the error.
fn parses(
    request: &Request,
    Outline {
        text,
        scanned,
        syntax,
        ..
    }: &Outline,
    mutant: &Mutant,
    caller: &dyn Caller,
) -> Result<bool, String> {
    const MARK: &str = "sass-true-rs-parsed";
    let separator = if *syntax == Syntax::Scss { ";" } else { "" };
    let mutated = splice(text, &[(mutant.range.clone(), mutant.replacement.clone())]);
    let starts = || {
        scanned
            .iter()
            .filter(|it| it.parent.is_none() && !it.rule(text).0.starts_with("else"))
            .map(|it| it.head.start)
    };
    let start = starts()
        .take_while(|&at| at <= mutant.range.start)
        .last()
        .unwrap_or(0);
    let end = starts()
        .find(|&at| at >= mutant.range.end)
        .unwrap_or(text.len())
        + mutated.len()
        - text.len();
    let excerpt = request
        .allows(Shortcut::Excerpt)
        .then_some(Shortcut::Excerpt);
    let (source, expected) = match excerpt {
        Some(_) => (
            Some(format!(
                "@error {MARK}{separator}\n{}",
                &mutated[start..end]
            )),
            MARK,
        ),
        None => (
            Some(format!("@use '{MARK}'{separator}\n{mutated}")),
            "Can't find stylesheet",
        ),
    };
    let entry = Entry {
        origin: UNNAMED.to_owned(),
        source,
        syntax: Some(*syntax),
        ..Entry::default()
    };
    let quiet = Request {
        entry,
        deprecations: Default::default(),
        ..request.clone()
    }
    .to("parse a mutant")
    .taking(excerpt);
    match route::compile(&quiet, caller).error {
        Some(error) if error.kind == ErrorKind::Unavailable => Err(error.message),
        error => Ok(error
            .is_none_or(|error| error.kind != ErrorKind::Sass || error.message.contains(expected))),
    }
}
