//! Turns the draft of a test file that `--init` generates into a finished file whose tests all pass.
//!
//! A *draft* has a test for each recorded call, with a placeholder where the expected result belongs. So each test
//! fails at first, and its failure gives a *rewrite*: the edit that puts the actual result in the placeholder's
//! place. Tests are grouped by *member*, which is the function or mixin that they call. A member that is left
//! without any test gets an `it-todo` that gives the reason.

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

/// Fills in the expectations of a draft, and returns the finished test file, or several if one would be too long.
///
/// `request` is the compile request for an empty test file at the draft's path.
pub fn complete(
    draft: &Draft,
    request: &Request,
    caller: &dyn Caller,
) -> Result<Vec<FinishedFile>, LoadError> {
    let load_error = |message| LoadError {
        source_file: crate::patterns::relative(&request.cwd, &draft.source.path),
        message,
    };
    let printer = DraftPrinter::new(draft);
    let FilledDraft { runner, members } =
        fill_in_with_best_load_rules(draft, &printer, request, caller).map_err(load_error)?;

    let mut files = Vec::new();
    for mut part in runner.split_into_files(members) {
        runner.keep_reliable_tests(&mut part).map_err(load_error)?;
        files.push(FinishedFile {
            path: path_of_part(draft, files.len()),
            text: printer.print_file(runner.load_rules, &part).text,
            test_count: part.iter().map(|member| member.tests.len()).sum(),
            todo_count: part.iter().filter(|member| member.tests.is_empty()).count(),
        });
    }
    Ok(files)
}

/// The tests of a draft with their expectations, and the runner whose load rules gave those.
struct FilledDraft<'a> {
    runner: DraftRunner<'a>,
    members: Vec<MemberTests>,
}

/// Fills in the expectations of a draft, with the best of its alternative sets of `@use` or `@import` rules.
///
/// The sets are tried in order. Each loads more of the library than the one before, and is slower. The first set that
/// compiles wins, unless some members raise errors with it. Then the next set that compiles is tried too, and wins if
/// fewer members raise errors. If no set compiles, the error is the message of the last.
fn fill_in_with_best_load_rules<'a>(
    draft: &'a Draft,
    printer: &'a DraftPrinter<'a>,
    request: &'a Request,
    caller: &'a dyn Caller,
) -> Result<FilledDraft<'a>, String> {
    let alternatives = &draft.source.ways_to_load;
    // Only a file that is loaded with `@use` has a namespace.
    let uses_import = draft.source.namespace.is_none();
    let mut first_attempt: Option<FilledDraft> = None;
    let mut last_error = String::new();
    for (index, load_rules) in alternatives.iter().enumerate() {
        let runner = DraftRunner {
            printer,
            load_rules,
            request,
            caller,
        };
        let mut members = printer.tests_with_placeholders();
        if let Err(message) = runner.fill_in_expectations(&mut members) {
            last_error = message;
            continue;
        }
        let failed_count = count_failed_members(&members);
        let attempt = FilledDraft { runner, members };

        // This is the second attempt that compiles. Keep the better of the two, and try no more.
        if let Some(first) = first_attempt {
            let is_better = failed_count < count_failed_members(&first.members);
            return Ok(if is_better { attempt } else { first });
        }
        // With `@import`, the last alternative loads the whole library, which is too slow for a second attempt.
        let untried_count = alternatives.len() - (index + 1);
        let is_only_whole_library_left = uses_import && untried_count == 1;
        if failed_count == 0 || is_only_whole_library_left {
            return Ok(attempt);
        }
        first_attempt = Some(attempt);
    }
    first_attempt.ok_or(last_error)
}

/// Returns how many members are left without a test because their calls raise errors.
fn count_failed_members(members: &[MemberTests]) -> usize {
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

impl FailedTest {
    /// Switches the test's rewrite, if it has one, to its fallback text, which spells the result more exactly.
    fn use_exact_spelling(&mut self) {
        if let Ok(rewrite) = &mut self.rewrite {
            // With no text from a later run to prefer, `switch_text` takes the fallback.
            let text_from_later_run = None;
            rewrite.switch_text(text_from_later_run);
        }
    }

    /// Discards the test's rewrite, if it has one, so that [`apply_rewrites`] drops the test.
    fn give_up(&mut self) {
        if self.rewrite.is_ok() {
            self.rewrite = Err(TodoReason::UnwritableResult);
        }
    }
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
    /// Runs the tests of `members`, and replaces the placeholder in each with the actual result of its call.
    ///
    /// A test is dropped if it raises an error, or if its result cannot be written or is too long.
    /// The error is Sass's message if the file does not compile even without the tests at fault.
    fn fill_in_expectations(&self, members: &mut [MemberTests]) -> Result<(), String> {
        let failed_tests = match self.run_tests(members) {
            Ok(failed_tests) => failed_tests,
            Err(_) => {
                self.drop_tests_that_do_not_compile(members)?;
                self.run_tests(members)?
            }
        };
        apply_rewrites(members, failed_tests);
        for member in members {
            for test in &mut member.tests {
                self.printer.wrap_long_assertion(test);
            }
            drop_overlong_tests(member);
        }
        Ok(())
    }

    /// Runs the tests of `members` again and again, until all that remain have passed several times in a row.
    ///
    /// A test that fails the first run gets a second chance, with its expectation spelled in a more exact way.
    /// A test that fails a later run is dropped. Returns `Err` with a message if the file does not compile at all.
    fn keep_reliable_tests(&self, members: &mut [MemberTests]) -> Result<(), String> {
        let mut passes_in_a_row = 0;
        let mut is_first_run = true;
        while passes_in_a_row < PASSES_NEEDED && has_any_test(members) {
            let Ok(mut failed_tests) = self.run_tests(members) else {
                self.drop_tests_that_do_not_compile(members)?;
                passes_in_a_row = 0;
                continue;
            };
            if failed_tests.is_empty() {
                passes_in_a_row += 1;
            } else {
                passes_in_a_row = 0;
            }
            // Decide what happens to each failed test. `apply_rewrites` then edits it, or drops it if we have given up.
            for failed in &mut failed_tests {
                if is_first_run {
                    failed.use_exact_spelling();
                } else {
                    failed.give_up();
                }
            }
            apply_rewrites(members, failed_tests);
            is_first_run = false;
        }
        Ok(())
    }

    /// Removes from `members` each test that keeps the whole file from compiling, as one with a syntax error does.
    ///
    /// Call it after the file has failed to compile. It returns an error if no test is to blame for that.
    fn drop_tests_that_do_not_compile(&self, members: &mut [MemberTests]) -> Result<(), String> {
        // If the file does not compile without any tests, the fault lies in the rules that load the library.
        self.run_tests(&[])?;

        // Start with no tests, and add them back one by one. A test stays if the file still compiles with it and with
        // all that were kept before it. Trying each alone would miss two tests that only fail together.
        let mut checked_members: Vec<MemberTests> = Vec::new();
        let mut has_dropped_a_test = false;
        for member in members.iter_mut() {
            let unchecked_tests = std::mem::take(&mut member.tests);
            for test in unchecked_tests {
                member.tests.push(test);
                let mut members_so_far = checked_members.clone();
                members_so_far.push(member.clone());
                let compiles = self.run_tests(&members_so_far).is_ok();
                if !compiles {
                    member.tests.pop();
                    member.todo_reason = TodoReason::Fails;
                    has_dropped_a_test = true;
                }
            }
            checked_members.push(member.clone());
        }
        if has_dropped_a_test {
            Ok(())
        } else {
            // The same tests have failed to compile before, and have all compiled here.
            Err("The file compiles at some times and not at others.".to_owned())
        }
    }

    /// Divides `members`, in order, into groups that each fit into one test file. A member is never split.
    fn split_into_files(&self, members: Vec<MemberTests>) -> Vec<Vec<MemberTests>> {
        // Both constants count lines. We leave room for one more test, since expectations may get longer later.
        let line_limit = LONGEST_FILE - LONGEST_TEST;
        let mut files = Vec::new();
        let mut current_file = Vec::new();
        for member in members {
            current_file.push(member);
            let printed = self.printer.print_file(self.load_rules, &current_file);
            let is_too_long = printed.text.lines().count() > line_limit;
            if is_too_long && current_file.len() > 1 {
                // The member that was just added starts the next file.
                let next_file = current_file.split_off(current_file.len() - 1);
                files.push(current_file);
                current_file = next_file;
            }
        }
        files.push(current_file);
        files
    }

    /// Prints a test file with the tests of `members`, runs it, and returns the tests that fail, in order.
    ///
    /// The error is the message of an error that has stopped the whole file.
    fn run_tests(&self, members: &[MemberTests]) -> Result<Vec<FailedTest>, String> {
        let file = self.printer.print_file(self.load_rules, members);
        let request = self.request_for(file.text);
        let settings = Settings {
            // A failed assertion must describe its actual value, so that we can write that as Sass.
            describes_values: true,
            runs_every_test: true,
            ..Settings::default()
        };
        let coverage_scope = None;
        let mut rewrites_by_test = BTreeMap::new();
        let mut on_failure = |failed: &FailedAssertion| {
            rewrites_by_test.insert(failed.test, rewrite_for(failed));
            // `false` means "do not mark this assertion as updatable in the report", which no user will see.
            false
        };
        let report = suite::run(
            &request,
            &settings,
            coverage_scope,
            self.caller,
            &mut on_failure,
        );
        if let Some(message) = report.error_message() {
            return Err(message.to_owned());
        }

        // The report lists the tests in the order in which they were printed, so the two lists match up.
        let mut statuses = report.statuses();
        let mut failed_tests = Vec::new();
        for (index, position) in file.tests.into_iter().enumerate() {
            let has_passed = statuses.next() == Some(Status::Pass);
            let is_todo = position.test.is_none();
            if !has_passed && !is_todo {
                // A test that has not passed, and has no failed assertion, offers nothing to rewrite.
                let rewrite = rewrites_by_test
                    .remove(&index)
                    .unwrap_or(Err(TodoReason::Fails));
                failed_tests.push(FailedTest { position, rewrite });
            }
        }
        Ok(failed_tests)
    }

    /// Returns the request that compiles `text` as the test file.
    fn request_for(&self, text: String) -> Request {
        // `self.request` compiles an empty test file. So its source holds only the Sass that the user's
        // `additionalData` option puts before each file.
        let empty_entry = &self.request.entry;
        let additional_data = empty_entry.source.as_deref().unwrap_or_default();
        let source = format!("{additional_data}{text}");
        // `own_source` is the file's text without that prefix. It is set only if there is a prefix.
        let own_source = if additional_data.is_empty() {
            None
        } else {
            Some(text)
        };
        let entry = Entry {
            source: Some(source),
            own_source,
            syntax: Some(Syntax::of_file(empty_entry.origin.as_ref())),
            ..empty_entry.clone()
        };
        Request {
            entry,
            ..self.request.clone()
        }
    }
}

/// Returns the rewrite that makes a failed assertion expect its actual result, or the reason why there is none.
fn rewrite_for(failed: &FailedAssertion) -> Result<Rewrite, TodoReason> {
    if failed.assertion.is(AssertionKind::UnexpectedError) {
        return Err(TodoReason::Fails);
    }
    new_expectation(failed).ok_or(TodoReason::UnwritableResult)
}

/// Returns whether any of `members` has a test left.
fn has_any_test(members: &[MemberTests]) -> bool {
    members.iter().any(|member| !member.tests.is_empty())
}

/// Removes the tests of `member` that have too many lines, and records that as the reason for its `it-todo`.
fn drop_overlong_tests(member: &mut MemberTests) {
    let count_before = member.tests.len();
    member
        .tests
        .retain(|test| test.text.lines().count() <= LONGEST_TEST);
    if member.tests.len() < count_before {
        member.todo_reason = TodoReason::TooLong;
    }
}

/// Edits each of the `failed_tests` in `members` so that it expects its actual result.
///
/// A failed test without a usable rewrite is removed, and its member records the reason.
fn apply_rewrites(members: &mut [MemberTests], failed_tests: Vec<FailedTest>) {
    // We go backwards, so that removing a test does not shift the indices of those that are still to come.
    for FailedTest { position, rewrite } in failed_tests.into_iter().rev() {
        let member = &mut members[position.member];
        let Some(index) = position.test else {
            // This position is that of an `it-todo`, which has nothing to rewrite.
            continue;
        };
        let new_text = match rewrite {
            Ok(rewrite) => rewrite_test(&member.tests[index].text, position.start, &rewrite),
            Err(reason) => Err(reason),
        };
        match new_text {
            Ok(new_text) => member.tests[index].text = new_text,
            Err(reason) => {
                member.tests.remove(index);
                member.todo_reason = reason;
            }
        }
    }
}

/// Returns `test_text` with `rewrite` applied. It fails if the text that `rewrite` replaces is not in this test.
///
/// The rewrite's offset counts from the start of the file, in which the test starts at `test_start`.
fn rewrite_test(
    test_text: &str,
    test_start: usize,
    rewrite: &Rewrite,
) -> Result<String, TodoReason> {
    if let Some(offset_in_test) = rewrite.start.checked_sub(test_start)
        && let Some((before, rest)) = test_text.split_at_checked(offset_in_test)
        && let Some(after) = rest.strip_prefix(&rewrite.original)
    {
        Ok(format!("{before}{}{after}", rewrite.replacement.text))
    } else {
        Err(TodoReason::UnwritableResult)
    }
}
