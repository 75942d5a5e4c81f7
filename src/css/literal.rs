//! Normalises the spelling of CSS numbers, strings, hex colours and names as Prettier does, so that expected and
//! actual CSS can be compared as text.

/// The units whose case is normalised, each in its normal case. The case of any other unit counts.
const UNITS: &str = "px em rem vw vh s ms deg fr ex rex cap rcap ch rch ic ric lh rlh svw lvw dvw \
    svh lvh dvh vi svi lvi dvi vb svb lvb dvb vmin svmin lvmin dvmin vmax svmax lvmax dvmax cm mm \
    Q in pt pc grad rad turn Hz kHz dpi dpcm dppx x cqw cqh cqi cqb cqmin cqmax";

/// Returns how many digits `bytes` starts with.
fn count_digits(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count()
}

/// Returns the length of the unsigned number that `text` starts with, or zero. For `1.5e3px` it is 5.
pub fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let whole_digits = count_digits(bytes);
    let (point_length, decimals) = match &bytes[whole_digits..] {
        [b'.', rest @ ..] => (1, count_digits(rest)),
        _ => (0, 0),
    };
    if whole_digits + decimals == 0 {
        return 0;
    }
    let length = whole_digits + point_length + decimals;
    length + exponent_length(&bytes[length..])
}

/// Returns the length of the exponent that `bytes` starts with, such as `e-3`, or zero.
fn exponent_length(bytes: &[u8]) -> usize {
    let prefix_length = match bytes {
        [b'e' | b'E', b'+' | b'-', ..] => 2,
        [b'e' | b'E', ..] => 1,
        _ => return 0,
    };
    match count_digits(&bytes[prefix_length..]) {
        // The `e` starts a unit, as in `1em`.
        0 => 0,
        digits => prefix_length + digits,
    }
}

/// Writes an unsigned number and its unit in their normalised spelling: `.50PX` becomes `0.5px`, and `1E+03` becomes
/// `1e3`.
pub fn write_dimension(out: &mut String, text: &str) {
    let (number, unit) = text.split_at(number_length(text));
    // `1.50e+3` has the mantissa `1.50` and the exponent `+3`.
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, ""));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));

    out.push_str(if whole.is_empty() { "0" } else { whole });
    let fraction = fraction.trim_end_matches('0');
    if !fraction.is_empty() {
        out.extend([".", fraction]);
    }
    // The exponent loses a `+` and leading zeros. If it is zero, no digits remain and it is left out.
    let exponent_digits = exponent.trim_start_matches(['+', '-', '0']);
    if !exponent_digits.is_empty() {
        out.push_str(if exponent.starts_with('-') { "e-" } else { "e" });
        out.push_str(exponent_digits);
    }
    out.push_str(normal_unit(unit));
}

/// Returns a known unit in its standard case, so `PX` gives `px` and `hz` gives `Hz`. Any other is returned as it is.
fn normal_unit(unit: &str) -> &str {
    // These two common cases have no letters, so they skip the search of `UNITS`.
    if unit.is_empty() || unit == "%" {
        return unit;
    }
    let mut known_units = UNITS.split(' ');
    known_units
        .find(|known| known.eq_ignore_ascii_case(unit))
        .unwrap_or(unit)
}

/// Writes `string`, which includes its quotes, in double quotes: `'a'` becomes `"a"`. It gets single quotes only if
/// its content has more double quotes than single ones, since that needs fewer escapes.
pub fn write_string(out: &mut String, string: &str) {
    let content = &string[1..string.len() - 1];
    let count = |quote| content.bytes().filter(|&byte| byte == quote).count();
    let quote = if count(b'"') > count(b'\'') {
        '\''
    } else {
        '"'
    };
    if string.starts_with(quote) {
        out.push_str(string);
    } else {
        write_in_other_quotes(out, content, quote);
    }
}

/// Writes the `content` of a string between two `quote`s, given that it was written in the other kind of quotes.
///
/// The new quote gets escaped inside it, and the old one loses its escape: `'it\'s'` becomes `"it's"`.
fn write_in_other_quotes(out: &mut String, content: &str, quote: char) {
    let old_quote = if quote == '"' { '\'' } else { '"' };
    out.push(quote);
    let mut characters = content.chars();
    while let Some(character) = characters.next() {
        if character == '\\' {
            let escaped = characters.next();
            if escaped != Some(old_quote) {
                out.push('\\');
            }
            out.extend(escaped);
        } else if character == quote {
            out.extend(['\\', quote]);
        } else {
            out.push(character);
        }
    }
    out.push(quote);
}

/// Returns whether a word is a colour such as `#fff` or `#11223344`.
pub fn is_hex_colour(word: &str) -> bool {
    let Some(digits) = word.strip_prefix('#') else {
        return false;
    };
    matches!(digits.len(), 3 | 4 | 6 | 8) && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Writes `text` with its ASCII letters in lower case.
pub fn write_lowercase(out: &mut String, text: &str) {
    let start = out.len();
    out.push_str(text);
    out[start..].make_ascii_lowercase();
}

/// Writes a name in lower case, unless it contains `--`. Such a name, like `--Gap`, may be the author's own, and its
/// case then counts.
pub fn write_lowercase_unless_custom(out: &mut String, name: &str) {
    if name.contains("--") {
        out.push_str(name);
    } else {
        write_lowercase(out, name);
    }
}
