//! Decides which item of the new CSS each item of the old CSS has become.
//!
//! The *old* CSS is what an `expect` block compiles to, and the *new* CSS is what it should compile to. An
//! *item* is a rule, a declaration or a comment, and its *category* is its kind, such as style rule or `@media`.
//!
//! Only siblings are paired here, and the pairs keep their order, so each can be edited where it stands. The
//! items between two pairs form a *gap*. Pairing takes several steps, and each looks only at the gaps that the
//! steps before it have left.

use std::ops::Range;

use super::css_tree::CssItem;
use crate::update::alignment::diff_chunks;

/// Whether an item may be paired with one that has another selector, query or property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RenamePolicy {
    Allowed,
    Forbidden,
}

/// The position of one item among the old siblings, and among the new ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemPair {
    pub old: usize,
    pub new: usize,
}

/// The old and the new items that lie between two pairs, and have no partner yet.
struct UnpairedItems {
    old: Range<usize>,
    new: Range<usize>,
}

/// The state of the pairing of two lists of siblings.
struct Pairing<'a> {
    old: &'a [CssItem<'a>],
    new: &'a [CssItem<'a>],
    pairs: Vec<ItemPair>,
    unpaired: Vec<UnpairedItems>,
}

/// Pairs old siblings with new ones, and returns the pairs in order.
///
/// The surest pairs are made first: equal items, then items with the same selector or property,
/// and last, if `renames` allows it, items whose selector or property has changed.
pub fn pair_items(old: &[CssItem], new: &[CssItem], renames: RenamePolicy) -> Vec<ItemPair> {
    let mut pairing = Pairing {
        old,
        new,
        pairs: Vec::new(),
        unpaired: vec![UnpairedItems {
            old: 0..old.len(),
            new: 0..new.len(),
        }],
    };
    // Two items have the same fingerprint only if they are the same CSS, children included.
    pairing.pair_by(CssItem::fingerprint);
    // An item's name is its selector or its property.
    pairing.pair_by(CssItem::name);
    if renames == RenamePolicy::Allowed {
        // A renamed item has kept its value or its children.
        pairing.pair_by(|item| item.category() + &item.content);
        pairing.pair_similar_rules();
    }
    pairing.pairs.sort_unstable();
    pairing.pairs
}

impl<'a> Pairing<'a> {
    /// Pairs the items in each gap for which `key_of` gives equal strings, by diffing the old strings with the new.
    /// The pairs are added to `self.pairs`, and `self.unpaired` is replaced with the smaller gaps that remain.
    fn pair_by(&mut self, key_of: impl Fn(&CssItem<'a>) -> String) {
        for gap in std::mem::take(&mut self.unpaired) {
            // Items that were only added or only removed can never be paired, so such a gap is dropped.
            if gap.old.is_empty() || gap.new.is_empty() {
                continue;
            }
            let old_keys: Vec<String> = self.old[gap.old.clone()].iter().map(&key_of).collect();
            let new_keys: Vec<String> = self.new[gap.new.clone()].iter().map(&key_of).collect();

            for chunk in diff_chunks(&as_strs(&old_keys), &as_strs(&new_keys)) {
                // A chunk's positions count from the start of the gap.
                let old = (gap.old.start + chunk.old.start)..(gap.old.start + chunk.old.end);
                let new = (gap.new.start + chunk.new.start)..(gap.new.start + chunk.new.end);
                if chunk.is_change {
                    self.unpaired.push(UnpairedItems { old, new });
                } else {
                    let pairs = old.zip(new).map(|(old, new)| ItemPair { old, new });
                    self.pairs.extend(pairs);
                }
            }
        }
    }

    /// Pairs rules whose selector and content have both changed, if they still share a property. To be safe,
    /// it looks only in gaps with as many old items as new ones, and only at items in the same position.
    fn pair_similar_rules(&mut self) {
        for gap in std::mem::take(&mut self.unpaired) {
            if gap.old.len() != gap.new.len() {
                continue;
            }
            for (old, new) in gap.old.zip(gap.new) {
                if are_similar_rules(&self.old[old], &self.new[new]) {
                    self.pairs.push(ItemPair { old, new });
                }
            }
        }
    }
}

/// Returns whether two items are rules of one category that have some property in common, as `.a { top: 0 }` and
/// `.b { top: 1px }` do. A rule's `leaves` are the declarations and comments in it, at any depth.
fn are_similar_rules(old: &CssItem, new: &CssItem) -> bool {
    if !old.is_rule() || old.category() != new.category() {
        return false;
    }
    let old_names: Vec<String> = old.leaves().into_iter().map(CssItem::name).collect();
    new.leaves()
        .iter()
        .any(|leaf| old_names.contains(&leaf.name()))
}

/// Borrows each string, since the diff takes slices of `&str`.
fn as_strs(strings: &[String]) -> Vec<&str> {
    strings.iter().map(String::as_str).collect()
}
