//! The differences between the CSS from before a change and the CSS from after it, as plain data for a report.

use serde::Serialize;

/// What has happened to a declaration or an at-rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DifferenceKind {
    Added,
    Removed,
    Changed,
    Reordered,
}

/// The reason for a difference. A report lists the differences that have an equal cause together.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Cause {
    /// Some text has been replaced by other text.
    Replaced(Vec<TextReplacement>),
    /// A colour lies halfway between two 8-bit values, where browsers round either way.
    Rounding,
    /// This declaration has been added to a rule that both stylesheets have, or removed from it.
    Declaration(String),
    /// A whole rule has been added or removed.
    Rule,
    /// This at-rule or directive has been added or removed.
    AtRule(String),
    /// The declaration has joined or left a rule with these selectors. That counts, because a browser drops a whole
    /// rule if it does not know one of its selectors.
    SharedRule(String),
    /// The declaration now stands before a competitor that it follows in the old CSS.
    NowBefore,
    /// The declaration now stands after a competitor that follows it in the old CSS.
    NowAfter,
    /// The cascade layers, or their order, have changed.
    Layers,
    /// The declaration has moved in CSS where any move may count. The text says why, such as `revert-rule`.
    Position(&'static str),
    /// Other directives or unknown at-rules apply to the declaration than before.
    Reach,
}

/// A piece of the old CSS, and the text that stands in its place in the new CSS. Either may be empty.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TextReplacement {
    pub old: String,
    pub new: String,
}

/// A declaration or an at-rule as a report shows it, with its position in the CSS.
#[derive(Debug, Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ReportedCss {
    /// The at-rules and outer style rules around it, from the outermost.
    pub at_rules: Vec<String>,
    /// The selectors for which the difference holds. It is empty for an at-rule.
    pub selector: String,
    /// The property's name. For an at-rule, it is all that stands before the block.
    pub property: String,
    pub value: String,
    /// Where the declaration starts, in bytes of the CSS.
    #[serde(skip)]
    pub offset: usize,
    /// Where its rule starts, in bytes of the CSS.
    #[serde(skip)]
    pub rule_offset: usize,
}

/// One declaration or at-rule that may give some element another style than before.
#[derive(Debug)]
pub struct Difference {
    pub kind: DifferenceKind,
    pub cause: Cause,
    /// The declaration in the old CSS, or `None` if it was added.
    pub before: Option<ReportedCss>,
    /// The declaration in the new CSS, or `None` if it was removed.
    pub after: Option<ReportedCss>,
    /// Its rival: a declaration of the new CSS that it now wins over where it lost, or loses to where it won.
    pub rival: Option<ReportedCss>,
    /// Whether the declaration now wins over its rival. It is set only if the declaration has changed its layer.
    pub beats_rival: Option<bool>,
    /// What still refers to a name that this declaration used to define.
    pub leftovers: Vec<Leftover>,
}

impl Difference {
    /// Makes a difference from the declaration as it was `before` and as it is `after` the change. `before` is `None`
    /// for an added declaration, and `after` for a removed one. The other details start empty, such as the `rival`:
    /// a declaration that competes with this one in the cascade.
    pub fn new(
        kind: DifferenceKind,
        cause: Cause,
        before: Option<ReportedCss>,
        after: Option<ReportedCss>,
    ) -> Self {
        Self {
            kind,
            cause,
            before,
            after,
            rival: None,
            beats_rival: None,
            leftovers: Vec::new(),
        }
    }
}

/// A use, in the new CSS, of a name that only the old CSS defines, such as `var(--gap)` after `--gap` was removed.
#[derive(Debug)]
pub struct Leftover {
    pub name: String,
    /// The declaration or at-rule that uses the name.
    pub used_in: ReportedCss,
}
