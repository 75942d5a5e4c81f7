//! Writes the results of a mutation run as JSON, in Stryker's `mutation-testing-report-schema`.
//!
//! The types here mirror that schema, and take its names. A *suite* is one test file on one engine;
//! the schema calls it a test file.

use std::path::Path;

use serde::{Serialize, Serializer};

use super::change::MutantKind;
use super::mutants::MutantPosition;
use super::report::MutationReportSettings;
use super::run::TestId;
use super::selection::OUTSIDE_TESTS;
use super::summary::{JudgedFile, JudgedMutant, MutationSummary};
use super::survey::SurveyedSuite;
use super::trial::MutantStatus;

/// The score below which the HTML report is red, unless the project has a threshold of its own.
const DEFAULT_LOW_SCORE: f64 = 60.0;
/// The score from which the HTML report is green, unless the project's threshold is higher.
const DEFAULT_HIGH_SCORE: u32 = 80;

/// The whole report.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SchemaReport<'a> {
    schema_version: &'static str,
    thresholds: SchemaThresholds,
    project_root: &'a Path,
    framework: SchemaFramework<'a>,
    files: OrderedObject<'a, SchemaFile<'a>>,
    test_files: OrderedObject<'a, SchemaTestFile<'a>>,
}

/// The scores at which the HTML report changes colour.
#[derive(Serialize)]
struct SchemaThresholds {
    high: u32,
    low: u32,
}

/// The tool that made the report.
#[derive(Serialize)]
struct SchemaFramework<'a> {
    name: &'static str,
    version: &'a str,
}

/// A file under test.
#[derive(Serialize)]
struct SchemaFile<'a> {
    language: &'a str,
    source: &'a str,
    mutants: Vec<SchemaMutant<'a>>,
}

/// A mutant and its result. Tests are given by their ids.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SchemaMutant<'a> {
    id: String,
    mutator_name: MutantKind,
    replacement: &'a str,
    location: SchemaLocation,
    status: MutantStatus,
    covered_by: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    killed_by: Option<[String; 1]>,
}

/// The text that a mutant replaces.
#[derive(Serialize)]
struct SchemaLocation {
    start: MutantPosition,
    end: MutantPosition,
}

/// A suite.
#[derive(Serialize)]
struct SchemaTestFile<'a> {
    tests: Vec<SchemaTest<'a>>,
}

/// One test of a suite.
#[derive(Serialize)]
struct SchemaTest<'a> {
    id: String,
    name: &'a str,
}

/// Pairs of a key and a value, which are written as a JSON object in their own order.
struct OrderedObject<'a, Value>(Vec<(&'a str, Value)>);

impl<Value: Serialize> Serialize for OrderedObject<'_, Value> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(entries) = self;
        serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
    }
}

/// Returns the JSON report of a mutation run.
pub fn schema_json(
    summary: &MutationSummary,
    settings: &MutationReportSettings,
) -> serde_json::Result<String> {
    // The mutants are numbered from 1, in one series through all the files.
    let mut files = Vec::new();
    let mut next_mutant_id = 1;
    for file in &summary.files {
        files.push((file.name.as_str(), schema_file(file, next_mutant_id)));
        next_mutant_id += file.mutants.len();
    }
    let mut test_files = Vec::new();
    for (suite_index, suite) in summary.suites.iter().enumerate() {
        test_files.push((suite.name.as_str(), schema_test_file(suite, suite_index)));
    }
    serde_json::to_string(&SchemaReport {
        schema_version: "2",
        thresholds: schema_thresholds(settings.threshold),
        project_root: &settings.cwd,
        framework: SchemaFramework {
            name: "sass-true-rs",
            version: &settings.version,
        },
        files: OrderedObject(files),
        test_files: OrderedObject(test_files),
    })
}

/// Returns the two scores by which a viewer colours the report: below `low` is bad, and from `high` on is good.
///
/// `low` is the lowest score that the project accepts, rounded up because the schema wants whole numbers.
fn schema_thresholds(project_threshold: Option<f64>) -> SchemaThresholds {
    let low = project_threshold.unwrap_or(DEFAULT_LOW_SCORE).ceil() as u32;
    let high = low.max(DEFAULT_HIGH_SCORE);
    SchemaThresholds { high, low }
}

/// Returns the report's entry for a file under test, whose mutants get ids from `first_mutant_id` on.
fn schema_file<'a>(file: &'a JudgedFile, first_mutant_id: usize) -> SchemaFile<'a> {
    // The extension, `scss` or `sass`, serves as the name of the language.
    let extension = file.name.rsplit('.').next().unwrap_or_default();
    let mutants = std::iter::zip(first_mutant_id.., &file.mutants)
        .map(|(id, judged)| schema_mutant(id, judged))
        .collect();
    SchemaFile {
        language: extension,
        source: file.source,
        mutants,
    }
}

/// Returns the report's entry for one mutant.
fn schema_mutant<'a>(id: usize, judged: &'a JudgedMutant) -> SchemaMutant<'a> {
    let mutant = judged.mutant;
    SchemaMutant {
        id: id.to_string(),
        mutator_name: mutant.change.kind,
        replacement: &mutant.change.replacement,
        location: SchemaLocation {
            start: mutant.start,
            end: mutant.end,
        },
        status: judged.status,
        covered_by: judged.covered_by.iter().copied().map(schema_id).collect(),
        // The schema wants a list, but we record only one failing test.
        killed_by: judged.killed_by.map(|killer| [schema_id(killer)]),
    }
}

/// Returns the report's entry for a suite. The code outside its tests is listed as its first test,
/// since that code can cover and kill mutants too.
fn schema_test_file(suite: &SurveyedSuite, suite_index: usize) -> SchemaTestFile<'_> {
    // `OUTSIDE_TESTS` is the made-up test number of the code outside any test.
    let test_numbers = std::iter::once(OUTSIDE_TESTS).chain(suite.test_names.keys().copied());
    let tests = test_numbers.map(|test| SchemaTest {
        id: schema_id(TestId { suite_index, test }),
        name: suite.test_name(test),
    });
    SchemaTestFile {
        tests: tests.collect(),
    }
}

/// Returns the id by which the report refers to a test, such as `0-12`.
fn schema_id(id: TestId) -> String {
    format!("{}-{}", id.suite_index, id.test)
}
