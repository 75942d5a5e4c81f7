//! Decides which rewrites to keep, from runs of the tests on copies that have them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Findings;
use super::edit::{Edit, Left};
use super::finding::{Finding, Reason, Rewrite};
use crate::compile::splice;

/// The plain text, then a careful one for what still differs, and once more for what that brings to light.
const MOST_TRIES: usize = 3;

/// One test file on one engine.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct TestRun {
    file: String,
    /// For each test, whether the user has asked to update it.
    is_wanted: Vec<bool>,
    /// If it does not compile, the real paths that it may load.
    broken: Option<Vec<String>>,
    findings: Option<Findings>,
}

/// The number of a run, and of an assertion in it.
type Failure = (usize, (usize, usize));

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Stage {
    Waiting,
    Tried,
    Kept,
}

#[derive(Serialize, Deserialize)]
struct Candidate {
    slot: String,
    file: String,
    line: Option<usize>,
    rewrite: Rewrite,
    /// The failures that it is to end.
    ends: BTreeSet<Failure>,
    stage: Stage,
    tries: usize,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    originals: BTreeMap<String, String>,
    /// Each run's file, and its number of tests unless it is broken.
    runs: Vec<(String, Option<usize>)>,
    failures: BTreeSet<Failure>,
    candidates: Vec<Candidate>,
}

#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "UpdateTrial"))]
pub struct Trial {
    /// By their real paths, the texts on which to run the tests next. Empty once all is decided.
    texts: BTreeMap<String, String>,
    /// Empty until then.
    edits: Vec<Edit>,
    left: Vec<Left>,
    #[cfg_attr(test, ts(type = "unknown"))]
    state: State,
}

fn findings(runs: &[Option<TestRun>]) -> impl Iterator<Item = (Failure, &Finding)> {
    let runs = runs
        .iter()
        .enumerate()
        .filter_map(|(number, run)| Some((number, run.as_ref()?.findings.as_ref()?)));
    runs.flat_map(|(number, it)| {
        it.all
            .iter()
            .map(move |finding| ((number, finding.assertion), finding))
    })
}

fn tests_of(failures: &BTreeSet<Failure>) -> BTreeSet<(usize, usize)> {
    failures
        .iter()
        .map(|&(run, (test, _))| (run, test))
        .collect()
}

impl Trial {
    /// `runs` has every run that loads a file with a finding.
    pub fn start(runs: &[Option<TestRun>]) -> Self {
        let all = || runs.iter().flatten();
        let state = State {
            originals: all()
                .flat_map(|it| it.findings.iter().flat_map(|it| it.texts.clone()))
                .collect(),
            runs: all()
                .map(|it| {
                    (
                        it.file.clone(),
                        it.broken.is_none().then_some(it.is_wanted.len()),
                    )
                })
                .collect(),
            failures: findings(runs).map(|it| it.0).collect(),
            candidates: Vec::new(),
        };
        let mut trial = Self {
            state,
            ..Self::default()
        };
        let mut by_place: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut unplaced = BTreeSet::new();
        for (failure, finding) in findings(runs) {
            unplaced.extend((finding.rewrite == Err(Reason::NoPlace)).then_some(failure));
            let own = finding.slot.is_none().then_some(failure.1);
            by_place
                .entry((&finding.file, &finding.slot, own))
                .or_default()
                .push((failure, finding));
        }
        let is_wanted = |(run, (test, _)): Failure| {
            runs[run]
                .as_ref()
                .is_some_and(|it| it.is_wanted.get(test) == Some(&true))
        };
        for group in by_place
            .into_values()
            .filter(|group| group.iter().any(|it| is_wanted(it.0)))
        {
            let (first, mut ends) = (
                group[0].1,
                group.iter().map(|it| it.0).collect::<BTreeSet<_>>(),
            );
            let on_other_engines: BTreeSet<_> = ends
                .iter()
                .flat_map(|&it| trial.on_each_engine(it))
                .collect();
            // An engine that knows no places follows the others.
            ends.extend(on_other_engines.intersection(&unplaced));
            let broken = all().find(|run| {
                run.broken
                    .as_ref()
                    .is_some_and(|it| it.contains(&first.file))
            });
            let other = group.iter().find(|it| {
                it.1.rewrite.as_ref().map(|it| &it.after)
                    != first.rewrite.as_ref().map(|it| &it.after)
            });
            let rewrite = match (&first.rewrite, other, broken) {
                (Err(reason), ..) => Err(reason.clone()),
                _ if ends != on_other_engines => Err(Reason::Engines),
                (
                    _,
                    Some((
                        _,
                        Finding {
                            rewrite: Err(reason),
                            ..
                        },
                    )),
                    _,
                ) => Err(reason.clone()),
                (_, Some(other), _)
                    if other.0.1 == group[0].0.1
                        && trial.on_each_engine(group[0].0).any(|it| it == other.0) =>
                {
                    Err(Reason::Engines)
                }
                (_, Some(_), _) => Err(Reason::Shared),
                (.., Some(run)) => Err(Reason::BrokenLoader(run.file.clone())),
                (Ok(rewrite), ..) => Ok(rewrite.clone()),
            };
            let (slot, file, line) = (
                first.slot.clone().unwrap_or_default(),
                first.file.clone(),
                first.line,
            );
            match rewrite {
                Ok(rewrite) => trial.state.candidates.push(Candidate {
                    slot,
                    file,
                    line,
                    rewrite,
                    ends,
                    stage: Stage::Tried,
                    tries: 1,
                }),
                Err(reason) => trial
                    .left
                    .push(Left::new(file, line, &reason, tests_of(&ends))),
            }
        }
        let followers: BTreeSet<_> = trial
            .state
            .candidates
            .iter()
            .flat_map(|it| tests_of(&it.ends))
            .collect();
        trial
            .left
            .retain(|it| it.line.is_some() || !it.tests.is_subset(&followers));
        trial.go_on(true)
    }

    fn on_each_engine(&self, (run, assertion): Failure) -> impl Iterator<Item = Failure> {
        let runs = &self.state.runs;
        (0..runs.len())
            .filter(move |&other| runs[other].0 == runs[run].0)
            .map(move |other| (other, assertion))
    }

    /// `runs` are those of `start` on `texts`, but for any that loads none of them.
    pub fn check(mut self, runs: &[Option<TestRun>]) -> Self {
        let State {
            candidates,
            failures,
            ..
        } = &self.state;
        let in_use = || {
            candidates
                .iter()
                .enumerate()
                .filter(|it| it.1.stage != Stage::Waiting)
        };
        let by_failure: BTreeMap<_, _> = in_use()
            .flat_map(|(at, it)| it.ends.iter().map(move |&failure| (failure, at)))
            .collect();
        let by_slot: BTreeMap<_, _> = in_use().map(|(at, it)| (&it.slot, at)).collect();
        let mut is_worse = runs.iter().zip(&self.state.runs).any(|(run, (_, count))| {
            run.as_ref()
                .zip(*count)
                .is_some_and(|(it, count)| it.broken.is_some() || it.is_wanted.len() != count)
        });
        // For each candidate that has failed, other text to try, or why there is none.
        let mut failed: BTreeMap<usize, Result<Option<String>, Reason>> = BTreeMap::new();
        for (failure, finding) in findings(runs).filter(|_| !is_worse).collect::<Vec<_>>() {
            let next = finding
                .rewrite
                .as_ref()
                .ok()
                .map(|it| it.careful.clone().unwrap_or_else(|| it.after.clone()));
            if let Some(&at) = by_failure.get(&failure) {
                failed.entry(at).or_insert(Ok(next));
            } else if let Some(&at) = finding.slot.as_ref().and_then(|it| by_slot.get(it)) {
                failed.insert(at, Err(Reason::Shared));
            } else if !failures.contains(&failure) {
                let (run, (test, _)) = failure;
                let in_test: Vec<_> = by_failure
                    .range((run, (test, 0))..(run, (test + 1, 0)))
                    .map(|it| *it.1)
                    .collect();
                match in_test[..] {
                    [only] => drop(failed.entry(only).or_insert(Ok(None))),
                    _ => is_worse = true,
                }
            }
        }
        let tried: Vec<_> = (0..candidates.len())
            .filter(|&at| candidates[at].stage == Stage::Tried)
            .collect();
        let is_clean = failed.is_empty() && !is_worse;
        match tried[..] {
            _ if !failed.is_empty() => {}
            _ if is_clean => self.state.candidates.iter_mut().for_each(|it| {
                it.stage = if it.stage == Stage::Waiting {
                    Stage::Tried
                } else {
                    Stage::Kept
                }
            }),
            // What has passed before fails now, so nothing can be trusted.
            [] => failed.extend((0..candidates.len()).map(|at| (at, Err(Reason::BreaksOthers)))),
            [only] => drop(
                failed.insert(
                    only,
                    candidates[only]
                        .rewrite
                        .careful
                        .as_ref()
                        .map(|_| None)
                        .ok_or(Reason::BreaksOthers),
                ),
            ),
            _ => tried[tried.len() / 2..]
                .iter()
                .for_each(|&at| self.state.candidates[at].stage = Stage::Waiting),
        }
        for (at, next) in failed.into_iter().rev() {
            self.retry(at, next);
        }
        let is_open = !is_clean
            || self
                .state
                .candidates
                .iter()
                .any(|it| it.stage != Stage::Kept);
        self.go_on(is_open)
    }

    fn retry(&mut self, at: usize, next: Result<Option<String>, Reason>) {
        let Candidate {
            rewrite,
            tries,
            stage,
            ..
        } = &mut self.state.candidates[at];
        let is_new = |it: &String| *it != rewrite.after && *tries < MOST_TRIES;
        match next.and_then(|it| {
            it.filter(is_new)
                .or(rewrite.careful.clone().filter(is_new))
                .ok_or(Reason::StillFails)
        }) {
            Ok(text) => (rewrite.after, *tries, *stage) = (text, *tries + 1, Stage::Tried),
            Err(reason) => self.leave(at, &reason),
        }
    }

    fn leave(&mut self, at: usize, reason: &Reason) {
        let Candidate {
            file, line, ends, ..
        } = self.state.candidates.remove(at);
        self.left
            .push(Left::new(file, line, reason, tests_of(&ends)));
    }

    /// The numbers are those of `edits`. What is left of them has to be tried again.
    pub fn skip(mut self, edits: &BTreeSet<usize>) -> Self {
        edits
            .iter()
            .rev()
            .for_each(|&at| self.leave(at, &Reason::Skipped));
        self.state
            .candidates
            .iter_mut()
            .for_each(|it| it.stage = Stage::Tried);
        self.go_on(true)
    }

    fn go_on(mut self, is_open: bool) -> Self {
        let State {
            candidates,
            originals,
            ..
        } = &mut self.state;
        candidates.sort_by(|one, other| {
            (&one.file, one.rewrite.start).cmp(&(&other.file, other.rewrite.start))
        });
        if candidates.iter().all(|it| it.stage == Stage::Waiting) {
            candidates.iter_mut().for_each(|it| it.stage = Stage::Tried);
        }
        (self.texts, self.edits) = Default::default();
        for own in candidates.chunk_by(|one, next| one.file == next.file) {
            let (file, original) = (
                &own[0].file,
                originals.get(&own[0].file).map_or("", String::as_str),
            );
            if is_open {
                let in_use = own
                    .iter()
                    .filter(|it| it.stage != Stage::Waiting)
                    .map(|it| &it.rewrite);
                let changes: Vec<_> = in_use
                    .map(|it| (it.start..it.start + it.before.len(), it.after.clone()))
                    .collect();
                self.texts.insert(file.clone(), splice(original, &changes));
            } else {
                self.edits.extend(Edit::all(
                    file,
                    original,
                    own.iter().map(|it| (&it.rewrite, tests_of(&it.ends))),
                ));
            }
        }
        self
    }
}
