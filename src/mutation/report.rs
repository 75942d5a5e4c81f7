//! What the terminal shows of a mutation run: each change that no test noticed, and the scores.

use std::path::PathBuf;

use serde::Deserialize;

use super::trial::Fate;
use super::unnoticed::{self, FileFindings, Finding};
use crate::report::github::{self, Annotation};
use crate::report::markdown::{Room, fitted, short_block};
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
    reporters: Vec<MutationReporter>,
    cwd: PathBuf,
    /// Why the run fails whatever its score.
    problems: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
enum MutationReporter {
    Pretty,
    Github,
    Markdown,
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

pub fn report(findings: &Findings, misses: &[String]) -> Vec<String> {
    let write = |reporter: &MutationReporter| match reporter {
        MutationReporter::Pretty => pretty(findings, misses),
        MutationReporter::Markdown => markdown(findings, misses),
        MutationReporter::Github => {
            let misses = misses
                .iter()
                .chain(&findings.problems)
                .map(|it| Annotation::error("--mutate", it));
            github::write(
                misses
                    .chain(unnoticed::annotations(&findings.files))
                    .collect(),
                &findings.cwd,
            )
        }
    };
    findings.reporters.iter().map(write).collect()
}

fn pretty(
    Findings {
        files,
        is_verbose,
        colour,
        ..
    }: &Findings,
    misses: &[String],
) -> String {
    let all: Vec<&Finding> = files.iter().flat_map(|file| &file.mutants).collect();
    let mut blocks = unnoticed::blocks(files, *is_verbose, *colour);
    blocks.extend((!files.is_empty()).then(|| table(files, &all)));
    let misses = printable(&misses.join("\n")).into_owned();
    blocks.extend((!misses.is_empty()).then(|| Colour::Red.paint(&misses, *colour)));
    blocks
        .iter()
        .map(|it| format!("{it}\n"))
        .collect::<Vec<_>>()
        .join("\n")
}

fn markdown(
    Findings {
        files,
        is_verbose,
        problems,
        ..
    }: &Findings,
    misses: &[String],
) -> String {
    let all: Vec<&Finding> = files.iter().flat_map(|file| &file.mutants).collect();
    let score = score(&all).map_or("no score".to_owned(), |it| format!("{it:.2}%"));
    let part = |kind: usize, text: &str| (kind, format!("{}\n\n", short_block(text)));
    let mut parts = vec![(0, format!("## Mutation tests: {score}\n\n"))];
    parts.extend(misses.iter().chain(problems).map(|it| part(1, it)));
    parts.extend(
        unnoticed::blocks(files, *is_verbose, false)
            .iter()
            .map(|it| part(3, it)),
    );
    parts.extend((!files.is_empty()).then(|| part(2, &table(files, &all))));
    fitted(
        parts,
        &["line", "problem", "table", "unnoticed change"],
        Room::Mutation,
    )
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
