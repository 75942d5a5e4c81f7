//! Finds the public functions and mixins of a library, and the statement that defines each.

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
    /// Returns how many arguments it passes to its content block, or `None` if it takes no block.
    pub fn block_argument_count(&self, library: &Library) -> Option<usize> {
        let file = &library.files[self.file];
        let statements = &file.outline.scanned;
        for inner in &statements[descendants(statements, self.statement)] {
            if let StatementKind::Content { arguments } = file.kind_of(inner) {
                return Some(crate::scan::split_arguments(arguments).len());
            }
        }
        None
    }
}

/// Returns the public members in the project's own files, in the order of their definitions.
///
/// They are those that the entry offers. An entry that offers none only builds CSS, and users load its
/// modules one by one. Then they are the members of each file that it loads.
pub fn public_members<'a>(
    library: &'a Library,
    request: &Request,
    caller: &dyn Caller,
) -> Vec<PublicMember<'a>> {
    let mut declared = public_callables(&library.files[Library::ENTRY].origin, request, caller);
    if declared.is_empty() {
        for file in library.files.iter().filter(|file| file.is_own) {
            declared.extend(public_callables(&file.origin, request, caller));
        }
    }

    let mut members = Vec::new();
    for (index, file) in library.files.iter().enumerate() {
        if !file.is_own {
            continue;
        }
        let file_name = relative(&request.cwd, &file.path);
        for member in definitions_in(file, index) {
            let name = canonical_name(member.callable.name);
            let is_public = declared.iter().any(|public| {
                public.kind == member.kind && public.local_name == name && public.file == file_name
            });
            if is_public {
                members.push(member);
            }
        }
    }
    members
}

/// Returns the top-level functions and mixins of the library's file `index`. Of two with one name, the later counts.
fn definitions_in(file: &SourceFile, index: usize) -> Vec<PublicMember<'_>> {
    let mut by_name = BTreeMap::new();
    for (position, statement) in file.outline.scanned.iter().enumerate() {
        let (kind, callable) = match file.kind_of(statement) {
            _ if statement.parent.is_some() => continue,
            StatementKind::Function(callable) => (MemberKind::Function, callable),
            StatementKind::Mixin(callable) => (MemberKind::Mixin, callable),
            _ => continue,
        };
        let member = PublicMember {
            kind,
            callable,
            file: index,
            statement: position,
        };
        by_name.insert((kind, canonical_name(callable.name)), member);
    }
    let mut members: Vec<_> = by_name.into_values().collect();
    members.sort_by_key(|member| member.statement);
    members
}

/// Returns the names of the functions, mixins and variables that may depend on `random()` or `unique-id()`.
///
/// Running a test twice cannot show that alone, since `random(2)` often repeats itself.
pub fn names_that_depend_on_chance(library: &Library) -> BTreeSet<String> {
    let mut words_by_name: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for file in &library.files {
        for statement in file
            .outline
            .scanned
            .iter()
            .filter(|statement| statement.parent.is_none())
        {
            let name = match file.kind_of(statement) {
                StatementKind::Function(callable) | StatementKind::Mixin(callable) => callable.name,
                StatementKind::Assignment(assignment) => assignment.name,
                _ => continue,
            };
            let source = &file.outline.text[statement.head.start..statement.end];
            words_by_name
                .entry(canonical_name(name))
                .or_default()
                .extend(names_used_in(source));
        }
    }

    let mut random_names = BTreeSet::from(["random".to_owned(), "unique-id".to_owned()]);
    loop {
        let known_count = random_names.len();
        for (name, words) in &words_by_name {
            if !words.is_disjoint(&random_names) {
                random_names.insert(name.clone());
            }
        }
        if random_names.len() == known_count {
            return random_names;
        }
    }
}

/// Returns the names in some Sass that are variables, that are called, or that end a statement as an included mixin does.
fn names_used_in(source: &str) -> BTreeSet<String> {
    let is_separator = |character: char| !character.is_alphanumeric() && !"$-_".contains(character);
    let mut names = BTreeSet::new();
    for piece in source.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        if word.starts_with('$') || piece.ends_with(['(', ';']) {
            names.insert(canonical_name(word));
        }
    }
    names.remove("");
    names
}
