//! The differences, as plain data.

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Added,
    Removed,
    Changed,
    Reordered,
}

/// What many differences can have in common.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Cause {
    /// Each old text with the new one in its place. Either may be empty.
    Replaced(Vec<(String, String)>),
    /// A colour lies halfway between two 8-bit values, where browsers round either way.
    Rounding,
    /// A declaration has come or gone, in a rule that stays.
    Declaration(String),
    Rule,
    AtRule(String),
    /// A browser drops a rule whole if it does not know one of its selectors. This has joined or left such a rule.
    SharedRule(String),
    NowBefore,
    NowAfter,
    Layers,
    /// The CSS has this, under which any move may count.
    Position(&'static str),
    /// Other directives or unknown at-rules reach it.
    Reach,
}

/// A declaration or an at-rule, where it stands.
#[derive(Debug, Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Spot {
    /// From the outermost. An outer rule counts as one.
    pub at_rules: Vec<String>,
    /// Empty for an at-rule.
    pub selector: String,
    /// For an at-rule, all before its block.
    pub property: String,
    pub value: String,
    /// In bytes of the CSS.
    #[serde(skip)]
    pub offset: usize,
    #[serde(skip)]
    pub rule_offset: usize,
}

#[derive(Debug)]
pub struct Difference {
    pub kind: Kind,
    pub cause: Cause,
    pub before: Option<Spot>,
    pub after: Option<Spot>,
    /// In the new CSS, one that it has passed and competes with.
    pub rival: Option<Spot>,
    /// Where it has entered or left a layer, whether it now beats the rival.
    pub beats_rival: Option<bool>,
    pub leftovers: Vec<Leftover>,
}

impl Difference {
    pub fn new(kind: Kind, cause: Cause, before: Option<Spot>, after: Option<Spot>) -> Self {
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

/// A place in the new CSS that refers to a name which is gone.
#[derive(Debug)]
pub struct Leftover {
    pub name: String,
    pub spot: Spot,
}

/// The same, by the numbers of entries.
pub struct Mismatch {
    pub cause: Cause,
    pub before: Option<usize>,
    pub after: Option<usize>,
    pub rival: Option<usize>,
}
