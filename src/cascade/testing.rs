//! For the tests of the rules. Each case is one line: `«old|new»` stands for what differs, and `one ⇄ other` for a swap.

use super::{Properties, compare};

const PROPERTIES: &str = r#"{
    "color": { "takesColours": true, "takesColourNames": true }, "background": { "takesColours": true, "takesColourNames": true },
    "top": {}, "left": {}, "width": {}, "opacity": {}, "transform": {}, "order": { "takesIntegers": true }, "all": {},
    "margin": { "sets": ["margin-top"] }, "margin-top": { "group": "margin" }, "margin-left": { "group": "margin" },
    "margin-block-start": { "group": "margin" }, "animation-name": {}, "overflow-wrap": {}, "font-size": {},
    "mask": {}, "-webkit-mask": { "sets": ["mask"] }
}"#;

fn sides(case: &str) -> [String; 2] {
    let side = |side: usize| {
        let pieces = case.split(['«', '»']).enumerate();
        let text: String = pieces
            .map(|(at, it)| it.split('|').nth(at % 2 * side).unwrap())
            .collect();
        text.split_once('⇄').map_or(text.clone(), |(one, other)| {
            [[one, other], [other, one]][side].concat()
        })
    };
    [side(0), side(1)]
}

/// Holds in both directions.
#[track_caller]
fn check(cases: &str, is_same: bool) {
    let properties: Properties = serde_json::from_str(PROPERTIES).unwrap();
    let is_wrong = |case: &&str| {
        let [old, new] = sides(case);
        [(&old, &new), (&new, &old)].iter().any(|(one, other)| {
            compare(one, other, &properties)
                .unwrap()
                .differences
                .is_empty()
                != is_same
        })
    };
    assert_eq!(
        cases
            .trim()
            .lines()
            .map(str::trim)
            .filter(is_wrong)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[track_caller]
pub fn same(cases: &str) {
    check(cases, true);
}

#[track_caller]
pub fn differs(cases: &str) {
    check(cases, false);
}
