//! Works around a fault that both built-in Sass compilers, or *engines*, have with a rule such as `@use 'pkg:name';`.
//!
//! They take `pkg:name` for its namespace and reject that, where Sass takes `name`. When an engine
//! says so, such rules get an `as name` in memory, and the compile starts again.

use crate::compile::CompileError;

/// The mending of the `@use` rules for one URL that has a scheme and no slash.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamespaceFix {
    /// The namespace that the engine has rejected, such as `pkg:name`. It is the URL up to its first dot.
    rejected: String,
    /// The namespace that Sass gives such a rule, such as `name`.
    namespace: String,
}

impl NamespaceFix {
    /// Returns the fix for `error`, or `None` if the error is not about such a namespace.
    ///
    /// A message that starts with `The default namespace "pkg:theme"` gives the fix that adds `as theme`.
    pub fn for_error(error: &CompileError) -> Option<Self> {
        let after_quote = error.message.strip_prefix("The default namespace \"")?;
        let (rejected, _rest_of_message) = after_quote.split_once('"')?;
        let (_scheme, namespace) = rejected.split_once(':')?;
        if !is_identifier(namespace) {
            return None;
        }
        Some(Self {
            rejected: rejected.to_owned(),
            namespace: namespace.to_owned(),
        })
    }

    /// Adds the `as` clause to each rule in `text` that needs it: `@use 'pkg:a'` becomes `@use 'pkg:a' as a`.
    /// The engines do not reliably say where the rule is, so this is done to every stylesheet.
    pub fn apply(&self, text: &mut String) {
        let url_ends: Vec<usize> = text
            .match_indices("@use")
            .filter_map(|(rule_start, _)| self.end_of_url_to_fix(text, rule_start))
            .collect();
        let clause = format!(" as {}", self.namespace);
        // From the back, so that the offsets which remain stay true.
        for url_end in url_ends.into_iter().rev() {
            text.insert_str(url_end, &clause);
        }
    }

    /// Returns the offset after the URL's closing quote, if the `@use` at `rule_start` needs this fix.
    /// It does if it has no `as` clause, and its URL gives the namespace that the engine has rejected.
    fn end_of_url_to_fix(&self, text: &str, rule_start: usize) -> Option<usize> {
        // The text `@use` may also stand in a string or a comment.
        if !starts_statement(text, rule_start) {
            return None;
        }
        let prelude = text[rule_start + "@use".len()..].trim_start();
        let (url, after_url) = split_leading_string(prelude)?;
        // The engines take the URL up to its first dot for the namespace, so `pkg:name.scss` is rejected as `pkg:name`.
        let before_dot = url.split('.').next();
        // With a slash, as in `pkg:kit/theme`, the engines take the last segment, which works.
        let is_rejected_url = !url.contains('/') && before_dot == Some(&self.rejected);
        let has_as_clause = after_url.trim_start().starts_with("as ");
        if is_rejected_url && !has_as_clause {
            let url_end = text.len() - after_url.len();
            Some(url_end)
        } else {
            None
        }
    }
}

/// Returns whether `name` is a letter, followed by letters, digits, `-` and `_`.
fn is_identifier(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|character| character.is_alphanumeric() || matches!(character, '-' | '_'))
}

/// Returns whether `offset` is at the start of a line, or just after a `;` or a comment.
fn starts_statement(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with([';', '\n']) || before.ends_with("*/")
}

/// Splits code that starts with a quoted string into the string's content and the code after it.
fn split_leading_string(code: &str) -> Option<(&str, &str)> {
    match code.chars().next()? {
        quote @ ('"' | '\'') => code[1..].split_once(quote),
        _ => None,
    }
}
