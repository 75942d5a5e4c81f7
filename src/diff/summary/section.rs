//! The sections of a report on `--diff`, and the lines in which a section lists what has changed.
//!
//! An *entry* is all the differences that have one cause, and a *place* is one of those differences.
//! A stylesheet is compiled on two *sides*, the old and the new, which its `pair` holds as `before` and `after`.
//! A `Length` says how much room the text of a line may take.

use std::collections::BTreeSet;

use super::wording::{Length, leftover_line, place_line, rival_line};
use crate::diff::entries::{DiffEntry, group_by_cause};
use crate::diff::{Compared, DiffStatus};
use crate::report::{count, visible};

/// How many places of an entry are listed, unless the user asks for all.
pub const USUAL_PLACE_COUNT: usize = 3;

/// The stylesheets that have the same two sides. A run has several sections if it has several engines.
pub struct Section<'a> {
    /// The titles of the two sides, as in `HEAD → the working tree`.
    pub sides: String,
    /// There is at least one.
    pub stylesheets: Vec<&'a Compared<'a>>,
}

/// Groups `stylesheets` into one section for each heading, such as `HEAD → the working tree`.
/// The sections come in the order of their first stylesheets.
pub fn sections<'a>(stylesheets: &'a [Compared<'a>]) -> Vec<Section<'a>> {
    let mut sections: Vec<Section> = Vec::new();
    for stylesheet in stylesheets {
        let pair = stylesheet.pair;
        let sides = format!("{} → {}", pair.before.title, pair.after.title);
        match sections.iter_mut().find(|section| section.sides == sides) {
            Some(section) => section.stylesheets.push(stylesheet),
            None => sections.push(Section {
                sides,
                stylesheets: vec![stylesheet],
            }),
        }
    }
    sections
}

impl Section<'_> {
    /// Returns the differences of all the section's stylesheets, grouped by their causes.
    pub fn entries(&self) -> Vec<DiffEntry<'_>> {
        let stylesheets = self.stylesheets.iter();
        group_by_cause(stylesheets.flat_map(|stylesheet| &stylesheet.places))
    }

    /// Lists each reason why the old CSS that we compiled may not be what the old commit really gave, such as a
    /// package that has changed since. `advice` on what to do follows the list.
    ///
    /// Returns `None` if no stylesheet has such a doubt.
    pub fn unsure_paragraph(&self, advice: &str) -> Option<String> {
        let mut reasons = BTreeSet::new();
        for stylesheet in &self.stylesheets {
            if stylesheet.status == DiffStatus::Unsure {
                reasons.extend(&stylesheet.pair.before.unsure);
            }
        }
        if reasons.is_empty() {
            return None;
        }
        let mut paragraph = "The old side cannot be known:\n".to_owned();
        for reason in reasons {
            paragraph += &format!("  {}\n", visible(reason));
        }
        Some(paragraph + advice)
    }

    /// Counts the differences that have no effect, as in `Forgiven: 2 comments, 1 spelling.`
    ///
    /// Returns `None` if there are none.
    pub fn forgiven_sentence(&self) -> Option<String> {
        // Every stylesheet counts the same kinds, in the same order.
        let kinds = self.stylesheets.first()?.forgiven.counts();
        let mut phrases = Vec::new();
        for (kind_index, kind) in kinds.into_iter().enumerate() {
            let mut total = 0;
            for stylesheet in &self.stylesheets {
                total += stylesheet.forgiven.counts()[kind_index].count;
            }
            match total {
                // A kind that never occurs is not mentioned.
                0 => {}
                1 => phrases.push(format!("1 {}", kind.singular)),
                _ => phrases.push(format!("{total} {}", kind.plural)),
            }
        }
        if phrases.is_empty() {
            return None;
        }
        Some(format!("Forgiven: {}.", phrases.join(", ")))
    }

    /// Describes the first `limit` places of `entry`, each by its line of Sass and its CSS.
    ///
    /// A place that competes with another declaration has a second line, which shows that declaration.
    pub fn place_lines(&self, entry: &DiffEntry, limit: usize, length: Length) -> Vec<String> {
        let mut lines = Vec::new();
        for place in entry.places.iter().take(limit) {
            let mut line = place_line(place, length);
            if self.stylesheets.len() > 1 {
                line += &format!("  (in {})", visible(&place.pair.file));
            }
            lines.push(line);
            if let Some(rival) = rival_line(place, length) {
                lines.push(format!("  {rival}"));
            }
        }
        lines
    }
}

/// Returns `and 4 more` if `entry` has more than `limit` places.
pub fn more_places_line(entry: &DiffEntry, limit: usize) -> Option<String> {
    if entry.places.len() <= limit {
        return None;
    }
    Some(format!("and {} more", entry.places.len() - limit))
}

/// Returns a line for each of the first `limit` leftovers of `entry`, and a line that counts the others.
/// A leftover is a remaining use of a removed definition, such as `var(--gap)` after `--gap: 1px` has gone.
pub fn leftover_lines(entry: &DiffEntry, limit: usize, length: Length) -> Vec<String> {
    let mut lines = Vec::new();
    for (leftover, sass_line) in entry.leftovers().take(limit) {
        lines.push(leftover_line(leftover, sass_line, length));
    }
    let unlisted_count = entry.leftovers().count() - lines.len();
    if unlisted_count > 0 {
        lines.push(format!("and {}", count(unlisted_count, "more such use")));
    }
    lines
}
