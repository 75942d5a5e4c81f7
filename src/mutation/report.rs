//! What the terminal shows of a mutation run: each change that no test noticed, and the scores.

use std::path::PathBuf;

use serde::Deserialize;

use super::trial::Fate;
use super::unnoticed::{self, FileFindings, Finding};
use crate::report::command::{
    Annotation, Block, CommentShare, Document, Printed, ReportError, ReportSettings, Reporter,
    Style, Summary, Topic, write_reports,
};
use crate::report::{Colour, printable};

const COLUMNS: [(&str, Fate); 5] = [
    ("Killed", Fate::Killed),
    ("Timeout", Fate::Timeout),
    ("Survived", Fate::Survived),
    ("No coverage", Fate::NoCoverage),
    ("Compile error", Fate::CompileError),
];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Findings {
    files: Vec<FileFindings>,
    is_verbose: bool,
    colour: bool,
    reporters: Vec<Reporter>,
    cwd: PathBuf,
    /// Why the run fails whatever its score.
    problems: Vec<String>,
}

impl Findings {
    /// That of the files with these paths.
    pub fn score_of(&self, paths: &[String]) -> Option<f64> {
        let files = self.files.iter().filter(|file| paths.contains(&file.path));
        score(&files.flat_map(|file| &file.mutants).collect::<Vec<_>>())
    }
}

/// In percent, rounded down so that no miss reads as 100. `None` if nothing counts.
fn score(mutants: &[&Finding]) -> Option<f64> {
    let counted = mutants
        .iter()
        .filter(|it| it.status != Fate::CompileError)
        .count();
    let noticed = mutants
        .iter()
        .filter(|it| matches!(it.status, Fate::Killed | Fate::Timeout))
        .count();
    (counted > 0).then(|| (noticed * 10_000 / counted) as f64 / 100.0)
}

/// Writes the report of each reporter. `misses` has a sentence for each threshold that is not reached.
pub fn report(findings: &Findings, misses: &[String]) -> Result<Printed, ReportError> {
    let settings = ReportSettings {
        reporters: &findings.reporters,
        cwd: &findings.cwd,
        colour: findings.colour,
    };
    write_reports(&MutationReport { findings, misses }, &settings)
}

/// The results of a mutation run, with the thresholds that it misses.
struct MutationReport<'a> {
    findings: &'a Findings,
    misses: &'a [String],
}

impl MutationReport<'_> {
    /// Returns the mutants of all the files.
    fn mutants(&self) -> Vec<&Finding> {
        self.findings
            .files
            .iter()
            .flat_map(|file| &file.mutants)
            .collect()
    }
}

impl Summary for MutationReport<'_> {
    fn passed(&self) -> bool {
        self.misses.is_empty()
    }

    fn full_document(&self, style: Style) -> Document {
        let Findings {
            files, is_verbose, ..
        } = self.findings;
        let mut document = Document::new(CommentShare::Mutation);
        for paragraph in unnoticed::blocks(files, *is_verbose, style.has_colour()) {
            document.add(Block::Verbatim(paragraph));
        }
        if !files.is_empty() {
            document.add(Block::Verbatim(table(files, &self.mutants())));
        }
        if !self.misses.is_empty() {
            let lines = self.misses.join("\n");
            document.add(Block::Verbatim(
                style.paint(Colour::Red, &printable(&lines)),
            ));
        }
        document
    }

    fn short_document(&self, style: Style) -> Document {
        const PROBLEM: Topic = Topic::new(1, "problem");
        const TABLE: Topic = Topic::new(2, "table");
        const UNNOTICED: Topic = Topic::new(3, "unnoticed change");
        let Findings {
            files,
            is_verbose,
            problems,
            ..
        } = self.findings;
        let mutants = self.mutants();
        let score =
            score(&mutants).map_or("no score".to_owned(), |percent| format!("{percent:.2}%"));

        let mut document = Document::new(CommentShare::Mutation);
        document.add(Block::Title(format!("Mutation tests: {score}")));
        for problem in self.misses.iter().chain(problems) {
            document.add_about(PROBLEM, [Block::Excerpt(problem.clone())]);
        }
        for paragraph in unnoticed::blocks(files, *is_verbose, style.has_colour()) {
            document.add_about(UNNOTICED, [Block::Excerpt(paragraph)]);
        }
        if !files.is_empty() {
            document.add_about(TABLE, [Block::Excerpt(table(files, &mutants))]);
        }
        document
    }

    fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for problem in self.misses.iter().chain(&self.findings.problems) {
            annotations.push(Annotation::error("--mutate", problem));
        }
        annotations.extend(unnoticed::annotations(&self.findings.files));
        annotations
    }

    /// Refuses, since the JSON report of a mutation run is written in `lib/mutation/`.
    fn json(&self) -> serde_json::Result<String> {
        Err(serde::ser::Error::custom("it is not written by the core"))
    }
}

fn table(files: &[FileFindings], all: &[&Finding]) -> String {
    let rows = files.iter().map(|file| {
        (
            printable(&file.name).into_owned(),
            file.mutants.iter().collect(),
        )
    });
    let rows: Vec<(String, Vec<&Finding>)> = rows
        .chain([("All files".to_owned(), all.to_vec())])
        .collect();
    let width = rows
        .iter()
        .map(|(name, _)| name.chars().count())
        .max()
        .unwrap_or_default();
    let mut table = format!(
        "{:width$}    Score{}",
        "File",
        COLUMNS.map(|(title, _)| format!("  {title}")).concat()
    );
    for (name, mutants) in &rows {
        let score = score(mutants).map_or("-".to_owned(), |score| format!("{score:.2}%"));
        let cells = COLUMNS.map(|(title, fate)| {
            format!(
                "  {:>1$}",
                mutants.iter().filter(|it| it.status == fate).count(),
                title.len()
            )
        });
        table.push_str(&format!("\n{name:width$}  {score:>7}{}", cells.concat()));
    }
    table
}
