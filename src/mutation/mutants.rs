//! Lists the mutants of a file, and notes for each which probes tell whether a test has run it.
//!
//! A *mutant* is one small change to the file, which the tests should notice. A *probe* is an inserted statement
//! that counts how often its position runs. The *arms* of an `@if` are its own block and those of its `@else if`s
//! and its `@else`. A statement's *head* is its text up to its block or its `;`.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;

use super::change::{MutantChange, MutantKind, UntakenArms};
use super::functions::{FunctionScope, Loaded, UserFunctions};
use super::statements::changes_in_statement;
use crate::coverage::{BranchArm, Outline, OutlinedFile, Positions, ProbeError, StatementProbes};
use crate::scan::{Statement, is_css_function};

/// A position in a file, as the JSON report gives it.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct MutantPosition {
    /// The first line is 1.
    pub line: usize,
    /// The first column is 1, and columns count UTF-16 code units.
    pub column: usize,
}

/// One change to a file under test, with what is needed to choose the tests that judge it.
pub struct Mutant {
    pub change: MutantChange,
    /// Where the changed text starts.
    pub start: MutantPosition,
    /// Where the changed text ends.
    pub end: MutantPosition,
    /// The index of the statement that it changes.
    pub statement: usize,
    /// The probes that tell whether that statement has run.
    pub probes: StatementProbes,
    /// Whether it can matter in any test file that loads it, even one that never runs its statement.
    pub matters_without_running: bool,
}

/// A file under test, with its mutants.
pub struct MutatedFile {
    pub file: Arc<OutlinedFile>,
    /// The file's text, in the form in which each compile of a mutant can share it.
    pub text: Arc<str>,
    /// In the order of their statements, and within one statement from left to right.
    pub mutants: Vec<Mutant>,
}

impl MutatedFile {
    /// Finds the mutants of a file. The error says why the file cannot be read or scanned.
    ///
    /// Some mutants swap one of Sass's math functions for another, which is wrong if the user has defined a function of
    /// that name. `user_functions` are those that the run's stylesheets define. `loaded` says whether a test loads this
    /// file, since only then have we seen all that it imports.
    pub fn of(
        file: Arc<OutlinedFile>,
        user_functions: &UserFunctions,
        loaded: Loaded,
    ) -> Result<Self, ProbeError> {
        if let Some(problem) = &file.problem {
            return Err(problem.clone());
        }
        let functions = FunctionScope::of(&file.outline, user_functions, loaded);
        Ok(Self {
            text: Arc::from(file.outline.text.as_str()),
            mutants: mutants_of(&file.outline, &functions),
            file,
        })
    }

    /// Returns the file's text and statements.
    pub fn outline(&self) -> &Outline {
        &self.file.outline
    }

    /// Returns the file's path, with links resolved.
    pub fn path(&self) -> &str {
        &self.file.path
    }
}

/// Returns the mutants of every statement of a stylesheet that is not marked as ignored.
fn mutants_of(outline: &Outline, functions: &FunctionScope) -> Vec<Mutant> {
    let Outline {
        text,
        scanned: statements,
        ..
    } = outline;
    let positions = Positions::new(text);
    let probes_by_statement = outline.probes_by_statement();
    let is_ignored = ignored_statements(statements, &probes_by_statement);
    let arms_by_start = remaining_arms_by_start(outline);

    let mut mutants = Vec::new();
    for (index, statement) in statements.iter().enumerate() {
        // A statement without probes is one that coverage leaves out too.
        let Some(probes) = &probes_by_statement[index] else {
            continue;
        };
        // CSS's own `@function --name` holds no Sass to mutate.
        if is_ignored[index] || is_css_function(statements, index, text) {
            continue;
        }
        let mut changes = changes_in_statement(outline, index);
        // Drop a change such as `min` to `max` if that name may be a function of the user's. All other changes stay.
        changes.retain(|change| swaps_only_math_functions(change, functions));
        // If the statement is an `@if` or an `@else if`, note which arms a constant condition would cut off.
        if let Some(arms) = arms_by_start.get(&statement.head.start) {
            note_untaken_arms(&mut changes, statement, arms);
        }
        changes.sort_by_key(|change| change.range.start);
        for change in changes {
            mutants.push(Mutant {
                start: position_at(change.range.start, &positions),
                end: position_at(change.range.end, &positions),
                statement: index,
                probes: probes.clone(),
                matters_without_running: matters_without_running(&change, statement, text),
                change,
            });
        }
    }
    mutants
}

/// Returns whether each function that `change` assumes to be from `sass:math` really is, and is not a user's own.
fn swaps_only_math_functions(change: &MutantChange, functions: &FunctionScope) -> bool {
    let mut names = change.math_functions.iter();
    names.all(|name| functions.is_math_function(name))
}

/// Returns the line and the column of a byte offset, both counted from one.
fn position_at(offset: usize, positions: &Positions) -> MutantPosition {
    // `locate` counts lines from one, but columns from zero.
    let found = positions.locate(offset);
    MutantPosition {
        line: found.line,
        column: found.column + 1,
    }
}

/// Returns whether a change to `statement` can matter in a compile that never runs its probe.
///
/// A parameter's default value can raise an error before the body's probe runs. And a module has
/// every variable that it assigns with `!global` anywhere, whether that assignment runs or not.
fn matters_without_running(change: &MutantChange, statement: &Statement, text: &str) -> bool {
    statement.kind(text).is_definition() || text[change.range.clone()].contains("!global")
}

/// Returns, for each statement, whether a `// mutation ignore next` comment leaves it out.
///
/// The comment covers the statement after it, and everything nested in that statement. Before an `@if`, it also covers
/// each `@else` of the chain.
fn ignored_statements(
    statements: &[Statement],
    probes_by_statement: &[Option<StatementProbes>],
) -> Vec<bool> {
    let mut is_ignored = vec![false; statements.len()];
    for (index, statement) in statements.iter().enumerate() {
        let is_in_ignored_block = statement.parent.is_some_and(|parent| is_ignored[parent]);
        // Only the probes of an `@else` name an `if_statement`, which is the `@if` that it belongs to.
        let continues_ignored_if = match &probes_by_statement[index] {
            Some(StatementProbes {
                if_statement: Some(if_index),
                ..
            }) => is_ignored[*if_index],
            _ => false,
        };
        is_ignored[index] =
            statement.is_mutation_ignored || is_in_ignored_block || continues_ignored_if;
    }
    is_ignored
}

/// Maps the byte offset of each `@if`, `@else if` and `@else` in the source to its own arm and the later arms
/// of its chain.
fn remaining_arms_by_start(outline: &Outline) -> HashMap<usize, &[BranchArm]> {
    let mut arms_by_start = HashMap::new();
    for arms in &outline.branches {
        for (position, arm) in arms.iter().enumerate() {
            // An arm with no range is the empty `@else` that we add to a chain without one. It is not in the source.
            if let Some(range) = &arm.range {
                arms_by_start.insert(range.start, &arms[position..]);
            }
        }
    }
    arms_by_start
}

/// For each of `changes` that replaces the whole condition of `statement` with `true` or `false`, records in `untaken`
/// which arms can then never run.
///
/// `statement` is an `@if` or an `@else if`, and `arms` are its own arm and those after it.
fn note_untaken_arms(changes: &mut [MutantChange], statement: &Statement, arms: &[BranchArm]) {
    let Some((own_arm, later_arms)) = arms.split_first() else {
        return;
    };
    for change in changes {
        // In `@if if($a, 1, 2) == 1`, the inner `$a` is a condition too. Only the whole condition ends where the head
        // does.
        let replaces_whole_condition = change.kind == MutantKind::Condition
            && change.untaken.is_none()
            && change.range.end == statement.head.end;
        if !replaces_whole_condition {
            continue;
        }
        change.untaken = Some(if change.replacement == "true" {
            arms_skipped_when_true(statement, later_arms)
        } else {
            arm_skipped_when_false(statement, own_arm)
        });
    }
}

/// Describes the code that can never run once the condition of `statement` is always true: all the
/// `later_arms`, which are the `@else if` and `@else` blocks that follow it.
fn arms_skipped_when_true(statement: &Statement, later_arms: &[BranchArm]) -> UntakenArms {
    // An arm with no range is the empty `@else` that we add to a chain without one. It has a probe, but no source.
    let last_written_arm = later_arms.iter().rev().find_map(|arm| arm.range.as_ref());
    let end = last_written_arm.map_or(statement.end, |range| range.end);
    UntakenArms {
        range: statement.end..end,
        probes: later_arms.iter().map(|arm| arm.probe).collect(),
    }
}

/// Describes the code that can never run once the condition of `statement` is always false: its own block.
fn arm_skipped_when_false(statement: &Statement, own_arm: &BranchArm) -> UntakenArms {
    UntakenArms {
        range: statement.head.end..statement.end,
        probes: vec![own_arm.probe],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Syntax;

    /// Returns each mutant of a stylesheet as `old→new`.
    fn mutated(text: &str, syntax: Syntax) -> Vec<String> {
        let outline = Outline::of(text, syntax).unwrap();
        let no_other_files = UserFunctions::default();
        let functions = FunctionScope::of(&outline, &no_other_files, Loaded::ByATest);
        let mutants = mutants_of(&outline, &functions);
        let describe = |Mutant { change, .. }: &Mutant| {
            let old = text[change.range.clone()].trim();
            format!("{old}→{}", change.replacement.trim())
        };
        mutants.iter().map(describe).collect()
    }

    #[test]
    fn each_kind_of_change_is_made() {
        for (text, changes) in [
            (
                "@if not $a and $b<=1 {}",
                "not $a and $b<=1→true|not $a and $b<=1→false|not→|and→or|<=→<|<=→>",
            ),
            (
                "@if true {} @else if($a) {} @else {}",
                "true→false|($a)→true|($a)→false",
            ),
            (
                "@use 'sass:math' as m; @for $to from $a+1 through m.min(1, 2) {}",
                "+→-|through→to|min→max",
            ),
            (
                "@use 'sass:math' as m; @function a($b: false) { @return m.div($a - 1, 2); }",
                "false→true|m.div($a - 1, 2)→null|m.div($a - 1, 2)→(($a - 1) * 2)|-→+",
            ),
            (
                "$a: 'b #{floor($c*2)} + d' if($e, 1, 2);",
                "floor→ceil|*→+|$e→true|$e→false",
            ),
            (
                "@mixin a { b: c; @content; @include d { e: f } @warn 1 + 1; }",
                "b: c;→|@content;→@if false { @content; }|@include d { e: f }→|e: f→|@warn 1 + 1;→",
            ),
            (
                "@mixin a { @include b { @content; } }",
                "@include b { @content; }→@if false { @content; }|@content;→@if false { @content; }",
            ),
            ("$a: floor($b) == $b, $c + 0;", "==→!="),
            (
                "a#{1 + 1} > b { --c: 1 + #{2 * 2} }",
                "+→-|--c: 1 + #{2 * 2}→|*→+",
            ),
        ] {
            assert_eq!(mutated(text, Syntax::Scss).join("|"), changes);
        }
        assert_eq!(
            mutated("=a\n  b:hover\n  c: 1 + 1\n  +d", Syntax::Indented),
            ["c: 1 + 1→", "+→-", "+d→"]
        );
    }

    #[test]
    fn nothing_but_sass_script_changes() {
        for text in [
            "a + b > c:not(d), e:nth-child(2n + 1) {} @media not print and (width >= 1px) {} @supports (a: b) or (c: d) {}",
            "$min-max: a-b -1 $c -$d 1e+3 1e-3 U+26 50% 1/2 true-ish #{$e}true 'a + b' url(a+b/*c) 'f' + $g /* 1 + 1 */ min(1);",
            "@import 'a' screen and (b: c); @function --a() { result: 1 + 1 } @debug 1 + 1; $a: expression(1 + 1) url(#{1 + 1});",
            "// mutation ignore next\n@if $a { b: c } @else if $d { e: f }",
        ] {
            assert_eq!(mutated(text, Syntax::Scss), [""; 0], "{text}");
        }
    }
}
