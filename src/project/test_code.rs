//! Recognises files that hold tests, whatever their names. Such files never count as code under test.
//!
//! *Our library* is the Sass test library, with mixins such as `describe`, `it` and `assert-equal`.
//! An *index* is a stylesheet that only loads others. An `Outline` holds a stylesheet's `text`, and in
//! `scanned` a flat list of its statements at every depth.

use std::collections::BTreeSet;
use std::path::Path;

use crate::coverage::{Outline, OutlinedFile};
use crate::engines::resolve::{Today, find_file, is_library};
use crate::patterns::has_test_name;
use crate::scan::{Statement, StatementKind, descendants, loads};

/// Our mixins that declare a test or a module by a block. Another library may use the same names.
const DECLARING_MIXINS: [&str; 6] = [
    "describe",
    "it",
    "test",
    "test-module",
    "describe-skip",
    "it-skip",
];
/// Our mixins that declare tests, and whose names no other library uses.
const UNMISTAKABLE_MIXINS: [&str; 3] = ["test-each", "it-isolated", "it-todo"];

/// Returns whether a file holds tests, or is an index that only loads other files and leads to some.
pub fn is_test_code(file: &OutlinedFile) -> bool {
    leads_to_tests(file, &mut BTreeSet::new())
}

/// Returns whether a file holds tests, or is an index that loads such a file, directly or through other indexes.
///
/// `visited_indexes` has the paths of the indexes that have been followed, so that a cycle of them ends.
fn leads_to_tests(file: &OutlinedFile, visited_indexes: &mut BTreeSet<String>) -> bool {
    let outline = &file.outline;
    if !is_index(outline) {
        return holds_tests(outline);
    }
    let is_first_visit = visited_indexes.insert(file.path.clone());
    if !is_first_visit {
        return false;
    }
    for load in loads(&outline.text, outline.syntax) {
        // We follow only URLs that are relative to this file, on today's disk. A URL that leads nowhere is skipped.
        let path = Path::new(&file.path).with_file_name(load.url);
        let Ok(Some(loaded_path)) = find_file(&Today, &path, load.from_import) else {
            continue;
        };
        if has_test_name(&loaded_path) {
            return true;
        }
        if let Some(loaded) = OutlinedFile::at(&loaded_path)
            && leads_to_tests(&loaded, visited_indexes)
        {
            return true;
        }
    }
    false
}

/// Returns whether a stylesheet does nothing but load others, and perhaps include our library's `report`
/// mixin, which prints a summary of the tests.
fn is_index(outline: &Outline) -> bool {
    let only_loads = |statement: &Statement| match statement.kind(&outline.text) {
        StatementKind::Use(_) | StatementKind::Forward(_) | StatementKind::Import(_) => true,
        StatementKind::Include(include) => matches!(include.name, "load-css" | "report"),
        _ => false,
    };
    outline.scanned.iter().all(only_loads)
}

/// Returns whether loading a stylesheet may run a test that it declares.
fn holds_tests(outline: &Outline) -> bool {
    (0..outline.scanned.len()).any(|index| declares_test(outline, index))
}

/// Returns whether the statement with the given index declares a test or a module, outside any mixin.
///
/// `@include it('adds') { @include assert-equal(1 + 1, 2); }` does.
fn declares_test(outline: &Outline, index: usize) -> bool {
    let statement = &outline.scanned[index];
    let Some(mixin) = included_library_mixin(outline, statement) else {
        return false;
    };
    if is_inside_mixin(outline, statement) {
        return false;
    }
    // No other library has a mixin named `test-each` or `it-todo`, for example.
    if UNMISTAKABLE_MIXINS.contains(&mixin) {
        return true;
    }
    // Otherwise it must be a mixin such as `describe` or `it`, with a block. The `head` is the text before any block.
    let has_block = statement.end > statement.head.end;
    if !DECLARING_MIXINS.contains(&mixin) || !has_block {
        return false;
    }

    // Another library may have a mixin named `test` too, so we need one more sign that it is ours. Either the block
    // includes a different mixin of ours, such as an assertion, or the file loads our library.
    let block_uses_our_library = outline.scanned[descendants(&outline.scanned, index)]
        .iter()
        .filter_map(|inner| included_library_mixin(outline, inner))
        .any(|inner_mixin| inner_mixin != mixin);
    block_uses_our_library || loads_our_library(outline)
}

/// Returns the name of the mixin that a statement includes, if our library has a test or an assertion
/// of that name and the stylesheet does not define its own.
fn included_library_mixin<'a>(outline: &'a Outline, statement: &Statement) -> Option<&'a str> {
    let include = statement.as_include(&outline.text)?;
    let name = include.name;
    let is_assertion = name.starts_with("assert") || name.ends_with("-equal");
    let is_our_name =
        is_assertion || DECLARING_MIXINS.contains(&name) || UNMISTAKABLE_MIXINS.contains(&name);
    // `include.mixin` keeps any namespace, so a local `@mixin it` hides `it`, but not `true.it`.
    if !is_our_name || defines_mixin(outline, include.mixin) {
        return None;
    }
    Some(name)
}

/// Returns whether a stylesheet has a `@mixin` with the given name.
fn defines_mixin(outline: &Outline, name: &str) -> bool {
    outline.scanned.iter().any(|statement| {
        matches!(statement.kind(&outline.text), StatementKind::Mixin(mixin) if mixin.name == name)
    })
}

/// Returns whether a statement stands in the block of a `@mixin`, at any depth.
fn is_inside_mixin(outline: &Outline, statement: &Statement) -> bool {
    statement
        .ancestors(&outline.scanned)
        .map(|ancestor| outline.scanned[ancestor].kind(&outline.text))
        .any(|kind| matches!(kind, StatementKind::Mixin(_)))
}

/// Returns whether a stylesheet loads the test library directly.
fn loads_our_library(outline: &Outline) -> bool {
    loads(&outline.text, outline.syntax)
        .iter()
        .any(|load| is_library(&load.url))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Syntax;

    #[test]
    fn tests_count_wherever_loading_the_file_may_run_them() {
        let holds = |text| holds_tests(&Outline::of(text, Syntax::Scss).unwrap());
        assert!(holds("@include t.test-each(a, $f, (1: 2));"));
        assert!(holds(
            "@each $a in b { @if $a { @include it($a) { @include assert-true($a); } } }"
        ));
        assert!(!holds(
            "@mixin helper { @include it(a) { @include assert-true(b); } }"
        ));
        assert!(!holds("@each $a in b { @include test($a) { c: d; } }"));
    }
}
