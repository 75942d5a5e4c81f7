//! Turns results into what every reporter needs: totals, disagreements and the verdict.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Reporter;
use crate::suite::Status;

/// The state of the whole project.
#[derive(Deserialize)]
pub struct Run {
    /// Each file on each engine, the engines innermost.
    pub results: Vec<FileResult>,
    pub engines: usize,
    /// Why the run fails even if no test does.
    pub problems: Vec<String>,
    pub milliseconds: f64,
    pub reporter: Reporter,
    pub colour: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FileResult {
    pub file: String,
    pub engine: String,
    /// Why the file has no tests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub tests: Vec<TestResult>,
    #[serde(skip_serializing)]
    pub milliseconds: f64,
    /// False in watch mode for a file that has not run again, and has been reported before.
    #[serde(skip_serializing)]
    pub is_fresh: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TestResult {
    /// The names of its modules, outermost first.
    pub modules: Vec<String>,
    pub name: String,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Value>,
    #[serde(default, skip_serializing)]
    pub is_not_run: bool,
}

impl Run {
    pub fn fresh(&self) -> impl Iterator<Item = &FileResult> {
        self.results.iter().filter(|result| result.is_fresh)
    }
}

impl TestResult {
    pub fn full_name(&self) -> String {
        self.modules.iter().map(|module| format!("{module} > ")).chain([self.name.clone()]).collect()
    }
}

#[derive(Default, Serialize)]
pub struct Totals {
    pub pass: usize,
    pub fail: usize,
    pub skip: usize,
    pub todo: usize,
    pub errors: usize,
    pub files: usize,
}

impl Totals {
    pub fn of<'a>(results: impl IntoIterator<Item = &'a FileResult>) -> Self {
        let mut totals = Self::default();
        for result in results {
            totals.files += 1;
            totals.errors += usize::from(result.error.is_some());
            for test in &result.tests {
                *match test.status {
                    Status::Pass => &mut totals.pass,
                    Status::Fail => &mut totals.fail,
                    Status::Skip => &mut totals.skip,
                    Status::Todo => &mut totals.todo,
                } += 1;
            }
        }
        totals
    }

    pub fn is_red(&self) -> bool {
        self.fail + self.errors > 0
    }
}

#[derive(Serialize)]
pub struct Disagreement {
    pub file: String,
    /// `None` where the engines differ on whether the file compiles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    pub verdicts: Map<String, Value>,
}

pub struct Summary {
    pub totals: Totals,
    pub disagreements: Vec<Disagreement>,
    pub passed: bool,
}

impl Summary {
    pub fn of(run: &Run) -> Self {
        let totals = Totals { files: run.results.len() / run.engines, ..Totals::of(&run.results) };
        let disagreements: Vec<_> = run.results.chunks(run.engines).flat_map(compare_engines).collect();
        Self {
            passed: !totals.is_red() && run.problems.is_empty() && disagreements.is_empty(),
            totals,
            disagreements,
        }
    }
}

/// `results` is one file on each engine.
fn compare_engines(results: &[FileResult]) -> Vec<Disagreement> {
    let [FileResult { file, .. }, _, ..] = results else { return Vec::new() };
    let verdict = |result: &FileResult, word: &str| (result.engine.clone(), Value::from(word));
    let compiles = |result| verdict(result, if result.error.is_some() { "error" } else { "compiles" });
    let mut rows = vec![Disagreement {
        file: file.clone(),
        test: None,
        verdicts: results.iter().map(compiles).collect(),
    }];
    let compiled = || results.iter().filter(|result| result.error.is_none());
    let mut positions = HashMap::new();
    for result in compiled() {
        let mut repeats: HashMap<String, usize> = HashMap::new();
        for test in &result.tests {
            let name = test.full_name();
            let repeat = *repeats.entry(name.clone()).and_modify(|count| *count += 1).or_default();
            let position = *positions.entry((name.clone(), repeat)).or_insert_with(|| {
                let verdicts = compiled().map(|result| verdict(result, "absent")).collect();
                rows.push(Disagreement { file: file.clone(), test: Some(name), verdicts });
                rows.len() - 1
            });
            rows[position].verdicts.insert(result.engine.clone(), serde_json::json!(test.status));
        }
    }
    rows.retain(|row| row.verdicts.values().any(|verdict| Some(verdict) != row.verdicts.values().next()));
    rows
}
