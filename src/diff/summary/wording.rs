//! Words one difference in the CSS, or the outcome of one stylesheet, the same way for every reporter.
//!
//! A *place* is one difference in the CSS, and an *entry* of the report is all the places that have one cause. A
//! *rival* is a declaration that the differing one competes with in the cascade.
//!
//! `length` says whether a long text is shown whole, or cut to fit a line. `visible` spells out invisible characters.

use crate::cascade::{Cause, Difference, DifferenceKind, Leftover, ReportedCss, with_hex};
use crate::diff::entries::{LocatedDifference, SassLine};
use crate::diff::{Compared, DiffStatus, NamedSide};
use crate::report::{cut, cut_at_difference, visible};

/// How much of a long selector or value is shown.
#[derive(Clone, Copy)]
pub enum Length {
    Whole,
    /// As much as fits on a line.
    Cut,
}

impl Length {
    /// Returns `text` at this length, with its invisible characters spelt out.
    fn show(self, text: &str) -> String {
        match self {
            Self::Whole => visible(text),
            Self::Cut => cut(text),
        }
    }
}

/// Describes one difference by its line of Sass and its CSS, as in `a.scss:2  .a { top: 1px }`.
pub fn place_line(place: &LocatedDifference, length: Length) -> String {
    let Difference {
        kind,
        cause,
        before,
        ..
    } = &place.difference;
    let css = place.css();
    let mut value = value_text(css, before.as_ref(), length);

    // The title of an entry usually gives the old value, but for these causes it does not.
    let title_lacks_old_value =
        *kind == DifferenceKind::Changed && matches!(cause, Cause::Rounding | Cause::Layers);
    if title_lacks_old_value && let Some(old_css) = before {
        let old_value = value_text(old_css, Some(css), length);
        value = format!("{old_value} → {value}");
    }
    let file_and_line = line_prefix(place.source.as_ref());
    file_and_line + &css_text(css, &value, length)
}

/// Describes the declaration that a difference competes with, as in `now beats a.scss:5  .b { top: 0 }`.
///
/// Returns `None` if it competes with none.
pub fn rival_line(place: &LocatedDifference, length: Length) -> Option<String> {
    let rival = place.difference.rival.as_ref()?;
    let relation = relation_to_rival(&place.difference);
    let prefix = line_prefix(place.rival_source.as_ref());
    let no_other_version = None;
    let value = value_text(rival, no_other_version, length);
    let css = css_text(rival, &value, length);
    Some(format!("{relation} {prefix}{css}"))
}

/// Says how a moved declaration now stands to the one that it competes with, such as `now beats`.
pub fn relation_to_rival(difference: &Difference) -> &'static str {
    // The winner is known only if the declaration has changed its `@layer`. Otherwise we just give the new order.
    match difference.beats_rival {
        Some(true) => "now beats",
        Some(false) => "now loses to",
        None if difference.cause == Cause::NowBefore => "now before",
        None => "now after",
    }
}

/// Describes a use of a name that is no longer defined: `--a is gone, but used at a.scss:2  .a { … }`.
pub fn leftover_line(leftover: &Leftover, sass_line: Option<&SassLine>, length: Length) -> String {
    let name = visible(&leftover.name);
    let declaration = &leftover.used_in;
    let short_value = cut(&declaration.value);
    let css = css_text(declaration, &short_value, length);
    let position = line_prefix(sass_line);
    format!("{name} is gone, but used at {position}{css}")
}

/// Returns the value of `css` for display, with a hex code after each colour that is written in percentages.
///
/// `other_side` is the same declaration in the other version of the CSS. If the value must be cut, the part
/// in which the two differ is kept.
fn value_text(css: &ReportedCss, other_side: Option<&ReportedCss>, length: Length) -> String {
    let value = with_hex(&css.value);
    match (length, other_side) {
        (Length::Cut, Some(other_css)) => cut_at_difference(&value, &with_hex(&other_css.value)),
        _ => length.show(&value),
    }
}

/// Returns `a.scss:2` and two spaces, to stand before some CSS. It is empty if the line is not known.
fn line_prefix(sass_line: Option<&SassLine>) -> String {
    match sass_line {
        Some(SassLine { file, line }) => format!("{}:{line}  ", visible(file)),
        None => String::new(),
    }
}

/// Writes `css` on one line, with `value` as its value: `@media print › .a { top: 0 }`.
fn css_text(css: &ReportedCss, value: &str, length: Length) -> String {
    let mut at_rules = String::new();
    for at_rule in &css.at_rules {
        at_rules += &format!("{} › ", length.show(at_rule));
    }
    let selector = length.show(&css.selector);
    let property = length.show(&css.property);
    if !selector.is_empty() {
        format!("{at_rules}{selector} {{ {property}: {value} }}")
    } else if !property.is_empty() {
        // An at-rule has no selector. Its `property` is the text before its block.
        format!("{at_rules}{property} {value}")
    } else {
        // It has no name either, so its value is all of its text.
        format!("{at_rules}{value}")
    }
}

/// Sums up one stylesheet, as in `1 added, 2 changed (1,200 → 1,250 bytes), 300 → 310 gzipped`.
pub fn outcome(stylesheet: &Compared) -> String {
    let mut counts = Vec::new();
    for kind in stylesheet.counts() {
        if kind.count > 0 {
            counts.push(format!("{} {}", kind.count, kind.word));
        }
    }
    let status = match stylesheet.status {
        DiffStatus::Error => return "does not compile".to_owned(),
        // If no stylesheet of the whole run writes any CSS, "the same" would prove nothing.
        DiffStatus::Same if stylesheet.run_has_no_css => "writes no CSS".to_owned(),
        DiffStatus::Same => "the same".to_owned(),
        DiffStatus::New => "a new stylesheet".to_owned(),
        DiffStatus::Deleted => "a deleted stylesheet".to_owned(),
        DiffStatus::Unsure if counts.is_empty() => "unsure".to_owned(),
        DiffStatus::Unsure => format!("unsure, {}", counts.join(", ")),
        DiffStatus::Differs => counts.join(", "),
    };

    let pair = stylesheet.pair;
    let bytes = size_change(css_bytes(&pair.before), css_bytes(&pair.after));
    let gzipped = size_change(pair.before.gzip_bytes, pair.after.gzip_bytes);
    format!("{status} ({bytes} bytes), {gzipped} gzipped")
}

/// Returns the size of a side's CSS, or `None` if the side has no CSS.
pub fn css_bytes(side: &NamedSide) -> Option<usize> {
    side.compiled.css.as_ref().map(String::len)
}

/// Returns two sizes as `1,200 → 1,250`. A side that has no size is shown as 0.
fn size_change(old_bytes: Option<usize>, new_bytes: Option<usize>) -> String {
    let old = with_thousands_separators(old_bytes.unwrap_or(0));
    let new = with_thousands_separators(new_bytes.unwrap_or(0));
    format!("{old} → {new}")
}

/// Writes `number` with a comma before each group of three digits: 1234567 gives `1,234,567`.
fn with_thousands_separators(number: usize) -> String {
    if number < 1000 {
        return number.to_string();
    }
    format!(
        "{},{:03}",
        with_thousands_separators(number / 1000),
        number % 1000
    )
}
