//! Which files hold tests, whatever their names. Those are never code under test.

use std::collections::BTreeSet;
use std::path::Path;

use crate::coverage::{Outline, Subject};
use crate::engines::resolve::{Today, find_file, is_library};
use crate::patterns::has_test_name;
use crate::scan::{Load, Statement, loads};

const WITH_BLOCKS: [&str; 6] = [
    "describe",
    "it",
    "test",
    "test-module",
    "describe-skip",
    "it-skip",
];
/// No library has a mixin of its own with one of these names.
const UNMISTAKABLE: [&str; 2] = ["test-each", "it-todo"];

/// Whether it holds tests, or is an index that leads to some. `seen` starts empty.
pub fn is_test_code(Subject { path, outline, .. }: &Subject, seen: &mut BTreeSet<String>) -> bool {
    let Outline {
        text,
        scanned,
        syntax,
        ..
    } = outline;
    let only_loads = |it: &Statement| {
        matches!(it.included(text), Some("load-css" | "report"))
            || matches!(it.rule(text).0, "import" | "use" | "forward")
    };
    if !scanned.iter().all(only_loads) || !seen.insert(path.clone()) {
        return holds_tests(outline);
    }
    let beside = |load: Load| {
        find_file(
            &Today,
            &Path::new(path).with_file_name(load.url),
            load.from_import,
        )
    };
    let mut files = loads(text, *syntax)
        .into_iter()
        .filter_map(|load| beside(load).ok()?);
    files.any(|file| {
        has_test_name(&file) || Subject::at(&file).is_some_and(|it| is_test_code(&it, seen))
    })
}

/// A library may have a mixin of its own named `test`, so the file must also load our library or, as one that is
/// imported need not, hold an assertion or an inner test.
fn holds_tests(
    Outline {
        text,
        scanned,
        syntax,
        ..
    }: &Outline,
) -> bool {
    let ours = |statement: &Statement| {
        let is_own = || {
            scanned
                .iter()
                .any(|it| it.rule(text).0 == "mixin" && it.member(text) == statement.member(text))
        };
        let is_known = |name: &&str| {
            WITH_BLOCKS.contains(name)
                || UNMISTAKABLE.contains(name)
                || name.starts_with("assert")
                || name.ends_with("-equal")
        };
        statement
            .included(text)
            .filter(is_known)
            .filter(|_| !is_own())
    };
    let is_in_mixin = |it: &Statement| {
        it.ancestors(scanned)
            .any(|outer| scanned[outer].rule(text).0 == "mixin")
    };
    scanned.iter().any(|test| {
        let Some(name) = ours(test).filter(|_| !is_in_mixin(test)) else {
            return false;
        };
        let mut inner = scanned
            .iter()
            .filter(|it| it.head.start > test.head.start && it.end <= test.end);
        let mut is_proved = || {
            inner.any(|it| ours(it).is_some_and(|other| other != name))
                || loads(text, *syntax)
                    .iter()
                    .any(|load| is_library(&load.url))
        };
        UNMISTAKABLE.contains(&name)
            || WITH_BLOCKS.contains(&name) && test.end > test.head.end && is_proved()
    })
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
