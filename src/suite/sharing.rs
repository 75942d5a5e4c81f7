//! The one answer to "can a test run without the others?", from all the Sass that its file loads.

use std::path::Path;
use std::sync::Arc;

use crate::compile::{Importer, Request, Syntax};
use crate::engines::resolve::{clean_source, read_source};
use crate::engines::route::abilities;
use crate::patterns::relative;
use crate::scan::{Effect, Statement, effects, has_unaccounted_mention, line_at, scan};

/// A stylesheet that a test file loads.
pub struct Sheet {
    pub origin: String,
    pub text: Arc<str>,
    pub syntax: Syntax,
    pub statements: Vec<Statement>,
    /// The numbers of the statements through which a test can leave something for later ones.
    pub side_effects: Vec<usize>,
}

impl Sheet {
    pub fn place_of(&self, statement: usize, request: &Request) -> String {
        let line = line_at(&self.text, self.statements[statement].head.start);
        format!("{}:{line}", relative(&request.cwd, Path::new(&self.origin)))
    }
}

/// The entry file, and then what it loads. An error says why a test may affect any other, in ways that the source
/// does not show.
pub fn scan_shared_state(request: &Request, loaded: &[String]) -> Result<Vec<Sheet>, String> {
    let is_custom = |importer: &Importer| matches!(importer, Importer::Custom { .. });
    if abilities(request).calls_users_functions
        || request
            .importers
            .iter()
            .chain(&request.entry.importer)
            .any(is_custom)
    {
        return Err(
            "users' functions may keep state, and their importers give other text".to_owned(),
        );
    }
    let entry = &request.entry;
    let others = loaded
        .iter()
        .filter(|it| **it != entry.origin && !Path::new(it).starts_with(&request.library.folder))
        .map(|origin| sheet(origin, None, None, request));
    [sheet(
        &entry.origin,
        entry.source.clone(),
        entry.syntax,
        request,
    )]
    .into_iter()
    .chain(others)
    .collect()
}

fn sheet(
    origin: &str,
    source: Option<String>,
    syntax: Option<Syntax>,
    request: &Request,
) -> Result<Sheet, String> {
    let source = request
        .edits
        .0
        .get(origin)
        .map(|it| it.0.to_string())
        .or(source);
    let text: Arc<str> = source
        .map(clean_source)
        .map_or_else(|| read_source(Path::new(origin)), Ok)?
        .into();
    let syntax = syntax.unwrap_or_else(|| Syntax::of_file(Path::new(origin)));
    let statements = scan(&text, syntax)
        .ok()
        .filter(|it| !has_unaccounted_mention(&text, it));
    let statements =
        statements.ok_or_else(|| format!("the scanner cannot account for all of {origin}"))?;
    let mut sheet = Sheet {
        origin: origin.to_owned(),
        text,
        syntax,
        statements,
        side_effects: Vec::new(),
    };
    for (index, effect) in effects(&sheet.text, &sheet.statements)
        .into_iter()
        .enumerate()
    {
        let statement = &sheet.statements[index];
        // What stands at the top level runs whichever tests do, or else when a write loads its file.
        let runs_anyway = || {
            statement.parent.is_none()
                && !matches!(statement.rule(&sheet.text).0, "mixin" | "function")
        };
        match effect {
            Effect::Anywhere => {
                return Err(format!(
                    "{} can reach any test",
                    sheet.place_of(index, request)
                ));
            }
            Effect::Later if !runs_anyway() => sheet.side_effects.push(index),
            _ => {}
        }
    }
    Ok(sheet)
}
