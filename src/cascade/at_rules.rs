//! What kind an at-rule is.

use super::properties::without_prefix;
use super::tokens::{self, Reading};

/// They switch their rules on or off, and do nothing else.
const CONDITIONS: [&str; 4] = ["media", "supports", "container", "starting-style"];
/// They compete only with one of the same name.
const NAMED: [&str; 5] = [
    "keyframes",
    "property",
    "counter-style",
    "position-try",
    "font-palette-values",
];
/// With those and the groups, they are all that we know.
const OTHERS: [&str; 7] = [
    "charset",
    "import",
    "namespace",
    "font-face",
    "font-feature-values",
    "page",
    "view-transition",
];

pub struct AtRule<'css> {
    /// In lower case.
    pub name: String,
    pub prelude: &'css str,
}

impl<'css> AtRule<'css> {
    pub fn of(text: &'css str) -> Option<Self> {
        let rest = text.strip_prefix('@')?;
        let end = rest
            .find(|it: char| it.is_ascii_whitespace() || "(\"'/".contains(it))
            .unwrap_or(rest.len());
        Some(Self {
            name: rest[..end].to_ascii_lowercase(),
            prelude: &rest[end..],
        })
    }

    pub fn is_condition(&self) -> bool {
        CONDITIONS.contains(&&*self.name)
    }

    /// Whether its block holds style rules.
    pub fn is_group(&self) -> bool {
        self.is_condition() || matches!(&*self.name, "layer" | "scope")
    }

    pub fn is_named(&self) -> bool {
        NAMED.contains(&without_prefix(&self.name))
    }

    pub fn is_known(&self) -> bool {
        self.is_group() || self.is_named() || OTHERS.contains(&&*self.name)
    }

    pub fn key(&self) -> String {
        let prelude = match &*self.name {
            "media" | "container" | "import" => tokens::key(self.prelude, Reading::default()),
            _ if self.is_known() => tokens::key(self.prelude, Reading::of_selector()),
            _ => self.prelude.trim_ascii().to_owned(),
        };
        format!("@{} {prelude}", self.name)
    }
}
