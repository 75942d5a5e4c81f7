//! Recognises what has *moved*: CSS that is removed in one place of an `expect` block and added in another.
//!
//! A rule that changes places with another, or is wrapped in a query, shows up in the diff as a removal and
//! an addition. This file matches the two up, so that the moved item can keep the user's own Sass.
//!
//! A *leaf* is a declaration, a comment, or an at-rule without a block. Leaves are matched first, by one
//! *criterion* after another, from the surest (the same text under the same selector) to the weakest (only the
//! same value). Rules are matched afterwards. An item is identified by its byte offset in the CSS, and a rule's
//! `head` is its text before its `{`. Sass is *computed* if it has a variable, a function call or arithmetic.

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
enum MatchCriterion {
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

/// The order in which leaves are matched, from the surest criterion to the weakest.
const CRITERIA: [MatchCriterion; 9] = [
    MatchCriterion::Everything,
    MatchCriterion::TextAndSelector,
    MatchCriterion::NameAndContext,
    MatchCriterion::NameAndSelector,
    MatchCriterion::Text,
    MatchCriterion::NameInRenamedRule,
    MatchCriterion::ValueAndSelector,
    MatchCriterion::Name,
    MatchCriterion::Value,
];

/// Matches the removed items of `diff` with its added items, and returns each match as a move.
///
/// `removed_statements` has the indexes of the Sass statements that the edit removes. A rule can move only if one of
/// those wrote it, since the Sass of any other rule stays where it is.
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
    for criterion in CRITERIA {
        matcher.match_leaves(&diff.removed, criterion);
    }

    let movable_rules = first_rule_of_each(removed_statements, &diff.removed_rules);
    matcher.match_rules(&movable_rules);
    matcher.moves
}

/// Returns, for each of the Sass `statements`, the first of the `removed_rules` of CSS that it wrote.
///
/// One statement can write several rules, as a style rule with a nested `@media` does. It moves with the first.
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

/// Builds a lookup key from the `context` of a leaf, such as its selector, and some `content` of its own.
/// The `{` between them is only a separator.
fn join_key(context: &str, content: &str) -> String {
    [context, "{", content].concat()
}

/// Returns a lookup key for `content` under each selector of a list: `a{top` and `b{top` for `top` in `a, b`.
fn key_per_selector(selector_list: &str, content: &str) -> Vec<String> {
    let mut selectors = normalised_list(selector_list);
    if selectors.is_empty() {
        // A leaf outside any style rule still needs one key.
        selectors.push(String::new());
    }
    selectors
        .iter()
        .map(|selector| join_key(selector, content))
        .collect()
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
    /// Adds `items` and all their descendants to `self.added`, and records the parent rule of each in `self.parents`.
    /// `parent` is the added rule that holds `items`, or `None` if no added rule does.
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
    fn record_move(&mut self, from: &'a RemovedItem<'a>, to: &'a CssItem<'a>) {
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

    /// Matches each unmatched leaf of `removed` with the first unmatched added leaf that meets `criterion`,
    /// and records each match as a move.
    fn match_leaves(&mut self, removed: &'a [RemovedItem<'a>], criterion: MatchCriterion) {
        // Two leaves meet the criterion if they share a lookup key.
        let mut added_by_key = self.index_added_leaves(criterion);
        let new_selectors = self.new_selectors();
        for leaf in removed {
            if leaf.old.is_rule() || self.has_moved(leaf) {
                continue;
            }
            // The weakest criteria apply only to computed Sass, where a doubtful match beats losing the expression.
            let is_criterion_too_weak = criterion.counts_only_if_computed()
                && !is_computed(self.block, &leaf.sass, leaf.old);
            if is_criterion_too_weak {
                continue;
            }
            let mut selector = leaf.old.enclosing_selector.as_str();
            if criterion == MatchCriterion::NameInRenamedRule {
                // If another leaf has moved from `.a` to `.b`, look for this one in `.b` too.
                selector = new_selectors.get(selector).copied().unwrap_or(selector);
            }
            let lookup_keys = criterion.lookup_keys(leaf.old, selector);
            if let Some(added) = self.take_first_unmatched(&mut added_by_key, &lookup_keys) {
                self.record_move(leaf, added);
            }
        }
    }

    /// Returns a table from each lookup key of `criterion` to the added leaves that have it, in CSS order.
    fn index_added_leaves(
        &self,
        criterion: MatchCriterion,
    ) -> HashMap<String, VecDeque<&'a CssItem<'a>>> {
        let mut added_by_key: HashMap<String, VecDeque<&'a CssItem<'a>>> = HashMap::new();
        for &added in self.added.iter().filter(|added| !added.is_rule()) {
            for key in criterion.lookup_keys(added, &added.enclosing_selector) {
                added_by_key.entry(key).or_default().push_back(added);
            }
        }
        added_by_key
    }

    /// Looks `lookup_keys` up in turn in `added_by_key`, and returns the first added leaf that has no match yet.
    /// That leaf, and the matched ones before it, are removed from their queues.
    fn take_first_unmatched(
        &self,
        added_by_key: &mut HashMap<String, VecDeque<&'a CssItem<'a>>>,
        lookup_keys: &[String],
    ) -> Option<&'a CssItem<'a>> {
        for key in lookup_keys {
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

    /// Returns a map from old selector lists to new ones, according to the moves found so far.
    /// If the first leaf to move out of `.a` has gone to `.b`, then `.a` maps to `.b`.
    fn new_selectors(&self) -> HashMap<&'a str, &'a str> {
        let mut new_selectors = HashMap::new();
        for Move { from, to } in self.moves.iter().copied() {
            new_selectors
                .entry(from.old.enclosing_selector.as_str())
                .or_insert(to.enclosing_selector.as_str());
        }
        new_selectors
    }

    /// Matches removed `rules` with added ones, and records each match as a move. The leaves must have been
    /// matched already. Each step is less sure than the one before, and only takes the rules that remain.
    fn match_rules(&mut self, rules: &[&'a RemovedItem<'a>]) {
        // First, an added rule that has the same head, and into which one of the old rule's leaves has moved.
        for rule in rules {
            let receiving_rules = self.rules_receiving_leaves_of(rule.old);
            self.match_rule(rule, &receiving_rules, |added| added.head == rule.old.head);
        }
        // Then any added rule that has the same head.
        let mut added_rules = self.added.clone();
        added_rules.retain(|added| added.is_rule());
        for rule in rules {
            self.match_rule(rule, &added_rules, |added| added.head == rule.old.head);
        }
        // Last, an added rule of the same kind, such as another `@media`, into which a leaf has moved.
        for rule in rules {
            let receiving_rules = self.rules_receiving_leaves_of(rule.old);
            self.match_rule(rule, &receiving_rules, |added| {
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
            self.record_move(rule, added);
        }
    }

    /// Returns the added rules, at any depth, that hold a leaf which has moved out of `old_rule`.
    fn rules_receiving_leaves_of(&self, old_rule: &CssItem) -> Vec<&'a CssItem<'a>> {
        let mut receiving_rules = Vec::new();
        for leaf in old_rule.leaves() {
            let Some(&destination) = self.destinations.get(&leaf.node.offset) else {
                // This leaf has not moved.
                continue;
            };
            // Collect all the added rules around the leaf's new place, from the inside out.
            let mut inner = destination;
            while let Some(&enclosing_rule) = self.parents.get(&inner.node.offset) {
                receiving_rules.push(enclosing_rule);
                inner = enclosing_rule;
            }
        }
        receiving_rules
    }
}

impl MatchCriterion {
    /// Returns whether this criterion is so weak that it applies only to a removed leaf whose Sass is computed.
    /// For such a leaf a doubtful match is better than none, which would lose its expression.
    fn counts_only_if_computed(self) -> bool {
        matches!(self, Self::Name | Self::Value)
    }

    /// Returns the lookup keys of a leaf. A removed leaf and an added leaf meet this criterion if they share a key.
    ///
    /// A key joins the parts that the criterion compares, with `{` as a separator. `selector_list` is the selector
    /// list around the leaf. For `top: 0` in `a, b`, the keys of `NameAndSelector` are `a{top` and `b{top`.
    fn lookup_keys(self, leaf: &CssItem, selector_list: &str) -> Vec<String> {
        let at_rules = &leaf.enclosing_at_rules;
        let text = &leaf.head;
        let value = &leaf.content;
        let name = leaf.name();
        match self {
            Self::Everything => vec![join_key(&format!("{at_rules}{selector_list}"), text)],
            Self::TextAndSelector => key_per_selector(selector_list, text),
            // The name is a declaration's property, and the context is the selector and the at-rules around it.
            Self::NameAndContext => key_per_selector(selector_list, &format!("{at_rules}{name}")),
            // For a renamed rule, the caller passes the rule's new selector list.
            Self::NameAndSelector | Self::NameInRenamedRule => {
                key_per_selector(selector_list, &name)
            }
            Self::Text => vec![text.clone()],
            Self::Name => vec![name],
            // Only a declaration has a value.
            Self::ValueAndSelector | Self::Value if !leaf.is_declaration() => Vec::new(),
            Self::ValueAndSelector => vec![join_key(selector_list, value)],
            Self::Value => vec![value.clone()],
        }
    }
}
