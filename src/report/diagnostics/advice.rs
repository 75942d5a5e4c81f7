//! Gives advice on the Sass errors that come from a mistake in a test's set-up, such as a missing load path.
//!
//! The `statement` is the one at which Sass has raised the error. A *frame* is one entry of a Sass stack trace.

use crate::compile::Request;
use crate::engines::resolve::{is_inside_library, load_path_for};
use crate::patterns::relative;
use crate::report::{Frame, printable};

const RENAME_INCLUDE_PATHS: &str =
    "Sass no longer reads `includePaths`. Rename that option to `loadPaths`.";
const NO_INNER_FILES: &str = "That is an inner file of True, which sass-true-rs does not have. \
    Load `sass-true` for every public member, or `sass-true/sass/throw` for `error` and \
    `$catch-errors` alone.";
const LOAD_THE_LIBRARY: &str = "Load the test library with `@use 'true' as *;`. \
    If your old runner put it before each file, set `additionalData` to do that.";
const ONE_CONFIGURATION: &str = "A module loads once in a compile, so give each configuration an \
    `it-isolated` test or a file of its own. See docs/sass-api.md#several-configurations in the sass-true-rs package.";

/// The mixins of the test library that declare a module or a test.
const DECLARING_MIXINS: [&str; 5] = ["describe", "it", "it-isolated", "test", "test-module"];

/// The statement at which Sass has raised an error.
pub struct FaultyStatement<'a> {
    /// The path or the URL of its stylesheet.
    origin: &'a str,
    /// The text from its start to the end of its line.
    pub text: String,
}

impl<'a> FaultyStatement<'a> {
    /// Returns the statement that `frame` points at. `line` is the text of the frame's line.
    /// The statement's `text` runs from the frame's column to the end of that line.
    pub fn new(frame: &'a Frame, line: &str) -> Self {
        // Columns count from 1.
        let characters_before = frame.column.saturating_sub(1);
        Self {
            origin: &frame.origin,
            text: line.chars().skip(characters_before).collect(),
        }
    }

    /// Returns whether the statement declares a module or a test, as `@include true.it('a')` does.
    fn declares_a_test(&self) -> bool {
        // The indented syntax may write `+it` for `@include it`.
        let call = self
            .text
            .trim_start_matches("@include")
            .trim_start_matches([' ', '+']);
        // `true.it('a')` gives `true.it`, and that gives `it`.
        let qualified_name = call.split(['(', ' ']).next().unwrap_or_default();
        let name = qualified_name.rsplit('.').next().unwrap_or_default();
        DECLARING_MIXINS.contains(&name)
    }

    /// Returns the URL that the statement loads: `@use 'lib/a' as b;` gives `lib/a`.
    fn loaded_url(&self) -> Option<&str> {
        let between_first_quotes = self.text.split(['"', '\'']).nth(1);
        if let Some(quoted_url) = between_first_quotes {
            return Some(quoted_url);
        }
        // In the indented syntax, an `@import` needs no quotes. The URL is then the first word after `@import`.
        self.text
            .split([',', ' '])
            .find(|word| !word.starts_with('@'))
    }
}

/// Returns the sentences of advice for an error with this `message`. For most errors there are none.
pub fn advice_on(
    message: &str,
    statement: Option<&FaultyStatement>,
    request: &Request,
) -> Vec<String> {
    let mut advice = Vec::new();
    if message.starts_with("Can't find stylesheet") {
        if request.has_include_paths {
            advice.push(RENAME_INCLUDE_PATHS.to_owned());
        }
        if let Some(statement) = statement {
            advice.extend(advice_on_missing_stylesheet(statement, request));
        }
    }

    let is_mixin_unknown =
        message.starts_with("Undefined mixin") || message.contains("no module with");
    if is_mixin_unknown && statement.is_some_and(FaultyStatement::declares_a_test) {
        advice.push(LOAD_THE_LIBRARY.to_owned());
    }

    let is_configured_twice = message.contains("already loaded, so it can't be configured");
    if is_configured_twice && request.is_test_file() {
        advice.push(ONE_CONFIGURATION.to_owned());
    }
    advice
}

/// Says why the stylesheet that `statement` loads was not found, or which load path would find it.
fn advice_on_missing_stylesheet(statement: &FaultyStatement, request: &Request) -> Option<String> {
    let url = statement.loaded_url()?;
    // The URL names an inner file of the original sass-true package, which our Sass library does not have.
    if is_inside_library(url) {
        return Some(NO_INNER_FILES.to_owned());
    }
    let folder = load_path_for(url, statement.origin, &request.cwd)?;
    let load_path = relative(&request.cwd, &folder);
    Some(format!(
        "The load path \"{}\" would find it.",
        printable(&load_path)
    ))
}
