//! Writes the results of a mutation run for each reporter: the changes that no test noticed, and the scores.
//!
//! A *mutant* is a small change to a file under test, and the *score* is the percentage of mutants that the tests
//! noticed. A *threshold failure* is a sentence that says that a score is too low. A *problem* is any other
//! reason why the run fails, such as a file that cannot be mutated.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::schema::schema_json;
use super::summary::{JudgedMutant, MutationSummary, score};
use super::trial::MutantStatus;
use super::unnoticed::{self, ListStyle};
use crate::report::command::{
    Annotation, Block, CommentShare, Document, ReportError, ReportSettings, Reporter, Style,
    Summary, Topic, write_reports,
};
use crate::report::{Colour, printable};

/// The columns of the table of scores that count mutants, each with its heading.
const COUNT_COLUMNS: [(&str, MutantStatus); 5] = [
    ("Killed", MutantStatus::Killed),
    ("Timeout", MutantStatus::Timeout),
    ("Survived", MutantStatus::Survived),
    ("No coverage", MutantStatus::NoCoverage),
    ("Compile error", MutantStatus::CompileError),
];

/// How the results of a mutation run are to be reported.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct MutationReportSettings {
    reporters: Vec<Reporter>,
    /// Whether to show each change that no test runs, however many there are.
    is_verbose: bool,
    colour: bool,
    /// The working directory, from which files are named.
    pub cwd: PathBuf,
    /// Why the run fails whatever its score is.
    problems: Vec<String>,
    /// The `mutation.threshold` of the root's configuration, by which the HTML report is coloured.
    pub threshold: Option<f64>,
    /// The version of our npm package.
    pub version: String,
}

/// The reports of a mutation run.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MutationReports {
    /// One text for each reporter.
    texts: Vec<String>,
    /// The JSON report, which is written to a file whatever the reporters are.
    json: String,
    /// Whether every score reaches its threshold, and the run has no other problem.
    passed: bool,
}

/// Writes the report of each reporter that `settings` names, and the JSON report.
pub fn report(
    summary: &MutationSummary,
    threshold_failures: &[String],
    settings: &MutationReportSettings,
) -> Result<MutationReports, ReportError> {
    let results = MutationResults {
        summary,
        threshold_failures,
        settings,
        json: schema_json(summary, settings)?,
    };
    let report_settings = ReportSettings {
        reporters: &settings.reporters,
        cwd: &settings.cwd,
        colour: settings.colour,
    };
    let printed = write_reports(&results, &report_settings)?;
    Ok(MutationReports {
        texts: printed.texts,
        json: results.json,
        passed: printed.passed,
    })
}

/// All that the reporters draw from for a mutation run.
struct MutationResults<'a> {
    summary: &'a MutationSummary<'a>,
    threshold_failures: &'a [String],
    settings: &'a MutationReportSettings,
    /// The JSON report.
    json: String,
}

impl MutationResults<'_> {
    /// Returns each reason why the run fails: the threshold failures, and then the other problems.
    fn reasons_to_fail(&self) -> impl Iterator<Item = &String> {
        self.threshold_failures
            .iter()
            .chain(&self.settings.problems)
    }

    /// Returns the paragraphs that list the changes which no test noticed.
    fn unnoticed_paragraphs(&self, style: Style) -> Vec<String> {
        let list_style = ListStyle {
            is_verbose: self.settings.is_verbose,
            colour: style.has_colour(),
        };
        unnoticed::paragraphs(self.summary, list_style)
    }
}

impl Summary for MutationResults<'_> {
    /// Returns whether every score reaches its threshold, and the run has no other problem.
    fn passed(&self) -> bool {
        self.threshold_failures.is_empty() && self.settings.problems.is_empty()
    }

    /// Returns the report for a terminal: the unnoticed changes, the table of scores, and any threshold
    /// failures in red.
    fn full_document(&self, style: Style) -> Document {
        let mut document = Document::new(CommentShare::Mutation);
        for paragraph in self.unnoticed_paragraphs(style) {
            document.add(Block::Verbatim(paragraph));
        }
        if !self.summary.files.is_empty() {
            document.add(Block::Verbatim(score_table(self.summary)));
        }
        if !self.threshold_failures.is_empty() {
            let lines = self.threshold_failures.join("\n");
            let red_lines = style.paint(Colour::Red, &printable(&lines));
            document.add(Block::Verbatim(red_lines));
        }
        document
    }

    /// Returns the report for a comment on a pull request, with the score in its title.
    fn short_document(&self, style: Style) -> Document {
        // Where room is short, the topic with the highest number is cut first.
        const PROBLEM: Topic = Topic::new(1, "problem");
        const TABLE: Topic = Topic::new(2, "table");
        const UNNOTICED: Topic = Topic::new(3, "unnoticed change");

        // All reports share one comment, and this one may fill only its own share of it.
        let mut document = Document::new(CommentShare::Mutation);
        let total_score = score_text(score(self.summary.mutants()), "no score");
        document.add(Block::Title(format!("Mutation tests: {total_score}")));
        for reason in self.reasons_to_fail() {
            document.add_about(PROBLEM, [Block::Excerpt(reason.clone())]);
        }
        for paragraph in self.unnoticed_paragraphs(style) {
            document.add_about(UNNOTICED, [Block::Excerpt(paragraph)]);
        }
        if !self.summary.files.is_empty() {
            document.add_about(TABLE, [Block::Excerpt(score_table(self.summary))]);
        }
        document
    }

    /// Returns an error for each reason to fail, and a warning for each statement with an unnoticed change.
    fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for reason in self.reasons_to_fail() {
            annotations.push(Annotation::error("--mutate", reason));
        }
        annotations.extend(unnoticed::annotations(self.summary));
        annotations
    }

    /// Returns the report in the format of `mutation-testing-report-schema`.
    fn json(&self) -> serde_json::Result<String> {
        Ok(self.json.clone())
    }
}

/// Returns the table of scores and counts, with a row for each file and one for all of them.
fn score_table(summary: &MutationSummary) -> String {
    const TOTAL_NAME: &str = "All files";
    let names: Vec<_> = summary
        .files
        .iter()
        .map(|file| printable(&file.name))
        .collect();
    let name_lengths = names.iter().map(|name| name.chars().count());
    let name_width = name_lengths.fold(TOTAL_NAME.len(), usize::max);

    let mut heading = format!("{:name_width$}    Score", "File");
    for (column_heading, _) in COUNT_COLUMNS {
        heading += &format!("  {column_heading}");
    }
    let mut rows = vec![heading];
    for (name, file) in names.iter().zip(&summary.files) {
        rows.push(table_row(name, name_width, file.mutants.iter()));
    }
    rows.push(table_row(TOTAL_NAME, name_width, summary.mutants()));
    rows.join("\n")
}

/// Returns one row of the table: a name, the score of `mutants`, and how many have each status.
fn table_row<'a>(
    name: &str,
    name_width: usize,
    mutants: impl Iterator<Item = &'a JudgedMutant<'a>> + Clone,
) -> String {
    let score_cell = score_text(score(mutants.clone()), "-");
    // The score's column is 7 wide, to fit `100.00%`.
    let mut row = format!("{name:name_width$}  {score_cell:>7}");
    for (heading, status) in COUNT_COLUMNS {
        let count = mutants
            .clone()
            .filter(|mutant| mutant.status == status)
            .count();
        let width = heading.len();
        row += &format!("  {count:>width$}");
    }
    row
}

/// Returns a score as a percentage with two decimals, or `if_missing` if there is no score.
fn score_text(score: Option<f64>, if_missing: &str) -> String {
    match score {
        Some(percent) => format!("{percent:.2}%"),
        None => if_missing.to_owned(),
    }
}
