//! The default reporter: each failure, what sets the engines apart, and one line for the whole project.

use super::model::{EngineTotals, FailureGroup, FileResult, Run, Summary, Totals};
use crate::report::{Colour, count, printable};

fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

fn indented(message: &str) -> String {
    message
        .lines()
        .map(|line| {
            if line.is_empty() {
                "\n".to_owned()
            } else {
                format!("\n    {line}")
            }
        })
        .collect()
}

pub fn write(run: &Run, summary: &Summary) -> String {
    let paint = |tint: Colour, text: &str| tint.paint(text, run.colour);
    let names_engines = run.compares_engines();
    let source = |result: &FileResult| match names_engines {
        true => format!("{} [{}]", one_line(&result.file), result.engine),
        false => one_line(&result.file),
    };
    let (differences, shared): (Vec<_>, Vec<_>) =
        summary.groups.iter().partition(|it| it.verdicts.is_some());
    let mut blocks: Vec<String> = shared
        .iter()
        .map(|group| failure(group, run.colour))
        .collect();
    for result in run.fresh() {
        let not_run: Vec<_> = result.tests.iter().filter(|test| test.is_not_run).collect();
        if let Some(why) = not_run.first().and_then(|test| test.message.as_ref()) {
            let heading = format!(
                "✗ {}: {}",
                source(result),
                count(not_run.len(), "more test")
            );
            blocks.push(format!(
                "{}\n{}",
                paint(Colour::Red, &heading),
                indented(why)
            ));
        }
    }
    if names_engines {
        blocks.push(engine_table(&summary.engines, run.colour));
    }
    if !differences.is_empty() {
        let groups: Vec<_> = differences
            .iter()
            .map(|group| difference(group, run.colour))
            .collect();
        blocks.push(paint(Colour::Yellow, "The engines disagree:") + &groups.join("\n"));
    }
    blocks.extend(run.notes.iter().cloned());
    let still_red = run
        .results
        .iter()
        .filter(|result| !result.is_fresh && Totals::of([*result]).is_red());
    let still_red: Vec<_> = still_red
        .map(|result| format!("✗ {} still fails", source(result)))
        .collect();
    let problems: Vec<_> = run
        .problems
        .iter()
        .map(|problem| printable(problem).into_owned())
        .collect();
    for lines in [still_red, problems]
        .iter()
        .filter(|lines| !lines.is_empty())
    {
        blocks.push(paint(Colour::Red, &lines.join("\n")));
    }
    if !run.results.is_empty() {
        blocks.push(last_line(run, summary));
    }
    blocks.join("\n\n") + "\n"
}

fn failure(
    FailureGroup {
        message,
        subjects,
        engines,
        ..
    }: &FailureGroup,
    colour: bool,
) -> String {
    let engines = if engines.is_empty() {
        String::new()
    } else {
        format!(" [{}]", engines.join(", "))
    };
    let headings: Vec<_> = subjects
        .iter()
        .map(|subject| format!("✗ {}{engines}", one_line(subject)))
        .collect();
    format!(
        "{}\n{}",
        Colour::Red.paint(&headings.join("\n"), colour),
        indented(message)
    )
}

fn difference(
    FailureGroup {
        message,
        subjects,
        engines,
        verdicts,
    }: &FailureGroup,
    colour: bool,
) -> String {
    let subjects: String = subjects
        .iter()
        .map(|subject| format!("\n  {}", one_line(subject)))
        .collect();
    let sides = verdicts
        .iter()
        .flatten()
        .map(|(engine, it)| format!("{engine}: {}", it.as_str().unwrap_or_default()));
    let sides = Colour::Yellow.paint(&sides.collect::<Vec<_>>().join(", "), colour);
    let shared = if engines.len() > 1 {
        format!("\n\nEngines: {}", engines.join(", "))
    } else {
        String::new()
    };
    let message = if message.is_empty() {
        shared
    } else {
        format!("\n{}", indented(&(message.clone() + &shared)))
    };
    format!("{subjects}\n    {sides}{message}")
}

pub fn counts(totals: &Totals, passed: bool, colour: bool) -> String {
    let (failed, broken) = (totals.fail - totals.not_run, totals.errors - totals.empty);
    let counts = [
        (failed > 0).then(|| format!("{failed} failed")),
        (totals.not_run > 0).then(|| format!("{} not run", totals.not_run)),
        (broken > 0).then(|| format!("{} did not compile", count(broken, "file"))),
        (totals.empty > 0).then(|| format!("{} had no tests", count(totals.empty, "file"))),
        Some(format!("{} passed", totals.pass)),
        (totals.skip > 0).then(|| format!("{} skipped", totals.skip)),
        (totals.todo > 0).then(|| format!("{} to do", totals.todo)),
    ];
    let (tint, mark) = if passed {
        (Colour::Green, '✓')
    } else {
        (Colour::Red, '✗')
    };
    tint.paint(
        &format!(
            "{mark} {}",
            counts.into_iter().flatten().collect::<Vec<_>>().join(", ")
        ),
        colour,
    )
}

pub fn engine_table(engines: &[EngineTotals], colour: bool) -> String {
    let width = engines
        .iter()
        .map(|it| it.engine.chars().count())
        .max()
        .unwrap_or_default();
    let row = |EngineTotals { engine, totals }: &EngineTotals| {
        format!(
            "{:width$}  {}",
            one_line(engine),
            counts(totals, !totals.is_red(), colour)
        )
    };
    engines.iter().map(row).collect::<Vec<_>>().join("\n")
}

fn last_line(
    run: &Run,
    Summary {
        totals,
        engines,
        passed,
        ..
    }: &Summary,
) -> String {
    let engines: Vec<_> = engines.iter().map(|it| one_line(&it.engine)).collect();
    let context = format!(
        "({} on {}, {:.0} ms)",
        count(totals.files, "file"),
        engines.join(", "),
        run.milliseconds
    );
    format!(
        "{} {}",
        counts(totals, *passed, run.colour),
        Colour::Dim.paint(&context, run.colour)
    )
}
