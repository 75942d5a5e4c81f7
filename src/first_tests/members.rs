//! Finds the public *members* (functions and mixins) of the library for which `--init` writes tests.
//!
//! The *entry* is the stylesheet that loads the library. A *canonical* name has `-` for each `_`, since Sass takes
//! the two for the same.

use std::collections::{BTreeMap, BTreeSet};

use super::library::{Library, SourceFile};
use crate::api::{MemberKind, public_callables};
use crate::compile::Request;
use crate::engines::route::Caller;
use crate::patterns::relative;
use crate::scan::{Callable, StatementKind, canonical_name, descendants};

/// A public function or mixin.
pub struct PublicMember<'a> {
    pub kind: MemberKind,
    /// Its name and its parameters, as its definition has them.
    pub callable: Callable<'a>,
    /// The index of its file in the library.
    pub file: usize,
    /// The index of its definition among the statements of that file.
    pub statement: usize,
}

impl PublicMember<'_> {
    /// Returns how many arguments this mixin's first `@content` passes, or `None` if it has no `@content`.
    pub fn block_argument_count(&self, library: &Library) -> Option<usize> {
        let file = &library.files[self.file];
        let statements = &file.outline.scanned;
        let mixin_body = &statements[descendants(statements, self.statement)];
        for inner in mixin_body {
            if let StatementKind::Content { arguments } = file.kind_of(inner) {
                return Some(crate::scan::split_arguments(arguments).len());
            }
        }
        None
    }
}

/// Returns the public members that the project's own files define, in the order of their definitions.
///
/// A member is public if the entry exports it. If the entry exports nothing, it only builds CSS, and users load
/// its modules one by one. Then a member is public if any of the project's files exports it.
pub fn public_members<'a>(
    library: &'a Library,
    request: &Request,
    caller: &dyn Caller,
) -> Vec<PublicMember<'a>> {
    let mut exported = public_callables(&library.files[Library::ENTRY].origin, request, caller);
    if exported.is_empty() {
        for file in library.files.iter().filter(|file| file.is_own) {
            exported.extend(public_callables(&file.origin, request, caller));
        }
    }

    let mut members = Vec::new();
    for (index, file) in library.files.iter().enumerate() {
        // A file of an installed package gets no tests.
        if !file.is_own {
            continue;
        }
        let file_name = relative(&request.cwd, &file.path);
        for member in definitions_in(file, index) {
            let name = canonical_name(member.callable.name);
            // `local_name` is the name in the defining file, without any prefix that a `@forward` adds.
            let is_public = exported.iter().any(|public| {
                public.kind == member.kind && public.local_name == name && public.file == file_name
            });
            if is_public {
                members.push(member);
            }
        }
    }
    members
}

/// Returns the top-level functions and mixins of `file`, in source order. `file_index` is its index in the library.
///
/// If a name is defined twice, only the later definition is returned, since it replaces the earlier one.
fn definitions_in(file: &SourceFile, file_index: usize) -> Vec<PublicMember<'_>> {
    let mut by_name = BTreeMap::new();
    let statements = &file.outline.scanned;
    for (statement_index, statement) in statements.iter().enumerate() {
        let is_nested = statement.parent.is_some();
        if is_nested {
            continue;
        }
        let (kind, callable) = match file.kind_of(statement) {
            StatementKind::Function(callable) => (MemberKind::Function, callable),
            StatementKind::Mixin(callable) => (MemberKind::Mixin, callable),
            _ => continue,
        };
        let member = PublicMember {
            kind,
            callable,
            file: file_index,
            statement: statement_index,
        };
        by_name.insert((kind, canonical_name(callable.name)), member);
    }
    let mut members: Vec<_> = by_name.into_values().collect();
    members.sort_by_key(|member| member.statement);
    members
}

/// Returns the names of the functions, mixins and variables that may depend on `random()` or `unique-id()`,
/// directly or through one another.
///
/// Running a test twice is not enough to find them, since `random(2)` often gives the same result again.
pub fn names_that_depend_on_chance(library: &Library) -> BTreeSet<String> {
    let uses_by_name = names_used_by_each_definition(library);
    let mut random_names = BTreeSet::from(["random".to_owned(), "unique-id".to_owned()]);
    // Whatever uses a random name is random too. We repeat that rule until it adds no name.
    loop {
        let count_before = random_names.len();
        for (name, used_names) in &uses_by_name {
            let uses_random_name = !used_names.is_disjoint(&random_names);
            if uses_random_name {
                random_names.insert(name.clone());
            }
        }
        if random_names.len() == count_before {
            return random_names;
        }
    }
}

/// Maps the canonical name of each top-level function, mixin and variable to the names that its definition uses.
fn names_used_by_each_definition(library: &Library) -> BTreeMap<String, BTreeSet<String>> {
    let mut uses_by_name: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for file in &library.files {
        let statements = file.outline.scanned.iter();
        for statement in statements.filter(|statement| statement.parent.is_none()) {
            let name = match file.kind_of(statement) {
                StatementKind::Function(callable) | StatementKind::Mixin(callable) => callable.name,
                StatementKind::Assignment(assignment) => assignment.name,
                _ => continue,
            };
            let definition = &file.outline.text[statement.head.start..statement.end];
            let used_names = uses_by_name.entry(canonical_name(name)).or_default();
            used_names.extend(names_used_in(definition));
        }
    }
    uses_by_name
}

/// Returns the canonical names of the variables, functions and mixins that the Sass `source` seems to use.
///
/// It goes by the look of each word: `$name`, `name(`, or `name;` as in `@include name;`. So it may return too many.
fn names_used_in(source: &str) -> BTreeSet<String> {
    let is_separator = |character: char| !character.is_alphanumeric() && !"$-_".contains(character);
    let mut names = BTreeSet::new();
    for word_and_separator in source.split_inclusive(is_separator) {
        let word = word_and_separator.trim_end_matches(is_separator);
        let is_variable = word.starts_with('$');
        let may_be_called = !word.is_empty() && word_and_separator.ends_with(['(', ';']);
        if is_variable || may_be_called {
            names.insert(canonical_name(word));
        }
    }
    names
}
