//! Decides whether CSS is, or contains, what was expected.

mod contains;

pub use contains::{Index, Instead, Missing};

use crate::css::{Spacing, is_same, layout};
use crate::results::{Assertion, Results};

pub const EQUAL: &str = "equal";
pub const CONTAINS: &str = "contains";
pub const CONTAINS_STRING: &str = "contains-string";
/// Stands between the blocks of a `contains` assertion in its `expected` text.
pub const BLOCK_SEPARATOR: &str = "\n---\n";

const EMPTY_BLOCK: &str =
    "a `contains` block came out empty, so it checks nothing; look for a null value in it";
const EMPTY_STRING: &str = "`contains-string` was given null or an empty string, so it checks nothing";

/// Gives every `assert` block its verdict. One that has both `contains` and `contains-string`
/// becomes two assertions, since an assertion has one type.
pub fn judge(results: &mut Results) {
    for test in results.tests_mut() {
        if test.assertions.iter().any(|assertion| assertion.claim.is_some()) {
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
            format!("\\{:x}{}", u32::from(it), if would_run_on { " " } else { "" })
        } else {
            it.into()
        }
    });
    output.contains(text) || text.contains(is_private) && output.contains(&escaped.collect::<String>())
}

fn judge_assertion<'css>(mut assertion: Assertion<'css>, judged: &mut Vec<Assertion<'css>>) {
    let Some(claim) = assertion.claim.take() else {
        return judged.push(assertion);
    };
    let output = layout(&claim.output, Spacing::AsWritten);
    let mut record = |kind: &str, expected: String, passed: bool, refusal: Option<&str>| {
        let passed = passed && refusal.is_none();
        judged.push(Assertion {
            kind: Some(kind.to_owned()),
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
        record(EQUAL, expected, passed, None);
    }
    if !claim.contains.is_empty() {
        let index = Index::of(&claim.output);
        let passed = claim.contains.iter().all(|block| index.missing(block).is_empty());
        let blocks: Vec<_> = claim.contains.iter().map(|block| layout(block, Spacing::AsWritten)).collect();
        record(
            CONTAINS,
            blocks.join(BLOCK_SEPARATOR),
            passed,
            claim.contains.iter().any(Vec::is_empty).then_some(EMPTY_BLOCK),
        );
    }
    if !claim.contains_strings.is_empty() {
        let passed = claim.contains_strings.iter().all(|text| has_string(&output, text));
        record(
            CONTAINS_STRING,
            claim.contains_strings.join("\n"),
            passed,
            claim.contains_strings.iter().any(String::is_empty).then_some(EMPTY_STRING),
        );
    }
}
