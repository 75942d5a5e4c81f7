//! Gives one file's coverage in the data format of Istanbul, JavaScript's coverage library.
//!
//! That format has two parts: the *counts*, and the *layout*, which says where in the file each
//! counted thing stands. The layout is many times the size of the counts and seldom changes, so
//! JavaScript asks for it separately, by the hash that comes with the counts.
//!
//! The counts come from *probes*, which are inserted statements that count how often their position runs.

use std::collections::HashMap;
use std::ops::Range;

use serde::Serialize;
use serde_json::{Value, json};

use super::outline::{BranchArm, ReportedCallable};
use super::outlined_file::OutlinedFile;
use super::positions::Positions;

/// How often each statement, function and branch of one file ran. The names are Istanbul's.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FileCounts {
    /// Identifies the version of the file that was counted.
    hash: String,
    /// The count of each statement.
    s: Vec<u64>,
    /// The count of each function and mixin.
    f: Vec<u64>,
    /// For each `@if`, the count of each of its arms.
    b: Vec<Vec<u64>>,
}

impl FileCounts {
    /// Sorts the counts of a file's probes into those of its statements, functions and branches.
    ///
    /// `probe_counts` has the count of each of the file's probes. It is empty for a file that no test loads.
    pub fn of(file: &OutlinedFile, probe_counts: &[u64]) -> Self {
        let outline = &file.outline;
        let count_of = |probe: usize| probe_counts.get(probe).copied().unwrap_or(0);

        let statement_counts = outline
            .statements
            .iter()
            // The statements of a file that cannot be scanned have no probes, and count as never run.
            .map(|statement| statement.probe.map_or(0, count_of));
        let function_counts = outline
            .callables
            .iter()
            .map(|callable| count_of(callable.probe));
        let mut branch_counts = Vec::with_capacity(outline.branches.len());
        // Each branch is an `@if`, with a count for each of its arms: the `@if`, any `@else if`s and the `@else`.
        for arms in &outline.branches {
            branch_counts.push(arms.iter().map(|arm| count_of(arm.probe)).collect());
        }
        Self {
            hash: file.hash.clone(),
            // The one-letter names are Istanbul's.
            s: statement_counts.collect(),
            f: function_counts.collect(),
            b: branch_counts,
        }
    }
}

/// Where each statement, function and branch of one file stands.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Layout(
    #[cfg_attr(
        test,
        ts(type = "Omit<import('istanbul-lib-coverage').FileCoverageData, 's' | 'f' | 'b'>")
    )]
    Value,
);

/// Returns the layout that goes with the counts that have this `hash`.
///
/// The hash identifies one version of a file. Returns `None` if the cache lacks that version's *outline*,
/// which lists its statements, its mixins and functions (*callables*), and its `@if`s.
pub fn layout(hash: &str) -> Option<Layout> {
    let file = OutlinedFile::with_hash(hash)?;
    let outline = &file.outline;
    let positions = Positions::new(&outline.text);

    let statements = outline
        .statements
        .iter()
        .map(|statement| location(&statement.range, &positions));
    let names = unique_names(&outline.callables, &positions);
    let functions = std::iter::zip(&outline.callables, names)
        .map(|(callable, name)| function_entry(callable, &name, &positions));
    let branches = outline
        .branches
        .iter()
        .map(|arms| branch_entry(arms, &positions));

    Some(Layout(json!({
        "path": file.path,
        "statementMap": keyed_by_index(statements),
        "fnMap": keyed_by_index(functions),
        "branchMap": keyed_by_index(branches),
    })))
}

/// Returns the entry of Istanbul's `fnMap` for a function or a mixin.
/// `decl` is the position of its signature, and `loc` that of the whole definition.
fn function_entry(callable: &ReportedCallable, name: &str, positions: &Positions) -> Value {
    json!({
        "name": name,
        "decl": location(&callable.head, positions),
        "loc": location(&callable.range, positions),
        "line": positions.locate(callable.head.start).line,
    })
}

/// Returns the entry of Istanbul's `branchMap` for an `@if`, given its arms. There is at least one.
fn branch_entry(arms: &[BranchArm], positions: &Positions) -> Value {
    let mut arm_locations = Vec::new();
    for arm in arms {
        arm_locations.push(match &arm.range {
            Some(range) => location(range, positions),
            // This is how Istanbul marks an `else` that is not written.
            None => json!({ "start": {}, "end": {} }),
        });
    }
    // The first arm is the `@if` itself, which is always written and so has a range.
    let start_of_if = arms[0].range.as_ref().map_or(0, |range| range.start);
    json!({
        "type": "if",
        "loc": arm_locations[0],
        "locations": arm_locations,
        "line": positions.locate(start_of_if).line,
    })
}

/// Returns a range of bytes as Istanbul's start and end, each with a line and a column.
fn location(range: &Range<usize>, positions: &Positions) -> Value {
    let start = positions.locate(range.start);
    let end = positions.locate(range.end);
    json!({
        "start": { "line": start.line, "column": start.column },
        "end": { "line": end.line, "column": end.column },
    })
}

/// Returns a distinct name for each function and mixin, since lcov knows them by name only.
///
/// A name that is used twice gets its kind, as in `size (mixin)`. If that is not enough, it also
/// gets its position, as in `size (mixin at 3:0)`.
fn unique_names(callables: &[ReportedCallable], positions: &Positions) -> Vec<String> {
    let mut uses_of_name = HashMap::<_, usize>::new();
    let mut uses_of_name_and_kind = HashMap::<_, usize>::new();
    for ReportedCallable { name, kind, .. } in callables {
        *uses_of_name.entry(name).or_default() += 1;
        *uses_of_name_and_kind.entry((name, kind)).or_default() += 1;
    }

    let mut names = Vec::new();
    for callable in callables {
        let ReportedCallable { name, kind, .. } = callable;
        if uses_of_name[name] == 1 {
            names.push(name.clone());
        } else if uses_of_name_and_kind[&(name, kind)] == 1 {
            names.push(format!("{name} ({kind})"));
        } else {
            let start = positions.locate(callable.head.start);
            let (line, column) = (start.line, start.column);
            names.push(format!("{name} ({kind} at {line}:{column})"));
        }
    }
    names
}

/// Returns a JSON object whose keys are `"0"`, `"1"` and so on, which is Istanbul's form of a list.
fn keyed_by_index(entries: impl Iterator<Item = Value>) -> Value {
    entries
        .enumerate()
        .map(|(index, entry)| (index.to_string(), entry))
        .collect()
}
