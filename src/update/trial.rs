//! Decides which rewrites of failing expectations to write, by running the tests on temporary copies of the
//! files with the rewrites applied.
//!
//! Each rewrite is a *candidate*, identified by a number. It is first `waiting`, then `on_trial`, and in the end
//! `accepted`. Or else it is dropped, and reported in `left` as an expectation that stays unchanged.
//!
//! The trial goes in *rounds*. It hands JavaScript the `texts` of the copies, JavaScript runs the tests on them,
//! and the trial judges the results. Most updates need only one round, in which every candidate passes.
//!
//! A candidate whose test still fails gets another text. If some other test breaks and no single candidate is
//! to blame, the candidates are bisected, as by `git bisect`. The number of rounds that may fail is limited.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::blame::{Baseline, Blame, Setback};
use super::candidates::{CandidateRewrite, shortlist};
use super::edit::{Edit, LeftExpectation};
use super::finding::{Reason, Rewrite};
use super::runs::TestRun;
use crate::compile::{Change, splice};

/// How many texts are tried for one candidate: the plain text, then one with more escapes for what
/// still differs, and one more for what that brings to light.
const MAX_TRIES: usize = 3;

/// How many rounds may fail before the trial gives up on the candidates that have not passed.
/// Finding one harmful candidate among a thousand takes eleven.
const MAX_FAILED_ROUNDS: usize = 40;

/// The trial of an update, as JavaScript holds it between two rounds.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct UpdateTrial {
    /// The texts on which to run the tests next, by their real paths. Empty once all is decided.
    texts: BTreeMap<String, String>,
    /// The edits to write, by file and then in source order. Empty until all is decided.
    edits: Vec<Edit>,
    /// The expectations that are left as they are.
    left: Vec<LeftExpectation>,
    #[cfg_attr(test, ts(type = "unknown"))]
    search: TrialState,
}

/// How far the trial has come. Each candidate is in `accepted`, `on_trial` or `waiting`.
#[derive(Default, Serialize, Deserialize)]
struct TrialState {
    /// The unchanged text of each file that has a candidate, by its real path.
    originals: BTreeMap<String, String>,
    baseline: Baseline,
    /// The candidates that have not been dropped. They are numbered by file, and then in source order.
    candidates: BTreeMap<usize, CandidateRewrite>,
    /// The candidates that have passed a round together. The copies of every round hold them.
    accepted: BTreeSet<usize>,
    /// The candidates that the present round adds to the accepted ones.
    on_trial: BTreeSet<usize>,
    /// The groups of candidates for later rounds. Halves join at the back, so the largest groups are
    /// tried first, and most harmless candidates are accepted before the limit on rounds is reached.
    waiting: VecDeque<BTreeSet<usize>>,
    failed_rounds: usize,
}

impl UpdateTrial {
    /// Starts a trial from the runs on the unchanged files, with all candidates in its first round.
    /// `runs` must hold every run that loads a file with a rewrite.
    pub fn start(runs: &[TestRun]) -> Self {
        // The shortlist sorts the failing expectations into `candidates` to try, and those that are `left` unchanged.
        let mut shortlist = shortlist(runs);
        // A candidate's number is its position in this order: by file, and then by offset.
        shortlist
            .candidates
            .sort_by_cached_key(|candidate| (candidate.file().to_owned(), candidate.rewrite.start));

        let mut trial = Self {
            left: shortlist.left,
            ..Self::default()
        };
        // A run's `findings` hold the unchanged text of each file for which it proposes a rewrite.
        for findings in runs.iter().filter_map(|run| run.findings.as_ref()) {
            trial.search.originals.extend(findings.texts.clone());
        }
        // Each round is compared with these results.
        trial.search.baseline = Baseline::of(runs);
        trial.search.candidates = shortlist.candidates.into_iter().enumerate().collect();
        trial.try_all_candidates();
        trial
    }

    /// Judges the results of a round, and then either prepares the next round or ends the trial.
    ///
    /// `runs` has the same test files as were given to [`Self::start`], run again on the copies. An entry is
    /// `None` if that test file loads none of the copies, and so was not run again.
    pub fn check(&mut self, runs: &[Option<TestRun>]) {
        let search = &self.search;
        let on_trial = search.candidates_numbered(&search.on_trial);
        let accepted = search.candidates_numbered(&search.accepted);
        // `blame` says what has gone wrong, compared with the results before any rewrite (the `baseline`).
        let blame = Blame::of(runs, &on_trial, &accepted, &search.baseline);

        if !blame.is_clean() {
            self.learn_from_failed_round(blame);
            self.prepare_next_round();
            return;
        }
        // The round has passed, so all candidates on trial move to the accepted ones.
        self.search.accepted.append(&mut self.search.on_trial);
        if self.search.waiting.is_empty() {
            self.decide_on_edits();
        } else {
            self.prepare_next_round();
        }
    }

    /// Reacts to a round that has failed. Each candidate that `blame` names gets another text or is dropped.
    /// If it names none, the candidates on trial are bisected. After too many failed rounds, the trial gives up
    /// on all candidates that have not been accepted.
    fn learn_from_failed_round(&mut self, blame: Blame) {
        if blame.setbacks.is_empty() {
            self.bisect_candidates_on_trial();
        }
        for (number, setback) in blame.setbacks {
            self.handle_setback(number, setback);
        }
        self.search.failed_rounds += 1;
        if self.search.failed_rounds >= MAX_FAILED_ROUNDS {
            self.drop_unproven_candidates(&Reason::TooManyHarmfulEdits);
        }
    }

    /// Drops the edits that the user has declined, which are given by their positions in `self.edits`.
    /// The trial then starts again with the rest, since those have only been tested together with the dropped ones.
    pub fn skip(&mut self, declined: &BTreeSet<usize>) {
        let numbers: Vec<usize> = self.search.candidates.keys().copied().collect();
        // Each remaining candidate has become one edit, in the same order.
        for (position, number) in numbers.into_iter().enumerate() {
            if declined.contains(&position) {
                self.drop_candidate(number, &Reason::Skipped);
            }
        }
        self.try_all_candidates();
    }

    /// Prepares a round in which every candidate is on trial.
    fn try_all_candidates(&mut self) {
        self.search.failed_rounds = 0;
        self.search.accepted.clear();
        self.search.on_trial = self.search.candidates.keys().copied().collect();
        self.prepare_next_round();
    }

    /// Takes one step towards finding the candidate on trial that has broken some other test.
    ///
    /// Several candidates are split into two halves, each of which waits for a round of its own. A single
    /// candidate must be the culprit, so it gets another text or is dropped.
    fn bisect_candidates_on_trial(&mut self) {
        let suspects: Vec<usize> = self.search.on_trial.iter().copied().collect();
        match suspects[..] {
            // The round held only accepted candidates, which passed before. So the tests give unsteady results and
            // prove nothing. With `accepted` cleared, every candidate counts as unproven and is dropped.
            [] => {
                self.search.accepted.clear();
                self.drop_unproven_candidates(&Reason::BreaksOthers);
            }
            [culprit] => {
                // Its own test has passed, and so proposes no new rewrite.
                let next_rewrite = None;
                self.try_other_text(culprit, next_rewrite, &Reason::BreaksOthers);
            }
            _ => {
                let middle = suspects[suspects.len() / 2];
                let second_half = self.search.on_trial.split_off(&middle);
                let first_half = std::mem::take(&mut self.search.on_trial);
                self.search.waiting.extend([first_half, second_half]);
            }
        }
    }

    /// Gives a candidate that is at fault another text, or drops it if no text can help.
    fn handle_setback(&mut self, number: usize, setback: Setback) {
        match setback {
            Setback::StillFails(next_rewrite) => {
                self.try_other_text(number, next_rewrite, &Reason::StillFails)
            }
            // Another test shares the expectation, and needs its old value. No text can satisfy both.
            Setback::FailsElsewhere => self.drop_candidate(number, &Reason::Shared),
        }
    }

    /// Gives the candidate with this `number` a different text for the next round. If it has no other text, or has
    /// used up its tries, it is dropped and reported with `reason`.
    ///
    /// `next_rewrite` is the rewrite that its test proposed when it failed in the last round, if there was one.
    fn try_other_text(&mut self, number: usize, next_rewrite: Option<Rewrite>, reason: &Reason) {
        let Some(candidate) = self.search.candidates.get_mut(&number) else {
            // It has been dropped already.
            return;
        };
        if candidate.tries >= MAX_TRIES {
            self.drop_candidate(number, reason);
            return;
        }
        let has_switched = candidate.rewrite.switch_text(next_rewrite);
        if has_switched {
            candidate.tries += 1;
        } else {
            self.drop_candidate(number, reason);
        }
    }

    /// Takes a candidate out of the trial. Its expectation stays unchanged, and is listed in `self.left` with `reason`.
    fn drop_candidate(&mut self, number: usize, reason: &Reason) {
        self.search.accepted.remove(&number);
        self.search.on_trial.remove(&number);
        if let Some(candidate) = self.search.candidates.remove(&number) {
            self.left.push(candidate.to_left_expectation(reason));
        }
    }

    /// Drops every candidate that has not been accepted. Their expectations are reported as unchanged, with `reason`.
    fn drop_unproven_candidates(&mut self, reason: &Reason) {
        self.search.waiting.clear();
        let numbers: Vec<usize> = self.search.candidates.keys().copied().collect();
        for number in numbers {
            if !self.search.accepted.contains(&number) {
                self.drop_candidate(number, reason);
            }
        }
    }

    /// Fills `self.texts` with the file copies for the next round, which hold the accepted candidates and
    /// those on trial. If none is on trial, the next waiting group is put on trial first.
    ///
    /// If only accepted candidates remain, they get a last round by themselves, which tests the files as they
    /// will be written. If no candidate remains, `self.texts` ends up empty.
    fn prepare_next_round(&mut self) {
        if self.search.on_trial.is_empty() {
            self.search.on_trial = self.search.waiting.pop_front().unwrap_or_default();
        }
        // Edits are the final result, so there are none while rounds go on.
        self.edits.clear();
        self.texts.clear();
        for (file, candidates) in self.search.candidates_of_round_by_file() {
            let rewritten_text = apply_candidates(self.search.original(file), &candidates);
            self.texts.insert(file.to_owned(), rewritten_text);
        }
    }

    /// Ends the trial, by turning the accepted candidates into the edits to write to the user's files.
    fn decide_on_edits(&mut self) {
        // With no texts to test, JavaScript starts no further round.
        self.texts.clear();
        // Nothing is on trial at this point, so these are the accepted candidates.
        for (file, candidates) in self.search.candidates_of_round_by_file() {
            let original = self.search.original(file);
            self.edits.extend(Edit::for_file(original, &candidates));
        }
    }
}

/// Returns the text of a file with the expectation of each candidate replaced by its new text.
fn apply_candidates(original_text: &str, candidates: &[&CandidateRewrite]) -> String {
    let mut changes: Vec<Change> = Vec::new();
    for CandidateRewrite { rewrite, .. } in candidates {
        changes.push((rewrite.range(), rewrite.replacement.text.clone()));
    }
    splice(original_text, &changes)
}

impl TrialState {
    /// Looks up the candidates that have the given numbers, and returns a map from each number to its candidate.
    fn candidates_numbered(&self, numbers: &BTreeSet<usize>) -> BTreeMap<usize, &CandidateRewrite> {
        numbers
            .iter()
            .map(|&number| (number, &self.candidates[&number]))
            .collect()
    }

    /// Returns the candidates that are accepted or on trial, grouped by file, and in source order within a file.
    fn candidates_of_round_by_file(&self) -> BTreeMap<&str, Vec<&CandidateRewrite>> {
        // The union of the two sets. Candidates are numbered in source order, and the set keeps that order.
        let in_round = &self.accepted | &self.on_trial;
        let mut by_file: BTreeMap<&str, Vec<&CandidateRewrite>> = BTreeMap::new();
        for candidate in self.candidates_numbered(&in_round).into_values() {
            by_file.entry(candidate.file()).or_default().push(candidate);
        }
        by_file
    }

    /// Returns the unchanged text of a file that has a candidate.
    fn original(&self, file: &str) -> &str {
        self.originals.get(file).map_or("", String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::super::UpdateFindings;
    use super::super::finding::{AssertionId, EnclosingRule, ExpectationId, Finding, IncludeId};
    use super::super::runs::TestOfRun;
    use super::*;
    use crate::update::style::Attempt;

    const FILE: &str = "a.test.scss";

    /// Runs a make-believe test file. Each character of its text is the expectation of one test, and
    /// passes unless it is `0`. One more test, the last, fails if a harmful expectation is rewritten.
    fn run(text: &str, harmful: &[usize]) -> TestRun {
        let mut findings: Vec<Finding> = text
            .match_indices('0')
            .map(|(test, _)| finding(text, test))
            .collect();
        if harmful.iter().any(|&test| &text[test..=test] != "0") {
            findings.push(Finding {
                assertion: AssertionId {
                    test: text.len(),
                    number: 0,
                    checks_absence: false,
                },
                expectation: None,
                rewrite: Err(Reason::Computed),
                ..finding(text, 0)
            });
        }
        let test = TestOfRun {
            is_wanted: true,
            is_skipped: false,
        };
        let texts = [(FILE.to_owned(), text.to_owned())].into();
        TestRun {
            file: FILE.to_owned(),
            tests: vec![test; text.len() + 1],
            findings: Some(UpdateFindings { findings, texts }),
            ..TestRun::default()
        }
    }

    /// Proposes `1` for the expectation of a test, and `2` as its fallback.
    fn finding(text: &str, test: usize) -> Finding {
        let range = test..test + 1;
        let digit = |attempt| if attempt == Attempt::First { "1" } else { "2" }.to_owned();
        let changes = |attempt| Ok(vec![(range.clone(), digit(attempt))]);
        let include = IncludeId {
            file: FILE.to_owned(),
            ordinal: test,
        };
        Finding {
            assertion: AssertionId {
                test,
                number: 0,
                checks_absence: false,
            },
            file: FILE.to_owned(),
            line: Some(1),
            expectation: Some(ExpectationId { include, row: 0 }),
            enclosure: EnclosingRule::Neither,
            rewrite: Rewrite::of(text, range.clone(), changes),
            error_trace: None,
        }
    }

    /// Plays the trial to its end, and returns the text of each round.
    fn play(trial: &mut UpdateTrial, run: impl Fn(&str) -> TestRun) -> Vec<String> {
        let mut rounds = Vec::new();
        while let Some(text) = trial.texts.get(FILE).cloned() {
            trial.check(&[Some(run(&text))]);
            rounds.push(text);
        }
        rounds
    }

    fn reasons(trial: &UpdateTrial) -> Vec<&str> {
        trial.left.iter().map(|left| left.reason.as_str()).collect()
    }

    #[test]
    fn harmless_rewrites_need_one_round() {
        let mut trial = UpdateTrial::start(&[run("0100", &[])]);
        assert_eq!(play(&mut trial, |text| run(text, &[])), ["1111"]);
        assert_eq!((trial.edits.len(), trial.left.len()), (3, 0));
    }

    #[test]
    fn a_rewrite_that_still_fails_gets_its_fallback() {
        let mut trial = UpdateTrial::start(&[run("0", &[])]);
        let rounds = play(&mut trial, |text| run(&text.replace('1', "0"), &[]));
        assert_eq!(rounds, ["1", "2"]);
        assert_eq!(trial.edits[0].rewrite.replacement.text, "2");
    }

    #[test]
    fn a_rewrite_that_never_passes_is_left() {
        let mut trial = UpdateTrial::start(&[run("0", &[])]);
        play(&mut trial, |_| run("0", &[]));
        assert!(trial.edits.is_empty());
        assert_eq!(reasons(&trial), [Reason::StillFails.to_string()]);
    }

    #[test]
    fn a_harmful_rewrite_is_found_and_the_last_round_has_the_final_text() {
        for culprit in 0..8 {
            let mut trial = UpdateTrial::start(&[run("00000000", &[culprit])]);
            let rounds = play(&mut trial, |text| run(text, &[culprit]));
            let mut wanted = "1111111".to_owned();
            wanted.insert(culprit, '0');
            assert_eq!(rounds.last(), Some(&wanted));
            assert_eq!(trial.edits.len(), 7);
            assert_eq!(reasons(&trial), [Reason::BreaksOthers.to_string()]);
        }
    }

    #[test]
    fn the_search_among_many_harmful_rewrites_ends_early_and_keeps_most_others() {
        let harmful: Vec<usize> = (0..128).collect();
        let mut trial = UpdateTrial::start(&[run(&"0".repeat(256), &harmful)]);
        let rounds = play(&mut trial, |text| run(text, &harmful));
        assert!(rounds.len() <= MAX_FAILED_ROUNDS + 2, "{}", rounds.len());
        assert_eq!((trial.edits.len(), trial.left.len()), (128, 128));
        assert!(trial.edits.iter().all(|edit| edit.rewrite.start >= 128));
    }

    #[test]
    fn the_edits_that_remain_after_a_skip_are_tried_again() {
        let mut trial = UpdateTrial::start(&[run("000", &[])]);
        play(&mut trial, |text| run(text, &[]));
        trial.skip(&[1].into());
        assert_eq!(play(&mut trial, |text| run(text, &[])), ["101"]);
        assert_eq!(reasons(&trial), [Reason::Skipped.to_string()]);
    }
}
