//! Finds the Sass that wrote each difference in the CSS, and groups the differences into the entries of a report.
//!
//! One cause is one entry, however many places in the CSS it reaches.
//!
//! A *place* is one difference with its line of Sass. A *side* is the old or the new compile of a stylesheet, and a
//! *pair* is both. A place's *rival* is a declaration that it competes with in the cascade.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use serde::Serialize;

use super::sass_edits::SassEdit;
use super::{NamedSide, Pair};
use crate::cascade::{Cause, Difference, DifferenceKind, Leftover, ReportedCss};
use crate::engines::resolve::file_of;
use crate::git::is_installed;
use crate::patterns::relative;
use crate::places::Origins;
use crate::report::SassPosition;

/// An entry with more places than this is most likely meant, so reports list it after the smaller ones.
const MOST_PLACES_OF_SMALL_ENTRY: usize = 20;

/// A line of a Sass file, as a report names it.
#[derive(Clone, Serialize)]
pub struct SassLine {
    pub file: String,
    pub line: usize,
}

/// Tells which line of Sass wrote each part of one side's CSS.
struct SassLocator<'a> {
    side: &'a NamedSide,
    origins: Origins,
    /// The folder from which files are named.
    root: &'a Path,
    /// The name of each origin met so far. Thousands of differences may lie in one file.
    file_names: HashMap<String, String>,
}

impl<'a> SassLocator<'a> {
    /// Makes a locator, which maps offsets in a side's CSS to lines of Sass, by reading that side's source map.
    /// File names are relative to the side's own root folder if it has one, and else to `cwd`.
    fn new(side: &'a NamedSide, cwd: &'a Path) -> Self {
        // A side that failed to compile has no CSS, and so nothing to locate.
        let css = side.compiled.css.as_deref().unwrap_or_default();
        Self {
            side,
            origins: Origins::of(css, side.compiled.source_map.as_deref()),
            root: side.root.as_deref().unwrap_or(cwd),
            file_names: HashMap::new(),
        }
    }

    /// Returns the line of Sass that wrote the CSS at `css_offset`, if the source map tells.
    fn line_at(&mut self, css_offset: usize) -> Option<SassLine> {
        let mut position = self.origins.at(css_offset)?;
        // The option `additionalData` puts a prelude before the user's text. Its lines must not be counted.
        if let Some(prelude) = &self.side.compiled.prelude {
            position = prelude.in_users_text(position);
        }
        let SassPosition { origin, line, .. } = position;
        // `origin` identifies a stylesheet, which may be no file. Its name for the report is worked out once.
        if !self.file_names.contains_key(origin) {
            let name = match file_of(origin) {
                Some(file) => relative(self.root, file),
                None => origin.to_owned(),
            };
            self.file_names.insert(origin.to_owned(), name);
        }
        let file = self.file_names[origin].clone();
        Some(SassLine { file, line })
    }
}

/// One difference in the CSS, with the lines of Sass that wrote it. Reports call it a *place*.
pub struct LocatedDifference<'a> {
    pub pair: &'a Pair,
    pub difference: Difference,
    /// The line that wrote it: in the new Sass, or for a removal in the old.
    pub source: Option<SassLine>,
    /// The line that wrote the declaration with which it competes.
    pub rival_source: Option<SassLine>,
    /// The Sass file that holds the selector of its rule.
    pub selector_file: Option<String>,
    /// The line that wrote each of the difference's `leftovers`.
    pub leftover_sources: Vec<Option<SassLine>>,
    /// The edit of the Sass that has been proved to cause it.
    pub edit: Option<Rc<SassEdit>>,
}

impl LocatedDifference<'_> {
    /// Returns whether the rule that differs is written in an installed package, and not in the user's own files.
    pub fn is_in_dependency(&self) -> bool {
        self.selector_file
            .as_ref()
            .is_some_and(|file| is_installed(Path::new(file)))
    }

    /// Returns the CSS that differs: as it is now, or for a removal as it was.
    pub fn css(&self) -> &ReportedCss {
        latest_css(&self.difference)
    }
}

/// Returns a difference's CSS on the new side, or on the old side if it has been removed.
fn latest_css(difference: &Difference) -> &ReportedCss {
    let latest = difference.after.as_ref().or(difference.before.as_ref());
    latest.expect("a difference has CSS on at least one side")
}

/// Finds, through the source maps, the lines of Sass that wrote each difference in a stylesheet's CSS.
/// File names are relative to `cwd`.
pub fn locate<'a>(
    pair: &'a Pair,
    differences: Vec<Difference>,
    cwd: &Path,
) -> Vec<LocatedDifference<'a>> {
    // Reading the source maps is slow, and most stylesheets have no difference.
    if differences.is_empty() {
        return Vec::new();
    }
    let mut old_sass = SassLocator::new(&pair.before, cwd);
    let mut new_sass = SassLocator::new(&pair.after, cwd);
    let mut located = Vec::with_capacity(differences.len());
    for difference in differences {
        let is_removal = difference.after.is_none();
        // Removed CSS exists only on the old side. All other CSS is looked up on the new side.
        let sass = if is_removal {
            &mut old_sass
        } else {
            &mut new_sass
        };
        let css = latest_css(&difference);
        let source = sass.line_at(css.offset);
        let selector_line = sass.line_at(css.rule_offset);

        let competing_css = difference.rival.as_ref();
        let rival_source = competing_css.and_then(|css| new_sass.line_at(css.offset));
        // A leftover is a remaining use, such as `var(--gap)`, of a name whose definition this difference removes.
        let leftovers = difference.leftovers.iter();
        let leftover_sources = leftovers
            .map(|leftover| new_sass.line_at(leftover.used_in.offset))
            .collect();
        located.push(LocatedDifference {
            pair,
            difference,
            source,
            rival_source,
            selector_file: selector_line.map(|line| line.file),
            leftover_sources,
            // The edit that caused the difference is found later, by `blame`.
            edit: None,
        });
    }
    located
}

/// One entry of a report: all differences of one kind that have one cause.
pub struct DiffEntry<'a> {
    pub kind: DifferenceKind,
    /// What has happened to the CSS of the first place. Under one `edit`, other places may have other causes.
    pub cause: &'a Cause,
    /// For whole rules that are added, removed or moved, the Sass file that holds them all.
    pub selector_file: Option<&'a str>,
    /// The edit of the Sass that has caused all its places, if that is proved.
    pub edit: Option<&'a SassEdit>,
    pub places: Vec<&'a LocatedDifference<'a>>,
}

impl<'a> DiffEntry<'a> {
    /// Returns an entry with the kind, the cause and the blamed Sass edit of `place`, but with no places yet.
    fn empty_for(place: &'a LocatedDifference<'a>) -> Self {
        let cause = &place.difference.cause;
        let edit = place.edit.as_deref();
        // "A rule was added, removed or moved" says little, so such places are also grouped by the Sass file that
        // holds the rule. That is not needed if an edit is known to have caused them.
        let is_about_whole_rules =
            matches!(cause, Cause::Rule | Cause::NowBefore | Cause::NowAfter);
        let selector_file = if is_about_whole_rules && edit.is_none() {
            place.selector_file.as_deref()
        } else {
            None
        };
        Self {
            kind: place.difference.kind,
            cause,
            selector_file,
            edit,
            places: Vec::new(),
        }
    }

    /// Returns the key by which places are grouped into this entry: the Sass edit that is proved to cause them,
    /// or else the change in their CSS.
    fn key(&self) -> EntryKey<'a> {
        match self.edit {
            Some(edit) => EntryKey::SassEdit(self.kind, edit),
            None => EntryKey::CssChange(self.kind, self.cause, self.selector_file),
        }
    }

    /// Returns a key that sorts the most surprising entries first. `false` sorts before `true`, so in order of weight:
    ///
    /// 1. Entries in the user's own files come before those in installed packages.
    /// 2. Small entries come before large ones, which are most likely meant.
    /// 3. Unexplained entries come before those that the edit of a variable has caused.
    /// 4. Removals come before other changes.
    /// 5. Fewer places come before more.
    fn rank(&self) -> impl Ord + use<> {
        let is_large = self.places.len() > MOST_PLACES_OF_SMALL_ENTRY;
        let is_explained = self.edit.is_some_and(|edit| edit.variable.is_some());
        let is_removal = self.kind == DifferenceKind::Removed;
        (
            self.is_in_dependencies(),
            is_large,
            is_explained,
            !is_removal,
            self.places.len(),
        )
    }

    /// Returns whether none of the entry's places is in a rule of the user's own files.
    fn is_in_dependencies(&self) -> bool {
        self.places.iter().all(|place| place.is_in_dependency())
    }

    /// Returns the entry's leftovers, each with the line of Sass that wrote it, if that is known.
    /// A leftover is a remaining use of a removed definition, such as `var(--gap)` after `--gap: 1px` has gone.
    pub fn leftovers(&self) -> impl Iterator<Item = (&'a Leftover, Option<&'a SassLine>)> {
        self.places.iter().copied().flat_map(|place| {
            let lines = place.leftover_sources.iter().map(Option::as_ref);
            place.difference.leftovers.iter().zip(lines)
        })
    }
}

/// What decides whether two differences belong in one entry.
#[derive(PartialEq, Eq, Hash)]
enum EntryKey<'a> {
    /// One edit of the Sass has caused them.
    SassEdit(DifferenceKind, &'a SassEdit),
    /// The same thing has happened to their CSS, and for whole rules in the same Sass file.
    CssChange(DifferenceKind, &'a Cause, Option<&'a str>),
}

/// Groups differences into the entries of a report, with the most surprising entry first.
pub fn group_by_cause<'a>(
    places: impl Iterator<Item = &'a LocatedDifference<'a>>,
) -> Vec<DiffEntry<'a>> {
    let mut entries = Vec::new();
    let mut index_by_key = HashMap::new();
    for place in places {
        let new_entry = DiffEntry::empty_for(place);
        let index = *index_by_key.entry(new_entry.key()).or_insert(entries.len());
        let is_first_with_key = index == entries.len();
        if is_first_with_key {
            entries.push(new_entry);
        }
        entries[index].places.push(place);
    }
    for entry in &mut entries {
        // A report shows only the first few places. So those in the user's own files go first, and among them those
        // that name a rival, which say the most. `false` sorts before `true`.
        entry.places.sort_by_cached_key(|place| {
            (place.is_in_dependency(), place.difference.rival.is_none())
        });
    }
    entries.sort_by_cached_key(DiffEntry::rank);
    entries
}

/// The entries of a report that has no room for all.
#[derive(Default)]
pub struct LimitedEntries<'a> {
    pub shown: Vec<DiffEntry<'a>>,
    pub hidden: Vec<DiffEntry<'a>>,
}

/// Splits `entries` into at most `limit` to show, and the rest to hide. Both lists keep the original order.
///
/// Entries in the user's own files have priority over those in installed packages. Next, removals have priority.
pub fn limit_entries(entries: Vec<DiffEntry>, limit: usize) -> LimitedEntries {
    let mut positions: Vec<usize> = (0..entries.len()).collect();
    // Sort by priority. `false` sorts before `true`.
    positions.sort_by_cached_key(|&position| {
        let entry = &entries[position];
        (
            entry.is_in_dependencies(),
            entry.kind != DifferenceKind::Removed,
        )
    });
    let shown_positions: HashSet<usize> = positions.into_iter().take(limit).collect();

    let mut limited = LimitedEntries::default();
    for (position, entry) in entries.into_iter().enumerate() {
        if shown_positions.contains(&position) {
            limited.shown.push(entry);
        } else {
            limited.hidden.push(entry);
        }
    }
    limited
}
