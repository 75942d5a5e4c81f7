//! The default reporter: each failure, then one line for the whole project.

use super::summary::{Disagreement, FileResult, Run, Summary, Totals};
use crate::report::{Ink, count, printable};

fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

pub fn write(run: &Run, summary: &Summary) -> String {
    let paint = |ink: Ink, text: &str| ink.paint(text, run.colour);
    let mut blocks: Vec<String> = run.fresh().flat_map(|result| failures(result, run)).collect();
    let still_red = run.results.iter().filter(|result| !result.is_fresh && Totals::of([*result]).is_red());
    let still_red: Vec<_> =
        still_red.map(|result| format!("✗ {} still fails", source(result, run))).collect();
    let problems: Vec<_> = run.problems.iter().map(|problem| one_line(problem)).collect();
    if !summary.disagreements.is_empty() {
        let rows: String = summary.disagreements.iter().map(disagreement).collect();
        blocks.push(paint(Ink::Yellow, "The engines disagree:") + &rows);
    }
    for lines in [still_red, problems].iter().filter(|lines| !lines.is_empty()) {
        blocks.push(paint(Ink::Red, &lines.join("\n")));
    }
    if !run.results.is_empty() {
        blocks.push(last_line(run, summary));
    }
    blocks.join("\n\n") + "\n"
}

fn source(result: &FileResult, run: &Run) -> String {
    let file = one_line(&result.file);
    if run.engines > 1 { format!("{file} [{}]", result.engine) } else { file }
}

fn failures(result: &FileResult, run: &Run) -> Vec<String> {
    let source = source(result, run);
    let failure = |heading: String, message: &str| {
        let lines = message
            .lines()
            .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n    {line}") });
        format!(
            "{}\n{}",
            Ink::Red.paint(&format!("✗ {source}{heading}"), run.colour),
            lines.collect::<String>()
        )
    };
    let failed = result.tests.iter().filter_map(|test| Some((test, test.message.as_deref()?)));
    let (not_run, failed): (Vec<_>, Vec<_>) = failed.partition(|(test, _)| test.is_not_run);
    let not_run =
        not_run.first().map(|(_, why)| failure(format!(": {}", count(not_run.len(), "more test")), why));
    let failed =
        failed.iter().map(|(test, message)| failure(format!(" > {}", one_line(&test.full_name())), message));
    result
        .error
        .iter()
        .map(|error| failure(" does not compile".to_owned(), error))
        .chain(failed)
        .chain(not_run)
        .collect()
}

fn disagreement(Disagreement { file, test, verdicts }: &Disagreement) -> String {
    let name = test.as_ref().map_or(file.clone(), |test| format!("{file} > {test}"));
    let sides = verdicts
        .iter()
        .map(|(engine, verdict)| format!("{engine}: {}", verdict.as_str().unwrap_or_default()));
    format!("\n  {}\n    {}", one_line(&name), sides.collect::<Vec<_>>().join(", "))
}

fn last_line(run: &Run, Summary { totals, passed, .. }: &Summary) -> String {
    let counts = [
        (totals.fail > 0).then(|| format!("{} failed", totals.fail)),
        (totals.errors > 0).then(|| format!("{} did not compile", count(totals.errors, "file"))),
        Some(format!("{} passed", totals.pass)),
        (totals.skip > 0).then(|| format!("{} skipped", totals.skip)),
        (totals.todo > 0).then(|| format!("{} to do", totals.todo)),
    ];
    let counts = counts.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let mut engines: Vec<&str> = Vec::new();
    for result in &run.results {
        engines.extend(Some(result.engine.as_str()).filter(|engine| !engines.contains(engine)));
    }
    let context =
        format!("({} on {}, {:.0} ms)", count(totals.files, "file"), engines.join(", "), run.milliseconds);
    let (ink, mark) = if *passed { (Ink::Green, '✓') } else { (Ink::Red, '✗') };
    format!("{} {}", ink.paint(&format!("{mark} {counts}"), run.colour), Ink::Dim.paint(&context, run.colour))
}
