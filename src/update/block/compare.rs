//! Compares the old CSS of a block with the new CSS, and lists what differs.
//!
//! The *old* CSS is what the block compiles to now, and the *new* CSS is what it should compile to.
//! A *leaf* is an item of CSS without children, such as a declaration.

use std::collections::HashSet;

use super::css_tree::CssItem;
use super::pairing::{ItemPair, RenamePolicy, pair_items};
use super::rule_selectors::RuleSelectors;
use super::sass_block::{SassBlock, SassItem};
use super::survivors::Survivors;
use crate::update::finding::Reason;

/// How to compare the CSS of a block.
#[derive(Clone, Copy)]
pub struct DiffOptions<'a> {
    /// The selector that the library puts around the whole block, if any.
    pub root_selector: Option<&'a str>,
    pub renames: RenamePolicy,
}

/// The rules that stand around some items of CSS.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The statement of the innermost at-rule, or else that of the block itself.
    /// It is `None` if a mixin wrote that at-rule.
    pub container: Option<usize>,
    /// The style rule, if the items stand directly in one.
    pub style_rule: Option<StyleRule<'a>>,
}

/// A style rule that both the old and the new CSS have.
#[derive(Clone, Copy)]
pub struct StyleRule<'a> {
    /// The selector that it has in the new CSS.
    pub selector: &'a str,
    /// The statement that wrote it, or `None` if a mixin or the library did.
    pub statement: Option<usize>,
}

/// A declaration, comment or at-rule that stays in its place and gets other text.
pub struct ChangedItem<'a> {
    pub sass: SassItem,
    pub old: &'a CssItem<'a>,
    pub new: &'a CssItem<'a>,
}

/// An item of the old CSS that the new CSS does not have in that place.
pub struct RemovedItem<'a> {
    pub sass: SassItem,
    pub old: &'a CssItem<'a>,
}

/// Neighbouring items of the new CSS that the old CSS does not have in that place.
pub struct Addition<'a> {
    pub items: &'a [CssItem<'a>],
    /// The old item that they must follow.
    pub previous: Option<&'a CssItem<'a>>,
    /// The old item that they must precede.
    pub next: Option<&'a CssItem<'a>>,
    pub surroundings: Surroundings<'a>,
}

/// All that differs between the old and the new CSS of a block.
pub struct BlockDiff<'a> {
    block: &'a SassBlock<'a>,
    renames: RenamePolicy,
    /// The old and the new selector of each style rule that stays.
    pub selectors: RuleSelectors<'a>,
    pub changed: Vec<ChangedItem<'a>>,
    /// The removed leaves, at any depth.
    pub removed: Vec<RemovedItem<'a>>,
    /// The removed rules that a statement of the block wrote, each before the rules inside it.
    pub removed_rules: Vec<RemovedItem<'a>>,
    pub added: Vec<Addition<'a>>,
    pub survivors: Survivors,
    /// The statements whose blocks hold something that stays.
    pub parents_in_use: HashSet<usize>,
}

impl<'a> BlockDiff<'a> {
    /// Compares `old`, the CSS of `block`, with `new`.
    ///
    /// Fails with `Reason::Computed` if an item that differs has no Sass that we may edit, and with
    /// `Reason::Shared` if one statement would need two selectors.
    pub fn of(
        block: &'a SassBlock<'a>,
        old: &'a [CssItem<'a>],
        new: &'a [CssItem<'a>],
        options: DiffOptions<'a>,
    ) -> Result<Self, Reason> {
        let mut diff = Self {
            block,
            renames: options.renames,
            selectors: RuleSelectors::new(block, options.root_selector),
            changed: Vec::new(),
            removed: Vec::new(),
            removed_rules: Vec::new(),
            survivors: Survivors::of(old, new),
            added: Vec::new(),
            parents_in_use: HashSet::new(),
        };
        let top_level = Surroundings {
            container: Some(block.root),
            style_rule: None,
        };
        diff.compare_siblings(old, new, top_level)?;
        diff.selectors.rename_parents();
        Ok(diff)
    }

    /// Compares two lists of siblings. The items that pair up are compared with each other, and those
    /// between the pairs are recorded as removed or added.
    fn compare_siblings(
        &mut self,
        old: &'a [CssItem<'a>],
        new: &'a [CssItem<'a>],
        surroundings: Surroundings<'a>,
    ) -> Result<(), Reason> {
        let mut pairs = pair_items(old, new, self.renames);
        // An item that has only moved must not be renamed, or its comments would describe another.
        pairs.retain(|pair| {
            let (old, new) = (&old[pair.old], &new[pair.new]);
            old.name() == new.name() || !self.survivors.keeps_name(old)
        });
        // A last pair, just past both ends, closes the final gap.
        pairs.push(ItemPair {
            old: old.len(),
            new: new.len(),
        });

        let (mut old_start, mut new_start) = (0, 0);
        for pair in pairs {
            self.record_removed(&old[old_start..pair.old])?;
            if new_start < pair.new {
                self.added.push(Addition {
                    items: &new[new_start..pair.new],
                    previous: old[..pair.old].last(),
                    next: old.get(pair.old),
                    surroundings,
                });
            }
            if pair.old < old.len() {
                self.compare_pair(&old[pair.old], &new[pair.new], surroundings)?;
            }
            (old_start, new_start) = (pair.old + 1, pair.new + 1);
        }
        Ok(())
    }

    /// Records `items` and all inside them as removed. Fails if a leaf has no Sass that we may edit.
    fn record_removed(&mut self, items: &'a [CssItem<'a>]) -> Result<(), Reason> {
        for old in items {
            if old.children.is_empty() {
                let sass = self.editable_source(old)?;
                self.removed.push(RemovedItem { sass, old });
            } else if let Some(sass) = self.block.editable_source_of(old.node) {
                self.removed_rules.push(RemovedItem { sass, old });
            }
            self.record_removed(&old.children)?;
        }
        Ok(())
    }

    /// Compares an old item with the new item that it has become, and then their children.
    fn compare_pair(
        &mut self,
        old: &'a CssItem<'a>,
        new: &'a CssItem<'a>,
        surroundings: Surroundings<'a>,
    ) -> Result<(), Reason> {
        let has_new_head = old.head != new.head;
        let sass = if has_new_head {
            Some(self.editable_source(old)?)
        } else {
            self.block.source_of(old.node)
        };
        let statement = sass.as_ref().and_then(|sass| sass.statement);

        if old.selector().is_some() {
            let inside = Surroundings {
                style_rule: Some(self.record_style_rule(old, new, statement)?),
                ..surroundings
            };
            return self.compare_siblings(&old.children, &new.children, inside);
        }

        if let Some(sass) = sass {
            self.parents_in_use.insert(sass.parent);
            if has_new_head {
                self.changed.push(ChangedItem { sass, old, new });
            }
        }
        let inside = Surroundings {
            container: statement,
            style_rule: None,
        };
        self.compare_siblings(&old.children, &new.children, inside)
    }

    /// Records the old and the new selector of the style rule that `statement` wrote, and returns the rule.
    fn record_style_rule(
        &mut self,
        old: &'a CssItem<'a>,
        new: &'a CssItem<'a>,
        statement: Option<usize>,
    ) -> Result<StyleRule<'a>, Reason> {
        let old_selector = old.selector().unwrap_or_default();
        // A selector that is only spelled differently keeps its spelling.
        let selector = if old.head == new.head {
            old_selector
        } else {
            new.selector().unwrap_or_default()
        };
        if let Some(statement) = statement {
            self.selectors.record(statement, old_selector, selector)?;
        }
        Ok(StyleRule {
            selector,
            statement,
        })
    }

    /// Returns the Sass that wrote an old item, or `Reason::Computed` if a mixin or a loop wrote it.
    fn editable_source(&self, old: &CssItem) -> Result<SassItem, Reason> {
        self.block
            .editable_source_of(old.node)
            .ok_or(Reason::Computed)
    }
}
