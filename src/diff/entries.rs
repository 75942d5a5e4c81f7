//! Groups differences by their cause: one edit is one entry, however many places it reaches.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use serde::Serialize;

use super::sass_edits::SassEdit;
use super::{NamedSide, Pair};
use crate::cascade::{Cause, Difference, Kind, Leftover, Spot};
use crate::engines::resolve::file_of;
use crate::patterns::relative;
use crate::places::Origins;

#[derive(Clone, Serialize)]
pub struct Source {
    pub file: String,
    pub line: usize,
}

/// Which Sass wrote the CSS of one side.
struct Sources<'a> {
    side: &'a NamedSide,
    origins: Origins<'a>,
    root: &'a Path,
    names: RefCell<HashMap<String, String>>,
}

impl<'a> Sources<'a> {
    fn of(side: &'a NamedSide, cwd: &'a Path) -> Self {
        let origins = Origins::of(
            side.compiled.css.as_deref().unwrap_or_default().into(),
            side.compiled.source_map.as_deref(),
        );
        Self {
            side,
            origins,
            root: side.root.as_deref().unwrap_or(cwd),
            names: RefCell::default(),
        }
    }

    fn source_at(&self, offset: usize) -> Option<Source> {
        let place = self.origins.at(offset)?;
        let (origin, line, _) = self
            .side
            .compiled
            .prelude
            .as_ref()
            .map_or(place, |it| it.in_users_text(place));
        let mut names = self.names.borrow_mut();
        if !names.contains_key(origin) {
            names.insert(
                origin.to_owned(),
                file_of(origin).map_or(origin.to_owned(), |it| relative(self.root, it)),
            );
        }
        Some(Source {
            file: names[origin].clone(),
            line,
        })
    }
}

pub struct Place<'a> {
    pub pair: &'a Pair,
    pub difference: Difference,
    /// In the new Sass, or for a removal in the old.
    pub source: Option<Source>,
    pub rival_source: Option<Source>,
    /// The Sass file that holds its rule's selector.
    pub home: Option<String>,
    /// One for each of the difference's leftovers.
    pub leftover_sources: Vec<Option<Source>>,
    /// Its proved cause.
    pub edit: Option<Rc<SassEdit>>,
}

impl Place<'_> {
    pub fn spot(&self) -> &Spot {
        let Difference { before, after, .. } = &self.difference;
        after
            .as_ref()
            .or(before.as_ref())
            .expect("a difference has a side")
    }
}

pub fn places<'a>(pair: &'a Pair, differences: Vec<Difference>, cwd: &Path) -> Vec<Place<'a>> {
    if differences.is_empty() {
        return Vec::new();
    }
    let [old, new] = [&pair.before, &pair.after].map(|side| Sources::of(side, cwd));
    let place = |difference: Difference| {
        let (spot, origins) = difference
            .after
            .as_ref()
            .map_or((difference.before.as_ref(), &old), |it| (Some(it), &new));
        Place {
            pair,
            source: spot.and_then(|it| origins.source_at(it.offset)),
            home: spot
                .and_then(|it| origins.source_at(it.rule_offset))
                .map(|it| it.file),
            rival_source: difference
                .rival
                .as_ref()
                .and_then(|it| new.source_at(it.offset)),
            leftover_sources: difference
                .leftovers
                .iter()
                .map(|it| new.source_at(it.spot.offset))
                .collect(),
            edit: None,
            difference,
        }
    };
    differences.into_iter().map(place).collect()
}

pub struct Group<'a> {
    pub kind: Kind,
    pub cause: &'a Cause,
    /// For whole rules and for moves, the Sass file that they have in common.
    pub home: Option<&'a str>,
    /// With one, the places may have other causes in CSS than the first's.
    pub edit: Option<&'a SassEdit>,
    pub places: Vec<&'a Place<'a>>,
}

impl<'a> Group<'a> {
    pub fn leftovers(&self) -> impl Iterator<Item = (&'a Leftover, Option<&'a Source>)> {
        self.places.iter().copied().flat_map(|it| {
            it.difference
                .leftovers
                .iter()
                .zip(it.leftover_sources.iter().map(Option::as_ref))
        })
    }
}

/// An entry with more places is sweeping, and so most likely meant.
const MOST_PLACES_OF_SMALL: usize = 20;

/// The surprising come first: the small before the sweeping, then what no variable explains, then removals.
pub fn entries<'a>(places: impl Iterator<Item = &'a Place<'a>>) -> Vec<Group<'a>> {
    let (mut entries, mut positions) = (Vec::<Group>::new(), HashMap::new());
    for place in places {
        let (Difference { kind, cause, .. }, edit) = (&place.difference, place.edit.as_deref());
        let is_by_file = matches!(cause, Cause::Rule | Cause::NowBefore | Cause::NowAfter);
        let home = place
            .home
            .as_deref()
            .filter(|_| is_by_file && edit.is_none());
        let position = *positions
            .entry((kind, edit.ok_or(cause), home))
            .or_insert(entries.len());
        if position == entries.len() {
            entries.push(Group {
                kind: *kind,
                cause,
                home,
                edit,
                places: Vec::new(),
            });
        }
        entries[position].places.push(place);
    }
    for entry in &mut entries {
        entry.places.sort_by_key(|it| it.difference.rival.is_none());
    }
    entries.sort_by_key(|it| {
        let is_explained = it.edit.is_some_and(|it| it.variable.is_some());
        (
            it.places.len() > MOST_PLACES_OF_SMALL,
            is_explained,
            it.kind != Kind::Removed,
            it.places.len(),
        )
    });
    entries
}

/// At most so many entries, and the rest. No removal is among those while anything else is shown.
pub fn cut_to<'a>(entries: Vec<Group<'a>>, most: usize) -> [Vec<Group<'a>>; 2] {
    let removals = entries
        .iter()
        .filter(|it| it.kind == Kind::Removed)
        .count()
        .min(most);
    let mut room = [removals, most - removals];
    let (shown, hidden) = entries.into_iter().partition(|it| {
        let room = &mut room[usize::from(it.kind != Kind::Removed)];
        std::mem::replace(room, room.saturating_sub(1)) > 0
    });
    [shown, hidden]
}
