//! The one spelling of a number, a string and a hex colour.

/// Units whose case is normalised. The case of any other unit counts.
const UNITS: &str = "px em rem vw vh s ms deg fr ex rex cap rcap ch rch ic ric lh rlh svw lvw dvw \
    svh lvh dvh vi svi lvi dvi vb svb lvb dvb vmin svmin lvmin dvmin vmax svmax lvmax dvmax cm mm \
    Q in pt pc grad rad turn Hz kHz dpi dpcm dppx x cqw cqh cqi cqb cqmin cqmax";

fn digits_end(bytes: &[u8], start: usize) -> usize {
    start
        + bytes[start..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
}

/// The length of the unsigned number that `text` starts with, or zero.
pub fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut end = digits_end(bytes, 0);
    if bytes.get(end) == Some(&b'.') && (end > 0 || digits_end(bytes, 1) > 1) {
        end = digits_end(bytes, end + 1);
    }
    if end > 0 && matches!(bytes.get(end), Some(b'e' | b'E')) {
        let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digits_end(bytes, digits) > digits {
            end = digits_end(bytes, digits);
        }
    }
    end
}

/// Writes an unsigned number and its unit: `.50PX` becomes `0.5px`.
pub fn write_dimension(out: &mut String, text: &str) {
    let (number, unit) = text.split_at(number_length(text));
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, ""));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    out.push_str(if whole.is_empty() { "0" } else { whole });
    let fraction = fraction.trim_end_matches('0');
    if !fraction.is_empty() {
        out.extend([".", fraction]);
    }
    let power = exponent.trim_start_matches(['+', '-', '0']);
    if !power.is_empty() {
        out.extend([if exponent.starts_with('-') { "e-" } else { "e" }, power]);
    }
    let known = match unit {
        "" | "%" => None,
        _ => UNITS
            .split(' ')
            .find(|known| known.eq_ignore_ascii_case(unit)),
    };
    out.push_str(known.unwrap_or(unit));
}

/// Writes a closed string in the quotes that need fewer escapes, double ones on a tie.
pub fn write_string(out: &mut String, text: &str) {
    let content = &text[1..text.len() - 1];
    let count = |quote| content.bytes().filter(|&byte| byte == quote).count();
    let quote = if count(b'"') > count(b'\'') {
        '\''
    } else {
        '"'
    };
    if text.starts_with(quote) {
        return out.push_str(text);
    }
    out.push(quote);
    let mut characters = content.chars();
    while let Some(character) = characters.next() {
        if character == '\\' {
            let escaped = characters.next();
            if escaped != text.chars().next() {
                out.push('\\');
            }
            out.extend(escaped);
        } else {
            if character == quote {
                out.push('\\');
            }
            out.push(character);
        }
    }
    out.push(quote);
}

pub fn is_hex_colour(word: &str) -> bool {
    word.strip_prefix('#').is_some_and(|digits| {
        matches!(digits.len(), 3 | 4 | 6 | 8) && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
    })
}

pub fn write_lowercase(out: &mut String, text: &str) {
    let start = out.len();
    out.push_str(text);
    out[start..].make_ascii_lowercase();
}

/// A name with two dashes in it may be one that the author has made up, and the case of those counts.
pub fn write_name(out: &mut String, name: &str) {
    if name.contains("--") {
        out.push_str(name)
    } else {
        write_lowercase(out, name)
    }
}
