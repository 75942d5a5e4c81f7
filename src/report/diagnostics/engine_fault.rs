//! Guesses whether an error comes from a bug in sasso, a Sass compiler that is built into this package, or
//! from an everyday mistake that any Sass compiler refuses.
//!
//! Only the former get the advice to try Dart Sass. The exceptions here follow the table of sasso's
//! differences in `docs/engines.md`. An error that we do not recognise may be sasso's fault.

/// How the messages of everyday mistakes start.
const EVERYDAY_OPENINGS: [&str; 14] = [
    "Can't find stylesheet",
    "Duplicate key",
    "Missing argument",
    "Module loop",
    "No argument",
    "No parameter",
    "Only ",
    "Private members can't",
    "The target selector was not found",
    "This at-rule is not allowed here",
    "This variable was not declared with !default",
    "Undefined function",
    "Undefined operation",
    "top-level declarations",
];

/// Words in the middle or at the end of the messages of everyday mistakes.
const EVERYDAY_PHRASES: [&str; 6] = [
    "already loaded, so it can't be configured",
    "did not @return a value",
    "have incompatible units",
    "Invalid index",
    " is not a",
    "isn't a valid CSS value",
];

/// How the messages of syntax errors start, in lower case.
const SYNTAX_OPENINGS: [&str; 4] = ["expected ", "unexpected ", "unmatched ", "unterminated "];

/// An error in a stylesheet, with the Sass around it.
pub struct ErrorInContext<'a> {
    /// The engine's message, such as `Undefined variable.`
    pub message: &'a str,
    /// The Sass from the error's position to the end of its line.
    pub statement: &'a str,
    /// The lines around the error.
    pub excerpt: &'a str,
    /// Whether any file in the error's stack trace has an `@import`.
    pub involves_import: bool,
}

impl ErrorInContext<'_> {
    /// Returns whether Dart Sass might accept the stylesheet for which sasso has raised this error.
    pub fn may_be_sassos_fault(&self) -> bool {
        let message = self.message;
        if self.is_from_error_rule() {
            return false;
        }
        if message.starts_with("Undefined variable") || message.starts_with("Undefined mixin") {
            // sasso loses a module's private members if the module is reached through an `@import`.
            return self.involves_import && self.uses_private_member();
        }
        if message.starts_with("There is no module with") {
            // sasso hides the namespaces of a file from the files that it imports.
            return self.involves_import;
        }
        if self.is_syntax_error() {
            // sasso refuses some spellings of CSS's `if(condition: value; else: value)`.
            return self.excerpt.contains("else:") || self.excerpt.contains("sass(");
        }
        if message.starts_with("$space: null") {
            // sasso refuses `null` for this optional argument of the colour functions.
            return true;
        }
        !self.has_everyday_message()
    }

    /// Returns whether the user's own `@error` has raised the error.
    ///
    /// The statement at the error's position does not always show that: for an `@error` in a function or a mixin, it
    /// is the call. So a message in quotes counts too, since `@error "text"` keeps its quotes.
    fn is_from_error_rule(&self) -> bool {
        let is_quoted_with =
            |quote| self.message.starts_with(quote) && self.message.ends_with(quote);
        is_quoted_with('"') || is_quoted_with('\'') || self.statement.starts_with("@error")
    }

    /// Returns whether the statement names a private variable or mixin, as `$-a` and `@include _b` do.
    fn uses_private_member(&self) -> bool {
        let after_keyword = self.statement.trim_start_matches("@include");
        // `+` is how the indented syntax writes `@include`.
        let name = after_keyword.trim_start_matches([' ', '+', '$']);
        name.starts_with(['-', '_'])
    }

    /// Returns whether the error is one of the parser's, such as `expected ";".`
    fn is_syntax_error(&self) -> bool {
        let message = self.message.to_ascii_lowercase();
        SYNTAX_OPENINGS
            .iter()
            .any(|opening| message.starts_with(opening))
    }

    /// Returns whether the message is that of a mistake which every Sass refuses.
    fn has_everyday_message(&self) -> bool {
        let opens_with = |opening: &&str| self.message.starts_with(opening);
        let contains = |phrase: &&str| self.message.contains(phrase);
        EVERYDAY_OPENINGS.iter().any(opens_with) || EVERYDAY_PHRASES.iter().any(contains)
    }
}
