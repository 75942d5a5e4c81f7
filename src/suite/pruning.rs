//! Cuts out of their files the tests that a compile does not run, so that Sass need not parse them.
//!
//! One stub stands for each run of such tests. It moves the library's count on, and stops the compile unless the
//! count is the one that it was written for. See `is-picked` in `sass/internal/_state.scss`.

use std::collections::HashMap;
use std::ops::Range;

use super::plan::Selection;
use super::sharing::Sheet;
use super::signals::{Signal, has_nested_tests, signals};
use crate::compile::{Change, CompileError, Edits, Outcome, SIGNAL_PREFIX, Syntax};
use crate::scan::Statement;

const MODULES: [&str; 2] = ["describe", "test-module"];
const TESTS: [&str; 3] = ["it", "test", "it-skip"];

#[derive(Default)]
pub struct Pruning(Vec<(Vec<Part>, Sheet)>);

/// A test, or a run of tests and modules with nothing else among them.
#[derive(Clone)]
struct Part {
    range: Range<usize>,
    tests: Range<u32>,
    /// The statement of its first test, whose mixin a stub includes.
    first_test: usize,
    parent: Option<usize>,
    /// Where the statement before it ends, or where its block starts.
    after: usize,
}

impl Pruning {
    /// `compile` runs no test. With a stub for each, it shows their numbers.
    pub fn find(sheets: Vec<Sheet>, compile: impl FnOnce(Edits) -> Outcome) -> Self {
        let (mut edits, mut literal) = (Edits::default(), Vec::new());
        for (file, sheet) in sheets.iter().enumerate() {
            for test in literal_tests(sheet) {
                let range = sheet.statements[test].head.start..sheet.statements[test].end;
                edits.add(
                    &sheet.origin,
                    &sheet.text,
                    [stub(sheet, range, test, &format!("'{}' 0", literal.len()))],
                );
                literal.push((file, test));
            }
        }
        if literal.is_empty() || sheets.iter().any(defines_our_names) {
            return Self::default();
        }
        // A file that is loaded twice gives each of its tests two numbers.
        let mut numbers = vec![HashMap::new(); sheets.len()];
        for signal in signals(&compile(edits)) {
            if let Signal::Stub(stub, number) = signal
                && let Some(&(file, test)) = literal.get(stub)
            {
                numbers[file]
                    .entry(test)
                    .and_modify(|it| *it = None)
                    .or_insert(Some(number));
            }
        }
        Self(
            sheets
                .into_iter()
                .zip(numbers)
                .map(|(sheet, numbers)| (parts(&sheet, &numbers), sheet))
                .collect(),
        )
    }

    /// Says whether it has cut any.
    pub fn cut(&self, selection: &Selection, edits: &mut Edits) -> bool {
        let mut has_cut = false;
        for (parts, sheet) in &self.0 {
            let mut runs = Vec::<Part>::new();
            for part in parts
                .iter()
                .filter(|it| !selection.has_any(it.tests.clone()))
            {
                if runs.last_mut().is_none_or(|last| {
                    part.range.start >= last.range.end && !last.extend(part, &sheet.text)
                }) {
                    runs.push(part.clone());
                }
            }
            has_cut |= !runs.is_empty();
            let words = |tests: Range<u32>| format!("{} {}", tests.start, tests.end - 1);
            edits.add(
                &sheet.origin,
                &sheet.text,
                runs.into_iter()
                    .map(|it| stub(sheet, it.range, it.first_test, &words(it.tests))),
            );
        }
        has_cut
    }
}

impl Part {
    /// Takes in the next, if only comments lie between them, and none that runs code.
    fn extend(&mut self, next: &Self, text: &str) -> bool {
        let is_next = (self.range.end, self.tests.end, self.parent)
            == (next.after, next.tests.start, next.parent)
            && !text[self.range.end..next.range.start].contains("#{");
        if is_next {
            (self.range.end, self.tests.end) = (next.range.end, next.tests.end);
        }
        is_next
    }
}

/// The outer comes before the inner.
fn parts(
    Sheet {
        text, statements, ..
    }: &Sheet,
    numbers: &HashMap<usize, Option<u32>>,
) -> Vec<Part> {
    let mut last_ends = HashMap::new();
    let afters: Vec<_> = statements
        .iter()
        .map(|it| last_ends.insert(it.parent, it.end).unwrap_or(0))
        .collect();
    // By each block, its statements from the last read to its end, as long as they make one part.
    let (mut parts, mut insides) = (Vec::new(), HashMap::<_, Option<Part>>::new());
    for (index, statement) in statements.iter().enumerate().rev() {
        let (range, parent, after) = (
            statement.head.start..statement.end,
            statement.parent,
            afters[index],
        );
        let part = match (numbers.get(&index), insides.remove(&Some(index))) {
            (Some(&Some(number)), _) => Some(Part {
                range,
                tests: number..number + 1,
                first_test: index,
                parent,
                after,
            }),
            (None, Some(Some(inside))) if is_literal(text, statement, &MODULES) => {
                let rest = [
                    &text[range.start..inside.range.start],
                    &text[inside.range.end..range.end],
                ];
                rest.iter().all(|it| !it.contains("#{")).then_some(Part {
                    range,
                    parent,
                    after,
                    ..inside
                })
            }
            _ => None,
        };
        let joined = match (part.clone(), insides.get(&parent)) {
            (Some(mut own), Some(later)) => later
                .as_ref()
                .is_some_and(|it| own.extend(it, text))
                .then_some(own),
            (own, _) => own,
        };
        insides.insert(parent, joined);
        parts.extend(part);
    }
    parts.reverse();
    parts
}

/// The tests that only modules stand round, and that can go without a trace. One that is left out would still
/// declare each variable that it names `!global`.
fn literal_tests(
    Sheet {
        text, statements, ..
    }: &Sheet,
) -> impl Iterator<Item = usize> {
    let is_module = |outer: usize| {
        statements[outer]
            .included(text)
            .is_some_and(|it| MODULES.contains(&it))
    };
    (0..statements.len()).filter(move |&index| {
        let test = &statements[index];
        is_literal(text, test, &TESTS)
            && test.ancestors(statements).all(is_module)
            && !text[test.head.start..test.end].contains("!global")
    })
}

/// Whether it includes one of `mixins` with a name that runs no code, and has nothing after it that a cut would move.
fn is_literal(text: &str, statement: &Statement, mixins: &[&str]) -> bool {
    if !statement
        .included(text)
        .is_some_and(|it| mixins.contains(&it))
        || statement.end == statement.head.end
    {
        return false;
    }
    let name = statement.rule(text).1[statement.member(text).len()..].trim();
    let name = name
        .strip_prefix('(')
        .and_then(|it| it.strip_suffix(')'))
        .map_or("(", str::trim);
    let is_quoted = |quote| {
        let inside = name
            .strip_prefix(quote)
            .and_then(|it| it.strip_suffix(quote));
        inside.is_some_and(|it| !it.contains(quote) && !it.contains("#{"))
    };
    let rest = text[statement.end..].trim_start_matches([' ', '\t', ';', '}']);
    (is_quoted('\'') || is_quoted('"') || name.chars().all(char::is_alphanumeric))
        && (rest.is_empty() || rest.starts_with('\n') || rest.starts_with("//"))
}

/// All that follows it stays on its line.
fn stub(
    Sheet {
        text,
        statements,
        syntax,
        ..
    }: &Sheet,
    range: Range<usize>,
    test: usize,
    words: &str,
) -> Change {
    let end = if *syntax == Syntax::Scss { ";" } else { "" };
    let breaks = "\n".repeat(text[range.clone()].matches('\n').count());
    (
        range,
        format!(
            "@include {}('{SIGNAL_PREFIX}stub' {words}){end}{breaks}",
            statements[test].member(text)
        ),
    )
}

fn defines_our_names(
    Sheet {
        text, statements, ..
    }: &Sheet,
) -> bool {
    let mixins = statements.iter().filter(|it| it.rule(text).0 == "mixin");
    mixins
        .map(|it| it.member(text).replace('_', "-"))
        .any(|name| MODULES.iter().chain(&TESTS).any(|it| *it == name))
}

/// Whether the tests have other numbers than those that the stubs were written for.
pub fn has_misplaced_stubs(outcome: &Outcome) -> bool {
    let is_misplaced =
        |error: &CompileError| error.message.contains(&format!("{SIGNAL_PREFIX}misplaced"));
    has_nested_tests(outcome)
        || outcome.error.as_ref().is_some_and(is_misplaced)
        || outcome
            .blocks
            .iter()
            .any(|(_, block)| has_misplaced_stubs(block))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::{Message, splice};
    use crate::scan::scan;

    /// Each stub is written as the numbers of its first and last test.
    fn with_only(text: &str, test: u32) -> String {
        let (syntax, statements) = (Syntax::Scss, scan(text, Syntax::Scss).unwrap());
        let sheet = Sheet {
            origin: String::new(),
            text: text.into(),
            syntax,
            statements,
            side_effects: Vec::new(),
        };
        let signal = |stub| Message {
            text: format!("{SIGNAL_PREFIX}stub {stub} {}", stub + 1),
            ..Message::default()
        };
        let pruning = Pruning::find(vec![sheet], |_| Outcome {
            messages: (0..9).map(signal).collect(),
            ..Outcome::default()
        });
        let mut edits = Edits::default();
        pruning.cut(&Selection::of([test]), &mut edits);
        splice(text, &edits.0[""].1).replace(&format!("@include it('{SIGNAL_PREFIX}stub' "), "(")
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
