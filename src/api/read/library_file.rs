//! Reads the declarations in one file of a Sass library, from which `--api` learns the library's public members.
//!
//! A *member* is a variable, a function or a mixin. *Annotations* are SassDoc tags, such as `@access private`. They
//! stand above a member, or in the *poster*, a `////` comment that applies to the whole file.

use std::hash::{DefaultHasher, Hash, Hasher};

use line_index::{LineIndex, TextSize};

use super::sassdoc::Annotations;
use crate::api::surface::{Declaration, DeclaredParameter, Signature, SourceLine};
use crate::scan::{Callable, Statement, StatementKind, canonical_name, descendants};

/// A stylesheet of the library, scanned into statements.
pub struct LibraryFile {
    /// The path or URL by which the resolver knows it.
    pub origin: String,
    /// What reports call it.
    pub name: String,
    pub text: String,
    pub statements: Vec<Statement>,
    lines: LineIndex,
    poster: Annotations,
}

impl LibraryFile {
    /// Wraps a stylesheet's `text` and its scanned `statements`, and indexes its lines. `origin` is its absolute path
    /// or its URL, and `name` is what reports call it.
    pub fn new(origin: String, name: String, text: String, statements: Vec<Statement>) -> Self {
        Self {
            lines: LineIndex::new(&text),
            poster: Annotations::of_poster(&text),
            origin,
            name,
            text,
            statements,
        }
    }

    /// Returns the line on which statement `index` starts.
    pub fn place_of(&self, index: usize) -> SourceLine {
        let offset = TextSize::try_from(self.statements[index].head.start).unwrap_or_default();
        SourceLine {
            file: self.name.clone(),
            line: self.lines.line_col(offset).line as usize + 1,
        }
    }

    /// Returns whether the file has a `@forward`.
    pub fn has_forward(&self) -> bool {
        let is_forward =
            |statement: &Statement| matches!(statement.kind(&self.text), StatementKind::Forward(_));
        self.statements.iter().any(is_forward)
    }

    /// Describes the member that the statement at `index` declares, with only the facts that every kind of member has.
    /// `definition` is a variable's value, or the body of a function or a mixin.
    pub fn declaration(&self, index: usize, local_name: &str, definition: &str) -> Declaration {
        let annotations = Annotations::above(&self.text, self.statements[index].head.start);
        // The member's own `@access` overrides that of the poster.
        let is_private = annotations.is_private.or(self.poster.is_private);
        Declaration {
            place: self.place_of(index),
            local_name: local_name.to_owned(),
            is_documented_private: is_private == Some(true),
            is_deprecated: annotations.is_deprecated || self.poster.is_deprecated,
            fingerprint: fingerprint(definition),
            is_random: definition.contains("random(") || definition.contains("unique-id("),
            // The caller fills in the rest: the signature of a function or a mixin, or how a user can configure a
            // variable.
            signature: None,
            is_accepted_by_with: false,
            obstacle_to_with: None,
            obstacle_to_import: None,
            possible_overwrite: None,
        }
    }

    /// Returns the declaration of the function or mixin that statement `index` defines.
    pub fn callable_declaration(&self, index: usize, callable: Callable) -> Declaration {
        let statement = &self.statements[index];
        let body = &self.text[statement.head.end..statement.end];
        let body_statements = &self.statements[descendants(&self.statements, index)];

        let mut signature = Signature {
            // With `meta.keywords($args)`, a rest parameter also takes arguments by name.
            reads_keywords: body.contains("keywords("),
            takes_block: body_statements
                .iter()
                .any(|inner| matches!(inner.kind(&self.text), StatementKind::Content { .. })),
            ..Signature::default()
        };
        for parameter in callable.parameters() {
            let name = canonical_name(parameter.name);
            if parameter.is_rest {
                signature.rest = Some(name);
            } else {
                let default = parameter.default.map(|default| default.text.to_owned());
                signature
                    .parameters
                    .push(DeclaredParameter { name, default });
            }
        }

        let mut declaration = self.declaration(index, &canonical_name(callable.name), body);
        declaration.signature = Some(signature);
        // Only a warning directly in the body deprecates the member. One inside an `@if` is about one way of calling
        // it.
        declaration.is_deprecated |= body_statements
            .iter()
            .any(|inner| inner.parent == Some(index) && self.warns_of_deprecation(inner));
        declaration
    }

    /// Returns whether a statement warns of a deprecation, as `@warn 'a is deprecated'` and `@include deprecate(…)` do.
    fn warns_of_deprecation(&self, statement: &Statement) -> bool {
        let words = match statement.kind(&self.text) {
            StatementKind::Warn { message } => message.text,
            StatementKind::Include(include) => include.mixin,
            _ => return false,
        };
        // The stem matches "deprecate", "deprecated" and "deprecation".
        words.to_ascii_lowercase().contains("deprecat")
    }
}

/// Returns a hash of some Sass that does not depend on how it is laid out.
fn fingerprint(code: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    for word in code.split_ascii_whitespace() {
        word.hash(&mut hasher);
    }
    hasher.finish()
}
