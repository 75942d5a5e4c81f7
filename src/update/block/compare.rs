//! Compares the old CSS of an `expect` block with the new CSS, and lists what differs in a `BlockDiff`.
//!
//! The *old* CSS is what the block compiles to now, and the *new* CSS is what it should compile to. Both
//! are trees of *items*: rules, declarations and comments. A *leaf* is an item without children. An item's
//! `head` is its own text, without its children: `a` for the rule `a { top: 0 }`, and `top: 0` for the declaration.
//!
//! An item's *source* is the Sass statement or comment that wrote it. A statement is identified by its index in
//! the stylesheet. An item's *surroundings* are the style rule and the at-rule that enclose it.

use std::collections::HashSet;
use std::ops::Range;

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
    /// The statements whose blocks hold something that stays, and which therefore must not be removed.
    pub parents_to_keep: HashSet<usize>,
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
            // Tells which old items the new CSS still has somewhere, so that a move can be told from a removal.
            survivors: Survivors::of(old, new),
            added: Vec::new(),
            parents_to_keep: HashSet::new(),
        };
        let top_level = Surroundings {
            container: Some(block.root),
            style_rule: None,
        };
        diff.compare_siblings(old, new, top_level)?;
        // In `.a { &:hover { … } }`, the rule `.a` writes no CSS, so the comparison has not seen it.
        // If `.a:hover` has become `.b:hover`, this renames `.a` to `.b`.
        diff.selectors.rename_parents();
        Ok(diff)
    }

    /// Records the differences between the old and the new children of one rule, or of the whole block.
    ///
    /// From `a b c` to `a x y c`, the `a`s and the `c`s pair up, and are compared in depth. Between those
    /// pairs, `b` is recorded as removed, and `x y` as added.
    fn compare_siblings(
        &mut self,
        old: &'a [CssItem<'a>],
        new: &'a [CssItem<'a>],
        surroundings: Surroundings<'a>,
    ) -> Result<(), Reason> {
        // The first old and the first new item that have not been dealt with.
        let mut next_old = 0;
        let mut next_new = 0;
        for pair in self.pair_siblings(old, new) {
            self.record_unpaired(
                old,
                next_old..pair.old,
                &new[next_new..pair.new],
                surroundings,
            )?;
            self.compare_pair(&old[pair.old], &new[pair.new], surroundings)?;
            next_old = pair.old + 1;
            next_new = pair.new + 1;
        }
        self.record_unpaired(old, next_old..old.len(), &new[next_new..], surroundings)
    }

    /// Returns the positions of the old and the new siblings that are to be treated as the same item, in order.
    fn pair_siblings(&self, old: &[CssItem], new: &[CssItem]) -> Vec<ItemPair> {
        let mut pairs = pair_items(old, new, self.renames);
        // A pair such as `top: 0` and `left: 0` is a rename. But if the new CSS still has a `top` elsewhere, the old
        // item has moved instead. We drop such a pair, or the user's comments on `top` would end up on `left`.
        pairs.retain(|pair| {
            let is_rename = old[pair.old].name() != new[pair.new].name();
            !is_rename || !self.survivors.keeps_name(&old[pair.old])
        });
        pairs
    }

    /// Records that the `old_siblings` at the positions `removed` give way to the `added` items.
    /// Either of the two may be empty.
    fn record_unpaired(
        &mut self,
        old_siblings: &'a [CssItem<'a>],
        removed: Range<usize>,
        added: &'a [CssItem<'a>],
        surroundings: Surroundings<'a>,
    ) -> Result<(), Reason> {
        self.record_removed(&old_siblings[removed.clone()])?;
        if !added.is_empty() {
            // The added items go into the gap just after the removed ones, between `previous` and `next`.
            self.added.push(Addition {
                items: added,
                previous: old_siblings[..removed.end].last(),
                next: old_siblings.get(removed.end),
                surroundings,
            });
        }
        Ok(())
    }

    /// Records `items` and all inside them as removed. Fails if a leaf has no Sass that we may edit.
    fn record_removed(&mut self, items: &'a [CssItem<'a>]) -> Result<(), Reason> {
        for old in items {
            let is_leaf = old.children.is_empty();
            if is_leaf {
                let sass = self.editable_source(old)?;
                self.removed.push(RemovedItem { sass, old });
            } else if let Some(sass) = self.block.editable_source_of(old.node) {
                // A rule that we may not edit is no error, since it leaves the CSS once its leaves are gone.
                self.removed_rules.push(RemovedItem { sass, old });
            }
            self.record_removed(&old.children)?;
        }
        Ok(())
    }

    /// Records the differences between an old item and the new item that it has become: first in its
    /// head, as from `top: 0` to `top: 1px` or from `.a` to `.b`, and then among its children.
    fn compare_pair(
        &mut self,
        old: &'a CssItem<'a>,
        new: &'a CssItem<'a>,
        surroundings: Surroundings<'a>,
    ) -> Result<(), Reason> {
        // An unchanged head needs no edit, so its source may be unknown. A changed head must have Sass that we may
        // edit, which is not so if a mixin or a loop wrote it.
        let source = if old.head == new.head {
            self.block.source_of(old.node)
        } else {
            Some(self.editable_source(old)?)
        };
        let statement = source.as_ref().and_then(|source| source.statement);

        let is_style_rule = old.selector().is_some();
        let surroundings_of_children = if is_style_rule {
            let style_rule = self.record_style_rule(old, new, statement)?;
            Surroundings {
                container: surroundings.container,
                style_rule: Some(style_rule),
            }
        } else {
            if let Some(source) = source {
                self.record_leaf_or_at_rule(source, old, new);
            }
            // `container` is the innermost at-rule, which is this item if it has children at all.
            Surroundings {
                container: statement,
                style_rule: None,
            }
        };
        self.compare_siblings(&old.children, &new.children, surroundings_of_children)
    }

    /// Records that a declaration, a comment or an at-rule stays in its place, so that the rule around it
    /// is not removed. If its head differs, it is also listed as changed. `sass` is its source.
    fn record_leaf_or_at_rule(
        &mut self,
        sass: SassItem,
        old: &'a CssItem<'a>,
        new: &'a CssItem<'a>,
    ) {
        self.parents_to_keep.insert(sass.parent);
        if old.head != new.head {
            self.changed.push(ChangedItem { sass, old, new });
        }
    }

    /// Records the old and the new selector of a style rule that stays, and returns the rule with its new selector.
    /// `statement` is the Sass that wrote it. If that is `None`, as for a mixin's rule, nothing is recorded.
    fn record_style_rule(
        &mut self,
        old: &'a CssItem<'a>,
        new: &'a CssItem<'a>,
        statement: Option<usize>,
    ) -> Result<StyleRule<'a>, Reason> {
        // Both items are style rules, so both have a selector.
        let old_selector = old.selector().unwrap_or_default();
        // A `head` is normalised, so equal heads may differ in spacing. The old spelling is then kept.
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
