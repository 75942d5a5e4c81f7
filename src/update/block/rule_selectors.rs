//! Tracks the full selector of each style rule in an `expect` block, before an edit and after it.
//!
//! A rule's *head* is its selector as it is written, such as `&:hover`. Its *full* selector is the one in the CSS,
//! such as `.a:hover`. A nested rule follows its parent, so when `.a` becomes `.b`, the head `&:hover` needs no
//! change, although its full selector does change.
//!
//! A rule is identified by the index of its statement in the stylesheet. It is *recorded* once the comparison
//! of the old and the new CSS has supplied both of its full selectors.

use std::collections::BTreeMap;

use super::sass_block::{SassBlock, StatementRole};
use super::selectors;
use crate::update::finding::Reason;

/// A value before the edit and after it.
#[derive(Clone, Default)]
pub struct OldAndNew<T> {
    pub old: T,
    pub new: T,
}

/// A style rule whose head, the text before its `{`, has to change.
pub struct ChangedHead {
    pub statement: usize,
    /// The present head, as it would be written without interpolation.
    pub old: String,
    /// The wanted head, relative to the parent's new selector.
    pub new: String,
}

/// The full selectors of the style rules in one block.
pub struct RuleSelectors<'a> {
    block: &'a SassBlock<'a>,
    /// The selector that the library puts around the whole block, if any.
    root_selector: Option<&'a str>,
    /// The selectors that are known from the CSS, by the statement that wrote each rule.
    recorded: BTreeMap<usize, OldAndNew<String>>,
}

impl<'a> RuleSelectors<'a> {
    /// Returns a tracker for the rules of `block`, with none recorded yet.
    /// `root_selector` is the selector that our Sass library puts around the whole block, if any.
    pub fn new(block: &'a SassBlock<'a>, root_selector: Option<&'a str>) -> Self {
        Self {
            block,
            root_selector,
            recorded: BTreeMap::new(),
        }
    }

    /// Records that `statement` wrote a rule with the selector `old`, which is to become `new`.
    ///
    /// One statement can write several rules: `.a { top: 0; @media print { top: 1px } }` writes `.a` twice.
    /// The first record stands. Fails with `Reason::Shared` if the same old selector is to get two different new ones.
    pub fn record(&mut self, statement: usize, old: &str, new: &str) -> Result<(), Reason> {
        let recorded = self.recorded.entry(statement).or_insert_with(|| OldAndNew {
            old: old.to_owned(),
            new: new.to_owned(),
        });
        if recorded.old == old && recorded.new != new {
            return Err(Reason::Shared);
        }
        Ok(())
    }

    /// Records a new selector for each unrecorded parent rule, if renaming the parent gives all its children
    /// their new selectors. No text changes yet: [`Self::changed_heads`] lists the edits later.
    ///
    /// In `.a { &:hover { … } }`, if `.a:hover` is to become `.b:hover`, this records `.a` → `.b`. The
    /// comparison could not do so, because `.a` writes no CSS of its own.
    pub fn rename_parents(&mut self) {
        // Going backwards visits each rule before its parent.
        for parent in self.block.statements().rev() {
            let is_style_rule = self.block.selector(parent).is_some();
            let is_recorded = self.recorded.contains_key(&parent);
            if is_recorded || !is_style_rule {
                continue;
            }
            let Some(new) = self.selector_that_children_need(parent) else {
                continue;
            };
            let Some(old) = self.selector_inside(parent).old else {
                continue;
            };
            // `new` is always a single selector. In place of a list such as `.a, .b`, it would drop the rest.
            let is_single_selector = !old.contains(',');
            if is_single_selector {
                self.recorded.insert(parent, OldAndNew { old, new });
            }
        }
    }

    /// Returns the selector that `parent` must get for all its recorded children to get their new selectors
    /// without a change to their heads. If `&:hover` must become `.b:hover`, that is `.b`.
    ///
    /// Returns `None` if it has no recorded child, or if no single selector suits them all.
    fn selector_that_children_need(&self, parent: usize) -> Option<String> {
        let mut needed_by_earlier_children = None;
        for child in self.block.children(parent) {
            // Only the children that are recorded style rules have a say.
            let Some(child_head) = self.block.selector(child) else {
                continue;
            };
            let Some(child_selector) = self.recorded.get(&child) else {
                continue;
            };
            let needed = selectors::parent_for(child_head, &child_selector.new)?;
            if needed_by_earlier_children.is_some_and(|earlier| earlier != needed) {
                return None;
            }
            needed_by_earlier_children = Some(needed);
        }
        needed_by_earlier_children
    }

    /// Returns the full selector that applies in the block of `statement`, before the edit and after it.
    /// Each is `None` where no style rule applies, as in a bare `@at-root` or in `@keyframes`.
    pub fn selector_inside(&self, statement: usize) -> OldAndNew<Option<String>> {
        if let Some(recorded) = self.recorded.get(&statement) {
            return OldAndNew {
                old: Some(recorded.old.clone()),
                new: Some(recorded.new.clone()),
            };
        }
        let Some(item) = self.block.item(statement) else {
            // The statement is the `@include expect` itself.
            let root_selector = self.root_selector.map(str::to_owned);
            return OldAndNew {
                old: root_selector.clone(),
                new: root_selector,
            };
        };

        // The selectors are not known from the CSS, so derive them from those of the parent.
        let outer = self.selector_inside(item.parent);
        let is_style_rule = self.block.selector(statement).is_some();
        if is_style_rule {
            return OldAndNew {
                old: Some(self.resolve(statement, outer.old.as_deref())),
                new: Some(self.resolve(statement, outer.new.as_deref())),
            };
        }
        match self.block.role(statement) {
            StatementRole::AtRoot | StatementRole::SelectorlessAtRule => OldAndNew {
                old: None,
                new: None,
            },
            // Any other block, such as that of `@media`, keeps the selector around it.
            _ => outer,
        }
    }

    /// Returns the full selector that the written head of `statement` gives inside the selector `parent`.
    /// `&:hover` inside `.a` gives `.a:hover`, but `@at-root .b` gives just `.b`.
    fn resolve(&self, statement: usize, parent: Option<&str>) -> String {
        let written = self.block.selector(statement).unwrap_or_default();
        let ignores_parent =
            self.block.role(statement) == StatementRole::AtRoot && !written.contains('&');
        let effective_parent = if ignores_parent { None } else { parent };
        selectors::resolve(effective_parent, written)
    }

    /// Returns the rules whose heads have to be edited for them to get their new selectors, each with its
    /// old and its new head.
    pub fn changed_heads(&self) -> Vec<ChangedHead> {
        let mut changed = Vec::new();
        for (&statement, full_selector) in &self.recorded {
            let Some(parent) = self.block.parent(statement) else {
                continue;
            };
            let parent_selector = self.selector_inside(parent);
            let old_parent = parent_selector.old.as_deref();
            let new_parent = parent_selector.new.as_deref();
            let is_head_still_right =
                self.head_compiles_to(statement, new_parent, &full_selector.new);
            if is_head_still_right {
                continue;
            }
            let old = self.literal_head(statement, old_parent, &full_selector.old);
            let new = self.head_for(statement, new_parent, &full_selector.new);
            // A head with interpolation, such as `&:#{$state}`, gets here even if it needs no change.
            if !selectors::is_same(&old, &new) {
                changed.push(ChangedHead {
                    statement,
                    old,
                    new,
                });
            }
        }
        changed
    }

    /// Returns the head that the rule `statement` has before the edit, with any interpolation filled in.
    /// `old_selector` is the rule's full selector in the old CSS.
    ///
    /// For the inner rule of `.a { &:#{$state} { … } }`, whose full selector is `.a:hover`, that is `&:hover`.
    pub fn old_literal_head(&self, statement: usize, old_selector: &str) -> String {
        let parent = self.block.parent(statement).unwrap_or(self.block.root);
        let old_parent_selector = self.selector_inside(parent).old;
        self.literal_head(statement, old_parent_selector.as_deref(), old_selector)
    }

    /// Returns the head of `statement` without interpolation, given that it compiles to `selector` inside `parent`.
    ///
    /// A written head such as `&:hover` is returned as it is. One such as `&:#{$state}` does not give `selector`
    /// when it is read literally, so a head is derived from `selector` instead.
    fn literal_head(&self, statement: usize, parent: Option<&str>, selector: &str) -> String {
        if self.head_compiles_to(statement, parent, selector) {
            self.block.head(statement).to_owned()
        } else {
            self.head_for(statement, parent, selector)
        }
    }

    /// Returns whether the written head of `statement`, read literally, gives `selector` inside `parent`.
    fn head_compiles_to(&self, statement: usize, parent: Option<&str>, selector: &str) -> bool {
        selectors::is_same(&self.resolve(statement, parent), selector)
    }

    /// Returns a head for the rule `statement` that compiles to the full `selector` inside the selector `parent`.
    /// For `.a:hover` inside `.a`, that is `&:hover`. An `@at-root` rule keeps its `@at-root`, with the full selector.
    fn head_for(&self, statement: usize, parent: Option<&str>, selector: &str) -> String {
        if self.block.role(statement) == StatementRole::AtRoot {
            format!("@at-root {selector}")
        } else {
            selectors::head(parent, selector)
        }
    }
}
