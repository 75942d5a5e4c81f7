//! Checks coverage and mutation scores against the thresholds of a configuration. A score that falls short
//! gives a message for the user, and any such message fails the run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::mutation::MutationSummary;

/// Returns the end of a sentence that says how `score` falls short of `threshold`, or `None` if it does not.
///
/// A missing score falls short of any threshold above zero, since nothing has been shown.
/// `why_no_score` explains that case to the user. Both numbers are percentages.
///
/// A score of 72 and a threshold of 80 give `72%: below its threshold of 80%.`
fn shortfall(score: Option<f64>, threshold: f64, why_no_score: &str) -> Option<String> {
    if threshold <= 0.0 {
        return None;
    }
    let measured = match score {
        Some(percent) if percent >= threshold => return None,
        Some(percent) => format!("{percent}%"),
        None => format!("unknown, as {why_no_score}"),
    };
    Some(format!("{measured}: below its threshold of {threshold}%."))
}

/// Returns a message for each threshold of coverage that its score does not reach.
///
/// Thresholds and scores are percentages, and each is keyed by its metric, such as `lines`.
pub fn coverage_misses(
    thresholds: &[(String, f64)],
    scores: &BTreeMap<String, f64>,
) -> Vec<String> {
    let mut messages = Vec::new();
    for (metric, threshold) in thresholds {
        let score = scores.get(metric).copied();
        if let Some(shortfall) = shortfall(score, *threshold, "no file was measured") {
            messages.push(format!("Coverage of {metric} is {shortfall}"));
        }
    }
    messages
}

/// One configuration's `mutation.threshold`, with the files that must reach it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MutationThreshold {
    /// The lowest score that passes, in percent.
    pub percent: f64,
    /// The configuration's folder, by which a message names it. `None` if the run has only one.
    pub folder: Option<String>,
    /// The real paths of the configuration's files that have mutants.
    pub files: Vec<String>,
    /// Whether it passes with no score. That is so if `--since` may have dropped all of its mutants.
    pub may_lack_score: bool,
}

impl MutationThreshold {
    /// Returns a message if the mutation score of this threshold's files is too low, and `None` if it passes.
    /// `summary` has the results of the whole mutation run.
    pub fn failure_message(&self, summary: &MutationSummary) -> Option<String> {
        let score = summary.score_of(&self.files);
        // With `--since`, all mutants of these files may have been left out, and then no score is fine.
        if score.is_none() && self.may_lack_score {
            return None;
        }
        let shortfall = shortfall(score, self.percent, "no mutant was judged")?;
        Some(match &self.folder {
            Some(folder) => format!("{folder}: The mutation score is {shortfall}"),
            None => format!("The mutation score is {shortfall}"),
        })
    }
}
