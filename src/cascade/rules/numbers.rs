//! Decides which spellings of a number count as the same when two stylesheets are compared. Each number gets a key: a
//! text that is equal for all those spellings, such as `.50px` and `0.5px`.
//!
//! Two numbers are the same if their values and units are, with three exceptions:
//! - `1.0` is `1` only in a property that never takes an integer.
//! - `-0` is `0` only in such a property, and only outside a function.
//! - The tool rtlcss flips some values for right-to-left languages by editing their text. There, only leading zeros
//!   and the trailing zeros of a fraction are ignored, since it reads no other forms.

use crate::css::number_length;

/// Separates the value in a key from its unit.
const UNIT_MARK: char = '\u{1}';
/// Stands as the unit in the key of a number such as `1.0`, which is whole but is not an integer to CSS.
const NOT_AN_INTEGER: &str = ".";

/// The facts about a property that decide which spellings of a number are the same in it.
#[derive(Clone, Copy, Default)]
pub struct NumberRules {
    /// Whether we know that no part of its value has to be an integer.
    pub never_takes_integers: bool,
    /// Whether rtlcss mirrors it by doing sums on the text of its value.
    pub is_flipped_by_rtlcss: bool,
}

/// Whether a number stands inside brackets, such as those of `calc()`.
#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    TopLevel,
    InBrackets,
}

/// Returns a key that is equal for all spellings of a number: its value, the separator `UNIT_MARK`, and its unit.
/// Returns `None` if `written` does not start with a number.
///
/// `written` is the whole token, such as `+.50px`, and `unit` is its unit without escapes. `rules` describe the
/// property that has the number, and `nesting` says whether it stands inside a function.
pub fn key(written: &str, unit: &str, rules: NumberRules, nesting: Nesting) -> Option<String> {
    let sign_length = usize::from(written.starts_with(['+', '-']));
    let unsigned_length = number_length(&written[sign_length..]);
    let number_text = &written[..sign_length + unsigned_length];
    let mut value: f64 = number_text.parse().ok()?;
    let has_exponent = number_text.contains(['e', 'E']);

    // rtlcss flips a sign by editing the text, so `1e1`, `+1` and a zero keep their spelling in the key.
    let rtlcss_may_misread = has_exponent || number_text.starts_with('+') || value == 0.0;
    if rules.is_flipped_by_rtlcss && rtlcss_may_misread {
        return Some(format!("{number_text}{UNIT_MARK}{unit}"));
    }
    // `-0` becomes `0`, but not inside `calc()`, where the sign of a zero shows when something is divided by it.
    if value == 0.0 && rules.never_takes_integers && nesting == Nesting::TopLevel {
        value = value.abs();
    }
    // `order: 1.0` is invalid where `order: 1` is valid, so the two need different keys.
    let is_whole_but_written_as_float =
        unit.is_empty() && value.fract() == 0.0 && (has_exponent || number_text.contains('.'));
    let may_need_integer = !rules.never_takes_integers;
    if is_whole_but_written_as_float && may_need_integer {
        return Some(format!("{value}{UNIT_MARK}{NOT_AN_INTEGER}"));
    }
    Some(format!("{value}{UNIT_MARK}{unit}"))
}

/// A number with its unit, which may be empty.
pub struct Quantity<'a> {
    pub value: f64,
    pub unit: &'a str,
}

/// Reads a number back from its key, which is its value and its unit with `UNIT_MARK` between them.
/// Returns `None` for the key of any other kind of token.
pub fn parse_key(key: &str) -> Option<Quantity<'_>> {
    let (number_text, unit) = key.split_once(UNIT_MARK)?;
    Some(Quantity {
        value: number_text.parse().ok()?,
        unit,
    })
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn a_number_is_its_value_unless_its_text_is_read() {
        same(
            r#"
            a { top: «0.5px|+.50px»; opacity: «1|1.0» }
            a { top: «0px|-0px»; left: «1000px|1e3px» }
            a { transform: scale(«0.5|.50») }
            a { order: «1.0px|1px» }
            "#,
        );
        differs(
            r#"
            a { top: «1|2»px }
            a { top: «1|-1»px }
            a { top: 1«px|em» }
            a { top: 1«%|» }
            a { order: «1|1.0» }
            a { order: «10|1e1» }
            a { own: «1|1.0» }
            a { order: «0|-0» }
            a { top: calc(1px / «0|-0») }
            a { order: «16777216|16777217» }
            a { transform: translate(«1|+1»px) }
            a { transform: translate(«10|1e1»px) }
            a { transform: translate(«0|0.0»px) }
            @font-face { unicode-range: U+«1e3|1000» }
            "#,
        );
    }
}
