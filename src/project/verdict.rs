//! The verdict of the whole project: totals, where engines disagree, and the failures by their causes.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use crate::report::command::{
    CommandRun, Disagreement, EngineTotals, FailureGroup, FileResult, RunVerdict, TestResult,
    Totals,
};
use crate::suite::ERROR_IN_TEST;

/// A file, or one of its tests, on each engine that says something of it.
struct Row<'a> {
    test: Option<String>,
    verdicts: Map<String, Value>,
    failures: Vec<Failure<'a>>,
}

struct Failure<'a> {
    engine: &'a str,
    subject: String,
    message: &'a str,
    cause: Option<&'a str>,
    /// For a difference in CSS, which is its cause, where this test has it.
    place: Option<String>,
}

impl<'a> Failure<'a> {
    /// An error's first line. A failed assertion has no cause but all that it says.
    fn gist(&self) -> &'a str {
        let line = self.message.lines().next().unwrap_or_default();
        let line = line.strip_prefix(ERROR_IN_TEST).unwrap_or(line);
        match self.cause {
            Some(cause) if self.place.is_some() => cause,
            Some(_) => line,
            None => without_engine(self.message),
        }
    }
}

pub fn summarise(run: &CommandRun) -> RunVerdict {
    let (mut disagreements, mut groups) = (Vec::new(), Groups::default());
    for results in run.by_file() {
        for Row {
            test,
            verdicts,
            failures,
        } in rows(results)
        {
            let differs = verdicts
                .values()
                .any(|verdict| Some(verdict) != verdicts.values().next());
            let (file, verdicts) = (results[0].file.clone(), differs.then_some(verdicts));
            if differs && failures.is_empty() {
                let labels = vec![
                    test.as_ref()
                        .map_or(file.clone(), |test| format!("{file} > {test}")),
                ];
                groups.all.push(FailureGroup {
                    labels,
                    verdicts: verdicts.clone(),
                    ..FailureGroup::default()
                });
            } else if differs || results[0].is_fresh {
                groups.add(&failures, results.len(), verdicts.as_ref());
            }
            disagreements.extend(verdicts.map(|verdicts| Disagreement {
                file,
                test,
                verdicts,
            }));
        }
    }
    let totals = Totals {
        files: run.by_file().count(),
        ..Totals::of(&run.results)
    };
    let passed = !totals.is_red() && run.problems.is_empty() && disagreements.is_empty();
    RunVerdict {
        totals,
        engines: engine_totals(run),
        disagreements,
        groups: groups.all,
        passed,
    }
}

#[derive(Default)]
struct Groups<'a> {
    all: Vec<FailureGroup>,
    /// The position and the first gist of each error's group, by its cause, its engines, and whether others differ.
    errors: HashMap<(&'a str, Vec<&'a str>, bool), (usize, &'a str)>,
}

impl<'a> Groups<'a> {
    /// `failures` are those of one row.
    fn add(
        &mut self,
        failures: &[Failure<'a>],
        engine_count: usize,
        verdicts: Option<&Map<String, Value>>,
    ) {
        for failure in failures {
            let alike = failures
                .iter()
                .filter(|other| (other.cause, other.gist()) == (failure.cause, failure.gist()));
            let engines: Vec<_> = alike.map(|other| other.engine).collect();
            if engines[0] != failure.engine {
                continue;
            }
            let own = (self.all.len(), failure.gist());
            let key = failure
                .cause
                .map(|cause| (cause, engines.clone(), verdicts.is_some()));
            let (position, gist) = key.map_or(own, |key| *self.errors.entry(key).or_insert(own));
            if position == self.all.len() {
                let message = if engines.len() > 1 {
                    without_engine(failure.message)
                } else {
                    failure.message
                };
                let engines = engines
                    .iter()
                    .filter(|_| engines.len() < engine_count)
                    .map(|&it| it.to_owned());
                let (message, verdicts) = (message.to_owned(), verdicts.cloned());
                self.all.push(FailureGroup {
                    message,
                    labels: Vec::new(),
                    engines: engines.collect(),
                    verdicts,
                });
            }
            // One `@error` can say something else each time.
            let words = if gist == failure.gist() {
                String::new()
            } else {
                format!(": {}", failure.gist())
            };
            let place = failure
                .place
                .as_deref()
                .filter(|_| !self.all[position].labels.is_empty())
                .unwrap_or_default();
            self.all[position]
                .labels
                .push(format!("{}{words}{place}", failure.subject));
        }
    }
}

fn without_engine(message: &str) -> &str {
    message
        .rsplit_once("\n\nEngine: ")
        .map_or(message, |(text, _)| text)
}

fn engine_totals(run: &CommandRun) -> Vec<EngineTotals> {
    let mut engines: Vec<EngineTotals> = Vec::new();
    for FileResult { engine, .. } in &run.results {
        if engines.iter().all(|known| known.engine != *engine) {
            let totals = Totals::of(run.results.iter().filter(|result| result.engine == *engine));
            engines.push(EngineTotals {
                engine: engine.clone(),
                totals,
            });
        }
    }
    engines
}

/// `results` is one file on each engine. Only where there is one engine can a test be left unrun.
fn rows(results: &[FileResult]) -> Vec<Row<'_>> {
    let mut rows = vec![file_row(results)];
    let compiled = || results.iter().filter(|result| result.error.is_none());
    let mut positions = HashMap::new();
    for result in compiled() {
        let mut repeats: HashMap<String, usize> = HashMap::new();
        for test in &result.tests {
            let name = test.full_name();
            let repeat = *repeats
                .entry(name.clone())
                .and_modify(|count| *count += 1)
                .or_default();
            if test.is_not_run {
                continue;
            }
            let position = *positions.entry((name.clone(), repeat)).or_insert_with(|| {
                let verdicts = compiled()
                    .map(|result| (result.engine.clone(), json!("absent")))
                    .collect();
                rows.push(Row {
                    test: Some(name.clone()),
                    verdicts,
                    failures: Vec::new(),
                });
                rows.len() - 1
            });
            rows[position]
                .verdicts
                .insert(result.engine.clone(), json!(test.status));
            rows[position]
                .failures
                .extend(test_failure(result, test, &name));
        }
    }
    rows
}

fn file_row(results: &[FileResult]) -> Row<'_> {
    let word = |result: &FileResult| {
        json!(if result.error.is_some() {
            "error"
        } else {
            "compiles"
        })
    };
    let failures = results.iter().filter_map(|result| {
        let fate = if result.is_empty {
            "has no tests"
        } else {
            "does not compile"
        };
        let (subject, cause) = (format!("{} {fate}", result.file), result.cause.as_deref());
        Some(Failure {
            engine: &result.engine,
            subject,
            message: result.error.as_ref()?,
            cause,
            place: None,
        })
    });
    let verdicts = results
        .iter()
        .map(|result| (result.engine.clone(), word(result)))
        .collect();
    Row {
        test: None,
        verdicts,
        failures: failures.collect(),
    }
}

fn test_failure<'a>(
    result: &'a FileResult,
    test: &'a TestResult,
    name: &str,
) -> Option<Failure<'a>> {
    let message = test.message.as_ref()?;
    let subject = format!("{} > {name}", result.file);
    let place = test.difference.as_ref().map(|_| {
        let known = test
            .location
            .as_ref()
            .and_then(|it| Some((it.file.as_ref()?.rsplit('/').next()?, it.line?)));
        known
            .map(|(file, line)| format!(" ({file}:{line})"))
            .unwrap_or_default()
    });
    Some(Failure {
        engine: &result.engine,
        subject,
        message,
        cause: test.cause.as_deref().or(test.difference.as_deref()),
        place,
    })
}
