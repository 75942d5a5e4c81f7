//! One file's counts in Istanbul's data format.

use std::ops::Range;

use serde_json::{Value, json};

use super::outline::{Counted, Outline};

pub fn file_coverage(path: &str, outline: &Outline, counts: &[u64]) -> Value {
    let text = &outline.text;
    let line_starts: Vec<usize> =
        [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let is_ascii = text.is_ascii();
    let position = |at: usize| {
        let line = line_starts.partition_point(|&start| start <= at);
        let before = &text[line_starts[line - 1]..at];
        json!({ "line": line, "column": if is_ascii { before.len() } else { before.encode_utf16().count() } })
    };
    let place = |range: &Range<usize>| match range.is_empty() {
        // This is how Istanbul writes an `else` that is not there.
        true => json!({ "start": {}, "end": {} }),
        false => json!({ "start": position(range.start), "end": position(range.end) }),
    };
    let count = |counted: &Counted| Value::from(counts.get(counted.probe).copied().unwrap_or(0));
    let line = |range: &Range<usize>| position(range.start)["line"].clone();
    json!({
        "path": path,
        "statementMap": numbered(&outline.statements, |it| place(&it.range)),
        "fnMap": numbered(&outline.callables, |it| {
            json!({ "name": it.name, "decl": place(&it.head), "loc": place(&it.body.range), "line": line(&it.head) })
        }),
        "branchMap": numbered(&outline.branches, |arms| {
            let locations: Vec<_> = arms.iter().map(|arm| place(&arm.range)).collect();
            json!({ "type": "if", "loc": place(&arms[0].range), "locations": locations, "line": line(&arms[0].range) })
        }),
        "s": numbered(&outline.statements, count),
        "f": numbered(&outline.callables, |it| count(&it.body)),
        "b": numbered(&outline.branches, |arms| arms.iter().map(count).collect()),
    })
}

fn numbered<T>(items: &[T], value: impl Fn(&T) -> Value) -> Value {
    items.iter().enumerate().map(|(index, item)| (index.to_string(), value(item))).collect()
}
