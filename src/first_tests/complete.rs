//! Runs the draft of a test file, fills in its expectations, and keeps only the tests that pass.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::draft::{Draft, DraftPrinter, MemberTests, TestPosition, TodoReason};
use super::loading::LoadRule;
use crate::compile::{Entry, Request, Syntax};
use crate::engines::route::Caller;
use crate::results::{AssertionKind, Status};
use crate::suite::{self, FailedAssertion, Settings};
use crate::update::{Rewrite, new_expectation};

/// How many lines a test file may have. The members that do not fit go into a further file.
const LONGEST_FILE: usize = 1500;

/// How many lines one test may have.
const LONGEST_TEST: usize = 150;

/// How many runs in a row all the tests of a file must pass.
const PASSES_NEEDED: usize = 2;

/// A test file whose tests have all passed, ready to be written.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FinishedFile {
    pub path: PathBuf,
    pub text: String,
    pub test_count: usize,
    pub todo_count: usize,
}

/// A test file cannot load the source file that it tests.
#[derive(Debug, thiserror::Error)]
#[error("A test file cannot load {source_file}, so no tests were written.\n\n{message}")]
pub struct LoadError {
    source_file: String,
    message: String,
}

/// Returns the finished file for a draft, or several if one would be too long.
///
/// `request` is that of an empty test file at the draft's path.
pub fn complete(
    draft: &Draft,
    request: &Request,
    caller: &dyn Caller,
) -> Result<Vec<FinishedFile>, LoadError> {
    let printer = DraftPrinter::new(draft);
    let mut best: Option<(DraftRunner, Vec<MemberTests>)> = None;
    let mut last_error = String::new();
    let ways = &draft.source.ways_to_load;
    for (index, load_rules) in ways.iter().enumerate() {
        let runner = DraftRunner {
            printer: &printer,
            load_rules,
            request,
            caller,
        };
        let mut members = printer.first_tests();
        if let Err(message) = runner.fill_in(&mut members) {
            last_error = message;
            continue;
        }
        let failed_count = count_failed(&members);
        // Each way is slower than the one before, so failed calls get only one more try.
        // Importing the whole entry, which is the last way, is too slow to be worth that try.
        let imports_entry_next = draft.source.namespace.is_none() && index + 2 == ways.len();
        let is_last_try = failed_count == 0 || best.is_some() || imports_entry_next;
        if best
            .as_ref()
            .is_none_or(|(_, best_members)| failed_count < count_failed(best_members))
        {
            best = Some((runner, members));
        }
        if is_last_try {
            break;
        }
    }

    let load_error = |message| LoadError {
        source_file: crate::patterns::relative(&request.cwd, &draft.source.path),
        message,
    };
    let (runner, members) = best.ok_or_else(|| load_error(last_error))?;
    let mut files = Vec::new();
    for mut part in runner.split_into_files(members) {
        runner.keep_steady_tests(&mut part).map_err(load_error)?;
        files.push(FinishedFile {
            path: path_of_part(draft, files.len()),
            text: printer.file(runner.load_rules, &part).text,
            test_count: part.iter().map(|member| member.tests.len()).sum(),
            todo_count: part.iter().filter(|member| member.tests.is_empty()).count(),
        });
    }
    Ok(files)
}

/// Returns how many members are left without a test because their calls raise errors.
fn count_failed(members: &[MemberTests]) -> usize {
    let has_failed =
        |member: &&MemberTests| member.tests.is_empty() && member.todo_reason == TodoReason::Fails;
    members.iter().filter(has_failed).count()
}

/// Returns the path of one of a draft's files, counted from 0: `grid.test.scss`, then `grid.part-2.test.scss`.
fn path_of_part(draft: &Draft, index: usize) -> PathBuf {
    let name = draft.path.file_name().unwrap_or_default().to_string_lossy();
    match name.split_once('.') {
        Some((stem, ending)) if index > 0 => draft
            .path
            .with_file_name(format!("{stem}.part-{}.{ending}", index + 1)),
        _ => draft.path.clone(),
    }
}

/// A test that has not passed.
struct FailedTest {
    position: TestPosition,
    /// The new text for its expectation, or why it cannot become a test.
    rewrite: Result<Rewrite, TodoReason>,
}

/// Runs the tests of a draft, with one way of loading the library.
/// The error of each method is the message of an error that has stopped the whole file.
struct DraftRunner<'a> {
    printer: &'a DraftPrinter<'a>,
    load_rules: &'a [LoadRule],
    request: &'a Request,
    caller: &'a dyn Caller,
}

impl DraftRunner<'_> {
    /// Replaces the placeholder in each test with what the call gives, and drops the tests for which that fails.
    fn fill_in(&self, members: &mut [MemberTests]) -> Result<(), String> {
        let failed_tests = match self.run(members) {
            Ok(failed_tests) => failed_tests,
            Err(_) => {
                self.drop_tests_that_stop_the_file(members)?;
                self.run(members)?
            }
        };
        apply_rewrites(members, failed_tests);
        for member in members {
            for test in &mut member.tests {
                self.printer.wrap_long_assertion(test);
            }
            let drafted_count = member.tests.len();
            member
                .tests
                .retain(|test| test.text.lines().count() <= LONGEST_TEST);
            if member.tests.len() < drafted_count {
                member.todo_reason = TodoReason::TooLong;
            }
        }
        Ok(())
    }

    /// Runs the tests until all that remain have passed several times in a row.
    ///
    /// A test that fails the first run gets the more exact spelling of its expectation, as under `--update`.
    /// One that fails a later run is dropped.
    fn keep_steady_tests(&self, members: &mut [MemberTests]) -> Result<(), String> {
        let mut passes = 0;
        let mut is_first_run = true;
        while passes < PASSES_NEEDED && members.iter().any(|member| !member.tests.is_empty()) {
            let Ok(mut failed_tests) = self.run(members) else {
                self.drop_tests_that_stop_the_file(members)?;
                passes = 0;
                continue;
            };
            passes = if failed_tests.is_empty() {
                passes + 1
            } else {
                0
            };
            for failed in &mut failed_tests {
                match &mut failed.rewrite {
                    Ok(rewrite) if is_first_run => _ = rewrite.switch_text(None),
                    Ok(_) => failed.rewrite = Err(TodoReason::UnwritableResult),
                    Err(_) => {}
                }
            }
            apply_rewrites(members, failed_tests);
            is_first_run = false;
        }
        Ok(())
    }

    /// Drops each test that keeps the file from compiling, as an argument that Sass cannot parse does.
    /// It fails if the file does not compile without any test either.
    fn drop_tests_that_stop_the_file(&self, members: &mut [MemberTests]) -> Result<(), String> {
        self.run(&[])?;
        // Two tests may compile only apart, so each is tried together with those that are kept before it.
        let mut kept: Vec<MemberTests> = Vec::new();
        let mut has_dropped = false;
        for member in members.iter_mut() {
            let drafted = std::mem::take(&mut member.tests);
            for test in drafted {
                member.tests.push(test);
                if self
                    .run(&[kept.as_slice(), std::slice::from_ref(member)].concat())
                    .is_err()
                {
                    member.tests.pop();
                    member.todo_reason = TodoReason::Fails;
                    has_dropped = true;
                }
            }
            kept.push(member.clone());
        }
        if has_dropped {
            Ok(())
        } else {
            Err("The file compiles at some times and not at others.".to_owned())
        }
    }

    /// Divides the members into runs that each fit into one file.
    fn split_into_files(&self, members: Vec<MemberTests>) -> Vec<Vec<MemberTests>> {
        let mut files = Vec::new();
        let mut current = Vec::new();
        for member in members {
            current.push(member);
            // The margin is for expectations that get a longer spelling later.
            let line_count = self
                .printer
                .file(self.load_rules, &current)
                .text
                .lines()
                .count();
            if line_count + LONGEST_TEST > LONGEST_FILE && current.len() > 1 {
                let overflow = current.split_off(current.len() - 1);
                files.push(std::mem::replace(&mut current, overflow));
            }
        }
        files.push(current);
        files
    }

    /// Runs a file with the tests of `members`, and returns those that fail, in order.
    fn run(&self, members: &[MemberTests]) -> Result<Vec<FailedTest>, String> {
        let file = self.printer.file(self.load_rules, members);
        let settings = Settings {
            describes_values: true,
            runs_every_test: true,
            ..Settings::default()
        };
        let mut rewrites = BTreeMap::new();
        let mut inspect = |failed: &FailedAssertion| {
            let rewrite = if failed.assertion.is(AssertionKind::UnexpectedError) {
                Err(TodoReason::Fails)
            } else {
                new_expectation(failed).ok_or(TodoReason::UnwritableResult)
            };
            rewrites.insert(failed.test, rewrite);
            false
        };
        let report = suite::run(
            &self.request_for(file.text),
            &settings,
            None,
            self.caller,
            &mut inspect,
        );
        if let Some(message) = report.error_message() {
            return Err(message.to_owned());
        }

        let mut statuses = report.statuses();
        let mut failed_tests = Vec::new();
        for (index, position) in file.tests.into_iter().enumerate() {
            let has_passed = statuses.next() == Some(Status::Pass);
            if !has_passed && position.test.is_some() {
                let rewrite = rewrites.remove(&index).unwrap_or(Err(TodoReason::Fails));
                failed_tests.push(FailedTest { position, rewrite });
            }
        }
        Ok(failed_tests)
    }

    /// Returns the request that compiles `text` as the test file, after any `additionalData`.
    fn request_for(&self, text: String) -> Request {
        let empty_entry = &self.request.entry;
        let prelude = empty_entry.source.as_deref().unwrap_or_default();
        let entry = Entry {
            source: Some(format!("{prelude}{text}")),
            own_source: (!prelude.is_empty()).then_some(text),
            syntax: Some(Syntax::of_file(empty_entry.origin.as_ref())),
            ..empty_entry.clone()
        };
        Request {
            entry,
            ..self.request.clone()
        }
    }
}

/// Puts the new expectation into each failed test that has one, and drops the other failed tests.
fn apply_rewrites(members: &mut [MemberTests], failed_tests: Vec<FailedTest>) {
    // From the last, so that dropping a test moves none that is still to come.
    for FailedTest { position, rewrite } in failed_tests.into_iter().rev() {
        let member = &mut members[position.member];
        let Some(index) = position.test else {
            continue;
        };
        let text = &member.tests[index].text;
        match rewrite.and_then(|rewrite| rewritten(text, position.start, &rewrite)) {
            Ok(new_text) => member.tests[index].text = new_text,
            Err(reason) => {
                member.tests.remove(index);
                member.todo_reason = reason;
            }
        }
    }
}

/// Returns the text of a test with a rewrite applied. `start` is the offset of that text in its file.
fn rewritten(text: &str, start: usize, rewrite: &Rewrite) -> Result<String, TodoReason> {
    let offset = rewrite.start.checked_sub(start);
    let parts = offset.and_then(|offset| text.split_at_checked(offset));
    let (before, rest) = parts.ok_or(TodoReason::UnwritableResult)?;
    let after = rest
        .strip_prefix(&rewrite.original)
        .ok_or(TodoReason::UnwritableResult)?;
    Ok(format!("{before}{}{after}", rewrite.replacement.text))
}
