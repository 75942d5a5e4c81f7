//! Splits an at-rule into its name and its prelude, and says what kind of at-rule it is.
//!
//! The prelude is all between the name and the block: `print` in `@media print { … }`.

use super::properties::without_vendor_prefix;
use super::spelling::SpellingRules;
use super::tokens;

/// The at-rules that switch the rules inside them on or off, and do nothing else.
const CONDITIONS: [&str; 4] = ["media", "supports", "container", "starting-style"];
/// The at-rules that define a name. Each competes only with another that defines the same name.
const DEFINITIONS: [&str; 5] = [
    "keyframes",
    "property",
    "counter-style",
    "position-try",
    "font-palette-values",
];
/// The remaining at-rules whose meaning we know, apart from `@layer` and `@scope`.
const OTHER_KNOWN: [&str; 7] = [
    "charset",
    "import",
    "namespace",
    "font-face",
    "font-feature-values",
    "page",
    "view-transition",
];

/// The head of an at-rule, such as `@media print`.
pub struct AtRule<'css> {
    /// The name in lower case, without the `@`.
    pub name: String,
    /// All that follows the name, up to the block or the semicolon.
    pub prelude: &'css str,
}

impl<'css> AtRule<'css> {
    /// Splits `@media print` into the name `media` and the prelude ` print`. Returns `None` if `text` does not start
    /// with `@`.
    pub fn parse(text: &'css str) -> Option<Self> {
        let after_at_sign = text.strip_prefix('@')?;
        // Minified CSS needs no space after the name: `@media(…)`, `@import"a"`. A `/` starts a comment.
        let ends_name = |character: char| {
            character.is_ascii_whitespace() || matches!(character, '(' | '"' | '\'' | '/')
        };
        let name_length = after_at_sign.find(ends_name).unwrap_or(after_at_sign.len());
        let (name, prelude) = after_at_sign.split_at(name_length);
        Some(Self {
            name: name.to_ascii_lowercase(),
            prelude,
        })
    }

    /// Whether it only switches the rules inside it on or off, as `@media` does.
    pub fn is_condition(&self) -> bool {
        CONDITIONS.contains(&self.name.as_str())
    }

    /// Whether its block holds style rules.
    pub fn holds_style_rules(&self) -> bool {
        self.is_condition() || matches!(self.name.as_str(), "layer" | "scope")
    }

    /// Whether its prelude is a name that it defines, as in `@keyframes spin`.
    pub fn defines_name(&self) -> bool {
        DEFINITIONS.contains(&without_vendor_prefix(&self.name))
    }

    /// Whether it is a standard at-rule whose meaning we know. Any other, such as Tailwind's `@apply`, may be meant
    /// for a tool that processes the CSS later.
    pub fn is_known(&self) -> bool {
        self.holds_style_rules() || self.defines_name() || OTHER_KNOWN.contains(&self.name.as_str())
    }

    /// Returns the name and the prelude in a normalised form, for comparing at-rules. `@MEDIA (width:.5em)` and
    /// `@media (width: 0.5em)` give the same text. An unknown at-rule keeps its exact prelude.
    pub fn key(&self) -> String {
        let holds_only_values = matches!(self.name.as_str(), "media" | "container" | "import");
        let prelude = if holds_only_values {
            tokens::comparison_key(self.prelude, SpellingRules::default())
        } else if self.is_known() {
            // The prelude may hold a selector, as that of `@scope` does. There `a :hover` differs from `a:hover`.
            tokens::comparison_key(self.prelude, SpellingRules::for_selector())
        } else {
            self.prelude.trim_ascii().to_owned()
        };
        format!("@{} {prelude}", self.name)
    }
}
