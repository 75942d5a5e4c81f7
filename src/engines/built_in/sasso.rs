//! Runs a compile on sasso, the built-in Sass compiler for a project that has no Dart Sass.
//!
//! A `Compilation` holds the state of the compile, and loads its stylesheets. A stylesheet's *origin* is its absolute
//! path, or else its URL. A *host function* is a Sass function that is implemented in Rust.

use std::error::Error;
use std::rc::Rc;

use sasso::{
    CanonicalUrl, CanonicalizeContext, DependencySet, ImporterError, ImporterResult, Options,
    OutputStyle,
};

use super::compilation::Compilation;
use super::sasso_messages::{convert_error, convert_warning};
use crate::compile::{ASK_FUNCTION, CompileError, Syntax};
use crate::engines::abilities::Abilities;
use crate::engines::resolve::Source;

/// What sasso can do.
pub const SASSO: Abilities = Abilities {
    forks: cfg!(forks),
    takes_copies: true,
    checks_media_extends: false,
    ..Abilities::DART
};

/// Compiles `entry` on sasso, and returns the CSS. A source map, if the request asks for one, is left in `compilation`.
pub fn compile(compilation: &Rc<Compilation>, entry: Source) -> Result<String, CompileError> {
    let request = &compilation.request;
    let importer = ResolverAsImporter {
        compilation,
        dependencies: DependencySet::default(),
    };
    let cwd = request.cwd.to_string_lossy();
    let style = if request.compressed {
        OutputStyle::Compressed
    } else {
        OutputStyle::Expanded
    };
    let mut options = Options::new()
        .with_style(style)
        .with_syntax(sasso_syntax(entry.syntax))
        .with_url(&request.entry.origin)
        .with_cwd(&cwd)
        .with_charset(request.charset)
        .with_importer(&importer)
        .with_silenced_deprecations(request.deprecations.silenced.iter().cloned());
    if request.quiet_deps {
        // The clone shares its set with the importer, which adds each dependency as it finds it.
        options = options.with_quiet_deps(importer.dependencies.clone());
    }
    options = with_logger(options, Rc::clone(compilation));
    // Our Sass library and the coverage counters speak to us through a host function.
    if request.is_asked() {
        options = with_ask_function(options, Rc::clone(compilation));
    }

    if !request.source_map {
        return sasso::compile(&entry.text, &options).map_err(convert_error);
    }
    let compiled = sasso::compile_with_source_map(&entry.text, &options).map_err(convert_error)?;
    let source_map = compiled.source_map.to_json();
    compilation.source_map.set(Some(source_map));
    Ok(compiled.css)
}

/// Returns whether sasso's parser accepts a stylesheet. None of its Sass runs, and nothing is loaded.
///
/// sasso has no way to parse without running. So we put a statement with an undefined variable at the start, and
/// compile that. If the error is about the variable, sasso has parsed the whole stylesheet.
pub fn can_parse(source: &Source) -> bool {
    let options = Options::new()
        .with_syntax(sasso_syntax(source.syntax))
        // Discard warnings, which are of no interest here.
        .with_warn_handler(Rc::new(|_event| {}));
    let failing_statement = match source.syntax {
        Syntax::Scss => "$probe: $undefined;\n",
        Syntax::Indented => "$probe: $undefined\n",
        // Plain CSS has no variables, and nothing that could run.
        Syntax::Css => return sasso::compile(&source.text, &options).is_ok(),
    };
    let result = sasso::compile(&format!("{failing_statement}{}", source.text), &options);
    result.is_err_and(|error| error.message.starts_with("Undefined variable"))
}

/// Makes sasso log each `@warn`, `@debug` and deprecation to `compilation`.
fn with_logger(options: Options<'_>, compilation: Rc<Compilation>) -> Options<'_> {
    options.with_warn_handler(Rc::new(move |event| {
        compilation.log(convert_warning(event, &compilation.request));
    }))
}

/// Adds the host function `sass-true-rs-ask($question)` to `options`. Our Sass test library calls it to talk to us
/// during a compile. It passes its string to `compilation`, and returns the answer as a Sass string.
///
/// sasso passes arguments and results as bytes, so they are decoded and encoded here.
fn with_ask_function(options: Options<'_>, compilation: Rc<Compilation>) -> Options<'_> {
    let signature = format!("{ASK_FUNCTION}($question)");
    options.with_function(
        &signature,
        Rc::new(move |arguments| match decode_string_argument(arguments) {
            Some(question) => Ok(encode_string(compilation.answer(question))),
            None => Err(format!("{ASK_FUNCTION}() takes a string.")),
        }),
    )
}

// sasso passes values to and from a host function as bytes. A list of arguments starts with their
// count, in 4 bytes. A string is its tag, a flag for quotes, its length in 4 bytes, and its text.
const ARGUMENT_COUNT_LENGTH: usize = 4;
/// The tag and the flag that start a quoted string.
const QUOTED_STRING_HEADER: [u8; 2] = [3, 1];

/// Reads the first argument of a host function as a string. Returns `None` if the bytes hold no text there.
///
/// The bytes are, in order: the number of arguments, a header that marks a string, the string's length as a
/// little-endian `u32`, and its text.
fn decode_string_argument(arguments: &[u8]) -> Option<&str> {
    let after_header = arguments.get(ARGUMENT_COUNT_LENGTH + QUOTED_STRING_HEADER.len()..)?;
    let (length_bytes, after_length) = after_header.split_first_chunk()?;
    let length = u32::from_le_bytes(*length_bytes) as usize;
    let text = after_length.get(..length)?;
    str::from_utf8(text).ok()
}

/// Encodes `text` as sasso expects a quoted string from a host function: a header, the length, and the text.
fn encode_string(text: &str) -> Vec<u8> {
    let length = (text.len() as u32).to_le_bytes();
    [&QUOTED_STRING_HEADER[..], &length, text.as_bytes()].concat()
}

/// Returns sasso's name for a syntax.
fn sasso_syntax(syntax: Syntax) -> sasso::Syntax {
    match syntax {
        Syntax::Scss => sasso::Syntax::Scss,
        Syntax::Indented => sasso::Syntax::Sass,
        Syntax::Css => sasso::Syntax::Css,
    }
}

/// The one importer that sasso is given. It hands every URL to our resolver, and uses origins as canonical URLs.
struct ResolverAsImporter<'compile> {
    compilation: &'compile Compilation,
    /// The stylesheets whose warnings `quietDeps` silences. sasso shares this set, and sees it grow.
    dependencies: DependencySet,
}

impl sasso::Importer for ResolverAsImporter<'_> {
    /// Finds the stylesheet that the `url` of a rule such as `@use` means, and gives sasso its origin.
    /// If it is a dependency, it is recorded as one, so that the option `quietDeps` can silence its warnings.
    fn canonicalize(
        &self,
        url: &str,
        context: &CanonicalizeContext,
    ) -> Result<Option<CanonicalUrl>, ImporterError> {
        // The stylesheet that has the rule. If sasso names none, it is the one that the compile starts from.
        let containing = match context.containing_url {
            Some(containing_url) => containing_url.as_str(),
            None => &self.compilation.request.entry.origin,
        };
        let found = self
            .compilation
            .resolve(url, containing, context.from_import)
            .map_err(importer_error)?;
        let Some(stylesheet) = found else {
            return Ok(None);
        };
        if stylesheet.is_dependency {
            self.dependencies.mark(&stylesheet.origin);
        }
        Ok(Some(CanonicalUrl::new(stylesheet.origin)))
    }

    /// Gives sasso the content of a stylesheet that `canonicalize` has found. `url` is that stylesheet's origin.
    fn load(&self, url: &CanonicalUrl) -> Result<Option<ImporterResult>, ImporterError> {
        let source = self
            .compilation
            .load(url.as_str())
            .map_err(importer_error)?;
        Ok(Some(ImporterResult {
            contents: source.text,
            syntax: sasso_syntax(source.syntax),
            source_map_url: None,
        }))
    }
}

/// Turns an error in finding or loading a stylesheet into the one that sasso expects of an importer.
fn importer_error(error: impl Error) -> ImporterError {
    ImporterError {
        message: error.to_string(),
    }
}
