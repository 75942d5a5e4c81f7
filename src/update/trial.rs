//! Decides which candidate rewrites to keep, by having the tests run on copies that hold them.
//!
//! The trial goes in rounds. It gives JavaScript the texts of the copies, JavaScript runs the tests
//! on those, and the trial judges the results. Its whole state crosses to JavaScript and back in
//! between. Most updates need one round, in which every candidate passes.
//!
//! A candidate that still fails gets another text. If something else gets worse and no single
//! candidate is to blame, the candidates are tried in halves.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use serde::{Deserialize, Serialize};

use super::blame::{Baseline, Blame, Setback};
use super::candidates::{Candidate, shortlist};
use super::edit::{Edit, Left};
use super::finding::{Reason, Rewrite};
use super::runs::TestRun;
use crate::compile::{Change, splice};

/// How many texts are tried for one candidate: the plain text, then one with more escapes for what
/// still differs, and one more for what that brings to light.
const MOST_TRIES: usize = 3;

/// The trial of an update, as JavaScript holds it between two rounds.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct UpdateTrial {
    /// The texts on which to run the tests next, by their real paths. Empty once all is decided.
    texts: BTreeMap<String, String>,
    /// The edits to write, in the order of their files and places. Empty until all is decided.
    edits: Vec<Edit>,
    /// The expectations that are left as they are.
    left: Vec<Left>,
    #[cfg_attr(test, ts(type = "unknown"))]
    search: Search,
}

/// How far the trial has come. Each candidate is in `kept`, `on_trial` or `waiting`.
#[derive(Default, Serialize, Deserialize)]
struct Search {
    /// The unchanged text of each file that has a candidate, by its real path.
    originals: BTreeMap<String, String>,
    baseline: Baseline,
    /// The candidates that have not been dropped. Their numbers follow their files and places.
    candidates: BTreeMap<usize, Candidate>,
    /// The candidates that have passed a round together. The copies of every round hold them.
    kept: BTreeSet<usize>,
    /// The candidates that the present round adds to the kept ones.
    on_trial: BTreeSet<usize>,
    /// The candidates for later rounds.
    waiting: BTreeSet<usize>,
}

impl UpdateTrial {
    /// Starts a trial from the runs on the unchanged files, with all candidates in its first round.
    /// `runs` must hold every run that loads a file with a rewrite.
    pub fn start(runs: &[TestRun]) -> Self {
        let mut shortlist = shortlist(runs);
        shortlist
            .candidates
            .sort_by_cached_key(|candidate| (candidate.file().to_owned(), candidate.rewrite.start));

        let mut trial = Self {
            left: shortlist.left,
            ..Self::default()
        };
        for found in runs.iter().filter_map(|run| run.findings.as_ref()) {
            trial.search.originals.extend(found.texts.clone());
        }
        trial.search.baseline = Baseline::of(runs);
        trial.search.candidates = shortlist.candidates.into_iter().enumerate().collect();
        trial.try_all_candidates();
        trial
    }

    /// Takes the results of a round, and then prepares the next round or decides on the edits.
    /// `runs` are those of [`Self::start`], repeated on `texts`. One that loads none of these is `None`.
    pub fn check(&mut self, runs: &[Option<TestRun>]) {
        let blame = Blame::of(runs, &self.search.in_use(), &self.search.baseline);
        if blame.is_clean() {
            self.search.kept.append(&mut self.search.on_trial);
            if self.search.waiting.is_empty() {
                self.decide_on_edits();
                return;
            }
            self.search.on_trial = mem::take(&mut self.search.waiting);
        } else if blame.setbacks.is_empty() {
            self.narrow_down_harm();
        } else {
            for (number, setback) in blame.setbacks {
                self.handle_setback(number, setback);
            }
        }
        self.prepare_next_round();
    }

    /// Drops the edits that the user has declined, which are given by their positions in `edits`.
    /// The others have to be tried again, since they have only passed together with those.
    pub fn skip(&mut self, declined: &BTreeSet<usize>) {
        let numbers: Vec<usize> = self.search.candidates.keys().copied().collect();
        for (position, number) in numbers.into_iter().enumerate() {
            if declined.contains(&position) {
                self.drop_candidate(number, &Reason::Skipped);
            }
        }
        self.try_all_candidates();
    }

    /// Prepares a round in which every candidate is on trial.
    fn try_all_candidates(&mut self) {
        self.search.kept.clear();
        self.search.on_trial = self.search.candidates.keys().copied().collect();
        self.prepare_next_round();
    }

    /// Takes one step towards the candidate that has made some other result worse.
    fn narrow_down_harm(&mut self) {
        let suspects: Vec<usize> = self.search.on_trial.iter().copied().collect();
        match suspects[..] {
            // Candidates that have passed together now fail, so no round can be trusted.
            [] => self.drop_all_candidates(&Reason::BreaksOthers),
            [culprit] if self.search.candidates[&culprit].rewrite.careful.is_some() => {
                self.try_other_text(culprit, None);
            }
            [culprit] => self.drop_candidate(culprit, &Reason::BreaksOthers),
            _ => {
                let middle = suspects[suspects.len() / 2];
                let second_half = self.search.on_trial.split_off(&middle);
                self.search.waiting.extend(second_half);
            }
        }
    }

    /// Gives a candidate that is at fault another text, or drops it if no text can help.
    fn handle_setback(&mut self, number: usize, setback: Setback) {
        match setback {
            Setback::StillFails(next_rewrite) => self.try_other_text(number, next_rewrite),
            Setback::FailsElsewhere => self.drop_candidate(number, &Reason::Shared),
        }
    }

    /// Puts a candidate on trial again with a text that differs from its present one, or drops it
    /// if there is none. `next_rewrite` is what its failure on the copies has asked for.
    fn try_other_text(&mut self, number: usize, next_rewrite: Option<Rewrite>) {
        let Some(candidate) = self.search.candidates.get_mut(&number) else {
            return;
        };
        if candidate.tries < MOST_TRIES && candidate.rewrite.switch_text(next_rewrite) {
            candidate.tries += 1;
            self.search.kept.remove(&number);
            self.search.on_trial.insert(number);
        } else {
            self.drop_candidate(number, &Reason::StillFails);
        }
    }

    /// Takes a candidate out of the trial, and reports its expectation as left.
    fn drop_candidate(&mut self, number: usize, reason: &Reason) {
        self.search.kept.remove(&number);
        self.search.on_trial.remove(&number);
        self.search.waiting.remove(&number);
        if let Some(candidate) = self.search.candidates.remove(&number) {
            self.left.push(candidate.to_left(reason));
        }
    }

    /// Takes every candidate out of the trial, and reports their expectations as left.
    fn drop_all_candidates(&mut self, reason: &Reason) {
        let numbers: Vec<usize> = self.search.candidates.keys().copied().collect();
        for number in numbers {
            self.drop_candidate(number, reason);
        }
    }

    /// Sets `texts` to the copies for the next round. It is empty if no candidate remains.
    fn prepare_next_round(&mut self) {
        if self.search.kept.is_empty() && self.search.on_trial.is_empty() {
            self.search.on_trial = mem::take(&mut self.search.waiting);
        }
        self.edits.clear();
        self.texts.clear();
        for (file, candidates) in self.search.in_use_by_file() {
            let changes: Vec<Change> = candidates
                .iter()
                .map(|candidate| (candidate.rewrite.range(), candidate.rewrite.after.clone()))
                .collect();
            let copy = splice(self.search.original(file), &changes);
            self.texts.insert(file.to_owned(), copy);
        }
    }

    /// Ends the trial, by turning the kept candidates into edits.
    fn decide_on_edits(&mut self) {
        self.texts.clear();
        for (file, candidates) in self.search.in_use_by_file() {
            let original = self.search.original(file);
            self.edits.extend(Edit::for_file(original, &candidates));
        }
    }
}

impl Search {
    /// Returns the candidates that the copies of the present round hold, by their numbers.
    fn in_use(&self) -> BTreeMap<usize, &Candidate> {
        self.kept
            .union(&self.on_trial)
            .map(|&number| (number, &self.candidates[&number]))
            .collect()
    }

    /// Returns the candidates of the present round for each file, in the order of their places.
    fn in_use_by_file(&self) -> BTreeMap<&str, Vec<&Candidate>> {
        let mut by_file: BTreeMap<&str, Vec<&Candidate>> = BTreeMap::new();
        for candidate in self.in_use().into_values() {
            by_file.entry(candidate.file()).or_default().push(candidate);
        }
        by_file
    }

    /// Returns the unchanged text of a file that has a candidate.
    fn original(&self, file: &str) -> &str {
        self.originals.get(file).map_or("", String::as_str)
    }
}
