//! Rule: the spelling of a number.
//!
//! Two are the same if their values and units are. `1.0` is `1` only where no integer is wanted, and `-0` is `0`
//! only there and outside a function. Where rtlcss does sums on the text, only leading zeros and trailing ones in a
//! fraction are forgiven, since it reads no more than those.

use crate::css::number_length;

/// Parts the value in a key from its unit.
const UNIT_MARK: char = '\u{1}';

#[derive(Clone, Copy, Default)]
pub struct Conditions {
    pub lacks_integers: bool,
    pub is_mirrored: bool,
}

pub fn key(
    written: &str,
    unit: &str,
    conditions: Conditions,
    is_in_function: bool,
) -> Option<String> {
    let sign = usize::from(written.starts_with(['+', '-']));
    let digits = &written[..sign + number_length(&written[sign..])];
    let value: f64 = digits.parse().ok()?;
    let has_exponent = digits.contains(['e', 'E']);
    if conditions.is_mirrored && (has_exponent || digits.starts_with('+') || value == 0.0) {
        return Some(format!("{digits}{UNIT_MARK}{unit}"));
    }
    let is_no_integer =
        unit.is_empty() && value.fract() == 0.0 && (has_exponent || digits.contains('.'));
    let unit = if is_no_integer && !conditions.lacks_integers {
        "."
    } else {
        unit
    };
    let value = if conditions.lacks_integers && !is_in_function {
        value + 0.0
    } else {
        value
    };
    Some(format!("{value}{UNIT_MARK}{unit}"))
}

/// The value and the unit in a key.
pub fn in_key(key: &str) -> Option<(f64, &str)> {
    let (number, unit) = key.split_once(UNIT_MARK)?;
    Some((number.parse().ok()?, unit))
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
