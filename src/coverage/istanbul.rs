//! One file's coverage in Istanbul's data format. What stands where is many times the size of the counts and
//! seldom changes, so JavaScript asks for it apart.

use std::collections::HashMap;
use std::ops::Range;

use serde::Serialize;
use serde_json::{Value, json};

use super::outline::{Callable, Counted};
use super::subject::Subject;

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FileCounts {
    hash: String,
    s: Vec<u64>,
    f: Vec<u64>,
    b: Vec<Vec<u64>>,
}

impl FileCounts {
    pub fn of(Subject { hash, outline, .. }: &Subject, counts: &[u64]) -> Self {
        let count = |counted: &Counted| counts.get(counted.probe).copied().unwrap_or(0);
        Self {
            hash: hash.clone(),
            s: outline.statements.iter().map(count).collect(),
            f: outline.callables.iter().map(|it| count(&it.body)).collect(),
            b: outline
                .branches
                .iter()
                .map(|arms| arms.iter().map(count).collect())
                .collect(),
        }
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Layout(
    #[cfg_attr(
        test,
        ts(type = "Omit<import('istanbul-lib-coverage').FileCoverageData, 's' | 'f' | 'b'>")
    )]
    Value,
);

/// The places that go with the counts that have this `hash`.
pub fn layout(hash: &str) -> Option<Layout> {
    let subject = Subject::with_hash(hash)?;
    let Subject { path, outline, .. } = &*subject;
    let text = &outline.text;
    let line_starts: Vec<usize> = [0]
        .into_iter()
        .chain(text.match_indices('\n').map(|(at, _)| at + 1))
        .collect();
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
    let line = |range: &Range<usize>| position(range.start)["line"].clone();
    // lcov knows a function by its name alone.
    let mut uses: HashMap<(&str, Option<&str>), usize> = HashMap::new();
    for callable in &outline.callables {
        [None, Some(callable.kind)]
            .into_iter()
            .for_each(|kind| *uses.entry((&callable.name, kind)).or_default() += 1);
    }
    let unique_name =
        |Callable {
             name, kind, head, ..
         }: &Callable| match (uses[&(&**name, None)], uses[&(&**name, Some(*kind))]) {
            (1, _) => name.clone(),
            (_, 1) => format!("{name} ({kind})"),
            _ => format!(
                "{name} ({kind} at {}:{})",
                line(head),
                position(head.start)["column"]
            ),
        };
    Some(Layout(json!({
        "path": path,
        "statementMap": numbered(&outline.statements, |it| place(&it.range)),
        "fnMap": numbered(&outline.callables, |it| {
            json!({ "name": unique_name(it), "decl": place(&it.head), "loc": place(&it.body.range), "line": line(&it.head) })
        }),
        "branchMap": numbered(&outline.branches, |arms| {
            let locations: Vec<_> = arms.iter().map(|arm| place(&arm.range)).collect();
            json!({ "type": "if", "loc": place(&arms[0].range), "locations": locations, "line": line(&arms[0].range) })
        }),
    })))
}

fn numbered<T>(items: &[T], value: impl Fn(&T) -> Value) -> Value {
    items
        .iter()
        .enumerate()
        .map(|(index, item)| (index.to_string(), value(item)))
        .collect()
}
