//! Walks what is expected beside the output, and edits the Sass of each item that differs.

use std::collections::{HashMap, HashSet};

use super::heads::Heads;
use super::leaf::{changed_head, changed_leaf};
use super::print::{Printer, is_under};
use super::selectors;
use super::source::{Source, Spot};
use super::splices::{Place, insertion, removals, with_removals};
use super::tree::{Item, pairs};
use crate::compile::Change;
use crate::css::NodeKind;
use crate::update::finding::Reason;
use crate::update::style::starts_line;
use crate::update::words::has_expression;

/// The CSS round some items.
#[derive(Clone, Copy)]
struct Within<'a> {
    /// The statement of the innermost at-rule, or else the block's. `None` if a mixin has written that.
    home: Option<usize>,
    /// The new selector of the style rule, and its statement.
    rule: Option<(&'a str, Option<usize>)>,
}

struct Addition<'a> {
    items: &'a [Item<'a>],
    previous: Option<&'a Item<'a>>,
    next: Option<&'a Item<'a>>,
    within: Within<'a>,
}

pub struct Editor<'a> {
    source: &'a Source<'a>,
    printer: Printer<'a>,
    renames: bool,
    heads: Heads<'a>,
    changes: Vec<Change>,
    removed: Vec<(Spot, &'a Item<'a>)>,
    added: Vec<Addition<'a>>,
    /// The statements whose blocks still have CSS.
    kept: HashSet<usize>,
}

impl<'a> Editor<'a> {
    pub fn new(
        source: &'a Source<'a>,
        printer: Printer<'a>,
        root: Option<&'a str>,
        renames: bool,
    ) -> Self {
        let (heads, kept) = (Heads::new(source, root), HashSet::new());
        Self {
            source,
            printer,
            renames,
            heads,
            changes: Vec::new(),
            removed: Vec::new(),
            added: Vec::new(),
            kept,
        }
    }

    /// Fails with `Reason::Shared` if one statement would need two heads.
    pub fn changes(
        mut self,
        old: &'a [Item<'a>],
        new: &'a [Item<'a>],
    ) -> Result<Vec<Change>, Reason> {
        let source = self.source;
        self.compare(
            old,
            new,
            Within {
                home: Some(source.block),
                rule: None,
            },
        )?;
        self.heads.rename_parents();
        for (statement, [old, new]) in self.heads.changed() {
            self.changes.push(changed_head(
                source,
                statement,
                &old,
                &self.printer.selector(&new),
            )?);
        }
        let (moved, mut insertions) = (self.moved()?, Vec::new());
        for addition in std::mem::take(&mut self.added) {
            insertions.extend(self.add(&addition, &moved)?);
        }
        self.changes.extend(with_removals(
            source,
            removals(
                source,
                self.removed.into_iter().map(|it| it.0).collect(),
                &self.kept,
            )?,
            insertions,
        ));
        Ok(self.changes)
    }

    /// See [`Printer::moved`]. To take an expression out and put a literal in would be to replace it.
    fn moved(&self) -> Result<HashMap<&'a str, &'a str>, Reason> {
        let added = || {
            self.added
                .iter()
                .flat_map(|it| it.items)
                .flat_map(Item::leaves)
        };
        let (heads, names): (HashSet<_>, HashSet<_>) =
            added().map(|it| (it.head.as_str(), it.name())).unzip();
        let mut moved = HashMap::new();
        for (spot, item) in self
            .removed
            .iter()
            .filter(|it| it.1.node.kind == NodeKind::Declaration)
        {
            let written = self.source.head(spot.statement.ok_or(Reason::Computed)?);
            let is_nested = self.source.rule(spot.parent).is_empty()
                && self.source.selector(spot.parent).is_none();
            if heads.contains(item.head.as_str()) && !is_nested && !self.printer.style.is_careful {
                moved.insert(item.head.as_str(), written);
            } else if !is_nested
                && names.contains(&item.name())
                && has_expression(written, item.node.text)
            {
                return Err(Reason::Computed);
            }
        }
        Ok(moved)
    }

    fn compare(
        &mut self,
        old: &'a [Item<'a>],
        new: &'a [Item<'a>],
        within: Within<'a>,
    ) -> Result<(), Reason> {
        let (mut old_at, mut new_at) = (0, 0);
        for (one, other) in pairs(old, new, self.renames)
            .into_iter()
            .chain([(old.len(), new.len())])
        {
            for leaf in old[old_at..one].iter().flat_map(Item::leaves) {
                self.removed.push((
                    self.source.own_spot(leaf.node).ok_or(Reason::Computed)?,
                    leaf,
                ));
            }
            if other > new_at {
                self.added.push(Addition {
                    items: &new[new_at..other],
                    previous: old[..one].last(),
                    next: old.get(one),
                    within,
                });
            }
            if let Some((old, new)) = old.get(one).zip(new.get(other)) {
                self.compare_pair(old, new, within)?;
            }
            (old_at, new_at) = (one + 1, other + 1);
        }
        Ok(())
    }

    fn compare_pair(
        &mut self,
        old: &'a Item<'a>,
        new: &'a Item<'a>,
        within: Within<'a>,
    ) -> Result<(), Reason> {
        let (source, differs) = (self.source, old.head != new.head);
        let spot = if differs {
            Some(source.own_spot(old.node).ok_or(Reason::Computed)?)
        } else {
            source.spot(old.node)
        };
        let statement = spot.as_ref().and_then(|it| it.statement);
        if let Some((before, after)) = old.selector().zip(new.selector()) {
            let after = if differs { after } else { before };
            if statement.is_some_and(|it| !self.heads.add(it, before, after)) {
                return Err(Reason::Shared);
            }
            return self.compare(
                &old.children,
                &new.children,
                Within {
                    rule: Some((after, statement)),
                    ..within
                },
            );
        }
        if let Some(spot) = spot {
            self.kept.insert(spot.parent);
            self.changes.extend(
                differs
                    .then(|| changed_leaf(source, &spot, old, new, &self.printer))
                    .transpose()?
                    .into_iter()
                    .flatten(),
            );
        }
        self.compare(
            &old.children,
            &new.children,
            Within {
                home: statement,
                rule: None,
            },
        )
    }

    fn add(
        &mut self,
        addition: &Addition,
        moved: &HashMap<&str, &str>,
    ) -> Result<Vec<Change>, Reason> {
        let (mut places, mut changes, mut items) =
            (self.places(addition), Vec::new(), addition.items);
        let selector_at = |heads: &Heads, place: &Place| heads.of(place.parent())[1].clone();
        if let Some((own, _)) = addition.within.rule {
            places.retain(|it| {
                selectors::is_same(selector_at(&self.heads, it).as_deref(), Some(own))
            });
            places.truncate(1);
        } else if !matches!(places.first(), Some(Place::After(_))) {
            places.drain(..places.len().saturating_sub(1));
        }
        while let Some(first) = items.first() {
            let fits = |item: &Item, place: &Place| {
                self.printer.nests
                    && selector_at(&self.heads, place).is_some_and(|it| is_under(item, &it, false))
            };
            let outermost = places.len().checked_sub(1).ok_or(Reason::Computed)?;
            let level = places
                .iter()
                .position(|it| fits(first, it))
                .unwrap_or(outermost);
            let count = items
                .iter()
                .take_while(|it| level == outermost || fits(it, &places[level]))
                .count();
            let place = &places[level];
            let is_one_line = |it: &Spot| {
                let is_rule = it.statement.is_some_and(|it| self.source.has_children(it));
                !starts_line(self.source.text(), it.range.start)
                    || is_rule && !self.source.text()[it.range.clone()].contains('\n')
            };
            let printer = Printer {
                is_compact: place.neighbour().is_some_and(is_one_line),
                moved: Some(moved),
                ..self.printer
            };
            let parent = selector_at(&self.heads, place).filter(|_| addition.within.rule.is_none());
            let printed = printer.items(
                &items[..count],
                parent.as_deref(),
                addition.previous.is_none(),
            );
            changes.extend(insertion(self.source, place, &printed, &printer));
            self.kept.insert(place.parent());
            places.drain(..(level + 1).min(outermost));
            items = &items[count..];
        }
        Ok(changes)
    }

    /// Where new Sass would put its CSS between the addition's neighbours, the innermost first.
    fn places(
        &self,
        &Addition {
            previous,
            next,
            within,
            ..
        }: &Addition,
    ) -> Vec<Place> {
        let source = self.source;
        let (after, before) = (
            previous.and_then(|it| source.last_spot(it)),
            next.and_then(|it| source.first_spot(it)),
        );
        let round = |own: &Option<Spot>, other: &Option<Spot>| {
            let passes = |it: &Spot| {
                other
                    .as_ref()
                    .is_some_and(|other| it.range.contains(&other.range.start))
            };
            let outwards = own
                .iter()
                .flat_map(|it| source.outwards(it.clone()))
                .take_while(|it| !passes(it));
            let mut spots: Vec<_> = outwards.collect();
            // Any at-rule or mixin further in has CSS of its own round what it holds.
            let is_at_rule = |it: &Spot| {
                !matches!(
                    source.rule(it.parent),
                    "" | "at-root" | "if" | "else" | "each" | "for" | "while"
                )
            };
            let home = spots
                .iter()
                .position(|it| within.home.map_or(is_at_rule(it), |home| it.parent == home));
            spots.truncate(home.map_or(spots.len(), |it| it + 1));
            let is_inner = |it: &Spot| {
                source.selector(it.parent).is_none() && source.rule(it.parent) != "at-root"
            };
            let inner = spots[..home.unwrap_or(spots.len())]
                .iter()
                .rposition(is_inner);
            spots.split_off(inner.map_or(0, |it| it + 1))
        };
        let mut places: Vec<_> = round(&after, &before)
            .into_iter()
            .map(Place::After)
            .collect();
        // Before Sass 1.92, a rule's declarations move up past the rules between them.
        let is_in_order = after
            .as_ref()
            .zip(before.as_ref())
            .is_none_or(|(one, other)| one.range.start < other.range.start);
        if places.is_empty() || !is_in_order {
            places = round(&before, &after)
                .into_iter()
                .map(Place::Before)
                .collect();
        }
        let block = within
            .rule
            .and_then(|it| it.1)
            .or(within.home)
            .filter(|_| places.is_empty());
        places.extend(block.and_then(|block| {
            let mut children = source
                .sheet
                .inside(block)
                .filter_map(|it| source.spot_of(it))
                .filter(|it| it.parent == block);
            match (previous, next) {
                (None, None) if !source.has_children(block) => Some(Place::Inside(block)),
                (_, None) => children.next_back().map(Place::After),
                (None, _) => children.next().map(Place::Before),
                _ => None,
            }
        }));
        places
    }
}
