//! Decides whether CSS is, or contains, what was expected.

mod contains;

pub use contains::{Index, Instead, Missing};

use crate::css::{Spacing, is_same, layout};
use crate::results::{Assertion, AssertionKind, Results};

/// Stands between the blocks of a `contains` assertion in its `expected` text.
pub const BLOCK_SEPARATOR: &str = "\n---\n";

const EMPTY_BLOCK: &str =
    "a `contains` block came out empty, so it checks nothing; look for a null value in it";
const EMPTY_STRING: &str =
    "`contains-string` was given null or an empty string, so it checks nothing";

/// Gives every `assert` block its verdict. One that has both `contains` and `contains-string`
/// becomes two assertions, since an assertion has one type.
pub fn judge(results: &mut Results) {
    for test in results.tests_mut() {
        if test
            .assertions
            .iter()
            .any(|assertion| assertion.claim.is_some())
        {
            let judged = Vec::with_capacity(test.assertions.len());
            for assertion in std::mem::replace(&mut test.assertions, judged) {
                judge_assertion(assertion, &mut test.assertions);
            }
        }
    }
}

/// Sass prints a character for private use, such as an icon's, as an escape. Dart Sass does so in the comment that
/// brings `text` too, and sasso does not.
pub fn has_string(output: &str, text: &str) -> bool {
    let is_private = |it: char| matches!(it, '\u{e000}'..='\u{f8ff}' | '\u{f0000}'..);
    let escaped = text.char_indices().map(|(at, it)| {
        let would_run_on = text[at + it.len_utf8()..]
            .starts_with(|next: char| next.is_ascii_hexdigit() || " \t".contains(next));
        if is_private(it) {
            format!(
                "\\{:x}{}",
                u32::from(it),
                if would_run_on { " " } else { "" }
            )
        } else {
            it.into()
        }
    });
    output.contains(text)
        || text.contains(is_private) && output.contains(&escaped.collect::<String>())
}

fn judge_assertion<'css>(mut assertion: Assertion<'css>, judged: &mut Vec<Assertion<'css>>) {
    let Some(claim) = assertion.claim.take() else {
        return judged.push(assertion);
    };
    let output = layout(&claim.output, Spacing::AsWritten);
    let mut record =
        |kind: AssertionKind, expected: String, passed: bool, refusal: Option<&str>| {
            let passed = passed && refusal.is_none();
            judged.push(Assertion {
                kind: Some(kind),
                passed,
                details: refusal.map(str::to_owned),
                output: Some(output.clone()),
                expected: Some(expected),
                // Only a failure's message needs the blocks again.
                claim: (!passed).then(|| claim.clone()),
                ..assertion.clone()
            });
        };
    if let Some(nodes) = &claim.equals {
        let expected = layout(nodes, Spacing::AsWritten);
        let passed = expected == output || is_same(nodes, &claim.output, Spacing::AsWritten);
        record(AssertionKind::Expect, expected, passed, None);
    }
    if !claim.contains.is_empty() {
        let index = Index::of(&claim.output);
        let passed = claim
            .contains
            .iter()
            .all(|block| index.missing(block).is_empty());
        let blocks: Vec<_> = claim
            .contains
            .iter()
            .map(|block| layout(block, Spacing::AsWritten))
            .collect();
        record(
            AssertionKind::Contains,
            blocks.join(BLOCK_SEPARATOR),
            passed,
            claim
                .contains
                .iter()
                .any(Vec::is_empty)
                .then_some(EMPTY_BLOCK),
        );
    }
    if !claim.contains_strings.is_empty() {
        let passed = claim
            .contains_strings
            .iter()
            .all(|text| has_string(&output, text));
        record(
            AssertionKind::ContainsString,
            claim.contains_strings.join("\n"),
            passed,
            claim
                .contains_strings
                .iter()
                .any(String::is_empty)
                .then_some(EMPTY_STRING),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::read;

    fn verdicts(output: &str, expectations: &[(&str, &str)]) -> Vec<bool> {
        let block =
            |(name, inside): &(&str, &str)| format!("/* {name} */ {inside} /* END_{name} */");
        let blocks: String = [("OUTPUT", output)]
            .iter()
            .chain(expectations)
            .map(block)
            .collect();
        let css = format!("/* ASSERT: a */ {blocks} /* END_ASSERT */");
        let mut results = read(&css).unwrap();
        judge(&mut results);
        results.assertions_mut().map(|it| it.passed).collect()
    }

    #[test]
    fn every_expectation_must_hold_and_none_may_be_empty() {
        let one = |name, inside| verdicts("a{b:c;--d:e/f}", &[(name, inside)])[0];
        assert_eq!(
            ["a{b:c;--d:e/f}", "a{b:c;--d:e / f}", "a{b:c}", ""].map(|it| one("EXPECTED", it)),
            [true, true, false, false]
        );
        assert_eq!(
            ["a{b:c}", "a{b:d}", "a{b:c;g:h}", ""].map(|it| one("CONTAINED", it)),
            [true, false, false, false]
        );
        assert_eq!(
            ["/* b: c */", "/* b: d */", "/**/"].map(|it| one("CONTAINS_STRING", it)),
            [true, false, false]
        );
        let several = [
            ("CONTAINED", "a{b:d}"),
            ("CONTAINED", "a{b:c}"),
            ("CONTAINS_STRING", "/* b */"),
            ("CONTAINS_STRING", "/* z */"),
        ];
        assert_eq!(verdicts("a{b:c}", &several), [false, false]);
    }

    #[test]
    fn an_icon_is_found_by_its_escape() {
        let found = [
            "\u{f101} a",
            "\u{f101}a\u{f102}",
            "\u{f102}x",
            "\u{f103}",
            "\u{f101}b",
        ]
        .map(|it| has_string(r"\f101  a \f101 a\f102x", it));
        assert_eq!(found, [true, true, true, false, false]);
    }
}
