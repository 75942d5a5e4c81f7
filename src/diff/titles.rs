//! The line that says what an entry's places have in common. It claims no more than is so.

use std::collections::{BTreeSet, HashSet};

use super::entries::{DiffEntry, LocatedDifference};
use super::sass_edits::SassEdit;
use crate::cascade::{Cause, Kind, is_name_character, with_hex};
use crate::report::{against, count, cut, visible};

/// With more, a rename of some names with a prefix gives their count.
const MOST_NAMES: usize = 3;

/// Marks users' text as such.
pub type Code<'a> = &'a dyn Fn(&str) -> String;

fn replaced(old: &str, new: &str, code: Code) -> String {
    let (old, new) = (with_hex(old), with_hex(new));
    match (old.is_empty(), new.is_empty()) {
        (true, _) => format!("{} added", code(&cut(&new))),
        (_, true) => format!("{} removed", code(&cut(&old))),
        _ => format!(
            "{} to {}",
            code(&against(&old, &new, false)),
            code(&against(&new, &old, false))
        ),
    }
}

fn names_with<'a>(prefix: &'a str, text: &'a str) -> impl Iterator<Item = &'a str> {
    let starts = text
        .match_indices(prefix)
        .map(|it| it.0)
        .filter(move |&at| prefix.starts_with('.') || !text[..at].ends_with(is_name_character));
    starts.map(move |at| {
        &text[at..text.len()
            - text[at + prefix.len()..]
                .trim_start_matches(is_name_character)
                .len()]
    })
}

/// A prefix stands for all names that have it.
fn renamed((old, new): &(String, String), places: &[&LocatedDifference], code: Code) -> String {
    let prefixes = old
        .strip_suffix("-…")
        .zip(new.strip_suffix("-…"))
        .filter(|it| it.0.starts_with(['.', '-']));
    let Some((from, to)) = prefixes.map(|(from, to)| (format!("{from}-"), format!("{to}-"))) else {
        return replaced(old, new, code);
    };
    let spots = places.iter().filter_map(|it| {
        it.difference
            .before
            .as_ref()
            .zip(it.difference.after.as_ref())
    });
    let texts = spots.flat_map(|(one, other)| {
        [
            (&one.selector, &other.selector),
            (&one.property, &other.property),
            (&one.value, &other.value),
        ]
    });
    let is_gone = |name: &str, after: &str| after.contains(&name.replacen(&from, &to, 1));
    let changed: BTreeSet<_> = texts
        .flat_map(|(before, after)| {
            names_with(&from, before)
                .filter(|it| is_gone(it, after))
                .collect::<Vec<_>>()
        })
        .collect();
    let mut stylesheets: Vec<_> = places
        .iter()
        .filter_map(|it| it.pair.after.compiled.css.as_deref())
        .collect();
    stylesheets.dedup_by_key(|it| it.as_ptr());
    let still_there = stylesheets
        .iter()
        .flat_map(|css| names_with(&from, css))
        .filter(|it| !it.starts_with(&to) || from.starts_with(&to));
    let kept: HashSet<_> = still_there.filter(|it| !changed.contains(it)).collect();
    match changed.len() {
        count if kept.is_empty() || count == 0 => replaced(old, new, code),
        ..=MOST_NAMES => changed
            .iter()
            .map(|it| replaced(it, &it.replacen(&from, &to, 1), code))
            .collect::<Vec<_>>()
            .join(", "),
        count => format!(
            "{}, for {count} of {} such names,",
            replaced(old, new, code),
            count + kept.len()
        ),
    }
}

fn of_edit(
    SassEdit {
        file,
        line,
        variable,
        is_whole,
        old,
        new,
    }: &SassEdit,
    code: Code,
) -> String {
    let what = match variable.as_ref().map(|it| code(&cut(it))) {
        None => replaced(old, new, code),
        Some(name) if !is_whole => format!("In {name}, {}", replaced(old, new, code)),
        Some(name) if old.is_empty() => format!("{name} set to {}", code(&cut(new))),
        Some(name) if new.is_empty() => format!("{name} no longer set to {}", code(&cut(old))),
        Some(name) => format!("{name} from {}", replaced(old, new, code)),
    };
    format!("{what} ({})", code(&format!("{}:{line}", visible(file))))
}

pub fn title(
    DiffEntry {
        kind,
        cause,
        home,
        edit,
        places,
    }: &DiffEntry,
    code: Code,
) -> String {
    let verb = if *kind == Kind::Added {
        "Added"
    } else {
        "Removed"
    };
    let in_home = |word: &str| {
        home.map(|it| format!(" {word} {}", code(&visible(it))))
            .unwrap_or_default()
    };
    if let Some(edit) = edit {
        let effect = match kind {
            Kind::Added => format!("adds {}", count(places.len(), "declaration")),
            Kind::Removed => format!("removes {}", count(places.len(), "declaration")),
            _ => count(places.len(), "place"),
        };
        return format!("{}: {effect}", of_edit(edit, code));
    }
    let what = match cause {
        Cause::Replaced(pairs) => pairs
            .iter()
            .map(|it| renamed(it, places, code))
            .collect::<Vec<_>>()
            .join(", "),
        Cause::Rounding => "A colour rounds another way, by one 8-bit step at most,".to_owned(),
        Cause::Declaration(text) | Cause::AtRule(text) => {
            format!("{verb} {}", code(&cut(&with_hex(text))))
        }
        Cause::Rule => {
            let rules: HashSet<_> = places
                .iter()
                .map(|it| (&it.pair.file, it.spot().rule_offset))
                .collect();
            let declarations = count(places.len(), "declaration");
            return format!(
                "{verb} {} with {declarations}{}",
                count(rules.len(), "rule"),
                in_home("from")
            );
        }
        Cause::SharedRule(risky_selectors) => {
            format!(
                "Joins or leaves a rule with {}, which a browser drops whole if it lacks that,",
                code(&cut(risky_selectors))
            )
        }
        Cause::NowBefore => format!(
            "CSS{} moved up, past what it competes with,",
            in_home("from")
        ),
        Cause::NowAfter => format!(
            "CSS{} moved down, past what it competes with,",
            in_home("from")
        ),
        Cause::Layers => return "The layers or their order changed".to_owned(),
        Cause::Reach => {
            return "A directive or an unknown at-rule now reaches other CSS".to_owned();
        }
        Cause::Position(why) => {
            return format!("Rules moved, and with {why} in the CSS any move may count");
        }
    };
    format!("{what} in {}", count(places.len(), "place"))
}
