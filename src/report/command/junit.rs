//! `--reporter junit`.

use std::path::Path;

use super::model::{FileResult, Place, Run, Summary, TestResult, Totals};
use crate::patterns::relative;
use crate::results::Status;

type Attribute<'a> = (&'a str, String);

fn escape(text: &str, special: &str) -> String {
    let spell = |character: char| match character {
        _ if special.contains(character) => format!("&#{};", u32::from(character)),
        '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'.. => character.to_string(),
        // XML 1.0 cannot hold these at all, not even as character references.
        _ => format!("\\u{:04x}", u32::from(character)),
    };
    text.chars().map(spell).collect()
}

/// `content` is XML already.
fn element(name: &str, attributes: &[Attribute], content: &str) -> String {
    let written = attributes
        .iter()
        .map(|(key, value)| format!(" {key}=\"{}\"", escape(value, "&<>\"\t\n\r")));
    let tag = format!("{name}{}", written.collect::<String>());
    if content.is_empty() {
        format!("<{tag}/>")
    } else {
        format!("<{tag}>{content}</{name}>")
    }
}

fn on_lines(children: impl IntoIterator<Item = String>) -> String {
    let lines: String = children
        .into_iter()
        .map(|child| format!("\n{child}"))
        .collect();
    if lines.is_empty() {
        lines
    } else {
        lines + "\n"
    }
}

fn problem(kind: &str, message: &str) -> String {
    let heading = message.lines().next().unwrap_or_default();
    element(
        kind,
        &[("message", heading.to_owned())],
        &escape(message, "&<>\r"),
    )
}

fn outcome(test: &TestResult) -> Option<String> {
    match test.status {
        Status::Pass => None,
        Status::Fail => Some(problem(
            "failure",
            test.message.as_deref().unwrap_or_default(),
        )),
        Status::Skip => Some(element("skipped", &[], "")),
        Status::Todo => Some(element("skipped", &[("message", "to do".to_owned())], "")),
    }
}

fn counts(name: String, totals: &Totals) -> Vec<Attribute<'static>> {
    let &Totals {
        pass,
        fail,
        skip,
        todo,
        errors,
        ..
    } = totals;
    let numbers = [
        ("tests", pass + fail + skip + todo + errors),
        ("failures", fail),
        ("errors", errors),
    ];
    [("name", name)]
        .into_iter()
        .chain(numbers.map(|(key, number)| (key, number.to_string())))
        .collect()
}

fn time(milliseconds: f64, decimals: usize) -> Attribute<'static> {
    ("time", format!("{:.decimals$}", milliseconds / 1000.0))
}

fn test_suite(result: &FileResult, names_engine: bool, cwd: &Path) -> String {
    let FileResult {
        file,
        engine,
        error,
        tests,
        milliseconds,
        ..
    } = result;
    // One compile runs all of a file's tests, so each gets an equal share of its time.
    let share = time(milliseconds / tests.len().max(1) as f64, 6);
    let case = |class: String, name: &str, declared: Option<&Place>, child: Option<String>| {
        let (own, line) = declared
            .and_then(|it| Some((relative(cwd, Path::new(it.file.as_ref()?)), it.line?)))
            .unzip();
        let attributes = [
            ("classname", class),
            ("name", name.to_owned()),
            ("file", own.unwrap_or(file.clone())),
        ];
        let attributes: Vec<_> = attributes
            .into_iter()
            .chain(line.map(|it| ("line", it.to_string())))
            .chain([share.clone()])
            .collect();
        element("testcase", &attributes, &on_lines(child))
    };
    let cases = tests.iter().map(|test| {
        case(
            test.modules.join(" > "),
            &test.name,
            test.declared.as_ref(),
            outcome(test),
        )
    });
    let compile = error.iter().map(|error| {
        case(
            file.clone(),
            "(compile)",
            None,
            Some(problem("error", error)),
        )
    });
    let totals = Totals::of([result]);
    let mut attributes = counts(
        if names_engine {
            format!("{file} [{engine}]")
        } else {
            file.clone()
        },
        &totals,
    );
    attributes.extend([
        ("skipped", (totals.skip + totals.todo).to_string()),
        time(*milliseconds, 3),
    ]);
    element("testsuite", &attributes, &on_lines(cases.chain(compile)))
}

/// A reader of the report alone must see that the run has failed.
fn problems_suite(problems: &[String]) -> String {
    let case = |text: &String| {
        let attributes = [
            ("classname", "(run)".to_owned()),
            ("name", text.lines().next().unwrap_or_default().to_owned()),
        ];
        element(
            "testcase",
            &attributes,
            &on_lines([problem("failure", text)]),
        )
    };
    let attributes = counts(
        "(run)".to_owned(),
        &Totals {
            fail: problems.len(),
            ..Totals::default()
        },
    );
    element(
        "testsuite",
        &attributes,
        &on_lines(problems.iter().map(case)),
    )
}

pub fn write(run: &Run, summary: &Summary) -> String {
    let (problems, totals) = (
        Vec::from_iter(summary.other_problems(run)),
        Totals::of(&run.results),
    );
    let mut attributes = counts(
        "sass-true-rs".to_owned(),
        &Totals {
            fail: totals.fail + problems.len(),
            ..totals
        },
    );
    attributes.push(time(run.milliseconds, 3));
    let names_engines = run.compares_engines();
    let suites = run
        .results
        .iter()
        .map(|result| test_suite(result, names_engines, &run.cwd));
    let suites = on_lines(suites.chain((!problems.is_empty()).then(|| problems_suite(&problems))));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n",
        element("testsuites", &attributes, &suites)
    )
}
