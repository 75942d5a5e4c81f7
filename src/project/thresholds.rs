//! What a threshold means, for coverage and for mutation.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::mutation::Findings;

/// How `score` falls short, if it does. With no score nothing has been shown, and that falls short too.
fn shortfall(score: Option<f64>, least: f64, why_none: &str) -> Option<String> {
    let measured = score.map_or(format!("unknown, as {why_none}"), |score| {
        format!("{score}%")
    });
    (least > 0.0 && score.is_none_or(|score| score < least))
        .then(|| format!("{measured}: below its threshold of {least}%."))
}

/// Each is in percent, for lines, branches and so on.
pub fn coverage_misses(
    thresholds: &[(String, f64)],
    scores: &BTreeMap<String, f64>,
) -> Vec<String> {
    let miss = |(kind, least): &(String, f64)| {
        let how = shortfall(scores.get(kind).copied(), *least, "no file was measured")?;
        Some(format!("Coverage of {kind} is {how}"))
    };
    thresholds.iter().filter_map(miss).collect()
}

/// One configuration's threshold of mutation, over its own files.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Goal {
    pub least: f64,
    /// Where it stands, if there are several.
    pub owner: Option<String>,
    pub files: Vec<String>,
    /// Whether it has mutants, of which `--since` may have left none.
    pub may_lack_score: bool,
}

impl Goal {
    pub fn miss(&self, findings: &Findings) -> Option<String> {
        let score = findings.score_of(&self.files);
        let how = shortfall(score, self.least, "no mutant was judged")
            .filter(|_| score.is_some() || !self.may_lack_score)?;
        let owner = self
            .owner
            .as_ref()
            .map(|owner| format!("{owner}: "))
            .unwrap_or_default();
        Some(format!("{owner}The mutation score is {how}"))
    }
}
