//! Decides whether the tests of a file can run without each other, from all the Sass that the file loads.
//!
//! A test affects later ones through a *side effect*, such as an assignment with `!global`.
//! After `@include it(a) { $gap: 2px !global; }`, a later test that reads `$gap` cannot run without `a`.
//! Every shortcut that leaves tests out relies on this one answer.
//!
//! A *shortcut* is an optimisation, such as running one test by itself. A *sheet* is a scanned stylesheet, and its
//! *origin* is its absolute path, or else its URL.

use std::path::Path;
use std::sync::Arc;

use crate::compile::{Importer, Request, Syntax};
use crate::engines::resolve::{clean_source, read_source};
use crate::engines::route::abilities;
use crate::patterns::relative;
use crate::scan::{Effect, Statement, effects, has_unaccounted_mention, line_at, scan_statements};

/// Why the tests of a file cannot be taken to be independent of each other.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Dependence {
    #[error("it is switched off")]
    SwitchedOff,
    #[error("a test stands inside another")]
    NestedTests,
    #[error("an isolated test runs alone already")]
    IsolatedTest,
    #[error("users' functions may keep state, and their importers give other text")]
    UsersCallbacks,
    #[error("{cause}")]
    Unreadable { cause: String },
    #[error("the scanner cannot account for all of {origin}")]
    Unscannable { origin: String },
    #[error("{place} can reach any test")]
    ReachesAnyTest { place: String },
    #[error("{place} can leave state for later tests")]
    LeavesState { place: String },
}

/// Says that no test of a file can affect another.
#[derive(Debug, Clone, Copy)]
pub struct Independence {
    /// Whether the test file itself is nearly all the Sass that it loads, so that a compile of one test is very small.
    pub loads_little_else: bool,
}

/// A scanned stylesheet: the test file, or one of the user's that it loads.
pub struct Sheet {
    pub origin: String,
    pub text: Arc<str>,
    pub syntax: Syntax,
    pub statements: Vec<Statement>,
    /// The indexes of the statements through which a test can leave state for later ones.
    pub side_effects: Vec<usize>,
}

impl Sheet {
    /// Returns where the statement with this index stands, such as `src/_lib.scss:12`.
    fn file_and_line_of(&self, index: usize, request: &Request) -> String {
        let file = relative(&request.cwd, Path::new(&self.origin));
        let line = line_at(&self.text, self.statements[index].head.start);
        format!("{file}:{line}")
    }

    /// Returns the indexes of the statements through which a test can leave state for later ones.
    /// It fails on a statement that can affect even earlier tests, such as an `@extend`.
    fn find_side_effects(&self, request: &Request) -> Result<Vec<usize>, Dependence> {
        let effects = effects(&self.text, &self.statements);
        let mut side_effects = Vec::new();
        for (index, effect) in effects.into_iter().enumerate() {
            match effect {
                // The statement can affect any test, even an earlier one.
                Effect::Anywhere => {
                    let place = self.file_and_line_of(index, request);
                    return Err(Dependence::ReachesAnyTest { place });
                }
                // The statement can affect later tests. That is harmless if it runs when the stylesheet loads,
                // since it then runs no matter which tests are left out.
                Effect::Later if !self.runs_on_load(index) => side_effects.push(index),
                Effect::Later | Effect::None => {}
            }
        }
        Ok(side_effects)
    }

    /// Returns whether the statement with this index runs as soon as the stylesheet is loaded.
    /// That is so for a top-level statement, unless it only defines a mixin or a function.
    fn runs_on_load(&self, index: usize) -> bool {
        let statement = &self.statements[index];
        let is_top_level = statement.parent.is_none();
        is_top_level && !statement.kind(&self.text).is_definition()
    }
}

/// Checks that no test can affect another, which holds if none of `sheets` has a side effect. The first sheet must be
/// the test file. On success, it also says whether the other sheets are small compared to it.
pub fn independence_of(sheets: &[Sheet], request: &Request) -> Result<Independence, Dependence> {
    for sheet in sheets {
        if let Some(&side_effect) = sheet.side_effects.first() {
            let place = sheet.file_and_line_of(side_effect, request);
            return Err(Dependence::LeavesState { place });
        }
    }
    let test_file_size = sheets[0].text.len();
    let size_of_others: usize = sheets[1..].iter().map(|sheet| sheet.text.len()).sum();
    Ok(Independence {
        // "Little" is less than a tenth of the test file's size.
        loads_little_else: size_of_others < test_file_size.div_ceil(10),
    })
}

/// Parses the test file of `request`, and then each of the `loaded` stylesheets that is not part of our Sass library.
/// Fails if tests may affect each other in a way that parsing cannot track, such as through the user's JavaScript.
pub fn scan_loaded_sheets(request: &Request, loaded: &[String]) -> Result<Vec<Sheet>, Dependence> {
    if has_users_callbacks(request) {
        return Err(Dependence::UsersCallbacks);
    }
    let mut sheets = vec![scan_sheet(&request.entry.origin, request)?];
    for origin in loaded {
        let is_library = Path::new(origin).starts_with(&request.library.folder);
        if *origin != request.entry.origin && !is_library {
            sheets.push(scan_sheet(origin, request)?);
        }
    }
    Ok(sheets)
}

/// Returns whether a compile may call the user's JavaScript: a custom function, or an importer that supplies text.
fn has_users_callbacks(request: &Request) -> bool {
    if abilities(request).calls_users_functions {
        return true;
    }
    // The test file may have an importer of its own, beside those of the compile.
    let mut importers = request.importers.iter().chain(&request.entry.importer);
    importers.any(|importer| matches!(importer, Importer::Custom { .. }))
}

/// Reads and scans the stylesheet at `origin`, and finds its side effects.
/// An error gives the reason why the tests must be assumed to depend on each other.
fn scan_sheet(origin: &str, request: &Request) -> Result<Sheet, Dependence> {
    let text: Arc<str> = compiled_text(origin, request)?.into();
    // The user may have set the syntax of the test file. Otherwise the file's extension decides.
    let syntax = match request.entry.syntax {
        Some(syntax) if origin == request.entry.origin => syntax,
        _ => Syntax::of_file(Path::new(origin)),
    };
    let origin = origin.to_owned();
    // We give up if the scan fails, or if the text mentions a side effect in a place where we would not detect it.
    let statements = match scan_statements(&text, syntax) {
        Ok(statements) if !has_unaccounted_mention(&text, &statements) => statements,
        _ => return Err(Dependence::Unscannable { origin }),
    };
    let mut sheet = Sheet {
        origin,
        text,
        syntax,
        statements,
        side_effects: Vec::new(),
    };
    sheet.side_effects = sheet.find_side_effects(request)?;
    Ok(sheet)
}

/// Returns the text that a compile reads for the stylesheet at `origin`, with its line endings normalised.
///
/// That is the file on disk, unless `request` brings the text along. It does so for a stylesheet that it edits,
/// and for a test file that was given as a string.
fn compiled_text(origin: &str, request: &Request) -> Result<String, Dependence> {
    let edits_by_origin = &request.edits.0;
    if let Some((text, _changes)) = edits_by_origin.get(origin) {
        return Ok(clean_source(text.to_string()));
    }
    if origin == request.entry.origin
        && let Some(source) = &request.entry.source
    {
        return Ok(clean_source(source.clone()));
    }
    read_source(Path::new(origin)).map_err(|cause| Dependence::Unreadable {
        cause: cause.to_string(),
    })
}
