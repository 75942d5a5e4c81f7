//! Parses a CSS declaration into the form in which it is compared with the declarations of another stylesheet.
//!
//! Its property and its value each get a key: their text in a normalised spelling, so that `TOP: .5px` and
//! `top: 0.5px` have equal keys. A directive is a comment to a later tool, such as `/* rtl:ignore */`. It is a
//! barrier, which means that no other CSS may move past it.

use super::display::on_one_line;
use super::exactness::RequiredExactness;
use super::properties::Properties;
use super::rules::comments::directives_in;
use super::rules::letter_case;
use super::spelling::{Exactness, SpellingRules};
use super::tokens::{self, KEY_SEPARATOR, KeyedToken};
use crate::css::Node;

/// What we know about properties, which decides how their values are compared.
#[derive(Clone, Copy)]
pub struct PropertyFacts<'a> {
    /// What the CSS specifications say of each property.
    pub properties: &'a Properties,
    /// How exactly these two stylesheets need each property to be compared.
    pub exactness: &'a RequiredExactness,
}

impl PropertyFacts<'_> {
    /// Returns the rules that say which spellings mean the same in a value of `property`.
    ///
    /// Usually `#fff` and `white` are the same. If `exactness` says that more than the meaning counts, as when an
    /// unknown function reads the value, we drop the rules that equate colours.
    fn spelling_rules(self, property: &str, exactness: Exactness) -> SpellingRules {
        let rules = self.properties.spelling_rules(property);
        if exactness == Exactness::MeaningOnly {
            rules
        } else {
            rules.without_colours()
        }
    }
}

/// A property's name in its two normalised forms.
struct PropertyName {
    /// The name as a browser understands it.
    cascade_name: String,
    /// The name as it is compared. It keeps its case where a later tool could tell the difference.
    key: String,
}

impl PropertyName {
    /// Normalises the property name that is `written` before the colon of `declaration`, in two forms.
    ///
    /// `cascade_name` is the name as a browser understands it. `key` is the name as we compare it, and keeps its case
    /// where a later tool could tell the difference.
    fn of(written: &str, declaration: &Node, properties: &Properties) -> Self {
        let name = normalise_name(written);
        // `COLOR` is `color` to a browser, but `--Gap` is not `--gap`. Case also counts in a block such as `:export`.
        let is_case_sensitive = written.starts_with("--") || declaration.keeps_case;
        if is_case_sensitive {
            return Self {
                cascade_name: name.clone(),
                key: name,
            };
        }
        Self {
            cascade_name: name.to_ascii_lowercase(),
            key: letter_case::key(&name, properties),
        }
    }
}

/// A declaration. An at-rule that holds no style rules is stored as one too, and so is a directive.
#[derive(Default)]
pub struct KeyedDeclaration {
    /// The property as it is written.
    pub property: String,
    /// The value as it is written, on one line and with its `!important`.
    pub value: String,
    pub property_key: String,
    pub value_key: String,
    /// The name by which it competes with other declarations: the property without escapes, and mostly in lower case.
    pub cascade_name: String,
    pub is_important: bool,
    /// Where it starts, in bytes of the CSS.
    pub offset: usize,
    /// Whether it has an unclosed bracket or string, so that a browser would read on past its end.
    pub is_unclosed: bool,
    /// Whether no other CSS may move past it. See `barriers.rs`.
    pub is_barrier: bool,
}

impl KeyedDeclaration {
    /// Parses the declaration in `node`, such as `top: 0 !important`, and works out its keys.
    ///
    /// `registered_property` is `--a` for a declaration inside `@property --a { … }`, and `None` elsewhere. Such a value is
    /// compared as a value of `--a`.
    pub fn parse(node: &Node, registered_property: Option<&str>, facts: PropertyFacts) -> Self {
        let (property, value) = node.text.split_once(':').unwrap_or((node.text, ""));
        let name = PropertyName::of(property, node, facts.properties);

        // The property decides which spellings of its value mean the same. `exactness` says whether the spelling counts
        // anyway, as it does when an unknown function reads the property.
        let exactness = facts
            .exactness
            .of_property(registered_property.unwrap_or(property));
        let rules = match registered_property {
            Some(registered) => facts.spelling_rules(registered.trim_ascii(), exactness),
            None => facts.spelling_rules(&name.cascade_name, exactness),
        };

        let tokens = tokens::tokenize(value, rules);
        // Tokenizing fails on an unclosed string or bracket.
        let is_unclosed = tokens.is_none();
        let tokens = tokens.unwrap_or_default();
        // This is `None` if the value has no `!important`.
        let tokens_before_important = strip_important(&tokens);

        // In these cases we cannot tell which spellings mean the same, so every character counts. `keeps_case` marks a
        // block such as `:export`, which holds no ordinary CSS properties.
        let is_compared_as_text = exactness == Exactness::EveryCharacter
            || node.keeps_case
            || is_unclosed
            || has_own_syntax(&name.cascade_name, value);
        let value_key = if is_compared_as_text {
            value.trim_ascii().to_owned()
        } else {
            key_of_value(value, tokens_before_important.unwrap_or(&tokens))
        };
        Self {
            property: property.trim_ascii().to_owned(),
            value: on_one_line(value),
            property_key: name.key,
            value_key,
            cascade_name: name.cascade_name,
            is_important: tokens_before_important.is_some(),
            offset: node.offset,
            is_unclosed,
            is_barrier: false,
        }
    }

    /// Wraps a directive, such as `/* rtl:ignore */`, as a declaration, so that it is compared like any other. It has
    /// no property, and its value is the `comment`. `offset` is where it starts, in bytes of the CSS.
    pub fn of_directive(comment: &str, offset: usize) -> Self {
        let value = on_one_line(comment);
        Self {
            property_key: "@directive".to_owned(),
            value_key: value.clone(),
            value,
            offset,
            is_barrier: true,
            ..Self::default()
        }
    }

    /// Whether both declarations give the same value to the same property, whatever their importance.
    pub fn has_same_property_and_value(&self, other: &Self) -> bool {
        self.property_key == other.property_key && self.value_key == other.value_key
    }
}

/// Returns a property's name without comments, needless escapes and surrounding space: `t\6fp` gives `top`.
fn normalise_name(property: &str) -> String {
    let may_have_escape_or_comment = property.contains(['\\', '/']);
    if may_have_escape_or_comment {
        // Tokenizing resolves escapes and drops comments. It also puts a separator after the name, which we remove.
        tokens::comparison_key(property, SpellingRules::default())
            .trim_end_matches(KEY_SEPARATOR)
            .to_owned()
    } else {
        property.trim_ascii().to_owned()
    }
}

/// Returns the tokens before a final `!important`, or `None` if the value does not end in one.
fn strip_important(tokens: &[KeyedToken]) -> Option<&[KeyedToken]> {
    match tokens {
        [value_tokens @ .., mark, word]
            if mark.key == "!" && word.key.eq_ignore_ascii_case("important") =>
        {
            Some(value_tokens)
        }
        _ => None,
    }
}

/// Whether a browser or a tool reads the value by other rules than those of CSS's tokens, so that any character counts.
///
/// Examples are `unicode-range: U+0025-00FF`, Internet Explorer's `filter: progid:…`, and `left: 0 /* rtl:1px */`.
fn has_own_syntax(property: &str, value: &str) -> bool {
    property == "unicode-range"
        || value.contains("progid:")
        || directives_in(value).next().is_some()
}

/// Returns the key of a value, from its `written` text and its `tokens` without `!important`.
fn key_of_value(written: &str, tokens: &[KeyedToken]) -> String {
    if tokens.is_empty() {
        // Older browsers accept `--a: ;` and refuse `--a:;`, so those two must get different keys. The key of an empty
        // value is therefore its first character, if it has any.
        return written.get(..1).unwrap_or_default().to_owned();
    }
    tokens::joined_keys(tokens)
}
