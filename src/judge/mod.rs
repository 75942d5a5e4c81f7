//! Decides whether a Sass `assert` block passes, by comparing the CSS of its `output` with its expectations:
//! `expect`, `contains`, `contains-string`, `not-contains` and `not-contains-string`.
//!
//! An assertion's *claim* holds the CSS of all those blocks, as lists of parsed *nodes*. The *layout* of some nodes
//! is their text, printed in one standard format.

mod contains;
mod index;
mod not_contains;

pub use contains::{Instead, Missing};
pub use index::Index;
use not_contains::has_only_comments;
pub use not_contains::{find_forbidden, has_forbidden_string};

use crate::css::{Node, Spacing, is_same, layout, with_escapes};
use crate::results::{Assertion, AssertionKind, CssClaim, Results};

/// Stands between the blocks of a `contains` assertion in its `expected` text.
pub const BLOCK_SEPARATOR: &str = "\n---\n";

const EMPTY_BLOCK: &str =
    "a `contains` block came out empty, so it checks nothing; look for a null value in it";
const EMPTY_STRING: &str =
    "`contains-string` was given null or an empty string, so it checks nothing";
const EMPTY_FORBIDDEN_BLOCK: &str =
    "a `not-contains` block came out empty, so it checks nothing; look for a null value in it";
const EMPTY_FORBIDDEN_STRING: &str =
    "`not-contains-string` was given null or an empty string, so it checks nothing";
const EMPTY_OUTPUT: &str = "the output is empty, so this check proves nothing; \
    to test that there is no CSS, use an empty `expect`";

/// Gives every `assert` block its verdict. One that has several kinds of expectation, such as `contains`
/// and `contains-string`, becomes as many assertions, since an assertion has one kind.
pub fn judge(results: &mut Results) {
    for test in results.tests_mut() {
        let compares_css = |assertion: &Assertion| assertion.claim.is_some();
        if !test.assertions.iter().any(compares_css) {
            continue;
        }
        let mut judged = Vec::with_capacity(test.assertions.len());
        for mut assertion in test.assertions.drain(..) {
            match assertion.claim.take() {
                Some(claim) => judge_claim(&assertion, &claim, &mut judged),
                None => judged.push(assertion),
            }
        }
        test.assertions = judged;
    }
}

/// The outcome of one kind of expectation in an `assert`.
struct Judgement {
    kind: AssertionKind,
    /// The expectation as a failure shows it.
    expected: String,
    passed: bool,
    /// Why it has failed, where a comparison with the output would not show that.
    details: Option<&'static str>,
}

impl Judgement {
    /// Marks the expectation as failed, with `details` as the reason. This is for a check that proves nothing, such
    /// as an empty `contains`.
    fn reject(&mut self, details: &'static str) {
        self.passed = false;
        self.details = Some(details);
    }
}

/// Adds to `judged` a copy of `assertion` with its verdict, for each kind of expectation in `claim`.
fn judge_claim<'css>(
    assertion: &Assertion<'css>,
    claim: &CssClaim<'css>,
    judged: &mut Vec<Assertion<'css>>,
) {
    let output = layout(&claim.output, Spacing::AsWritten);
    let judgements = [
        judge_expect(claim, &output),
        judge_contains(&claim.contains, &claim.output),
        judge_contains_strings(&claim.contains_strings, &output),
        judge_not_contains(&claim.not_contains, &claim.output),
        judge_not_contains_strings(claim, &output),
    ];
    for judgement in judgements.into_iter().flatten() {
        judged.push(Assertion {
            kind: Some(judgement.kind),
            passed: judgement.passed,
            details: judgement.details.map(str::to_owned),
            output: Some(output.clone()),
            expected: Some(judgement.expected),
            // Only a failure's message needs the blocks again.
            claim: if judgement.passed {
                None
            } else {
                Some(claim.clone())
            },
            ..assertion.clone()
        });
    }
}

/// Judges the `expect` block of `claim`, if it has one. `output` is the layout of the claim's output.
fn judge_expect(claim: &CssClaim, output: &str) -> Option<Judgement> {
    let nodes = claim.equals.as_ref()?;
    let expected = layout(nodes, Spacing::AsWritten);
    // Equal layouts are the common case, and quick to check. `is_same` is slower, and also ignores the spaces around a
    // slash in a custom property.
    let passed = expected == output || is_same(nodes, &claim.output, Spacing::AsWritten);
    Some(Judgement {
        kind: AssertionKind::Expect,
        expected,
        passed,
        details: None,
    })
}

/// Checks that `output` has everything in the `contains` `blocks` of an `assert`. Returns `None` if there are no such
/// blocks.
fn judge_contains(blocks: &[Vec<Node>], output: &[Node]) -> Option<Judgement> {
    if blocks.is_empty() {
        return None;
    }
    let index = Index::of(output);
    let layouts: Vec<String> = blocks
        .iter()
        .map(|block| layout(block, Spacing::AsWritten))
        .collect();
    let mut judgement = Judgement {
        kind: AssertionKind::Contains,
        expected: layouts.join(BLOCK_SEPARATOR),
        passed: blocks.iter().all(|block| index.missing(block).is_empty()),
        details: None,
    };
    // Any output contains an empty block, so such a check proves nothing and fails with an explanation.
    if blocks.iter().any(Vec::is_empty) {
        judgement.reject(EMPTY_BLOCK);
    }
    Some(judgement)
}

/// Checks that `output` has each of the `contains-string` `texts` of an `assert`. Returns `None` if there are none.
fn judge_contains_strings(texts: &[String], output: &str) -> Option<Judgement> {
    if texts.is_empty() {
        return None;
    }
    let mut judgement = Judgement {
        kind: AssertionKind::ContainsString,
        expected: texts.join("\n"),
        passed: texts.iter().all(|text| has_string(output, text)),
        details: None,
    };
    // Any output contains an empty string, so such a check proves nothing and fails with an explanation.
    if texts.iter().any(String::is_empty) {
        judgement.reject(EMPTY_STRING);
    }
    Some(judgement)
}

/// Checks that `output` has nothing from the `not-contains` `blocks` of an `assert`. Returns `None` if there are no
/// such blocks.
fn judge_not_contains(blocks: &[Vec<Node>], output: &[Node]) -> Option<Judgement> {
    if blocks.is_empty() {
        return None;
    }
    let layouts: Vec<String> = blocks
        .iter()
        .map(|block| layout(block, Spacing::AsWritten))
        .collect();
    let mut judgement = Judgement {
        kind: AssertionKind::NotContains,
        expected: layouts.join(BLOCK_SEPARATOR),
        passed: find_forbidden(blocks, output).is_empty(),
        details: None,
    };
    // With nothing to forbid, or nothing to search, the check proves nothing. It then fails with an explanation.
    if blocks.iter().any(|block| has_only_comments(block)) {
        judgement.reject(EMPTY_FORBIDDEN_BLOCK);
    } else if has_only_comments(output) {
        judgement.reject(EMPTY_OUTPUT);
    }
    Some(judgement)
}

/// Checks that the output of `claim` has none of its `not-contains-string` texts. Returns `None` if it has no such
/// texts. `output` is the layout of that output.
fn judge_not_contains_strings(claim: &CssClaim, output: &str) -> Option<Judgement> {
    let texts = &claim.not_contains_strings;
    if texts.is_empty() {
        return None;
    }
    let is_in_output = |text: &String| has_forbidden_string(&claim.output, output, text);
    let mut judgement = Judgement {
        kind: AssertionKind::NotContainsString,
        expected: texts.join("\n"),
        passed: !texts.iter().any(is_in_output),
        details: None,
    };
    // With nothing to forbid, or nothing to search, the check proves nothing. It then fails with an explanation.
    if texts.iter().any(String::is_empty) {
        judgement.reject(EMPTY_FORBIDDEN_STRING);
    } else if claim.output.is_empty() {
        judgement.reject(EMPTY_OUTPUT);
    }
    Some(judgement)
}

/// Returns whether `output` contains `text`, the argument of a `contains-string`.
///
/// In the output, Sass prints a private-use character, such as an icon font's, as an escape like `\f101`. Some Sass
/// compilers give us `text` with the character itself, so we also search for `text` with those characters escaped.
pub fn has_string(output: &str, text: &str) -> bool {
    if output.contains(text) {
        return true;
    }
    text.contains(is_private_use) && output.contains(&with_escapes(text, is_private_use))
}

/// Returns whether `character` lies in one of Unicode's private use areas, where icon fonts put their glyphs.
fn is_private_use(character: char) -> bool {
    matches!(character, '\u{e000}'..='\u{f8ff}' | '\u{f0000}'..)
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
        results
            .assertions_mut()
            .map(|assertion| assertion.passed)
            .collect()
    }

    #[test]
    fn every_expectation_must_hold_and_none_may_be_empty() {
        let one = |name, inside| verdicts("a{b:c;--d:e/f}", &[(name, inside)])[0];
        assert_eq!(
            ["a{b:c;--d:e/f}", "a{b:c;--d:e / f}", "a{b:c}", ""].map(|text| one("EXPECTED", text)),
            [true, true, false, false]
        );
        assert_eq!(
            ["a{b:c}", "a{b:d}", "a{b:c;g:h}", ""].map(|text| one("CONTAINED", text)),
            [true, false, false, false]
        );
        assert_eq!(
            ["/* b: c */", "/* b: d */", "/**/"].map(|text| one("CONTAINS_STRING", text)),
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
        .map(|text| has_string(r"\f101  a \f101 a\f102x", text));
        assert_eq!(found, [true, true, true, false, false]);
    }
}
