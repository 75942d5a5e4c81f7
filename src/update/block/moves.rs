//! Recognises what has *moved*: CSS that is removed in one place of a block and added in another.
//!
//! A rule that changes places with another, or is wrapped in a query, shows up in the comparison as a
//! removal and an addition. This file matches the two again, so that the Sass can be carried over.
//! A *leaf* is a declaration, a comment, or an at-rule without a block.
//!
//! Matching goes from the surest *likeness* to the weakest: two leaves with the same text under the same
//! selector are matched before two that only share a property. A leaf is *computed* if its Sass has a
//! variable, a function call or arithmetic. A rule's *head* is its text before its `{`.

use std::collections::{HashMap, HashSet, VecDeque};

use super::compare::{BlockDiff, RemovedItem};
use super::css_tree::CssItem;
use super::leaf::is_computed;
use super::sass_block::SassBlock;
use super::selectors::normalised_list;

/// A removed item, and the added item that it has become.
#[derive(Clone, Copy)]
pub struct Move<'a> {
    pub from: &'a RemovedItem<'a>,
    pub to: &'a CssItem<'a>,
}

/// What a removed leaf and an added leaf can have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    /// Their text, their selector list and their at-rules.
    Everything,
    /// Their text, and one selector.
    TextAndSelector,
    /// Their property, one selector and their at-rules.
    NameAndContext,
    /// Their property, and one selector.
    NameAndSelector,
    /// Only their text.
    Text,
    /// Their property, in a rule to which another leaf of the same old rule has moved.
    NameInRenamedRule,
    /// Their value and their selector list, so the property was renamed.
    ValueAndSelector,
    /// Only their property. This counts only for a computed leaf, which must not be overwritten.
    Name,
    /// Only their value. This too counts only for a computed leaf.
    Value,
}

/// The order in which leaves are matched, from the surest likeness to the weakest.
const LIKENESSES: [Likeness; 9] = [
    Likeness::Everything,
    Likeness::TextAndSelector,
    Likeness::NameAndContext,
    Likeness::NameAndSelector,
    Likeness::Text,
    Likeness::NameInRenamedRule,
    Likeness::ValueAndSelector,
    Likeness::Name,
    Likeness::Value,
];

/// Returns the moves of the leaves and the rules in `diff`. Of the rules, only those whose statements
/// are among `removed_statements` count, since the Sass of the others stays where it is.
pub fn find_moves<'a>(
    block: &'a SassBlock<'a>,
    diff: &'a BlockDiff<'a>,
    removed_statements: &HashSet<usize>,
) -> Vec<Move<'a>> {
    let mut matcher = Matcher {
        block,
        added: Vec::new(),
        parents: HashMap::new(),
        moves: Vec::new(),
        destinations: HashMap::new(),
        matched_additions: HashSet::new(),
    };
    for addition in &diff.added {
        matcher.register_added(addition.items, None);
    }
    for likeness in LIKENESSES {
        matcher.match_leaves(&diff.removed, likeness);
    }

    matcher.match_rules(&first_rule_of_each(removed_statements, &diff.removed_rules));
    matcher.moves
}

/// Returns, for each of `statements`, the first of the `removed_rules` that it wrote.
///
/// A style rule with a nested `@media` writes several rules of CSS, and moves with the first.
fn first_rule_of_each<'a>(
    statements: &HashSet<usize>,
    removed_rules: &'a [RemovedItem<'a>],
) -> Vec<&'a RemovedItem<'a>> {
    let mut remaining_statements = statements.clone();
    let mut first_rules = Vec::new();
    for rule in removed_rules {
        if let Some(statement) = rule.sass.statement
            && remaining_statements.contains(&statement)
        {
            remaining_statements.remove(&statement);
            first_rules.push(rule);
        }
    }
    first_rules
}

/// Matches removed items with added ones. In its tables, an item is known by its offset in the CSS.
struct Matcher<'a> {
    block: &'a SassBlock<'a>,
    /// All added items at any depth, in order.
    added: Vec<&'a CssItem<'a>>,
    /// The added rule that each added item stands in.
    parents: HashMap<usize, &'a CssItem<'a>>,
    moves: Vec<Move<'a>>,
    /// The added item that each matched old item has become.
    destinations: HashMap<usize, &'a CssItem<'a>>,
    /// The added items that have a match.
    matched_additions: HashSet<usize>,
}

impl<'a> Matcher<'a> {
    /// Records `items`, which stand in the added rule `parent`, and their descendants as added.
    fn register_added(&mut self, items: &'a [CssItem<'a>], parent: Option<&'a CssItem<'a>>) {
        for item in items {
            self.added.push(item);
            if let Some(parent) = parent {
                self.parents.insert(item.node.offset, parent);
            }
            self.register_added(&item.children, Some(item));
        }
    }

    /// Records that `from` has become `to`.
    fn record(&mut self, from: &'a RemovedItem<'a>, to: &'a CssItem<'a>) {
        self.destinations.insert(from.old.node.offset, to);
        self.matched_additions.insert(to.node.offset);
        self.moves.push(Move { from, to });
    }

    /// Returns whether a removed item has been matched.
    fn has_moved(&self, removed: &RemovedItem) -> bool {
        self.destinations.contains_key(&removed.old.node.offset)
    }

    /// Returns whether an added item has no match yet.
    fn is_unmatched(&self, added: &CssItem) -> bool {
        !self.matched_additions.contains(&added.node.offset)
    }

    /// Matches each unmatched leaf of `removed` with the first unmatched added leaf that has `likeness` to it.
    fn match_leaves(&mut self, removed: &'a [RemovedItem<'a>], likeness: Likeness) {
        // Two leaves have the likeness if they share a key, so index the added ones by their keys.
        let mut added_by_key: HashMap<String, VecDeque<&'a CssItem<'a>>> = HashMap::new();
        for &added in self.added.iter().filter(|added| !added.is_rule()) {
            for key in likeness.keys(added, &added.enclosing_selector) {
                added_by_key.entry(key).or_default().push_back(added);
            }
        }

        let new_selectors = self.new_selectors();
        for leaf in removed {
            if leaf.old.is_rule() || self.has_moved(leaf) {
                continue;
            }
            let is_likeness_too_weak = likeness.counts_only_if_computed()
                && !is_computed(self.block, &leaf.sass, leaf.old);
            if is_likeness_too_weak {
                continue;
            }
            let mut selector = leaf.old.enclosing_selector.as_str();
            if likeness == Likeness::NameInRenamedRule {
                // If another leaf has moved from `.a` to `.b`, look for this one in `.b` too.
                selector = new_selectors.get(selector).copied().unwrap_or(selector);
            }
            let keys = likeness.keys(leaf.old, selector);
            if let Some(added) = self.take_first_unmatched(&mut added_by_key, &keys) {
                self.record(leaf, added);
            }
        }
    }

    /// Removes and returns the first added leaf under one of `keys` that has no match yet.
    fn take_first_unmatched(
        &self,
        added_by_key: &mut HashMap<String, VecDeque<&'a CssItem<'a>>>,
        keys: &[String],
    ) -> Option<&'a CssItem<'a>> {
        for key in keys {
            let Some(candidates) = added_by_key.get_mut(key) else {
                continue;
            };
            while let Some(candidate) = candidates.pop_front() {
                if self.is_unmatched(candidate) {
                    return Some(candidate);
                }
            }
        }
        None
    }

    /// Returns, for each old selector list from which a leaf has moved, the list that the first went to.
    fn new_selectors(&self) -> HashMap<&'a str, &'a str> {
        let mut new_selectors = HashMap::new();
        for Move { from, to } in self.moves.iter().copied() {
            new_selectors
                .entry(from.old.enclosing_selector.as_str())
                .or_insert(to.enclosing_selector.as_str());
        }
        new_selectors
    }

    /// Matches removed rules with added ones, after the leaves have been matched.
    ///
    /// The best match has the same head and holds a leaf of the old rule. Next comes any rule with the
    /// same head, and last a rule of the same category that holds such a leaf.
    fn match_rules(&mut self, rules: &[&'a RemovedItem<'a>]) {
        for rule in rules {
            let holders = self.holders_of_moved_leaves(rule.old);
            self.match_rule(rule, &holders, |added| added.head == rule.old.head);
        }
        let mut added_rules = self.added.clone();
        added_rules.retain(|added| added.is_rule());
        for rule in rules {
            self.match_rule(rule, &added_rules, |added| added.head == rule.old.head);
        }
        for rule in rules {
            let holders = self.holders_of_moved_leaves(rule.old);
            self.match_rule(rule, &holders, |added| {
                added.category() == rule.old.category()
            });
        }
    }

    /// Records that a removed `rule` has become the first of `candidates` that `fits` and has no match yet.
    /// Does nothing if the rule has a match already, or if there is no such candidate.
    fn match_rule(
        &mut self,
        rule: &'a RemovedItem<'a>,
        candidates: &[&'a CssItem<'a>],
        fits: impl Fn(&CssItem) -> bool,
    ) {
        if self.has_moved(rule) {
            return;
        }
        let found = candidates
            .iter()
            .find(|candidate| fits(candidate) && self.is_unmatched(candidate));
        if let Some(&added) = found {
            self.record(rule, added);
        }
    }

    /// Returns the added rules, at any depth, that hold a leaf which has moved out of `old_rule`.
    fn holders_of_moved_leaves(&self, old_rule: &CssItem) -> Vec<&'a CssItem<'a>> {
        let mut holders = Vec::new();
        for leaf in old_rule.leaves() {
            let Some(&destination) = self.destinations.get(&leaf.node.offset) else {
                continue;
            };
            let mut inner = destination;
            while let Some(&holder) = self.parents.get(&inner.node.offset) {
                holders.push(holder);
                inner = holder;
            }
        }
        holders
    }
}

impl Likeness {
    /// Returns whether this likeness is too weak to count unless the removed leaf is computed.
    fn counts_only_if_computed(self) -> bool {
        matches!(self, Self::Name | Self::Value)
    }

    /// Returns the keys under which a leaf is looked up. Two leaves have this likeness if they share a key.
    ///
    /// `selector_list` is that of the leaf's rule. For `top: 0` in `a, b`, the keys of `NameAndSelector`
    /// are `a{top` and `b{top`. The `{` only separates the parts.
    fn keys(self, leaf: &CssItem, selector_list: &str) -> Vec<String> {
        let at_rules = &leaf.enclosing_at_rules;
        let (text, value) = (&leaf.head, &leaf.body);
        let name = leaf.name();
        let key = |context: &str, content: &str| [context, "{", content].concat();
        let key_per_selector = |content: &str| {
            let mut selectors = normalised_list(selector_list);
            if selectors.is_empty() {
                // A leaf outside any style rule still needs one key.
                selectors.push(String::new());
            }
            selectors
                .iter()
                .map(|selector| key(selector, content))
                .collect()
        };
        match self {
            Self::Everything => vec![key(&format!("{at_rules}{selector_list}"), text)],
            Self::TextAndSelector => key_per_selector(text),
            Self::NameAndContext => key_per_selector(&format!("{at_rules}{name}")),
            Self::NameAndSelector | Self::NameInRenamedRule => key_per_selector(&name),
            Self::Text => vec![text.clone()],
            Self::Name => vec![name],
            // Only a declaration has a value.
            Self::ValueAndSelector | Self::Value if !leaf.is_declaration() => Vec::new(),
            Self::ValueAndSelector => vec![key(selector_list, value)],
            Self::Value => vec![value.clone()],
        }
    }
}
