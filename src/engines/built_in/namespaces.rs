//! Both engines reject `@use 'pkg:name';`, taking `pkg:name` for its namespace where Sass takes
//! `name`. When one says so, such rules get an `as name` in memory and the compile starts again.

use crate::compile::CompileError;

/// A URL with a scheme and no slash, up to its first dot.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamespaceFix(String);

impl NamespaceFix {
    pub fn for_error(error: &CompileError) -> Option<Self> {
        let (rejected, _) = error
            .message
            .strip_prefix("The default namespace \"")?
            .split_once('"')?;
        let (_, name) = rejected.split_once(':')?;
        let is_identifier = name.starts_with(char::is_alphabetic)
            && name
                .chars()
                .all(|character| character.is_alphanumeric() || matches!(character, '-' | '_'));
        is_identifier.then(|| Self(rejected.to_owned()))
    }

    /// The engines do not reliably say where the rule is, so each stylesheet is looked through.
    pub fn apply(&self, text: &mut String) {
        let name = self.0.split_once(':').unwrap_or_default().1;
        let ends: Vec<usize> = text
            .match_indices("@use")
            .filter_map(|(at, _)| self.url_end(text, at))
            .collect();
        for end in ends.into_iter().rev() {
            text.insert_str(end, &format!(" as {name}"));
        }
    }

    /// Where the URL ends, if the `@use` at `start` begins a rule that needs this fix.
    fn url_end(&self, text: &str, start: usize) -> Option<usize> {
        let before = text[..start].trim_end_matches([' ', '\t']);
        let quoted = text[start + "@use".len()..].trim_start();
        let quote = quoted
            .chars()
            .next()
            .filter(|quote| matches!(quote, '"' | '\''))?;
        let (url, after) = quoted[1..].split_once(quote)?;
        let needs_fix =
            (before.is_empty() || before.ends_with([';', '\n']) || before.ends_with("*/"))
                && url.split('.').next() == Some(&self.0)
                && !url.contains('/')
                && !after.trim_start().starts_with("as ");
        needs_fix.then_some(text.len() - after.len())
    }
}
