//! What every report says, whatever marks it puts round users' text.

use std::collections::{BTreeSet, HashSet};

use super::entries::{Group, Place, Source, entries};
use super::{Compared, Status};
use crate::cascade::{Cause, Kind, Spot};
use crate::report::{against, count, cut, visible};

/// Of an entry, unless the user asks for all.
pub const MOST_PLACES: usize = 3;

/// Marks users' text as such.
pub type Code<'a> = &'a dyn Fn(&str) -> String;

/// The stylesheets that have the same two sides.
pub struct Section<'a> {
    pub sides: String,
    pub stylesheets: Vec<&'a Compared<'a>>,
}

pub fn sections<'a>(all: &'a [Compared<'a>]) -> Vec<Section<'a>> {
    let mut sections = Vec::<Section>::new();
    for compared in all {
        let sides = format!("{} → {}", compared.pair.before.title, compared.pair.after.title);
        match sections.iter_mut().find(|it| it.sides == sides) {
            Some(section) => section.stylesheets.push(compared),
            None => sections.push(Section { sides, stylesheets: vec![compared] }),
        }
    }
    sections
}

impl Section<'_> {
    pub fn entries(&self) -> Vec<Group<'_>> {
        entries(self.stylesheets.iter().flat_map(|it| &it.places))
    }

    /// Each cause once, and what to do.
    pub fn unsure(&self, advice: &str) -> Option<String> {
        let unsure = self.stylesheets.iter().filter(|it| it.status == Status::Unsure);
        let causes: BTreeSet<_> = unsure.flat_map(|it| &it.pair.before.unsure).collect();
        let lines: String = causes.iter().map(|it| format!("\n  {}", visible(it))).collect();
        (!causes.is_empty()).then(|| format!("The old side cannot be known:{lines}\n{advice}"))
    }

    pub fn forgiven(&self) -> Option<String> {
        let mut totals = self.stylesheets.first()?.forgiven.counts();
        for counts in self.stylesheets[1..].iter().map(|it| it.forgiven.counts()) {
            totals.iter_mut().zip(counts).for_each(|(total, (more, ..))| total.0 += more);
        }
        let words = totals
            .iter()
            .filter(|it| it.0 > 0)
            .map(|&(number, one, several)| format!("{number} {}", if number == 1 { one } else { several }));
        Some(words.collect::<Vec<_>>().join(", "))
            .filter(|it| !it.is_empty())
            .map(|it| format!("Forgiven: {it}."))
    }

    /// A place as its Sass and its CSS. With `is_whole`, a long value is not cut.
    pub fn line(&self, place: &Place, is_whole: bool) -> String {
        let difference = &place.difference;
        let value = |spot: &Spot, other: Option<&Spot>| match other {
            _ if is_whole => visible(&spot.value),
            Some(other) => against(&spot.value, &other.value, false),
            None => cut(&spot.value),
        };
        let (spot, mut shown) = (place.spot(), value(place.spot(), difference.before.as_ref()));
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
            let word = if difference.cause == Cause::NowBefore { "now before" } else { "now after" };
            line.push_str(&format!(
                "\n  {word} {}{}",
                at(place.rival_source.as_ref()),
                css(rival, &value(rival, None), is_whole)
            ));
        }
        line
    }
}

fn at(source: Option<&Source>) -> String {
    source.map(|it| format!("{}:{}  ", visible(&it.file), it.line)).unwrap_or_default()
}

fn css(spot: &Spot, value: &str, is_whole: bool) -> String {
    let short = |text: &String| if is_whole { visible(text) } else { cut(text) };
    let outer: String = spot.at_rules.iter().map(|it| format!("{} › ", short(it))).collect();
    match spot.selector.is_empty() {
        true if spot.property.is_empty() => format!("{outer}{value}"),
        true => format!("{outer}{} {value}", short(&spot.property)),
        false => format!("{outer}{} {{ {}: {value} }}", short(&spot.selector), short(&spot.property)),
    }
}

pub fn title(Group { kind, cause, home, places }: &Group, code: Code) -> String {
    let verb = if *kind == Kind::Added { "Added" } else { "Removed" };
    let in_home = |word: &str| home.map(|it| format!(" {word} {}", code(&visible(it)))).unwrap_or_default();
    let replaced = |(old, new): &(String, String)| match (old.is_empty(), new.is_empty()) {
        (true, _) => format!("{} added", code(&cut(new))),
        (_, true) => format!("{} removed", code(&cut(old))),
        _ => format!("{} to {}", code(&against(old, new, false)), code(&against(new, old, false))),
    };
    let what = match cause {
        Cause::Replaced(pairs) => pairs.iter().map(replaced).collect::<Vec<_>>().join(", "),
        Cause::Rounding => "A colour rounds another way, by one 8-bit step at most,".to_owned(),
        Cause::Declaration(text) | Cause::AtRule(text) => format!("{verb} {}", code(&cut(text))),
        Cause::Rule => {
            let rules: HashSet<_> = places.iter().map(|it| (&it.pair.file, it.spot().rule_offset)).collect();
            let declarations = count(places.len(), "declaration");
            return format!("{verb} {} with {declarations}{}", count(rules.len(), "rule"), in_home("from"));
        }
        Cause::SharedRule(risky_selectors) => {
            format!(
                "Joins or leaves a rule with {}, which a browser drops whole if it lacks that,",
                code(&cut(risky_selectors))
            )
        }
        Cause::NowBefore => format!("CSS{} moved up, past what it competes with,", in_home("from")),
        Cause::NowAfter => format!("CSS{} moved down, past what it competes with,", in_home("from")),
        Cause::Layers => return "The layers or their order changed".to_owned(),
        Cause::Reach => return "A directive or an unknown at-rule now reaches other CSS".to_owned(),
        Cause::Position(why) => return format!("Rules moved, and with {why} in the CSS any move may count"),
    };
    format!("{what} in {}", count(places.len(), "place"))
}

fn size(bytes: Option<usize>) -> String {
    let digits = bytes.unwrap_or(0).to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().flat_map(str::from_utf8).collect();
    groups.join(",")
}

/// A stylesheet's counts and sizes.
pub fn outcome(compared: &Compared) -> String {
    let sides = [&compared.pair.before, &compared.pair.after];
    let bytes = sides.map(|it| size(it.compiled.css.as_ref().map(String::len))).join(" → ");
    let gzipped = sides.map(|it| size(it.gzip_bytes)).join(" → ");
    let counts =
        compared.counts().into_iter().filter(|it| it.0 > 0).map(|(number, word)| format!("{number} {word}"));
    let words = match compared.status {
        Status::Error => return "does not compile".to_owned(),
        Status::Same => "the same".to_owned(),
        Status::New => "a new stylesheet".to_owned(),
        Status::Deleted => "a deleted stylesheet".to_owned(),
        Status::Unsure => ["unsure".to_owned()].into_iter().chain(counts).collect::<Vec<_>>().join(", "),
        Status::Differs => counts.collect::<Vec<_>>().join(", "),
    };
    format!("{words} ({bytes} bytes), {gzipped} gzipped")
}
