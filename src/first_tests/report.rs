//! Writes the summary that `--init` prints after it has generated tests: the new files, what is still untested,
//! and what to do next. A *member* is a function or a mixin, and a test that is *to do* is an `it-todo`.

use std::path::PathBuf;

use serde::Deserialize;

use super::complete::FinishedFile;
use super::plan::UntestedMember;
use crate::patterns::relative;
use crate::report::{count, printable};

/// What one run of `--init` has done.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct InitRun {
    root: PathBuf,
    files: Vec<FinishedFile>,
    /// The configuration file, if one was written.
    config_file: Option<PathBuf>,
    untested: Vec<UntestedMember>,
    /// The coverage of all the project's tests. It is measured only if a file was written.
    coverage: Option<InitCoverage>,
    /// The new files that the configuration's `include` or `exclude` keeps from running.
    unlisted_files: Vec<PathBuf>,
}

/// The share of the project's Sass that its tests run, in percent.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct InitCoverage {
    lines: f64,
    functions: f64,
}

/// The end of the report on a run that has written files.
const NEXT_STEPS: &str = "\
Next:
  npx sass-true-rs             runs the tests
  npx sass-true-rs --coverage  shows the lines that no test runs
  npx sass-true-rs --mutate    shows the changes that no test notices
  npx sass-true-rs --update    accepts a change that you intend

These tests record what the Sass does now, right or wrong.
";

/// Returns the whole summary of a run of `--init`, as paragraphs for the terminal.
pub fn report_init(run: &InitRun) -> String {
    let mut paragraphs = Vec::new();
    if run.files.is_empty() {
        paragraphs.push("No file was added or changed.\n".to_owned());
        if run.untested.is_empty() {
            paragraphs.push("Every public function and mixin is called by a test.\n".to_owned());
        }
        paragraphs.extend(untested_members(&run.untested));
    } else {
        paragraphs.push(written_files(run));
        paragraphs.extend(untested_members(&run.untested));
        paragraphs.extend(unlisted_files(run));
        paragraphs.push(totals(run));
        paragraphs.push(NEXT_STEPS.to_owned());
    }
    printable(&paragraphs.join("\n")).into_owned()
}

/// Returns a line for each new file, such as `+ test/grid.test.scss  3 tests`. A new configuration file comes first.
fn written_files(run: &InitRun) -> String {
    let names: Vec<String> = run
        .files
        .iter()
        .map(|file| relative(&run.root, &file.path))
        .collect();
    // The names are padded to the longest, so that the counts line up.
    let name_lengths = names.iter().map(|name| name.chars().count());
    let width = name_lengths.max().unwrap_or(0);
    let mut text = String::new();
    if let Some(config_file) = &run.config_file {
        text.push_str(&format!("+ {}\n", relative(&run.root, config_file)));
    }
    for (name, file) in names.iter().zip(&run.files) {
        text.push_str(&format!(
            "+ {name:width$}  {}\n",
            tally(file.test_count, file.todo_count)
        ));
    }
    text
}

/// Returns a phrase such as `3 tests, 1 to do`.
fn tally(test_count: usize, todo_count: usize) -> String {
    match (test_count, todo_count) {
        (_, 0) => count(test_count, "test"),
        (0, _) => format!("{todo_count} to do"),
        _ => format!("{}, {todo_count} to do", count(test_count, "test")),
    }
}

/// Returns the paragraph that lists the untested `members`, or `None` if there are none. Those with an
/// `it-todo` come last.
fn untested_members(members: &[UntestedMember]) -> Option<String> {
    if members.is_empty() {
        return None;
    }
    let mut sorted = Vec::from_iter(members);
    // `false` sorts before `true`.
    sorted.sort_by_key(|member| member.has_todo);
    let mut text = "Still untested:\n".to_owned();
    for member in sorted {
        let note = if member.has_todo { " (to do)" } else { "" };
        text.push_str(&format!("  {} in {}{note}\n", member.title, member.file));
    }
    Some(text)
}

/// Returns a warning if the configuration's `include` or `exclude` leaves out some of the new test files, so that they
/// would not run. It names the first as an example.
fn unlisted_files(run: &InitRun) -> Option<String> {
    let first_path = run.unlisted_files.first()?;
    let first = relative(&run.root, first_path);
    Some(format!(
        "The configuration's `include` or `exclude` leaves out {}, such as {first}. Change it, so that they run.\n",
        count(run.unlisted_files.len(), "new file"),
    ))
}

/// Returns the paragraph that says how many tests were written and what they cover. If there are none, it says
/// how to get some.
fn totals(run: &InitRun) -> String {
    let test_count = run.files.iter().map(|file| file.test_count).sum();
    let todo_count: usize = run.files.iter().map(|file| file.todo_count).sum();
    let mut text = format!(
        "Wrote {} in {}",
        count(test_count, "passing test"),
        count(run.files.len(), "file")
    );
    if todo_count > 0 {
        text.push_str(&format!(", with {todo_count} left to do"));
    }
    text.push_str(".\n");
    // The percentages are rounded down, so that 99.6% does not read as complete.
    if let Some(InitCoverage { lines, functions }) = run.coverage {
        text.push_str(&format!(
            "Coverage: {:.0}% of lines, {:.0}% of functions and mixins.\n",
            lines.floor(),
            functions.floor()
        ));
    }
    if test_count == 0 {
        text.push_str("To get tests, name a stylesheet that calls the library, such as a demo, as a second entry. Delete the new files first.\n");
    }
    text
}
