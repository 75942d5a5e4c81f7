//! Names each test that `--init` generates after the call that it tests, such as `double(2px)`.

use super::arguments::WrittenCall;

/// How long an argument may be in the name of a test, in bytes. A longer one is cut short.
const LONGEST_ARGUMENT: usize = 40;

/// How many characters of a longer argument are kept at most. That leaves room for `...` and closing brackets.
const KEPT_LENGTH: usize = LONGEST_ARGUMENT - 8;

/// How long the arguments in a name may be before the rest of them are left out.
const LONGEST_ARGUMENT_LIST: usize = 60;

/// Returns the name of the test for a `call` of the function or mixin `callee`.
///
/// The name is the call as it is written, with `...` in place of the long parts of its arguments.
pub fn name_of_test(callee: &str, call: &WrittenCall) -> String {
    let mut arguments: Vec<String> = Vec::new();
    for argument in &call.arguments {
        if arguments.concat().len() > LONGEST_ARGUMENT_LIST {
            arguments.push("...".to_owned());
            break;
        }
        let value = shortened(without_interpolation(&argument.value));
        // The label is `$name: ` for a keyword argument, and empty for a positional one.
        arguments.push(format!("{}{value}", argument.label));
    }
    // The test library writes the name into a CSS comment, which `*/` would end.
    format!("{callee}({})", arguments.join(", ")).replace("*/", "* /")
}

/// Removes an interpolation around `value`: `#{'a b'}` gives `'a b'`. Any other value stays as it is.
/// A test's name is a Sass string, in which a `#{` would have to be escaped.
fn without_interpolation(value: &str) -> &str {
    if let Some(rest) = value.strip_prefix("#{")
        && let Some(inside) = rest.strip_suffix('}')
    {
        return inside;
    }
    value
}

/// Cuts a long value short, and closes its open brackets and quotes, as in `(a: 1, ...)`.
///
/// A short value and the name of a variable are returned whole.
fn shortened(value: &str) -> String {
    // Such as `$gap` or `theme.$gap`.
    let is_variable = value.contains('$') && !value.contains(' ');
    if value.len() <= LONGEST_ARGUMENT || is_variable {
        return value.to_owned();
    }
    let start: String = value.chars().take(KEPT_LENGTH).collect();
    // The best place to cut is after a whole item of a list, and the next best is after a word.
    let kept = if let Some(comma) = start.rfind(", ") {
        &start[..comma + ", ".len()]
    } else if let Some(space) = start.rfind(' ') {
        &start[..=space]
    } else {
        &start
    };
    format!("{kept}...{}", missing_closers(kept))
}

/// Returns the brackets and quotes that close all that is still open at the end of `code`: `")` for `(a: "b`.
fn missing_closers(code: &str) -> String {
    // The closing character of each bracket or string that is open, the innermost last.
    let mut awaited = Vec::new();
    for character in code.chars() {
        if awaited.last() == Some(&character) {
            awaited.pop();
            continue;
        }
        let is_inside_string = matches!(awaited.last(), Some('"' | '\''));
        if is_inside_string {
            continue;
        }
        match character {
            '(' => awaited.push(')'),
            '[' => awaited.push(']'),
            '"' | '\'' => awaited.push(character),
            _ => {}
        }
    }
    awaited.iter().rev().collect()
}

#[cfg(test)]
mod tests {
    use super::missing_closers;

    #[test]
    fn a_quote_or_a_bracket_inside_a_string_opens_nothing() {
        assert_eq!(missing_closers(r#"(a: "it's (b", c: ['d "#), "'])");
    }
}
