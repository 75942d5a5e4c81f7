//! Helpers for the tests of the rules. Each case is one line of CSS that stands for an old and a new stylesheet:
//! `«old|new»` marks what differs between them, and `one ⇄ other` marks two parts that swap places.

use super::{Properties, compare};

/// A small table of properties, with one of each kind that the rules tell apart.
const PROPERTIES: &str = r#"{
    "color": { "takesColours": true, "takesColourNames": true }, "background": { "takesColours": true, "takesColourNames": true },
    "top": {}, "left": {}, "width": {}, "opacity": {}, "transform": {}, "order": { "takesIntegers": true }, "all": {},
    "margin": { "sets": ["margin-top"] }, "margin-top": { "group": "margin" }, "margin-left": { "group": "margin" },
    "margin-block-start": { "group": "margin" }, "animation-name": {}, "overflow-wrap": {}, "font-size": {},
    "mask": {}, "-webkit-mask": { "sets": ["mask"] }
}"#;

/// Asserts that, on each line of `cases`, the old and the new stylesheet are the same in effect.
#[track_caller]
pub fn same(cases: &str) {
    assert_verdicts(cases, Expected::Same);
}

/// Asserts that, on each line of `cases`, the old and the new stylesheet differ in effect.
#[track_caller]
pub fn differs(cases: &str) {
    assert_verdicts(cases, Expected::Different);
}

/// The verdict that a case should get.
#[derive(PartialEq)]
enum Expected {
    Same,
    Different,
}

/// Asserts that each line of `cases` gets the `expected` verdict, both from old to new and from new to old.
#[track_caller]
fn assert_verdicts(cases: &str, expected: Expected) {
    let properties: Properties = serde_json::from_str(PROPERTIES).unwrap();
    let verdict_for = |before: &str, after: &str| {
        let comparison = compare(before, after, &properties).unwrap();
        if comparison.differences.is_empty() {
            Expected::Same
        } else {
            Expected::Different
        }
    };
    let mut wrong_cases = Vec::new();
    for case in cases.trim().lines().map(str::trim) {
        let [old, new] = old_and_new_css(case);
        if verdict_for(&old, &new) != expected || verdict_for(&new, &old) != expected {
            wrong_cases.push(case);
        }
    }
    assert!(wrong_cases.is_empty(), "wrong verdicts: {wrong_cases:#?}");
}

/// Expands a case into its two stylesheets: `a { top: «0|1px» }` gives `a { top: 0 }` and `a { top: 1px }`.
fn old_and_new_css(case: &str) -> [String; 2] {
    let mut old = String::new();
    let mut new = String::new();
    for part in case.split(['«', '»']) {
        // A part without a `|` is the same in both stylesheets.
        let (old_part, new_part) = part.split_once('|').unwrap_or((part, part));
        old.push_str(old_part);
        new.push_str(new_part);
    }
    if let Some((first, second)) = new.split_once('⇄') {
        new = format!("{second}{first}");
    }
    [old.replace('⇄', ""), new]
}
