//! Removes the tests that a compile does not run from the source text, so that Sass need not parse them.
//!
//! Our Sass test library numbers tests from 1 as they start, and the remaining tests must keep their numbers. So each
//! run of removed tests is replaced with a *stub*, such as `@include it('…stub' 3 7);` for tests 3 to 7. The stub
//! moves the library's counter on to 7, and raises an error if the counter is not at 3. See `is-picked` in
//! `sass/internal/_state.scss`.
//!
//! A *sheet* is a parsed stylesheet. A *candidate* is a test that can be cut out, and a *span* is a range of text
//! that holds only such tests.

mod removable;
mod spans;

use std::collections::HashMap;
use std::ops::Range;

use super::plan::Selection;
use super::sharing::Sheet;
use super::signals::{Signal, has_nested_tests, signals};
use crate::compile::{Change, Edits, Outcome, SIGNAL_PREFIX, Syntax};
use removable::{RemovableTest, defines_test_mixin, removable_tests};
use spans::{NumberedTest, TestSpan, find_spans};

/// Knows which text to cut to leave out each test of a file. The default cuts nothing.
#[derive(Default)]
pub struct Pruning {
    sheets: Vec<PrunableSheet>,
}

/// A stylesheet, with the stretches of it that can be cut.
struct PrunableSheet {
    sheet: Sheet,
    /// In the order of the text, with a module before the tests inside it.
    spans: Vec<TestSpan>,
}

/// A test that can be cut, among all the stylesheets of a test file.
struct Candidate {
    sheet_index: usize,
    test: RemovableTest,
}

impl Pruning {
    /// Finds the tests in `sheets` that can be cut, and learns the number of each.
    ///
    /// The text alone does not tell a test's number, since a loop or a mixin before it may declare any number of
    /// tests. So each candidate is replaced by a stub that reports its number. `compile` must compile the file with
    /// those edits, and run no test.
    pub fn prepare(sheets: Vec<Sheet>, compile: impl FnOnce(Edits) -> Outcome) -> Self {
        let candidates = find_candidates(&sheets);
        // If a stylesheet defines its own `it` or `describe`, a call of that name may do anything, so nothing is cut.
        if candidates.is_empty() || sheets.iter().any(defines_test_mixin) {
            return Self::default();
        }
        let outcome = compile(numbering_stubs(&candidates, &sheets));
        let tests_by_sheet = number_candidates(candidates, &outcome, sheets.len());

        let mut pruning = Self::default();
        for (sheet, tests) in sheets.into_iter().zip(tests_by_sheet) {
            let spans = find_spans(&sheet, &tests);
            pruning.sheets.push(PrunableSheet { sheet, spans });
        }
        pruning
    }

    /// Adds changes to `edits` that replace the tests outside `selection` with stubs, and returns those edits.
    /// Returns `None` if none of those tests can be cut.
    pub fn cut_unselected(&self, selection: &Selection, mut edits: Edits) -> Option<Edits> {
        let mut has_cut = false;
        for prunable in &self.sheets {
            let sheet = &prunable.sheet;
            let mut stubs = Vec::new();
            for span in prunable.unselected_spans(selection) {
                // `span.tests` is a range of test numbers that excludes its end, but a stub names its last test.
                let first_and_last = format!("{} {}", span.tests.start, span.tests.end - 1);
                stubs.push(replace_with_stub(
                    sheet,
                    span.range,
                    span.mixin,
                    &first_and_last,
                ));
                has_cut = true;
            }
            edits.add(&sheet.origin, &sheet.text, stubs);
        }
        has_cut.then_some(edits)
    }
}

impl PrunableSheet {
    /// Returns the spans of this stylesheet that hold no selected test. Neighbouring spans are merged, so that one
    /// stub replaces them all.
    fn unselected_spans(&self, selection: &Selection) -> Vec<TestSpan> {
        let mut cuts: Vec<TestSpan> = Vec::new();
        for span in &self.spans {
            if selection.has_any(span.tests.clone()) {
                continue;
            }
            match cuts.last_mut() {
                // The span lies inside a `describe` block that is already cut as a whole.
                Some(previous) if span.range.start < previous.range.end => {}
                Some(previous) if previous.can_join(span, &self.sheet.text) => previous.join(span),
                _ => cuts.push(span.clone()),
            }
        }
        cuts
    }
}

/// Returns every test in `sheets` that can be cut.
fn find_candidates(sheets: &[Sheet]) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (sheet_index, sheet) in sheets.iter().enumerate() {
        for test in removable_tests(sheet) {
            candidates.push(Candidate { sheet_index, test });
        }
    }
    candidates
}

/// Returns edits that replace each candidate with a special stub, which logs the candidate's index together with the
/// number that its test gets.
fn numbering_stubs(candidates: &[Candidate], sheets: &[Sheet]) -> Edits {
    let mut edits = Edits::default();
    for (index, Candidate { sheet_index, test }) in candidates.iter().enumerate() {
        let sheet = &sheets[*sheet_index];
        let statement = &sheet.statements[test.statement];
        let range = statement.head.start..statement.end;
        // An ordinary stub gets its first and its last test number. This one gets the candidate's index and a 0, which
        // tells our Sass library to log the test's number.
        let change = replace_with_stub(sheet, range, test.mixin.clone(), &format!("'{index}' 0"));
        edits.add(&sheet.origin, &sheet.text, [change]);
    }
    edits
}

/// Gives each candidate the test number that its stub has reported in `outcome`.
/// Returns one map for each sheet, from the index of a test's statement to that test.
fn number_candidates(
    candidates: Vec<Candidate>,
    outcome: &Outcome,
    sheet_count: usize,
) -> Vec<HashMap<usize, NumberedTest>> {
    let mut numbers_by_candidate = read_test_numbers(outcome);
    let mut tests_by_sheet = vec![HashMap::new(); sheet_count];
    for (index, Candidate { sheet_index, test }) in candidates.into_iter().enumerate() {
        let reported_numbers = numbers_by_candidate.remove(&index).unwrap_or_default();
        // A test is cut only if it has exactly one number. It has none if its stub never ran, and two if its file is
        // loaded twice.
        if let [number] = reported_numbers[..] {
            let mixin = test.mixin;
            tests_by_sheet[sheet_index].insert(test.statement, NumberedTest { number, mixin });
        }
    }
    tests_by_sheet
}

/// Returns the test numbers that the stubs have reported in a compile, by the index of each stub's candidate.
///
/// A *signal* is a message that our Sass library logs for us. A stub that runs twice reports two numbers.
fn read_test_numbers(outcome: &Outcome) -> HashMap<usize, Vec<u32>> {
    let mut numbers: HashMap<usize, Vec<u32>> = HashMap::new();
    for signal in signals(outcome) {
        if let Signal::Stub { index, test } = signal {
            numbers.entry(index).or_default().push(test);
        }
    }
    numbers
}

/// Returns the change that replaces `range` of `sheet` with a stub, such as `@include it('…stub' 3 7);`, whose
/// `payload` is `3 7`.
///
/// `mixin` is the range of the text that names the test mixin, such as `it` or `true.it`. The stub uses the same
/// name.
fn replace_with_stub(
    sheet: &Sheet,
    range: Range<usize>,
    mixin: Range<usize>,
    payload: &str,
) -> Change {
    let mixin = &sheet.text[mixin];
    let semicolon = if sheet.syntax == Syntax::Scss {
        ";"
    } else {
        ""
    };
    // The stub keeps the line breaks of the text that it replaces, so that line numbers in stack traces stay right.
    let line_breaks = "\n".repeat(sheet.text[range.clone()].matches('\n').count());
    let call = format!("{mixin}('{SIGNAL_PREFIX}stub' {payload})");
    (range, format!("@include {call}{semicolon}{line_breaks}"))
}

/// Returns whether a compile has numbered its tests differently than its stubs assume, so that it cannot be trusted.
pub fn has_misplaced_stubs(outcome: &Outcome) -> bool {
    // A stub raises this error if it is reached at another test number than it was written for.
    if let Some(error) = &outcome.error
        && error.message.contains(&format!("{SIGNAL_PREFIX}misplaced"))
    {
        return true;
    }
    // A test inside another takes a number too, which the stubs do not allow for.
    if has_nested_tests(outcome) {
        return true;
    }
    // `assert-error` blocks may run in forked processes, each of which has an outcome of its own.
    let mut forks = outcome.blocks.iter();
    forks.any(|(_, fork)| has_misplaced_stubs(fork))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::{Message, splice};
    use crate::scan::scan_statements;

    /// Returns `text` with all tests but one cut. Each stub is shown as the numbers of its first and last test.
    fn with_only(text: &str, test: u32) -> String {
        let sheet = Sheet {
            origin: String::new(),
            text: text.into(),
            syntax: Syntax::Scss,
            statements: scan_statements(text, Syntax::Scss).unwrap(),
            side_effects: Vec::new(),
        };
        let signal = |stub| Message {
            text: format!("{SIGNAL_PREFIX}stub {stub} {}", stub + 1),
            ..Message::default()
        };
        let pruning = Pruning::prepare(vec![sheet], |_| Outcome {
            messages: (0..9).map(signal).collect(),
            ..Outcome::default()
        });
        let edits = pruning
            .cut_unselected(&Selection::of([test]), Edits::default())
            .unwrap();
        let (_, changes) = &edits.0[""];
        splice(text, changes).replace(&format!("@include it('{SIGNAL_PREFIX}stub' "), "(")
    }

    #[test]
    fn whole_modules_go_and_what_is_kept_stays_on_its_line() {
        let text = "@include describe(a) {\n@include it(b) {}\n@include it(c) {}\n}\n@include it(d) {}\n@include it(e) {}";
        assert_eq!(with_only(text, 4), "(1 3);\n\n\n\n\n@include it(e) {}");
        assert_eq!(
            with_only(text, 2),
            "@include describe(a) {\n(1 1);\n@include it(c) {}\n}\n(3 4);\n"
        );
    }

    #[test]
    fn what_runs_between_tests_is_kept() {
        let text = "@include describe(a) {\n@include it(b) {}\n$c: 1;\n@include it(d) {}\n/* #{e()} */\n@include it(f) {}\n}";
        assert_eq!(
            with_only(text, 9),
            "@include describe(a) {\n(1 1);\n$c: 1;\n(2 2);\n/* #{e()} */\n(3 3);\n}"
        );
    }
}
