//! A stylesheet as a flat list of entries, which is the form in which two stylesheets are compared. An entry is one
//! declaration for one selector, so `a, b { top: 0; left: 0 }` has four. An entry holds only indices into the sheet's
//! lists of rules and declarations.
//!
//! A key is some CSS in a normalised spelling, so that `.5` and `0.5` have the same key.

use std::collections::BTreeSet;

use super::declaration::KeyedDeclaration;
use super::layers::Layers;
use super::model::ReportedCss;
use super::selector::Selector;

/// An index into `FlatSheet::entries`. Of two entries, the one that comes later in the CSS has the greater index.
pub type EntryId = usize;

/// The at-rules and outer style rules around a rule.
#[derive(Clone, Default)]
pub struct RuleContext {
    /// The key of each of them but `@layer`, on a line of its own.
    pub conditions: String,
    /// The full name of the rule's layer, such as `base.reset`. It is empty outside all layers.
    pub layer: String,
    /// Each of them as a report shows it, from the outermost.
    pub display_text: Vec<String>,
    /// Whether one of them changes how strong the selectors inside are, as `@scope` and an outer style rule do.
    pub changes_weight: bool,
}

/// A style rule, without its declarations.
pub struct FlatRule {
    /// An index into `FlatSheet::contexts`.
    pub context: usize,
    pub selectors: Vec<Selector>,
    /// The parts of its selectors that some browser may lack. A rule can be split only where these stay the same.
    pub non_portable_selectors: BTreeSet<String>,
    /// Where the rule starts, in bytes of the CSS.
    pub offset: usize,
}

/// One declaration, for one selector of its rule.
pub struct StyleEntry {
    /// An index into `FlatSheet::rules`.
    pub rule: usize,
    /// An index into that rule's selectors.
    pub selector: usize,
    /// An index into `FlatSheet::declarations`.
    pub declaration: usize,
    /// Whether the entry has no effect, because a later copy of it always wins.
    pub is_overridden: bool,
    /// How many copies of the entry come after it and are not overridden.
    pub later_copies: usize,
    /// A hash of the directives and unknown at-rules that apply to the entry. See `barriers.rs`.
    pub barriers_hash: u64,
}

/// All that identifies an entry, apart from its position. Two entries with equal keys say the same.
#[derive(PartialEq, Eq, Hash)]
pub struct StyleKey<'a> {
    pub context: ContextKey<'a>,
    pub selector: &'a str,
    pub property: &'a str,
    pub value: ValueKey<'a>,
    pub non_portable_selectors: &'a BTreeSet<String>,
    pub later_copies: usize,
}

impl<'a> StyleKey<'a> {
    /// Returns the part of the key that identifies the entry's rule: its selector, and the at-rules around it.
    pub fn rule(&self) -> RuleKey<'a> {
        RuleKey {
            context: self.context,
            selector: self.selector,
        }
    }
}

/// The key of a `RuleContext`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ContextKey<'a> {
    conditions: Option<&'a str>,
    layer: Option<&'a str>,
}

/// Returns `None` for an empty text, and otherwise the text. Keys hold their often empty parts in this form.
///
/// An empty string points at no memory, and on processors with AVX-512 that makes glibc compare two of them very
/// slowly. It took a quarter of the time of a large comparison.
pub fn none_if_empty(text: &str) -> Option<&str> {
    if text.is_empty() { None } else { Some(text) }
}

/// The key of one selector, under the at-rules around it.
#[derive(PartialEq, Eq, Hash)]
pub struct RuleKey<'a> {
    context: ContextKey<'a>,
    selector: &'a str,
}

/// The key of a declaration's value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ValueKey<'a> {
    pub text: &'a str,
    is_important: bool,
}

/// A flattened stylesheet.
#[derive(Default)]
pub struct FlatSheet<'css> {
    pub contexts: Vec<RuleContext>,
    pub rules: Vec<FlatRule>,
    pub declarations: Vec<KeyedDeclaration>,
    pub entries: Vec<StyleEntry>,
    pub layers: Layers,
    /// The comments that are prose. A directive to a tool is a declaration instead.
    pub comments: Vec<&'css str>,
}

impl FlatSheet<'_> {
    /// Lists the entries that can have an effect: all but those that a later duplicate always overrides.
    pub fn effective_entries(&self) -> impl Iterator<Item = EntryId> {
        (0..self.entries.len()).filter(|&entry| !self.entries[entry].is_overridden)
    }

    /// Lists the entries that have no effect, because a later duplicate always overrides them.
    pub fn overridden_entries(&self) -> impl Iterator<Item = EntryId> {
        (0..self.entries.len()).filter(|&entry| self.entries[entry].is_overridden)
    }

    /// Returns the rule that holds `entry`.
    pub fn rule(&self, entry: EntryId) -> &FlatRule {
        &self.rules[self.entries[entry].rule]
    }

    /// Returns the at-rules and outer style rules around the rule of `entry`.
    pub fn context(&self, entry: EntryId) -> &RuleContext {
        &self.contexts[self.rule(entry).context]
    }

    /// Returns the one selector that `entry` is for.
    pub fn selector(&self, entry: EntryId) -> &Selector {
        &self.rule(entry).selectors[self.entries[entry].selector]
    }

    /// Returns the declaration of `entry`.
    pub fn declaration(&self, entry: EntryId) -> &KeyedDeclaration {
        &self.declarations[self.entries[entry].declaration]
    }

    /// Returns the key by which `entry` is matched with an entry of another stylesheet.
    /// It has all that identifies the entry, apart from its position.
    pub fn key(&self, entry: EntryId) -> StyleKey<'_> {
        let context = self.context(entry);
        let declaration = self.declaration(entry);
        StyleKey {
            // What stands around the rule: conditions such as `@media print`, and its `@layer`.
            context: ContextKey {
                conditions: none_if_empty(&context.conditions),
                layer: none_if_empty(&context.layer),
            },
            selector: &self.selector(entry).key,
            property: &declaration.property_key,
            value: ValueKey {
                text: &declaration.value_key,
                is_important: declaration.is_important,
            },
            // A browser drops the whole rule if it does not know one of these, such as `:has()`.
            non_portable_selectors: &self.rule(entry).non_portable_selectors,
            // The number of later repeats of the entry tells otherwise equal entries apart.
            later_copies: self.entries[entry].later_copies,
        }
    }

    /// Returns `entry` as a report shows it: in readable text, and not as keys.
    /// The two offsets say where its declaration and its rule start, in bytes of the CSS.
    pub fn to_reported_css(&self, entry: EntryId) -> ReportedCss {
        let declaration = self.declaration(entry);
        ReportedCss {
            at_rules: self.context(entry).display_text.clone(),
            selector: self.selector(entry).display_text.clone(),
            property: declaration.property.clone(),
            value: declaration.value.clone(),
            offset: declaration.offset,
            rule_offset: self.rule(entry).offset,
        }
    }
}
