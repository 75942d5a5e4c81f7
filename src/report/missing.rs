//! Says what `contains` and `contains-string` did not find in the output, and what stands there instead.
//!
//! A `Missing` is one expected `item`, such as a declaration, with the rules that it should stand `within` and what the
//! output has there `instead`. `colour` says whether to highlight differences with terminal colours.

use super::lines::{against, cut, first_lines, keep_end};
use super::text::count;
use crate::judge::{Instead, Missing};

/// How many missing things are listed. The rest are counted.
const MAX_LISTED: usize = 8;
/// How many lines of the output are shown under the missing strings.
const MAX_OUTPUT_LINES: usize = 10;
/// How many lines of a long output are shown before the one that comes nearest to a missing string.
const LINES_BEFORE_NEAREST: usize = 2;
/// The most bytes that a missing item and the rules around it may take on one line.
const MAX_LINE_BYTES: usize = 150;

/// Lists the CSS that the output lacks. Each item stands inside its rules, above what was found instead.
pub fn missing_items(missing: &[Missing], colour: bool) -> String {
    missing_list(missing, |item| item_lines(item, colour))
}

/// Lists the `strings` that `output` lacks, and shows the part of the output that is most like the first of them.
/// With no strings, the text is empty.
pub fn missing_strings(strings: &[&str], output: &str) -> String {
    let Some(first_string) = strings.first() else {
        return String::new();
    };
    let list = missing_list(strings, |text| format!("  \"{}\"\n", cut(text)));
    format!("{list}\n{}", output_near(first_string, output))
}

/// Returns a heading, the lines that `describe` gives for each of the first `MAX_LISTED` items, and a count of
/// the rest.
fn missing_list<Item>(items: &[Item], describe: impl Fn(&Item) -> String) -> String {
    let mut list = "Missing from the output:\n".to_owned();
    for item in items.iter().take(MAX_LISTED) {
        list += &describe(item);
    }
    if items.len() > MAX_LISTED {
        list += &format!("  and {} more\n", items.len() - MAX_LISTED);
    }
    list
}

/// Shows one missing item inside its rules, as in `.a { top: 0 }`, and under it what was found instead.
fn item_lines(missing: &Missing, colour: bool) -> String {
    let item = match &missing.instead {
        Instead::Declarations(found) if found.len() == 1 => {
            // With one declaration to compare with, show the part of the item that differs from it.
            against(&missing.item, &found[0], colour)
        }
        _ => cut(&missing.item),
    };
    let rules: String = missing
        .within
        .iter()
        .map(|rule| format!("{rule} {{ "))
        .collect();
    // If the rules are too long to show, the innermost ones are kept.
    let opening = keep_end(&rules);
    let closing = " }".repeat(missing.within.len());

    let mut lines = if opening.len() + item.len() > MAX_LINE_BYTES {
        format!("  {opening}\n    {item}{closing}\n")
    } else {
        format!("  {opening}{item}{closing}\n")
    };
    if let Some(remark) = found_instead(missing, colour) {
        lines += &format!("    {remark}\n");
    }
    lines
}

/// Says what the output has in place of a missing item. Returns `None` for a declaration if the
/// output has none to show in its place.
fn found_instead(missing: &Missing, colour: bool) -> Option<String> {
    let remark = match &missing.instead {
        // The output has the item's block, but with other declarations.
        Instead::Declarations(found) => match found.as_slice() {
            [] => return None,
            // `against` shows the part of the found declaration that differs from the expected one.
            [only] => format!("found instead: {}", against(only, &missing.item, colour)),
            several => format!("found instead: {}", cut(&several.join("; "))),
        },
        // The output lacks the block itself. `found` has the other blocks at that level.
        Instead::Blocks(found) if found.is_empty() => "the output has no such block".to_owned(),
        Instead::Blocks(found) => {
            let blocks = cut(&found.join(" | "));
            format!("the output has no such block; its blocks there include {blocks}")
        }
    };
    Some(remark)
}

/// Shows `output` under a heading. `sought` is the string that an assertion has looked for in it.
///
/// Only some lines of a long output are shown. They start just above the longest match for the start of `sought`.
pub fn output_near(sought: &str, output: &str) -> String {
    if output.is_empty() {
        return "There is no output.\n".to_owned();
    }
    let lines: Vec<&str> = output.lines().collect();
    let mut skipped_count = 0;
    if lines.len() > MAX_OUTPUT_LINES {
        let nearest_offset = offset_of_longest_prefix(sought, output);
        let nearest_line = output[..nearest_offset].matches('\n').count();
        skipped_count = nearest_line.saturating_sub(LINES_BEFORE_NEAREST);
    }

    let shown = first_lines(&lines[skipped_count..].join("\n"), MAX_OUTPUT_LINES);
    if skipped_count == 0 {
        format!("The output:\n{shown}")
    } else {
        format!(
            "The output, after {}:\n{shown}",
            count(skipped_count, "line")
        )
    }
}

/// Finds the longest prefix of `sought` that occurs in `output`, and returns its byte offset there, or 0 if none does.
///
/// For `color: red` in `a { color: blue }`, that prefix is `color: `, and the result is 4.
fn offset_of_longest_prefix(sought: &str, output: &str) -> usize {
    // From the empty prefix up to all but the last character, which is enough to find the place.
    let prefixes: Vec<&str> = sought
        .char_indices()
        .map(|(offset, _)| &sought[..offset])
        .collect();
    // If the output has a prefix, it has all shorter ones too, so a binary search finds the longest.
    let found_count = prefixes.partition_point(|prefix| output.contains(prefix));
    // The empty prefix is always found, at offset 0. So the fallbacks matter only if `sought` is empty.
    let longest_found = prefixes[..found_count].last().unwrap_or(&"");
    output.find(longest_found).unwrap_or(0)
}
