//! The list of changes that no test noticed, with one entry for each statement.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;

use super::mutants::Mutant;
use super::trial::Fate;
use crate::report::command::{Annotation, Level};
use crate::report::{Colour, against, count, cut, expected_line, printable, received_line};

const MOST_TESTS_NAMED: usize = 3;
/// With more than this many that no test runs, their lines say all that there is to say.
const MOST_UNCOVERED_SHOWN: usize = 20;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FileFindings {
    pub path: String,
    pub name: String,
    source: String,
    pub mutants: Vec<Finding>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Finding {
    mutant: Mutant,
    pub status: Fate,
    /// For a survivor, the tests that ran it.
    tests: Vec<String>,
    /// Whether a probe has run in the arms that the mutant never takes.
    has_run_untaken: bool,
}

fn holds(outer: &Range<usize>, finding: &Finding) -> bool {
    outer.start <= finding.mutant.range.start && finding.mutant.range.end <= outer.end
}

impl FileFindings {
    /// If a condition can be made true or false because it always is, the arms that no test takes.
    fn dead_arms<'a>(&self, finding: &'a Finding) -> Option<&'a Range<usize>> {
        let Finding {
            mutant,
            status,
            has_run_untaken,
            ..
        } = finding;
        let arms = mutant
            .untaken
            .as_ref()
            .filter(|_| *status == Fate::Survived && !has_run_untaken)?;
        let noticed = || {
            self.mutants
                .iter()
                .filter(|it| matches!(it.status, Fate::Killed | Fate::Timeout))
        };
        // With no probe to say so, the opposite change must be noticed, and none in the arm.
        let is_shown_by_mutants = || {
            noticed().any(|it| it.mutant.range == mutant.range && it.mutant.untaken.is_some())
                && !noticed().any(|it| holds(&arms.range, it))
        };
        (!arms.probes.is_empty() || is_shown_by_mutants()).then_some(&arms.range)
    }

    /// Without those that no test noticed in a dead arm, for which its condition speaks.
    fn listed(&self) -> Vec<&Finding> {
        let dead: Vec<_> = self
            .mutants
            .iter()
            .filter_map(|it| self.dead_arms(it))
            .collect();
        self.mutants
            .iter()
            .filter(|it| !dead.iter().any(|arms| holds(arms, it)))
            .collect()
    }
}

pub fn blocks(files: &[FileFindings], is_verbose: bool, colour: bool) -> Vec<String> {
    let listed: Vec<_> = files.iter().map(|file| (file, file.listed())).collect();
    let uncovered = listed
        .iter()
        .flat_map(|it| &it.1)
        .filter(|it| it.status == Fate::NoCoverage)
        .count();
    let shows_uncovered = is_verbose || uncovered <= MOST_UNCOVERED_SHOWN;
    let mut blocks = Vec::new();
    if !shows_uncovered {
        let lines: String = listed
            .iter()
            .filter_map(|(file, findings)| uncovered_lines(file, findings))
            .collect();
        blocks.push(format!(
            "No test runs the changes on these lines (--verbose shows each):{lines}"
        ));
    }
    for (file, findings) in listed {
        let shown =
            by_statement(findings).filter(|it| shows_uncovered || it[0].status == Fate::Survived);
        blocks.extend(shown.map(|findings| entry(file, &findings, colour)));
    }
    blocks
}

fn by_statement(findings: Vec<&Finding>) -> impl Iterator<Item = Vec<&Finding>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for finding in findings
        .into_iter()
        .filter(|it| matches!(it.status, Fate::Survived | Fate::NoCoverage))
    {
        all.entry((finding.mutant.statement, finding.status == Fate::NoCoverage))
            .or_default()
            .push(finding);
    }
    all.into_values()
}

/// The survivors come first.
pub fn annotations(files: &[FileFindings]) -> Vec<Annotation> {
    let mut all: Vec<_> = files
        .iter()
        .flat_map(|file| by_statement(file.listed()).map(move |it| (file, it)))
        .collect();
    all.sort_by_key(|(_, findings)| findings[0].status != Fate::Survived);
    let annotation = |(file, findings): (&FileFindings, Vec<&Finding>)| {
        let (text, start) = (entry(file, &findings, false), &findings[0].mutant.start);
        let (title, message) = text.split_once('\n').unwrap_or_default();
        let (file, line, column) = (
            Some(file.name.clone()),
            Some(start.line),
            Some(start.column),
        );
        Annotation {
            level: Level::Warning,
            file,
            line,
            column,
            ..Annotation::error(title, message)
        }
    };
    all.into_iter().map(annotation).collect()
}

fn uncovered_lines(file: &FileFindings, findings: &[&Finding]) -> Option<String> {
    let runs = findings.chunk_by(|one, next| {
        (one.status == Fate::NoCoverage) == (next.status == Fate::NoCoverage)
    });
    let spans = runs
        .filter(|run| run[0].status == Fate::NoCoverage)
        .map(|run| {
            let (first, last) = (
                run[0].mutant.start.line,
                run[run.len() - 1].mutant.start.line,
            );
            if first == last {
                first.to_string()
            } else {
                format!("{first}-{last}")
            }
        });
    let spans = spans.collect::<Vec<_>>().join(", ");
    (!spans.is_empty()).then(|| format!("\n  {}: {spans}", printable(&file.name)))
}

fn on_one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

/// The mutant's lines, as they are and as it has them.
fn both_ways(
    source: &str,
    Mutant {
        range, replacement, ..
    }: &Mutant,
) -> (String, String) {
    let start = source[..range.start].rfind('\n').map_or(0, |at| at + 1);
    let end = source[range.end..]
        .find('\n')
        .map_or(source.len(), |at| range.end + at);
    let after = [
        &source[start..range.start],
        replacement,
        &source[range.end..end],
    ]
    .concat();
    (on_one_line(&source[start..end]), on_one_line(&after))
}

fn entry(file: &FileFindings, findings: &[&Finding], colour: bool) -> String {
    let Finding {
        mutant,
        status,
        tests,
        ..
    } = findings[0];
    let word = if *status == Fate::Survived {
        "Survived"
    } else {
        "No coverage"
    };
    let heading = format!(
        "{word}: {}:{}:{}",
        printable(&file.name),
        mutant.start.line,
        mutant.start.column
    );
    let (mut lines, mut last_original) = (String::new(), String::new());
    for finding in findings {
        let (before, after) = both_ways(&file.source, &finding.mutant);
        let original = against(&before, &after, colour && findings.len() == 1);
        if original != last_original {
            lines.extend(["  ", &expected_line(&original, colour)]);
            last_original = original;
        }
        let changed = if after.is_empty() {
            "(removed)".to_owned()
        } else {
            against(&after, &before, colour)
        };
        lines.extend(["  ", &received_line(&changed, colour)]);
    }
    for Finding { mutant, .. } in findings.iter().filter(|it| file.dead_arms(it).is_some()) {
        let (never, condition) = (
            mutant.replacement == "false",
            on_one_line(&file.source[mutant.range.clone()]),
        );
        lines.push_str(&format!(
            "  No test makes this {never}: {}\n",
            cut(&condition)
        ));
    }
    format!(
        "{}\n{lines}  {}",
        Colour::Yellow.paint(&heading, colour),
        Colour::Dim.paint(&run_by(tests), colour)
    )
}

fn run_by(tests: &[String]) -> String {
    let mut named: Vec<_> = tests
        .iter()
        .take(MOST_TESTS_NAMED)
        .map(|it| printable(it).replace('\n', "\\n"))
        .collect();
    named.extend(
        (tests.len() > named.len())
            .then(|| format!("and {}", count(tests.len() - named.len(), "more test"))),
    );
    if named.is_empty() {
        "No test runs it.".to_owned()
    } else {
        format!("Run by {}", named.join("\n         "))
    }
}
