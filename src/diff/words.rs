//! What every report says, whatever marks it puts round users' text.

use std::collections::BTreeSet;

use super::entries::{DiffEntry, LocatedDifference, SassLine, group_by_cause};
use super::{Compared, Status};
use crate::cascade::{Cause, Difference, Kind, Leftover, Spot, with_hex};
use crate::report::{against, count, cut, visible};

/// Of an entry, unless the user asks for all.
pub const MOST_PLACES: usize = 3;

/// The stylesheets that have the same two sides.
pub struct Section<'a> {
    pub sides: String,
    pub stylesheets: Vec<&'a Compared<'a>>,
}

pub fn sections<'a>(all: &'a [Compared<'a>]) -> Vec<Section<'a>> {
    let mut sections = Vec::<Section>::new();
    for compared in all {
        let sides = format!(
            "{} → {}",
            compared.pair.before.title, compared.pair.after.title
        );
        match sections.iter_mut().find(|it| it.sides == sides) {
            Some(section) => section.stylesheets.push(compared),
            None => sections.push(Section {
                sides,
                stylesheets: vec![compared],
            }),
        }
    }
    sections
}

impl Section<'_> {
    pub fn entries(&self) -> Vec<DiffEntry<'_>> {
        group_by_cause(self.stylesheets.iter().flat_map(|it| &it.places))
    }

    /// Each cause once, and what to do.
    pub fn unsure(&self, advice: &str) -> Option<String> {
        let unsure = self
            .stylesheets
            .iter()
            .filter(|it| it.status == Status::Unsure);
        let causes: BTreeSet<_> = unsure.flat_map(|it| &it.pair.before.unsure).collect();
        let lines: String = causes
            .iter()
            .map(|it| format!("\n  {}", visible(it)))
            .collect();
        (!causes.is_empty()).then(|| format!("The old side cannot be known:{lines}\n{advice}"))
    }

    pub fn forgiven(&self) -> Option<String> {
        let mut totals = self.stylesheets.first()?.forgiven.counts();
        for counts in self.stylesheets[1..].iter().map(|it| it.forgiven.counts()) {
            totals
                .iter_mut()
                .zip(counts)
                .for_each(|(total, (more, ..))| total.0 += more);
        }
        let words = totals
            .iter()
            .filter(|it| it.0 > 0)
            .map(|&(number, one, several)| {
                format!("{number} {}", if number == 1 { one } else { several })
            });
        Some(words.collect::<Vec<_>>().join(", "))
            .filter(|it| !it.is_empty())
            .map(|it| format!("Forgiven: {it}."))
    }

    /// A place as its Sass and its CSS. With `is_whole`, a long value is not cut.
    pub fn line(&self, place: &LocatedDifference, is_whole: bool) -> String {
        let difference = &place.difference;
        let value = |spot: &Spot, other: Option<&Spot>| match other {
            _ if is_whole => visible(&with_hex(&spot.value)),
            Some(other) => against(&with_hex(&spot.value), &with_hex(&other.value), false),
            None => cut(&with_hex(&spot.value)),
        };
        let (spot, mut shown) = (
            place.spot(),
            value(place.spot(), difference.before.as_ref()),
        );
        if let (Some(before), Cause::Rounding | Cause::Layers, Kind::Changed) =
            (&difference.before, &difference.cause, difference.kind)
        {
            shown = format!("{} → {shown}", value(before, Some(spot)));
        }
        let mut line = at(place.source.as_ref()) + &css(spot, &shown, is_whole);
        if self.stylesheets.len() > 1 {
            line.push_str(&format!("  (in {})", visible(&place.pair.file)));
        }
        if let Some(rival) = &difference.rival {
            let word = relation(difference);
            line.push_str(&format!(
                "\n  {word} {}{}",
                at(place.rival_source.as_ref()),
                css(rival, &value(rival, None), is_whole)
            ));
        }
        line
    }

    /// The lines on what still refers to a name that the entry takes away.
    pub fn leftovers(&self, entry: &DiffEntry, most: usize, is_whole: bool) -> Vec<String> {
        let line = |(Leftover { name, spot }, source): (&Leftover, _)| {
            format!(
                "{} is gone, but used at {}{}",
                visible(name),
                at(source),
                css(spot, &cut(&spot.value), is_whole)
            )
        };
        let more = entry.leftovers().count().saturating_sub(most);
        entry
            .leftovers()
            .take(most)
            .map(line)
            .chain((more > 0).then(|| format!("and {}", count(more, "more such use"))))
            .collect()
    }
}

/// That of a difference to its rival.
pub fn relation(difference: &Difference) -> &'static str {
    match difference.beats_rival {
        Some(true) => "now beats",
        Some(false) => "now loses to",
        None if difference.cause == Cause::NowBefore => "now before",
        None => "now after",
    }
}

fn at(source: Option<&SassLine>) -> String {
    source
        .map(|it| format!("{}:{}  ", visible(&it.file), it.line))
        .unwrap_or_default()
}

fn css(spot: &Spot, value: &str, is_whole: bool) -> String {
    let short = |text: &String| if is_whole { visible(text) } else { cut(text) };
    let outer: String = spot
        .at_rules
        .iter()
        .map(|it| format!("{} › ", short(it)))
        .collect();
    match spot.selector.is_empty() {
        true if spot.property.is_empty() => format!("{outer}{value}"),
        true => format!("{outer}{} {value}", short(&spot.property)),
        false => format!(
            "{outer}{} {{ {}: {value} }}",
            short(&spot.selector),
            short(&spot.property)
        ),
    }
}

fn size(bytes: Option<usize>) -> String {
    let digits = bytes.unwrap_or(0).to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .flat_map(str::from_utf8)
        .collect();
    groups.join(",")
}

/// A stylesheet's counts and sizes.
pub fn outcome(compared: &Compared) -> String {
    let sides = [&compared.pair.before, &compared.pair.after];
    let bytes = sides
        .map(|it| size(it.compiled.css.as_ref().map(String::len)))
        .join(" → ");
    let gzipped = sides.map(|it| size(it.gzip_bytes)).join(" → ");
    let counts = compared
        .counts()
        .into_iter()
        .filter(|kind| kind.count > 0)
        .map(|kind| format!("{} {}", kind.count, kind.word));
    let words = match compared.status {
        Status::Error => return "does not compile".to_owned(),
        Status::Same if compared.run_has_no_css => "writes no CSS".to_owned(),
        Status::Same => "the same".to_owned(),
        Status::New => "a new stylesheet".to_owned(),
        Status::Deleted => "a deleted stylesheet".to_owned(),
        Status::Unsure => ["unsure".to_owned()]
            .into_iter()
            .chain(counts)
            .collect::<Vec<_>>()
            .join(", "),
        Status::Differs => counts.collect::<Vec<_>>().join(", "),
    };
    format!("{words} ({bytes} bytes), {gzipped} gzipped")
}
