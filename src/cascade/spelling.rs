//! Says which different spellings count as the same when two pieces of CSS are compared, such as `#fff` and `white`.

use super::rules::numbers::NumberRules;

/// How much of a value's spelling counts, from the least to the most.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exactness {
    /// Only the meaning counts: `#fff` is `white`, and `.5` is `0.5`.
    #[default]
    MeaningOnly,
    /// The spelling of colours counts, but not that of numbers.
    ColourSpelling,
    /// Every character counts.
    EveryCharacter,
}

/// What a piece of CSS can hold, which decides the spellings that are the same in it.
#[derive(Clone, Copy, Default)]
pub struct SpellingRules {
    /// Whether it may hold a selector, in which a space can be a combinator.
    pub may_be_selector: bool,
    /// Whether `#fff` and `rgb()` are colours in it.
    pub accepts_colours: bool,
    /// Whether `red` is a colour in it. Elsewhere that word may name an animation or a grid area.
    pub accepts_colour_names: bool,
    pub numbers: NumberRules,
}

impl SpellingRules {
    /// Returns the rules for comparing a selector, or an at-rule that may hold one, such as `@scope (.card)`.
    /// A space may be a combinator there. The other rules are off, so `#fff` is an id, and not a colour.
    pub fn for_selector() -> Self {
        Self {
            may_be_selector: true,
            ..Self::default()
        }
    }

    /// Returns these rules with the recognition of colours turned off, so that `#fff`, `#ffffff` and `white` differ.
    pub fn without_colours(self) -> Self {
        Self {
            accepts_colours: false,
            accepts_colour_names: false,
            ..self
        }
    }
}
