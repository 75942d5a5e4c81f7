//! The selector of each rule in a block, before and after the edit. Nested ones follow their parents.

use std::collections::BTreeMap;

use super::selectors;
use super::source::Source;

/// Before and after.
type Both = [Option<String>; 2];

pub struct Heads<'a> {
    source: &'a Source<'a>,
    root: Option<&'a str>,
    /// For the statements that have written a rule.
    known: BTreeMap<usize, [String; 2]>,
}

impl<'a> Heads<'a> {
    pub fn new(source: &'a Source<'a>, root: Option<&'a str>) -> Self {
        Self {
            source,
            root,
            known: BTreeMap::new(),
        }
    }

    /// False if the statement has written another rule too, which is to get another selector.
    pub fn add(&mut self, statement: usize, old: &str, new: &str) -> bool {
        let [known_old, known_new] = self
            .known
            .entry(statement)
            .or_insert_with(|| [old, new].map(str::to_owned));
        known_old != old || known_new == new
    }

    /// A rule that holds only other rules is renamed if that renames them all.
    pub fn rename_parents(&mut self) {
        let source = self.source;
        let all = &source.sheet.statements;
        for parent in source
            .sheet
            .inside(source.block)
            .rev()
            .filter(|&it| source.selector(it).is_some())
        {
            let children = source
                .sheet
                .inside(parent)
                .filter(|&it| all[it].parent == Some(parent));
            let wanted = |child| {
                Some(selectors::parent_for(
                    source.selector(child)?,
                    &self.known.get(&child)?[1],
                ))
            };
            let wanted: Vec<_> = children.filter_map(wanted).collect();
            if let (Some(Some(new)), [Some(old), _]) = (wanted.first(), self.of(parent))
                && wanted.iter().all(|it| it.as_ref() == Some(new))
                && !old.contains(',')
            {
                self.known.entry(parent).or_insert([old, new.clone()]);
            }
        }
    }

    /// That which holds in the statement's block.
    pub fn of(&self, statement: usize) -> Both {
        if let Some(known) = self.known.get(&statement) {
            return known.clone().map(Some);
        }
        let Some(outer) = self.source.spot_of(statement).map(|it| self.of(it.parent)) else {
            return [self.root; 2].map(|it| it.map(str::to_owned));
        };
        let rule = self.source.rule(statement);
        match self.source.selector(statement) {
            Some(own) => outer.map(|it| {
                Some(selectors::resolved(
                    it.as_deref()
                        .filter(|_| rule.is_empty() || own.contains('&')),
                    own,
                ))
            }),
            None if rule == "at-root" || rule == "font-face" || rule.ends_with("keyframes") => {
                [None, None]
            }
            None => outer,
        }
    }

    /// Each statement whose head has to change, with what that would be before and after if it were all literal.
    pub fn changed(&self) -> impl Iterator<Item = (usize, [String; 2])> {
        self.known.iter().filter_map(|(&statement, own)| {
            let outer = self.of(self.source.sheet.statements[statement].parent?);
            let written = self.source.selector(statement).unwrap_or_default();
            let leaves = self.source.rule(statement) == "at-root";
            let holds = |side: usize| {
                let parent = outer[side]
                    .as_deref()
                    .filter(|_| !leaves || written.contains('&'));
                selectors::is_same(
                    Some(&selectors::resolved(parent, written)),
                    Some(&own[side]),
                )
            };
            let [old, new] = [0, 1].map(|side| match leaves {
                true => format!("@at-root {}", own[side]),
                false => selectors::head(outer[side].as_deref(), &own[side]),
            });
            let old = if holds(0) {
                self.source.head(statement).to_owned()
            } else {
                old
            };
            (!holds(1) && !selectors::is_same(Some(&old), Some(&new)))
                .then_some((statement, [old, new]))
        })
    }
}
