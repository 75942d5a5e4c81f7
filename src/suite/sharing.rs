//! The one answer to "can a test run without the others?", from all the Sass that its file loads.

use std::path::Path;

use crate::compile::{Importer, Request, Syntax};
use crate::engines::resolve::{clean_source, read_source};
use crate::engines::route::abilities;
use crate::scan::{Effect, Statement, effects, has_unaccounted_mention, scan};

pub struct Sheet {
    pub origin: String,
    pub text: String,
    pub syntax: Syntax,
    pub statements: Vec<Statement>,
    /// The numbers of the statements through which a test can leave something for later ones.
    pub writes: Vec<usize>,
}

/// The entry file, and then what it loads. `None` if a test may affect any other, in ways that the source hides.
pub fn shared_through(request: &Request, loaded: &[String], has_nested_tests: bool) -> Option<Vec<Sheet>> {
    // Users' own functions may keep anything, and an importer may give other text than a file has.
    let is_custom = |importer: &Importer| matches!(importer, Importer::Custom { .. });
    let is_opaque = abilities(request).calls_users_functions
        || request.importers.iter().chain(&request.entry.importer).any(is_custom);
    // Where an outer test is left out, the numbers of its inner ones go to others.
    if is_opaque || has_nested_tests || request.is_plain_way {
        return None;
    }
    let entry = &request.entry;
    let others = loaded
        .iter()
        .filter(|it| **it != entry.origin && !Path::new(it).starts_with(&request.library.folder))
        .map(|origin| sheet(origin, None, None));
    [sheet(&entry.origin, entry.source.clone(), entry.syntax)].into_iter().chain(others).collect()
}

/// The same sheets, if no test can leave anything for another.
pub fn independent(request: &Request, loaded: &[String], has_nested_tests: bool) -> Option<Vec<Sheet>> {
    shared_through(request, loaded, has_nested_tests)
        .filter(|sheets| sheets.iter().all(|it| it.writes.is_empty()))
}

fn sheet(origin: &str, source: Option<String>, syntax: Option<Syntax>) -> Option<Sheet> {
    let text = source.map(clean_source).or_else(|| read_source(Path::new(origin)).ok())?;
    let syntax = syntax.unwrap_or_else(|| Syntax::of_file(Path::new(origin)));
    let statements = scan(&text, syntax).ok().filter(|it| !has_unaccounted_mention(&text, it))?;
    let mut writes = Vec::new();
    for (index, (effect, statement)) in effects(&text, &statements).into_iter().zip(&statements).enumerate() {
        // What stands at the top level runs whichever tests do, or else when a write loads its file.
        let runs_anyway =
            || statement.parent.is_none() && !matches!(statement.rule(&text).0, "mixin" | "function");
        match effect {
            Effect::Anywhere => return None,
            Effect::Later if !runs_anyway() => writes.push(index),
            _ => {}
        }
    }
    Some(Sheet { origin: origin.to_owned(), text, syntax, statements, writes })
}
