//! Says what `not-contains` and `not-contains-string` have found in the output, which should not be there.
//!
//! A *claim* holds the CSS output of an `assert` block, and what the block expects of that output.

use super::lines::{cut, keep_end};
use super::missing::output_near;
use crate::judge::{find_forbidden, has_forbidden_string};
use crate::results::CssClaim;

/// How many things are listed. The rest are counted.
const MAX_LISTED: usize = 8;

/// Lists the CSS of a claim's `not-contains` blocks that its output has, each item inside its rules,
/// as in `@media print { .a { top: 0 } }`.
///
/// The text is empty if the assertion failed for another reason, such as an empty block.
pub fn forbidden_css(claim: &CssClaim) -> String {
    let mut entries = Vec::new();
    for forbidden in find_forbidden(&claim.not_contains, &claim.output) {
        let item = forbidden.in_output;
        let enclosing_rules = &item.within;
        let opening: String = enclosing_rules
            .iter()
            .map(|rule| format!("{rule} {{ "))
            .collect();
        let closing = " }".repeat(enclosing_rules.len());
        // Text that is too long is shortened. We keep the innermost rules, and the start of the item.
        let short_opening = keep_end(&opening);
        let short_item = cut(&item.text);
        entries.push(format!("{short_opening}{short_item}{closing}"));
    }
    list(&entries)
}

/// Lists the forbidden strings that a `not-contains-string` check has found, and shows the CSS around the first one.
/// Returns an empty text if none was found.
///
/// The CSS is searched in two spellings: `claim.output` is as Sass printed it, and `formatted_output` is in our
/// standard layout.
pub fn forbidden_strings(claim: &CssClaim, formatted_output: &str) -> String {
    let mut found: Vec<&String> = claim.not_contains_strings.iter().collect();
    found.retain(|text| {
        !text.is_empty() && has_forbidden_string(&claim.output, formatted_output, text)
    });
    let Some(first) = found.first() else {
        return String::new();
    };
    let entries: Vec<String> = found
        .iter()
        .map(|text| format!("\"{}\"", cut(text)))
        .collect();
    format!(
        "{}\n{}",
        list(&entries),
        output_near(first, formatted_output)
    )
}

/// Returns a heading, a line for each of the first `entries`, and a count of the rest. No entries give no text.
fn list(entries: &[String]) -> String {
    if entries.is_empty() {
        return String::new();
    }
    let mut list = "Should not be in the output:\n".to_owned();
    for entry in entries.iter().take(MAX_LISTED) {
        list += &format!("  {entry}\n");
    }
    if entries.len() > MAX_LISTED {
        list += &format!("  and {} more\n", entries.len() - MAX_LISTED);
    }
    list
}
